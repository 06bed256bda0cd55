#include "Envelope/claims.h"

static size_t pack_count(const aptc_claims *claims) {
  return claims->grid->count / APTC_PACK + 1;
}

bool aptc_claims_create(aptc_job *job, const aptc_grid *grid, aptc_claims *claims) {
  *claims = (aptc_claims){job, .grid = grid};
  claims->of_pack = aptc_allocate(job, pack_count(claims), sizeof *claims->of_pack, true);
  return claims->of_pack != NULL;
}

void aptc_claims_free(aptc_claims *claims) {
  aptc_free((void *)claims->of_pack);
  aptc_list_free_all(&claims->slabs);
  *claims = (aptc_claims){0};
}

static bool add_slab(aptc_claims *claims) {
  const size_t size = LESSER(pack_count(claims), 16000) * APTC_PACK; /* a huge page at most */
  void **slab = aptc_list_grow(claims->job, &claims->slabs, 1, sizeof *slab);
  if (!slab || !(*slab = NEW(claims->job, uint64_t, size)))
    return false;
  claims->next = *slab;
  claims->end = claims->next + size;
  return true;
}

_Atomic uint64_t *aptc_open_claims(aptc_claims *claims, size_t pack) {
#pragma omp critical(aptc_claims)
  if (!claims->of_pack[pack] && (claims->next != claims->end || add_slab(claims))) {
    for (int lane = 0; lane < APTC_PACK; lane++)
      atomic_init(&claims->next[lane], 0);
    atomic_store_explicit(&claims->of_pack[pack], claims->next, memory_order_release);
    claims->next += APTC_PACK;
  }
  return claims->of_pack[pack];
}

uint64_t *aptc_mark_claimed(const aptc_claims *claims) {
  enum { PACKS_PER_WORD = 64 / APTC_PACK };
  uint64_t *marks = aptc_slot_marks(claims->job, claims->grid, NULL);
  const size_t packs = marks ? pack_count(claims) : 0;
#pragma omp parallel for num_threads(claims->job->threads) schedule(dynamic, 1024 * PACKS_PER_WORD)
  for (size_t pack = 0; pack < packs; pack++) {
    const _Atomic uint64_t *own = claims->of_pack[pack];
    uint64_t bits = 0;
    for (int lane = 0; own && lane < APTC_PACK; lane++)
      bits |= (uint64_t)(own[lane] != 0) << lane;
    marks[pack / PACKS_PER_WORD] |= bits << pack % PACKS_PER_WORD * APTC_PACK;
  }
  return marks;
}
