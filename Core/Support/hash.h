/* Chance without a generator. */
#ifndef APTC_HASH_H
#define APTC_HASH_H

#include <stdint.h>

#define APTC_HASH_STEP 0x9e3779b97f4a7c15u

static inline uint64_t aptc_hash_state(uint64_t seed, uint64_t counter) {
  return seed + (counter + 1) * APTC_HASH_STEP;
}

/* This has the top 31 bits of the hash. */
static inline uint64_t aptc_stir(uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9u;
  return (bits ^ (bits >> 27)) * 0x94d049bb133111ebu;
}

/* A well-mixed function of a seed and a counter (the SplitMix64 finaliser). Keying chance by an
 * atom's index, not by the state of a generator, makes it the same for any threads and team. */
static inline uint64_t aptc_hash(uint64_t seed, uint64_t counter) {
  const uint64_t bits = aptc_stir(aptc_hash_state(seed, counter));
  return bits ^ (bits >> 31);
}

#endif
