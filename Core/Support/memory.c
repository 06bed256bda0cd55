#include "Support/job.h"

#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

bool aptc_afford(aptc_job *job, double bytes, const char *what) {
  if (bytes <= job->memory_limit)
    return true;
  return aptc_fail(job, APTC_NO_MEMORY,
                   "%s would need about %.3g GB of memory, and %.3g GB is free.", what, bytes / 1e9,
                   job->memory_limit / 1e9);
}

/* Whole huge pages, even for a block that fills an eighth of one: in a virtual machine, faulting
 * in that many small pages takes longer. */
static void *take_memory(size_t bytes) {
  void *memory;
  if (bytes < HUGE_PAGE / 8)
    return posix_memalign(&memory, CACHE_LINE, GREATER(bytes, 1)) ? NULL : memory;
  bytes = (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
  memory = aligned_alloc(HUGE_PAGE, bytes);
#ifdef MADV_HUGEPAGE
  if (memory)
    madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void aptc_fill(aptc_job *job, void *memory, int byte, size_t bytes) {
#pragma omp parallel for num_threads(job->threads) if (bytes > HUGE_PAGE)
  for (size_t at = 0; at < bytes; at += HUGE_PAGE) {
    memset((char *)memory + at, byte, LESSER(bytes - at, HUGE_PAGE));
    aptc_poll(job);
  }
}

void *aptc_allocate(aptc_job *job, size_t count, size_t size, bool zeroed) {
  /* Every step allocates, so a cancellation is noticed here at the latest. */
  if (!aptc_poll(job) || !aptc_afford(job, (double)count * (double)size, "The next step"))
    return NULL;
  void *memory = take_memory(count * size);
  if (!memory)
    aptc_set_failure(job, APTC_NO_MEMORY, "There is no memory left for another %.3g GB.",
                     (double)(count * size) / 1e9);
  else if (zeroed)
    aptc_fill(job, memory, 0, count * size);
  return memory;
}

void aptc_free_pointer(void *address) {
  void *memory;
  memcpy(&memory, address, sizeof memory);
  free(memory);
}

bool aptc_list_reserve(aptc_job *job, aptc_list *list, size_t capacity, size_t size) {
  if (list->items && capacity <= list->capacity)
    return true;
  void *items = aptc_allocate(job, capacity, size, false);
  if (!items)
    return false;
  if (list->items)
    memcpy(items, list->items, list->count * size);
  free(list->items);
  list->items = items;
  list->capacity = capacity;
  return true;
}

void aptc_list_free(aptc_list *list) {
  free(list->items);
  *list = (aptc_list){0};
}

bool aptc_lists_create(aptc_job *job, aptc_lists *lists) {
  lists->of = ZEROS(job, aptc_list, job->threads);
  lists->count = lists->of ? job->threads : 0;
  return lists->of != NULL;
}

bool aptc_lists_join(aptc_job *job, aptc_lists *lists, size_t size, aptc_list *joined) {
  if (!joined->items) {
    *joined = lists->of[0];
    lists->of[0] = (aptc_list){0};
  }
  size_t total = joined->count;
  for (int thread = 0; thread < lists->count; thread++)
    total += lists->of[thread].count;
  if (!aptc_list_reserve(job, joined, total, size))
    return false;
  for (aptc_list *list = lists->of; list < lists->of + lists->count; list++) {
    char *end = (char *)joined->items + joined->count * size;
    size_t bytes = list->count * size;
#pragma omp parallel for num_threads(job->threads) if (bytes > HUGE_PAGE)
    for (size_t at = 0; at < bytes; at += HUGE_PAGE)
      memcpy(end + at, (char *)list->items + at, LESSER(bytes - at, HUGE_PAGE));
    joined->count += list->count;
    aptc_list_free(list);
  }
  return aptc_ok(job);
}

void aptc_lists_free(aptc_lists *lists) {
  for (int thread = 0; thread < lists->count; thread++)
    aptc_list_free(&lists->of[thread]);
  free(lists->of);
  *lists = (aptc_lists){0};
}
