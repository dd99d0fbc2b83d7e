/* Limited differences: Stone et al. (2008) section 4.2.2, steps 1 to 5. PLM and PPM share them. */
#ifndef ATHENA_RECONSTRUCT_SLOPES_H
#define ATHENA_RECONSTRUCT_SLOPES_H

#include "reconstruct/reconstruct.h"

/* The waves of a row, on their way through the stages of step 1. */
typedef struct {
  WaveRoots roots[IN_FLIGHT / 2];
  Waves waves[2];
} RowWaves;

enum { WAVE_STAGES = 3 };

SIMD_INLINE const Waves *slopes_waves(const RowWaves *row, int n) {
  return &row->waves[n & 1];
}

/* Takes each of the vectors after number n one stage further, so that the next one's waves are then
 * ready. A loop starts at -WAVE_STAGES, and calls this at the end of each turn. */
SIMD_INLINE void slopes_find_waves_ahead(const Stencil *stencil, int n, RowWaves *row) {
#pragma GCC unroll 4
  for (int stage = WAVE_STAGES - 1; stage >= 0; stage--) {
    const int m = n + WAVE_STAGES - stage;
    if (m < 0 || m >= stencil->count) {
      continue;
    }
    const Prim w = prim_unpack(stencil_cell(stencil, m, 0));
    WaveRoots *roots = &row->roots[(unsigned)m % (IN_FLIGHT / 2)];
    if (stage == 0) {
      roots->inverse_d = 1 / w.d;
    } else if (stage == 1) {
      waves_find_roots(w, stencil_bx(stencil, m), roots->inverse_d,
                       eos_sound_speed2(stencil->eos, w, roots->inverse_d), roots);
    } else {
      waves_from_roots(w, stencil_bx(stencil, m), roots, stencil->dir, &row->waves[m & 1]);
    }
  }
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
