/* Deals a row of items to the lanes, in stretches as tile.h says. */
#ifndef ATHENA_INTEGRATE_DEAL_H
#define ATHENA_INTEGRATE_DEAL_H

#include "base/simd.h"

#include <stddef.h>

/* Transposes LANES runs of LANES Reals, `gap` apart, and keeps the first `wanted` vectors. */
SIMD_INLINE void deal_square(const Real *from, ptrdiff_t gap, int wanted, VReal *to) {
  VReal square[LANES];
  for (int lane = 0; lane < LANES; lane++) {
    square[lane] = simd_load(from + lane * gap);
  }
  simd_transpose(square);
  for (int v = 0; v < LANES; v++) {
    if (v < wanted) {
      to[v] = square[v];
    }
  }
}

/* Fills `count` vectors of items of `width` Reals. It reads up to LANES Reals past them. */
SIMD_INLINE void deal_row(const Real *from, int width, int count, VReal *to) {
  const int length = width * count; /* Each lane holds one contiguous stretch of this many. */
  int v = 0;
  for (; v + LANES <= length; v += LANES) {
    deal_square(from + v, length, LANES, to + v);
  }
  if (v < length) {
    deal_square(from + v, length, length - v, to + v);
  }
}

#endif
