/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Numbers to and from text. The C library sees no decimal mark here, so the locale has no say. */
#include "Text/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DIGITS = 40, MAX_EXPONENT = 1 << 24, MAX_DECIMALS = 54 };

/* digits * 10^exponent. */
typedef struct decimal {
  char digits[MAX_DIGITS + 24];
  int digit_count;
  uint64_t value; /* of the digits, as long as they fit */
  long exponent;
} decimal;

static bool take_sign(aptf_span *span) {
  const bool negative = span->length > 0 && *span->text == '-';
  if (negative || (span->length > 0 && *span->text == '+'))
    *span = aptf_span_from(*span, 1);
  return negative;
}

static size_t take_digits(aptf_span *span, bool fraction, decimal *number) {
  size_t taken = 0;
  for (; taken < span->length && aptf_is_digit(span->text[taken]); ++taken) {
    const char digit = span->text[taken];
    if (number->digit_count == MAX_DIGITS) {
      number->exponent += !fraction;
      continue;
    }
    number->exponent -= fraction;
    if (number->digit_count > 0 || digit != '0') {
      number->digits[number->digit_count++] = digit;
      number->value = number->value * 10 + (uint64_t)(digit - '0');
    }
  }
  span->text += taken;
  span->length -= taken;
  return taken;
}

static bool add_exponent(aptf_span span, decimal *number) {
  /* Fortran writes D for E. */
  if (aptf_lower(*span.text) != 'e' && aptf_lower(*span.text) != 'd')
    return false;
  span = aptf_span_from(span, 1);
  const bool negative = take_sign(&span);
  long exponent = 0;
  for (size_t i = 0; i < span.length; ++i) {
    if (!aptf_is_digit(span.text[i]))
      return false;
    if (exponent < MAX_EXPONENT)
      exponent = exponent * 10 + (span.text[i] - '0');
  }
  number->exponent += negative ? -exponent : exponent;
  return span.length > 0;
}

static double nearest_double(decimal *number) {
  static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  if (number->digit_count == 0)
    return 0;
  /* Both operands are exact, so the one operation rounds correctly. */
  if (number->digit_count <= 15 && labs(number->exponent) <= 22)
    return number->exponent < 0 ? (double)number->value / powers[-number->exponent]
                                : (double)number->value * powers[number->exponent];
  snprintf(number->digits + number->digit_count, sizeof number->digits - MAX_DIGITS, "e%ld",
           number->exponent);
  return strtod(number->digits, NULL);
}

bool aptf_parse_number(aptf_span span, double *value) {
  const double sign = take_sign(&span) ? -1 : 1;
  if (span.length > 0 && aptf_is_letter(*span.text)) {
    const bool infinite = aptf_is_one_of(span, "inf infinity");
    *value = infinite ? sign * INFINITY : NAN;
    return infinite || aptf_equals(span, "nan");
  }

  decimal number;
  number.digit_count = 0;
  number.value = 0;
  number.exponent = 0;
  size_t digits = take_digits(&span, false, &number);
  if (span.length > 0 && (*span.text == '.' || *span.text == ',')) {
    const bool comma = *span.text == ',';
    span = aptf_span_from(span, 1);
    const size_t decimals = take_digits(&span, true, &number);
    if (comma && decimals == 0) /* "1," is a number and a separator */
      return false;
    digits += decimals;
  }
  if (digits == 0 || (span.length > 0 && !add_exponent(span, &number)))
    return false;
  *value = sign * nearest_double(&number);
  return true;
}

bool aptf_parse_count(aptf_span span, int64_t *count) {
  double value = 0;
  if (!aptf_parse_number(span, &value) || !(value >= 0 && value <= 0x1p53) || value != floor(value))
    return false;
  *count = (int64_t)value;
  return true;
}

float aptf_to_float(double value) {
  const double halfway_to_overflow = 0x1.ffffffp127;
  if (fabs(value) >= halfway_to_overflow)
    return value < 0 ? -INFINITY : INFINITY;
  return (float)value;
}

const char *aptf_format_float(float value, int decimals, char text[APTF_NUMBER_SIZE]) {
  for (;; ++decimals) {
    snprintf(text, APTF_NUMBER_SIZE, "%.*f", decimals, (double)value);
    if (!isfinite(value))
      return text;
    /* The locale's decimal mark may be several bytes long. */
    char *mark = text + strspn(text, "-0123456789");
    if (*mark) {
      const char *fraction = mark + strcspn(mark, "0123456789");
      *mark = '.';
      memmove(mark + 1, fraction, strlen(fraction) + 1);
    }
    double read_back = 0;
    if (decimals >= MAX_DECIMALS ||
        (aptf_parse_number(aptf_span_of(text), &read_back) && aptf_to_float(read_back) == value))
      return text;
  }
}
