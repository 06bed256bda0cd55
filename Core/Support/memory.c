#include "Support/memory.h"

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

APTC_VECTORISED static bool is_blank(const unsigned char *bytes, size_t count) {
  unsigned char any = 0;
  for (size_t i = 0; i < count; i++)
    any |= bytes[i];
  return !any;
}

void aptc_clear_sparingly(aptc_job *job, void *memory, size_t bytes) {
#pragma omp parallel for num_threads(job->threads) if (bytes > APTC_HUGE_PAGE)
  for (size_t at = 0; at < bytes; at += APTC_HUGE_PAGE) {
    const size_t count = LESSER(bytes - at, APTC_HUGE_PAGE);
    if (!is_blank((unsigned char *)memory + at, count))
      memset((char *)memory + at, 0, count);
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
