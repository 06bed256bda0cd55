/* A job's memory: what it may take, and who frees it. */
#ifndef APTC_MEMORY_H
#define APTC_MEMORY_H

#include "Support/progress.h"

/* Refuses work that would need more than the memory limit. */
bool aptc_afford(aptc_job *job, double bytes, const char *what);
/* Memory for aptc_free(), aligned to a cache line. */
void *aptc_allocate(aptc_job *job, size_t count, size_t size, bool zeroed);

/* Memory for the C library's free(). */
void *aptc_allocate_for_caller(aptc_job *job, size_t count, size_t size);
void aptc_fill(aptc_job *job, void *memory, int byte, size_t bytes);
/* Writes only where there are not zeros already, so that fresh pages stay without memory. */
void aptc_clear_sparingly(aptc_job *job, void *memory, size_t bytes);
#define NEW(job, type, count) ((type *)aptc_allocate(job, count, sizeof(type), false))
#define ZEROS(job, type, count) ((type *)aptc_allocate(job, count, sizeof(type), true))

/* SCOPED frees a pointer, and SCOPED_BY releases a struct, on every way out of its block. */
void aptc_free_pointer(void *address);
#define SCOPED __attribute__((cleanup(aptc_free_pointer)))
#define SCOPED_BY(release) __attribute__((cleanup(release)))

#endif
