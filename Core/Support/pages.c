#include "Support/pages.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
  CACHE_LINE = 64,
  POOL_BLOCKS = 32,
  POOL_SIZE = POOL_BLOCKS * APTC_HUGE_PAGE,
  LARGEST_POOLED = POOL_SIZE / 4
};

/* What lies before each block. */
typedef struct {
  _Alignas(CACHE_LINE) void *mapping; /* NULL on the heap; else a huge page longer than `size` */
  size_t size;                        /* with this header */
  aptc_pool *pool;
} header;

struct aptc_pool {
  bool open;
  int users; /* the job, and each block that names this pool */
  header *idle[POOL_BLOCKS];
};

static size_t in_huge_pages(size_t bytes) {
  return (bytes + APTC_HUGE_PAGE - 1) / APTC_HUGE_PAGE * APTC_HUGE_PAGE;
}

static void *advise_huge_pages(void *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (memory)
    madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

/* Not from the heap, which would hold on to a large block once it is freed. */
static header *map_block(size_t size, aptc_pool *pool) {
  char *mapping =
      mmap(NULL, size + APTC_HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED)
    return NULL;
  header *block = advise_huge_pages(mapping + -(uintptr_t)mapping % APTC_HUGE_PAGE, size);
  *block = (header){mapping, size, pool};
  if (pool)
    __atomic_fetch_add(&pool->users, 1, __ATOMIC_RELAXED);
  return block;
}

static void leave(aptc_pool *pool) {
  if (pool && __atomic_sub_fetch(&pool->users, 1, __ATOMIC_ACQ_REL) == 0)
    free(pool);
}

static void unmap_block(header *block) {
  aptc_pool *pool = block->pool;
  munmap(block->mapping, block->size + APTC_HUGE_PAGE);
  leave(pool);
}

/* Removes and returns the smallest idle block of those sizes, if there is one. */
static header *take_idle(aptc_pool *pool, size_t least, size_t most) {
  header *block = NULL;
#pragma omp critical(aptc_pool)
  {
    header **best = &block;
    for (header **idle = pool->idle; idle < pool->idle + POOL_BLOCKS; idle++)
      if (*idle && (*idle)->size >= least && (*idle)->size <= most) {
        best = idle;
        most = (*idle)->size - 1;
      }
    header *found = *best;
    *best = NULL;
    block = found;
  }
  return block;
}

static bool keep_idle(aptc_pool *pool, header *block) {
  bool kept = false;
#pragma omp critical(aptc_pool)
  {
    size_t total = block->size;
    header **vacant = NULL;
    for (header **idle = pool->idle; idle < pool->idle + POOL_BLOCKS; idle++)
      if (*idle)
        total += (*idle)->size;
      else
        vacant = idle;
    if ((kept = pool->open && vacant && total <= POOL_SIZE))
      *vacant = block;
  }
  return kept;
}

static void drain(aptc_pool *pool) {
  for (header *block; (block = take_idle(pool, 0, SIZE_MAX));)
    unmap_block(block);
}

aptc_pool *aptc_pool_open(void) {
  aptc_pool *pool = malloc(sizeof *pool);
  if (pool)
    *pool = (aptc_pool){.open = true, .users = 1};
  return pool;
}

void aptc_pool_close(aptc_pool *pool) {
  if (!pool)
    return;
#pragma omp critical(aptc_pool)
  pool->open = false;
  drain(pool);
  leave(pool);
}

/* A whole huge page even for a block that fills an eighth of one: in a virtual machine, faulting
 * in that many small pages takes longer. The address sanitizer guards only the heap. */
#ifdef __SANITIZE_ADDRESS__
static const size_t smallest_mapped = SIZE_MAX;
#else
static const size_t smallest_mapped = APTC_HUGE_PAGE / 8;
#endif

void *aptc_take_block(aptc_pool *pool, size_t bytes, bool zeroed) {
  size_t size = in_huge_pages(sizeof(header) + bytes);
  header *block = NULL;
  if (bytes < smallest_mapped) {
    void *memory;
    if (posix_memalign(&memory, CACHE_LINE, sizeof(header) + bytes))
      return NULL;
    *(block = memory) = (header){0};
  } else if (pool && size > LARGEST_POOLED) {
    drain(pool); /* lest it add to the peak */
    pool = NULL;
  } else if (pool) {
    block = take_idle(pool, size, 2 * size);
  }
  if (block)
    return zeroed ? memset(block + 1, 0, bytes) : block + 1;
  block = map_block(size, pool);
  return block ? block + 1 : NULL;
}

void aptc_free(void *memory) {
  header *block = memory ? (header *)memory - 1 : NULL;
  if (!block || !block->mapping)
    free(block);
  else if (!block->pool || !keep_idle(block->pool, block))
    unmap_block(block);
}

void *aptc_take_plain_block(size_t bytes) {
  if (bytes < APTC_HUGE_PAGE)
    return malloc(bytes + 1);
  bytes = in_huge_pages(bytes);
  return advise_huge_pages(aligned_alloc(APTC_HUGE_PAGE, bytes), bytes);
}
