/* Keeps threads from spinning while they wait, which on a busy machine takes the time of those that
 * they wait for. */
#ifndef APTC_WAITING_H
#define APTC_WAITING_H

typedef struct aptc_sleepers aptc_sleepers;

/* Until the result is dismissed, a team of so many threads sleeps when it waits. NULL if there is
 * nothing to do, as where the user has chosen how they wait. */
aptc_sleepers *aptc_wait_asleep(int threads);
void aptc_dismiss_sleepers(aptc_sleepers *sleepers);

#endif
