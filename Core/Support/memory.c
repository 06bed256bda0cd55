#include "Support/job.h"

#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, PAGE = 4096 };

bool aptc_afford(aptc_job *job, double bytes, const char *what) {
  if (bytes <= job->memory_limit)
    return true;
  return aptc_fail(job, APTC_NO_MEMORY,
                   "%s would need about %.3g GB of memory, and %.3g GB is free.", what, bytes / 1e9,
                   job->memory_limit / 1e9);
}

static void prefer_huge_pages(void *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
  /* Whole pages, from the allocator's header on: realloc cannot remap a block that is split. */
  size_t before = (uintptr_t)memory % PAGE;
  if (bytes >= HUGE_PAGE)
    madvise((char *)memory - before, bytes + before, MADV_HUGEPAGE);
#endif
}

static void *checked(aptc_job *job, void *memory, size_t bytes) {
  if (memory)
    prefer_huge_pages(memory, bytes);
  else
    aptc_set_failure(job, APTC_NO_MEMORY, "There is no memory left for another %.3g GB.",
                     (double)bytes / 1e9);
  return memory;
}

void *aptc_allocate(aptc_job *job, size_t count, size_t size, bool zeroed) {
  if (!aptc_afford(job, (double)count * (double)size, "The next step"))
    return NULL;
  size_t bytes = GREATER(count * size, 1);
  return checked(job, zeroed ? calloc(bytes, 1) : malloc(bytes), bytes);
}

void aptc_free_pointer(void *address) {
  void *memory;
  memcpy(&memory, address, sizeof memory);
  free(memory);
}

bool aptc_list_reserve(aptc_job *job, aptc_list *list, size_t capacity, size_t size) {
  if (list->items && capacity <= list->capacity)
    return true;
  if (!aptc_afford(job, (double)capacity * (double)size, "The next step"))
    return false;
  size_t bytes = GREATER(capacity * size, 1);
  void *items = checked(job, realloc(list->items, bytes), bytes);
  if (!items)
    return false;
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
