#include "Support/job.h"

#include <string.h>

bool aptc_afford(aptc_job *job, double bytes, const char *what) {
  if (bytes <= job->memory_limit)
    return true;
  return aptc_fail(job, APTC_NO_MEMORY,
                   "%s would need about %.3g GB of memory, and %.3g GB is free.", what, bytes / 1e9,
                   job->memory_limit / 1e9);
}

void aptc_fill(aptc_job *job, void *memory, int byte, size_t bytes) {
#pragma omp parallel for num_threads(job->threads) if (bytes > APTC_HUGE_PAGE)
  for (size_t at = 0; at < bytes; at += APTC_HUGE_PAGE) {
    memset((char *)memory + at, byte, LESSER(bytes - at, APTC_HUGE_PAGE));
    aptc_poll(job);
  }
}

/* Every step allocates, so a cancellation is noticed here at the latest. */
static bool may_allocate(aptc_job *job, size_t count, size_t size) {
  return aptc_poll(job) && aptc_afford(job, (double)count * (double)size, "The next step");
}

static void *checked(aptc_job *job, void *memory, size_t bytes) {
  if (!memory)
    aptc_set_failure(job, APTC_NO_MEMORY, "There is no memory left for another %.3g GB.",
                     (double)bytes / 1e9);
  return memory;
}

void *aptc_allocate(aptc_job *job, size_t count, size_t size, bool zeroed) {
  if (!may_allocate(job, count, size))
    return NULL;
  bool blank;
  void *memory = checked(job, aptc_take_block(job->pool, count * size, &blank), count * size);
  if (memory && zeroed && !blank)
    aptc_fill(job, memory, 0, count * size);
  return memory;
}

void *aptc_allocate_for_caller(aptc_job *job, size_t count, size_t size) {
  if (!may_allocate(job, count, size))
    return NULL;
  aptc_pool_shed(job->pool, count * size);
  return checked(job, aptc_take_plain_block(count * size), count * size);
}

void aptc_free_pointer(void *address) {
  void *memory;
  memcpy(&memory, address, sizeof memory);
  aptc_free(memory);
}

bool aptc_list_reserve(aptc_job *job, aptc_list *list, size_t capacity, size_t size) {
  if (list->items && capacity <= list->capacity)
    return true;
  void *items = aptc_allocate(job, capacity, size, false);
  if (!items)
    return false;
  if (list->items)
    memcpy(items, list->items, list->count * size);
  aptc_free(list->items);
  list->items = items;
  list->capacity = capacity;
  return true;
}

void aptc_list_free(aptc_list *list) {
  aptc_free(list->items);
  *list = (aptc_list){0};
}

void aptc_list_free_all(aptc_list *list) {
  for (size_t i = 0; i < list->count; i++)
    aptc_free_pointer((void **)list->items + i);
  aptc_list_free(list);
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
#pragma omp parallel for num_threads(job->threads) if (bytes > APTC_HUGE_PAGE)
    for (size_t at = 0; at < bytes; at += APTC_HUGE_PAGE)
      memcpy(end + at, (char *)list->items + at, LESSER(bytes - at, APTC_HUGE_PAGE));
    joined->count += list->count;
    aptc_list_free(list);
  }
  return aptc_ok(job);
}

void aptc_lists_free(aptc_lists *lists) {
  for (int thread = 0; thread < lists->count; thread++)
    aptc_list_free(&lists->of[thread]);
  aptc_free(lists->of);
  *lists = (aptc_lists){0};
}
