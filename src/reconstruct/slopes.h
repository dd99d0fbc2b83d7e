/* Limited differences: Stone et al. (2008) section 4.2.2, steps 1 to 5. PLM and PPM share them. */
#ifndef ATHENA_RECONSTRUCT_SLOPES_H
#define ATHENA_RECONSTRUCT_SLOPES_H

#include "reconstruct/reconstruct.h"

/* The waves of a few vectors of a row: so few that they stay in the nearest cache. */
typedef struct {
  Waves waves[IN_FLIGHT];
} RowWaves;

void slopes_find_waves(const Stencil *stencil, int first, RowWaves *row);

/* Step 1: the waves of vector number n. A loop must ask for each in turn. */
SIMD_INLINE const Waves *slopes_waves(const Stencil *stencil, int n, RowWaves *row) {
  if ((unsigned)n % IN_FLIGHT == 0) {
    slopes_find_waves(stencil, n, row);
  }
  return &row->waves[(unsigned)n % IN_FLIGHT];
}

/* Keeps half a slope between 0 and the smaller one-sided difference. That makes it 0 where the two
 * differ in sign. */
SIMD_INLINE VReal slopes_bound(VReal half_slope, VReal left, VReal right) {
  const VReal most = simd_max(simd_min(left, right), simd_splat(0));
  const VReal least = simd_min(simd_max(left, right), simd_splat(0));
  return simd_min(simd_max(half_slope, least), most);
}

/* Step 4, halved: half the centred difference, so bounded. */
SIMD_INLINE Packed slopes_limit(Packed left, Packed right) {
  Packed half_slope;
  for (int v = 0; v < NPACKED; v++) {
    half_slope.q[v] = slopes_bound(0.25f * (left.q[v] + right.q[v]), left.q[v], right.q[v]);
  }
  return half_slope;
}

/* Half the limited difference of each primitive variable across a cell. */
SIMD_INLINE Packed slopes_of_variables(const Stencil *stencil, int n) {
  return slopes_limit(stencil_difference(stencil, n, -1), stencil_difference(stencil, n, 0));
}

/* Steps 2 to 4: the same for the amplitude of each wave. */
SIMD_INLINE Packed slopes_of_waves(const Stencil *stencil, int n, const Waves *waves) {
  return slopes_limit(waves_project(waves, stencil_difference(stencil, n, -1)),
                      waves_project(waves, stencil_difference(stencil, n, 0)));
}

#endif
