#include "Support/figures.h"

#include "Support/macros.h"

#include <math.h>
#include <stdio.h>

aptc_figure aptc_plain(double value) {
  aptc_figure f;
  snprintf(f.text, sizeof f.text, "%.*g", value == rint(value) && fabs(value) < 1e12 ? 12 : 4,
           value);
  return f;
}

aptc_figure aptc_with_error(double value, double error) {
  if (!(error > 0 && isfinite(error) && isfinite(value)))
    return aptc_plain(value);
  aptc_figure f;
  const int power = fabs(value) >= 1e9 ? (int)floor(log10(fabs(value))) : 0;
  const int decimals = (int)CLAMP(1 - floor(log10(error)) + power, 0, 12);
  const double unit = pow(10, power);
  if (power)
    snprintf(f.text, sizeof f.text, "(%.*f +- %.*f)e%d", decimals, value / unit, decimals,
             error / unit, power);
  else
    snprintf(f.text, sizeof f.text, "%.*f +- %.*f", decimals, value, decimals, error);
  return f;
}
