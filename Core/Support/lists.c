#include "Support/lists.h"

#include <gsl/gsl_statistics_float.h>
#include <string.h>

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

float aptc_quantile(float *values, size_t count, double share) {
  return gsl_stats_float_select(values, 1, count, (size_t)(share * (double)(count - 1) + 0.5));
}

int aptc_compare_doubles(const void *a, const void *b) {
  return COMPARE(*(const double *)a, *(const double *)b);
}

int aptc_compare_keys(const void *a, const void *b) {
  return COMPARE(*(const int64_t *)a, *(const int64_t *)b);
}
