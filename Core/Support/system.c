#include "Support/system.h"

#include "Support/headroom.h"
#include "aptcluster.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#include <windows.h>

void *aptc_map_pages(size_t size) {
  return VirtualAlloc(NULL, size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}

void aptc_unmap_pages(void *mapping, size_t size, size_t kept) {
  VirtualFree((char *)mapping + kept, kept ? size - kept : 0, kept ? MEM_DECOMMIT : MEM_RELEASE);
}

void *aptc_take_aligned(size_t alignment, size_t bytes) {
  return _aligned_malloc(bytes, alignment);
}

void aptc_free_aligned(void *memory) {
  _aligned_free(memory);
}

void *aptc_take_plain_block(size_t bytes) {
  return malloc(bytes + 1);
}

int64_t aptc_available_memory(int processes) {
  MEMORYSTATUSEX status = {.dwLength = sizeof status};
  const double left = GlobalMemoryStatusEx(&status) ? (double)status.ullAvailPhys : 0x1p40;
  return (int64_t)fmax(1 << 20, left / fmax(1, processes));
}

int aptc_available_threads(int wanted) {
  return wanted > 0 ? wanted : omp_get_max_threads();
}

#else
#include <ctype.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static void *advise_huge_pages(void *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (memory)
    madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  (void)bytes;
  return memory;
}

void *aptc_map_pages(size_t size) {
  char *mapping =
      mmap(NULL, size + APTC_HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED)
    return NULL;
  size_t before = -(uintptr_t)mapping % APTC_HUGE_PAGE;
  if (before)
    munmap(mapping, before);
  munmap(mapping + before + size, APTC_HUGE_PAGE - before);
  return advise_huge_pages(mapping + before, size);
}

void aptc_unmap_pages(void *mapping, size_t size, size_t kept) {
  munmap((char *)mapping + kept, size - kept);
}

void *aptc_take_aligned(size_t alignment, size_t bytes) {
  void *memory;
  return posix_memalign(&memory, alignment, bytes) == 0 ? memory : NULL;
}

void aptc_free_aligned(void *memory) {
  free(memory);
}

void *aptc_take_plain_block(size_t bytes) {
  if (bytes < APTC_HUGE_PAGE)
    return malloc(bytes + 1);
  bytes += -bytes % APTC_HUGE_PAGE;
  return advise_huge_pages(aptc_take_aligned(APTC_HUGE_PAGE, bytes), bytes);
}

static double headroom_of(int resource, const char *used) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
    return INFINITY;
  return (double)limit.rlim_cur - aptc_memory_used(used);
}

/* Under `ulimit -v` or `-d`. */
static double own_headroom(void) {
  return fmin(headroom_of(RLIMIT_AS, "VmSize:"), headroom_of(RLIMIT_DATA, "VmData:"));
}

/* The stack of an OpenMP thread, and some more for its heap. */
static double thread_bytes(void) {
  static const char units[] = "bkmg";
  const char *given = getenv("OMP_STACKSIZE");
  given = given ? given : getenv("GOMP_STACKSIZE");
  char *end;
  const double number = strtod(given ? given : "", &end);
  size_t usual = 0;
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) == 0) {
    pthread_attr_getstacksize(&attributes, &usual);
    pthread_attr_destroy(&attributes);
  }
  if (!(number > 0))
    return (double)usual + 8e6;
  end += strspn(end, " ");
  const char *unit = *end ? strchr(units, tolower((unsigned char)*end)) : NULL;
  return ldexp(number, unit ? 10 * (int)(unit - units) : 10) + 8e6;
}

/* A forked child has none of its parent's threads, and GNU's OpenMP would wait for them for ever.
 */
#if defined(__clang__) || __GNUC__ >= 9
static const bool is_alone = false;

/* Parent and child then each start new ones as they need them. */
static void dismiss_threads(void) {
  omp_pause_resource_all(omp_pause_soft);
}

__attribute__((constructor)) static void prepare_for_forks(void) {
  pthread_atfork(dismiss_threads, NULL, NULL);
}
#else
static bool is_alone;

/* GCC 8 cannot dismiss them, so the child does without. */
static void stay_alone(void) {
  is_alone = true;
}

__attribute__((constructor)) static void prepare_for_forks(void) {
  pthread_atfork(NULL, NULL, stay_alone);
}
#endif

/* OpenMP counts the cores of the host, of which a container may get the time of only a few. */
static int usual_threads(void) {
  const int all = omp_get_max_threads();
  return getenv("OMP_NUM_THREADS") ? all : (int)fmin(all, ceil(aptc_core_quota("")));
}

/* They may take a quarter of the memory. */
int aptc_available_threads(int wanted) {
  if (is_alone)
    return 1;
  wanted = wanted > 0 ? wanted : usual_threads();
  const double room = own_headroom();
  return isinf(room) ? wanted : (int)fmin(wanted, 1 + fmax(room, 0) / 4 / thread_bytes());
}

int64_t aptc_available_memory(int processes) {
  double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  double shared = fmin(installed, aptc_shared_headroom("")) / fmax(1, processes);
  double own = own_headroom() - thread_bytes() * (aptc_available_threads(0) - 1) - 16e6;
  return (int64_t)fmax(1 << 20, fmin(shared, own));
}
#endif
