/* Chance without a generator. */
#ifndef APTC_HASH_H
#define APTC_HASH_H

#include <stdint.h>

/* A well-mixed function of a seed and a counter (the SplitMix64 finaliser). Keying chance by an
 * atom's index, not by the state of a generator, makes it the same for any threads and team. */
static inline uint64_t aptc_hash(uint64_t seed, uint64_t counter) {
  uint64_t bits = seed + (counter + 1) * 0x9e3779b97f4a7c15u;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9u;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebu;
  return bits ^ (bits >> 31);
}

#endif
