/* Blocks of memory from the system. Page faults rival the search itself, so a large block gets
 * huge pages, and those that one step frees serve the next. */
#ifndef APTC_PAGES_H
#define APTC_PAGES_H

#include "Support/system.h"

#include <stdbool.h>

/* Freed blocks, kept for reuse. Beyond a reserve of 64 MB, they go back to the system as soon as
 * they would add to the peak. Safe on any thread; NULL stands for no pool. */
typedef struct aptc_pool aptc_pool;

aptc_pool *aptc_pool_open(void);
/* Makes way for that many bytes of other memory. */
void aptc_pool_shed(aptc_pool *pool, size_t bytes);
/* While it rests, a pool keeps no more than the reserve. */
void aptc_pool_rest(aptc_pool *pool, bool resting);
/* The blocks that are still in use stay valid. */
void aptc_pool_close(aptc_pool *pool);

/* Aligned to a cache line, and for aptc_free(). NULL if there is no memory. `blank` tells whether
 * it is all zeros. */
void *aptc_take_block(aptc_pool *pool, size_t bytes, bool *blank);
void aptc_free(void *memory);

#endif
