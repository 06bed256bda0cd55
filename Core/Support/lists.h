/* Arrays that grow, and their order. */
#ifndef APTC_LISTS_H
#define APTC_LISTS_H

#include "Support/memory.h"

/* An array that grows. Padded to a cache line, since each thread tends to have one. */
typedef struct {
  void *items;
  size_t count, capacity;
  char padding[40];
} aptc_list;

/* Keeps the first `count` items. */
bool aptc_list_reserve(aptc_job *job, aptc_list *list, size_t capacity, size_t size);
void aptc_list_free(aptc_list *list);
/* For a list of pointers: frees what they point to as well. */
void aptc_list_free_all(aptc_list *list);

/* Makes room for `count` more items and returns the first, or NULL. */
static inline void *aptc_list_grow(aptc_job *job, aptc_list *list, size_t count, size_t size) {
  if ((list->count + count > list->capacity || !list->items) &&
      !aptc_list_reserve(job, list, 2 * list->count + count + 16, size))
    return NULL;
  list->count += count;
  return (char *)list->items + (list->count - count) * size;
}

#define PUSH(job, list, type, ...)                                                                 \
  do {                                                                                             \
    void *pushed = aptc_list_grow(job, list, 1, sizeof(type));                                     \
    if (pushed)                                                                                    \
      *(type *)pushed = (type){__VA_ARGS__};                                                       \
  } while (0)

/* A list for each thread. */
typedef struct {
  aptc_list *of;
  int count;
} aptc_lists;

bool aptc_lists_create(aptc_job *job, aptc_lists *lists);
/* Moves all the items to the end of `joined`. */
bool aptc_lists_join(aptc_job *job, aptc_lists *lists, size_t size, aptc_list *joined);
void aptc_lists_free(aptc_lists *lists);

/* Reorders the values, of which there must be one at least. */
float aptc_quantile(float *values, size_t count, double share);

int aptc_compare_doubles(const void *a, const void *b);
/* Also orders structs that begin with an int64_t key. */
int aptc_compare_keys(const void *a, const void *b);

#endif
