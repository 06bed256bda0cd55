/* The tuned scan wants one reach. So sources with reaches of their own are sorted into bands of
 * about the same, and each band is scanned to its longest. */
#include "Metrics/scan.h"

enum { BANDS = 64 }; /* two for each power of two */

typedef struct {
  const aptc_scan *whole;
  const aptc_sites *band;
} relay;

static void pass_on(void *data, uint32_t source, const aptc_hit *hits, size_t count,
                    uint32_t known) {
  const relay *r = data;
  uint32_t node = aptc_node_at(r->whole->sources, aptc_slot_of(r->band, source));
  r->whole->visit(r->whole->data, node, hits, count, known);
}

bool aptc_scan_in_bands(aptc_job *job, const aptc_scan *scan) {
  SCOPED uint8_t *bands = NEW(job, uint8_t, scan->sources->count);
  int64_t longest[BANDS] = {0};
  for (size_t node = 0; bands && node < scan->sources->count; node++) {
    uint32_t reach = (uint32_t)GREATER(scan->reaches[node], 1);
    int band = bands[node] = (uint8_t)(63 - __builtin_clzll((uint64_t)reach * reach));
    longest[band] = GREATER(longest[band], reach);
  }
  if (!aptc_maximum(job, longest, BANDS))
    return false;
  for (int band = BANDS - 1; band >= 0; band--) {
    if (!longest[band])
      continue;
    SCOPED_BY(aptc_sites_free) aptc_sites sources = {0};
    aptc_scan part = *scan;
    relay r = {scan, &sources};
    part.sources = &sources;
    part.reach = (double)longest[band];
    part.reaches = NULL;
    part.visit = pass_on;
    part.data = &r;
    if (!aptc_sites_select(job, scan->sources, bands, (uint8_t)band, &sources) ||
        !(part.method == APTC_KVCN ? aptc_scan_shells : aptc_scan_grid)(job, &part))
      return false;
  }
  return true;
}
