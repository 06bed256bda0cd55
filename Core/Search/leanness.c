/* This stands alone so that a test can link its own. */
#include "Search/grid.h"

/* Up to here, packs take 400 MB at most, which is better spent than the time to load them. */
bool aptc_calls_for_lean(size_t atoms) {
  return atoms > 1 << 25;
}
