/* The largest number that any thread has staked on each slot of a grid, or 0. Most slots get none,
 * so a pack has memory only from its first. */
#ifndef APTC_CLAIMS_H
#define APTC_CLAIMS_H

#include "Search/sites.h"

typedef struct {
  aptc_job *job;
  const aptc_grid *grid;
  _Atomic uint64_t *_Atomic *of_pack; /* or NULL */
  aptc_list slabs;
  _Atomic uint64_t *next, *end; /* what the last slab has left */
} aptc_claims;

bool aptc_claims_create(aptc_job *job, const aptc_grid *grid, aptc_claims *claims);
void aptc_claims_free(aptc_claims *claims);
/* Gives a pack its memory, or returns NULL. */
_Atomic uint64_t *aptc_open_claims(aptc_claims *claims, size_t pack);
/* The slots that have a claim, as aptc_slot_marks gives them. */
uint64_t *aptc_mark_claimed(const aptc_claims *claims);

static inline void aptc_stake(aptc_claims *claims, uint32_t slot, uint64_t claim) {
  _Atomic uint64_t *pack =
      atomic_load_explicit(&claims->of_pack[slot / APTC_PACK], memory_order_acquire);
  if (!pack && !(pack = aptc_open_claims(claims, slot / APTC_PACK)))
    return;
  uint64_t rival = atomic_load_explicit(&pack[slot % APTC_PACK], memory_order_relaxed);
  while (claim > rival && !atomic_compare_exchange_weak(&pack[slot % APTC_PACK], &rival, claim)) {
  }
}

/* For a slot that has one. */
static inline uint64_t aptc_claim_on(const aptc_claims *claims, uint32_t slot) {
  return claims->of_pack[slot / APTC_PACK][slot % APTC_PACK];
}

#endif
