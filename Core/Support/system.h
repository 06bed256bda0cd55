/* All that Core needs of the operating system, and that differs between them. */
#ifndef APTC_SYSTEM_H
#define APTC_SYSTEM_H

#include <stddef.h>

enum { APTC_HUGE_PAGE = 2 << 20 };

/* Zeroed, and in huge pages where there are such. Sizes are multiples of one. NULL on failure. */
void *aptc_map_pages(size_t size);
/* Keeps the first bytes of a mapping, or with 0 none. */
void aptc_unmap_pages(void *mapping, size_t size, size_t kept);

/* From the heap, for aptc_free_aligned(). */
void *aptc_take_aligned(size_t alignment, size_t bytes);
void aptc_free_aligned(void *memory);
/* For the C library's free(), and in huge pages if it is large. */
void *aptc_take_plain_block(size_t bytes);

#endif
