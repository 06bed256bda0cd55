/* Blocks of memory from the system. Page faults rival the search itself, so a large block gets
 * huge pages, and those that a job frees serve its next steps. */
#ifndef APTC_PAGES_H
#define APTC_PAGES_H

#include <stdbool.h>
#include <stddef.h>

enum { APTC_HUGE_PAGE = 2 << 20 };

/* Up to 64 MB of blocks that have been freed. Safe on any thread. */
typedef struct aptc_pool aptc_pool;

/* NULL, which stands for no pool, if there is no memory. */
aptc_pool *aptc_pool_open(void);
/* The blocks that are still in use stay valid. */
void aptc_pool_close(aptc_pool *pool);

/* Aligned to a cache line, and for aptc_free(). NULL if there is no memory. */
void *aptc_take_block(aptc_pool *pool, size_t bytes, bool zeroed);
void aptc_free(void *memory);
/* The same for the C library's free(). */
void *aptc_take_plain_block(size_t bytes);

#endif
