/* GNU's OpenMP reads OMP_WAIT_POLICY as it is loaded, which in ParaView is long before this library
 * is. But its manual has one more rule: it stops spinning while it has more threads than there are
 * cores. So a second team, which only sleeps, makes up that number. */
#include "Support/waiting.h"

#include <stdlib.h>

#if defined(_WIN32) || defined(__clang__) /* whose threads yield as they wait */

aptc_sleepers *aptc_wait_asleep(int threads) {
  (void)threads;
  return NULL;
}

void aptc_dismiss_sleepers(aptc_sleepers *sleepers) {
  (void)sleepers;
}

#else
#include "aptcluster.h"

#include <omp.h>
#include <pthread.h>

enum { MOST_SLEEPERS = 8 };

struct aptc_sleepers {
  int count;
  pthread_t first;
  pthread_barrier_t gate; /* passed once they are there, and again to go */
};

static void *sleep_as_team(void *data) {
  aptc_sleepers *s = data;
#pragma omp parallel num_threads(s->count)
  if (omp_get_thread_num() == 0) {
    pthread_barrier_wait(&s->gate);
    pthread_barrier_wait(&s->gate);
  }
  return NULL;
}

aptc_sleepers *aptc_wait_asleep(int threads) {
  const int count = omp_get_num_procs() - threads + 2; /* OpenMP does not count the first */
  if (threads < 2 || count < 2 || count > MOST_SLEEPERS || getenv("OMP_WAIT_POLICY") ||
      getenv("GOMP_SPINCOUNT") || aptc_available_threads(threads + count) < threads + count)
    return NULL;
  aptc_sleepers *s = malloc(sizeof *s);
  if (s && pthread_barrier_init(&s->gate, NULL, 2) == 0) {
    s->count = count;
    if (pthread_create(&s->first, NULL, sleep_as_team, s) == 0) {
      pthread_barrier_wait(&s->gate);
      return s;
    }
    pthread_barrier_destroy(&s->gate);
  }
  free(s);
  return NULL;
}

void aptc_dismiss_sleepers(aptc_sleepers *s) {
  if (!s)
    return;
  pthread_barrier_wait(&s->gate);
  pthread_join(s->first, NULL);
  pthread_barrier_destroy(&s->gate);
  free(s);
}
#endif
