/* Limited differences: Stone et al. (2008) section 4.2.2, steps 1 to 5. PLM and PPM share them. */
#ifndef ATHENA_RECONSTRUCT_SLOPES_H
#define ATHENA_RECONSTRUCT_SLOPES_H

#include "base/box.h"
#include "reconstruct/reconstruct.h"

/* The waves of a row, on their way through the two stages of step 1. Each holds one vector. */
typedef struct {
  WaveRoots roots;
  Waves waves[2];
} RowWaves;

SIMD_INLINE void slopes_find_roots(const Stencil *stencil, int n, RowWaves *row) {
  const WaveMedium *medium = &stencil->media[n];
  waves_find_roots(prim_unpack(stencil_cell(stencil, n, 0)), stencil_bx(stencil, n),
                   medium->inverse_d, medium->a2, &row->roots);
}

SIMD_INLINE void slopes_find_waves(const Stencil *stencil, int n, const RowWaves *row,
                                   Waves *waves) {
  waves_from_roots(prim_unpack(stencil_cell(stencil, n, 0)), stencil_bx(stencil, n),
                   &stencil->media[n], &row->roots, stencil->dir, waves);
}

SIMD_INLINE Waves *slopes_place(const Stencil *stencil, int n, RowWaves *row) {
  return stencil->waves ? &stencil->waves[n] : &row->waves[n & 1];
}

/* Call it before a loop that uses slopes_waves(). */
SIMD_INLINE void slopes_start(const Stencil *stencil, RowWaves *row) {
  if (HAS_FIELD) {
    slopes_find_roots(stencil, 0, row);
    slopes_find_waves(stencil, 0, row, slopes_place(stencil, 0, row));
    slopes_find_roots(stencil, int_min(1, stencil->count - 1), row);
  }
}

/* The waves of vector number n. A loop must ask for each in turn, since this also takes the next
 * two a stage further. Without a field there are no roots to wait for. */
SIMD_INLINE const Waves *slopes_waves(const Stencil *stencil, int n, RowWaves *row) {
  if (!HAS_FIELD) {
    slopes_find_waves(stencil, n, row, &row->waves[0]);
    return &row->waves[0];
  }
  slopes_find_waves(stencil, int_min(n + 1, stencil->count - 1), row,
                    slopes_place(stencil, n + 1, row));
  slopes_find_roots(stencil, int_min(n + 2, stencil->count - 1), row);
  return slopes_place(stencil, n, row);
}

/* Step 4, halved: half the centred difference, but no more than either one-sided one. */
SIMD_INLINE Packed slopes_limit(const Spacing *spacing, Packed left, Packed right) {
  Packed half_slope;
  for (int v = 0; v < NPACKED; v++) {
    const VReal centred = spacing
                              ? spacing->centred[0] * left.q[v] + spacing->centred[1] * right.q[v]
                              : 0.25f * (left.q[v] + right.q[v]);
    half_slope.q[v] = simd_bound(centred, left.q[v], right.q[v]);
  }
  return spacing ? packed_scale(spacing->cap, half_slope) : half_slope;
}

/* Half the limited difference of each primitive variable across a cell. */
SIMD_INLINE Packed slopes_of_variables(const Stencil *stencil, int n) {
  return slopes_limit(stencil_spacing(stencil, n), stencil_difference(stencil, n, -1),
                      stencil_difference(stencil, n, 0));
}

/* Steps 2 to 4: the same for the amplitude of each wave. */
SIMD_INLINE Packed slopes_of_waves(const Stencil *stencil, int n, const Waves *waves) {
  return slopes_limit(stencil_spacing(stencil, n),
                      waves_project(waves, stencil_difference(stencil, n, -1)),
                      waves_project(waves, stencil_difference(stencil, n, 0)));
}

#endif
