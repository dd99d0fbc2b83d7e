/* Counter-based random numbers: a pure function of a seed and a counter, so that a cell draws
 * the same number on any decomposition and after a restart. */
#ifndef ATHENA_BASE_RANDOM_H
#define ATHENA_BASE_RANDOM_H

#include <stdint.h>

/* Value number `counter` of the SplitMix64 sequence (Steele, Lea & Flood 2014) from `seed`.
 * For a fixed counter it is one-to-one in the seed, and the reverse. */
static inline uint64_t random_bits(uint64_t seed, uint64_t counter) {
  uint64_t z = seed + (counter + 1) * UINT64_C(0x9e3779b97f4a7c15);
  z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
  z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
  return z ^ (z >> 31);
}

/* Uniform on (0, 1). */
static inline double random_uniform(uint64_t seed, uint64_t counter) {
  return ((double)(random_bits(seed, counter) >> 12) + 0.5) * 0x1p-52;
}

#endif
