#include "Support/pages.h"

#include <stdint.h>
#include <stdlib.h>

enum { CACHE_LINE = 64, RESERVE = 32 * APTC_HUGE_PAGE };

/* A whole huge page even for a block that fills an eighth of one: in a virtual machine, faulting
 * in that many small pages takes longer. The address sanitizer guards only the heap. */
#ifdef __SANITIZE_ADDRESS__
static const size_t smallest_mapped = SIZE_MAX;
#else
static const size_t smallest_mapped = APTC_HUGE_PAGE / 8;
#endif

/* What lies before each block. */
typedef struct header {
  _Alignas(CACHE_LINE) size_t size; /* of its mapping; 0 on the heap */
  aptc_pool *pool;
  struct header *next; /* among the idle ones */
} header;

struct aptc_pool {
  size_t most_idle; /* bytes */
  int users;        /* its owner, and each block that names it */
  header *idle;     /* by falling size */
  size_t idle_bytes;
};

static size_t in_huge_pages(size_t bytes) {
  return (bytes + APTC_HUGE_PAGE - 1) / APTC_HUGE_PAGE * APTC_HUGE_PAGE;
}

/* Not from the heap, which would hold on to a large block once it is freed. */
static header *map_block(size_t size, aptc_pool *pool) {
  header *block = aptc_map_pages(size);
  if (!block)
    return NULL;
  *block = (header){size, pool, NULL};
  if (pool)
    __atomic_fetch_add(&pool->users, 1, __ATOMIC_RELAXED);
  return block;
}

static void leave(aptc_pool *pool) {
  if (pool && __atomic_sub_fetch(&pool->users, 1, __ATOMIC_ACQ_REL) == 0)
    free(pool);
}

/* Unmaps the largest idle blocks, until `bytes` are gone or `kept` are left. */
static void unmap_idle(aptc_pool *pool, size_t bytes, size_t kept) {
#pragma omp critical(aptc_pool)
  for (size_t gone = 0; gone < bytes && pool->idle_bytes > kept;) {
    header *block = pool->idle;
    pool->idle = block->next;
    pool->idle_bytes -= block->size;
    gone += block->size;
    aptc_unmap_pages(block, block->size, 0);
    __atomic_fetch_sub(&pool->users, 1, __ATOMIC_ACQ_REL);
  }
}

/* The smallest idle block that is large enough, unless it is over twice that. */
static header *take_idle(aptc_pool *pool, size_t size) {
  header *block = NULL;
#pragma omp critical(aptc_pool)
  {
    header **best = NULL;
    for (header **link = &pool->idle; *link && (*link)->size >= size; link = &(*link)->next)
      best = link;
    if (best && (*best)->size <= 2 * size) {
      block = *best;
      *best = block->next;
      pool->idle_bytes -= block->size;
    }
  }
  if (block && block->size - size > RESERVE / 8) {
    aptc_unmap_pages(block, block->size, size);
    block->size = size;
  }
  return block;
}

static bool keep_idle(aptc_pool *pool, header *block) {
  bool kept;
#pragma omp critical(aptc_pool)
  if ((kept = pool->idle_bytes + block->size <= pool->most_idle)) {
    header **link = &pool->idle;
    while (*link && (*link)->size > block->size)
      link = &(*link)->next;
    block->next = *link;
    *link = block;
    pool->idle_bytes += block->size;
  }
  return kept;
}

aptc_pool *aptc_pool_open(void) {
  aptc_pool *pool = malloc(sizeof *pool);
  if (pool)
    *pool = (aptc_pool){.most_idle = SIZE_MAX, .users = 1};
  return pool;
}

void aptc_pool_shed(aptc_pool *pool, size_t bytes) {
  if (pool)
    unmap_idle(pool, bytes, RESERVE);
}

static void limit(aptc_pool *pool, size_t most_idle) {
  if (!pool)
    return;
#pragma omp critical(aptc_pool)
  pool->most_idle = most_idle;
  unmap_idle(pool, SIZE_MAX, most_idle);
}

void aptc_pool_rest(aptc_pool *pool, bool resting) {
  limit(pool, resting ? RESERVE : SIZE_MAX);
}

void aptc_pool_close(aptc_pool *pool) {
  limit(pool, 0);
  leave(pool);
}

void *aptc_take_block(aptc_pool *pool, size_t bytes, bool *blank) {
  size_t size = in_huge_pages(sizeof(header) + bytes);
  header *block = NULL;
  *blank = false;
  if (bytes < smallest_mapped) {
    if ((block = aptc_take_aligned(CACHE_LINE, sizeof(header) + bytes)))
      *block = (header){0};
  } else if (!pool || !(block = take_idle(pool, size))) {
    aptc_pool_shed(pool, size);
    block = map_block(size, pool);
    *blank = true;
  }
  return block ? block + 1 : NULL;
}

void aptc_free(void *memory) {
  header *block = memory ? (header *)memory - 1 : NULL;
  aptc_pool *pool = block ? block->pool : NULL;
  if (!block || !block->size) {
    aptc_free_aligned(block);
  } else if (!pool || !keep_idle(pool, block)) {
    aptc_unmap_pages(block, block->size, 0);
    leave(pool);
  }
}
