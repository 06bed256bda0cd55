/* One public call in progress: its status, memory and progress.
 *
 * Internal functions return false on failure, and the first failure stays in the job. A function
 * that fails may return at once, even in a team: see team.h. */
#ifndef APTC_JOB_H
#define APTC_JOB_H

#include "Support/pages.h"
#include "aptcluster.h"

#include <stdatomic.h>
#include <stddef.h>
#include <stdlib.h>
#include <threads.h>

typedef struct {
  aptc_context *context;
  const aptc_team *team; /* NULL when alone */
  int rank, size, threads;
  double memory_limit; /* bytes */
  atomic_int status;
  bool failure_shared;
  double stage_start, stage_end, done, last_tick;
  thrd_t caller;
  aptc_report *report;
  aptc_pool *pool;
} aptc_job;

bool aptc_job_begin(aptc_job *job, aptc_context *context);
/* Hands the report to the caller on success, if `report` is not NULL, and else frees it. */
aptc_status aptc_job_end(aptc_job *job, aptc_report **report);

static inline bool aptc_ok(aptc_job *job) {
  return atomic_load_explicit(&job->status, memory_order_relaxed) == APTC_OK;
}

/* Safe on any thread. */
void aptc_set_failure(aptc_job *job, aptc_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define aptc_fail(...) (aptc_set_failure(__VA_ARGS__), false)
#define aptc_refuse(job, ...) aptc_fail(job, APTC_BAD_INPUT, __VA_ARGS__)

/* The next ticks move the progress from where the last stage ended to `end`. */
void aptc_stage(aptc_job *job, double end);
/* Reports progress within the stage. Safe on any thread; false means stop. */
bool aptc_tick(aptc_job *job, double fraction);
/* Gives the caller a chance to cancel, in work that has no share of the progress. */
static inline bool aptc_poll(aptc_job *job) {
  return aptc_tick(job, 0);
}

/* Runs `count` independent tasks within the present stage. Many small ones each get a thread and
 * a job of their own, which is much quicker than sharing each among the threads. */
bool aptc_for_each(aptc_job *job, int count, bool (*task)(aptc_job *job, int number, void *data),
                   void *data);

/* Refuses work that would need more than the memory limit. */
bool aptc_afford(aptc_job *job, double bytes, const char *what);
/* Memory for aptc_free(), aligned to a cache line. */
void *aptc_allocate(aptc_job *job, size_t count, size_t size, bool zeroed);

/* Memory for the C library's free(). */
void *aptc_allocate_for_caller(aptc_job *job, size_t count, size_t size);
void aptc_fill(aptc_job *job, void *memory, int byte, size_t bytes);
#define NEW(job, type, count) ((type *)aptc_allocate(job, count, sizeof(type), false))
#define ZEROS(job, type, count) ((type *)aptc_allocate(job, count, sizeof(type), true))

/* SCOPED frees a pointer, and SCOPED_BY releases a struct, on every way out of its block. */
void aptc_free_pointer(void *address);
#define SCOPED __attribute__((cleanup(aptc_free_pointer)))
#define SCOPED_BY(release) __attribute__((cleanup(release)))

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

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, low, high) LESSER(GREATER(value, low), high)
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
#define APTC_NONE UINT32_MAX

/* For a simple loop over all atoms: the compiler makes a copy for each instruction set. */
#if defined(__x86_64__) && !defined(__clang__)
#define APTC_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#else
#define APTC_VECTORISED
#endif

int aptc_compare_doubles(const void *a, const void *b);
/* Also orders structs that begin with an int64_t key. */
int aptc_compare_keys(const void *a, const void *b);

/* A well-mixed function of a seed and a counter (the SplitMix64 finaliser). Keying chance by an
 * atom's index, not by the state of a generator, makes it the same for any threads and team. */
static inline uint64_t aptc_hash(uint64_t seed, uint64_t counter) {
  uint64_t bits = seed + (counter + 1) * 0x9e3779b97f4a7c15u;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9u;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebu;
  return bits ^ (bits >> 31);
}

#endif
