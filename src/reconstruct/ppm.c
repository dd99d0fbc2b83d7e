/* Piecewise parabolic reconstruction with the limiter of Colella & Woodward (1984):
 * Stone et al. (2008) section 4.2.3, steps 6 and 7. Values are relative to the cell's average. */
#include "reconstruct/slopes.h"
#include "reconstruct/trace.h"

SIMD_INLINE void limit_waves(Stencil stencil, Packed *slopes) {
  RowWaves row;
  slopes_start(&stencil, &row);
  for (int n = 0; n < stencil.count; n++) {
    const Waves *waves = slopes_waves(&stencil, n, &row);
    packed_store(&slopes[n], waves_combine(waves, slopes_of_waves(&stencil, n, waves)));
  }
}

SIMD_INLINE void limit_even_waves(int dir, void *work) {
  limit_waves(stencil_along(work, dir), ((StencilWork *)work)->lower);
}

static void ppm_slopes(const Stencil *given, Packed *slopes) {
  const Stencil stencil = *given;
  if (!stencil.characteristic) {
    for (int n = 0; n < stencil.count; n++) {
      packed_store(&slopes[n], slopes_of_variables(&stencil, n));
    }
  } else if (stencil.spacing) {
    limit_waves(stencil, slopes);
  } else {
    frame_run(stencil.dir, limit_even_waves, &(StencilWork){given, slopes, NULL});
  }
}

/* Step 6: the rise between the average and one face, from the difference across that face and the
 * half slopes on its two sides. */
SIMD_INLINE VReal rise_at(const Spacing *spacing, int side, VReal difference, VReal here,
                          VReal beyond) {
  const VReal *weight = spacing ? spacing->rise[side] : NULL;
  return weight ? simd_fma(weight[0], difference, simd_fnma(weight[2], beyond, weight[1] * here))
                : simd_fma_by((Real)(1.0 / 3), here - beyond, 0.5f * difference);
}

SIMD_INLINE void find_parabolas(Stencil stencil, Packed *lower, Packed *upper) {
  for (int n = 0; n < stencil.count; n++) {
    const Spacing *spacing = stencil_spacing(&stencil, n);
#pragma GCC unroll 16
    for (int v = 0; v < NPACKED; v++) {
      const VReal rise_below = stencil_difference(&stencil, n, -1).q[v];
      const VReal rise_above = stencil_difference(&stencil, n, 0).q[v];
      const VReal below = stencil.slopes[STENCIL_CENTRE - 1][n].q[v];
      const VReal here = stencil.slopes[STENCIL_CENTRE][n].q[v];
      const VReal above = stencil.slopes[STENCIL_CENTRE + 1][n].q[v];

      /* A profile that falls is turned upside down. */
      const VReal sign = rise_below;
      VReal left = simd_flip(rise_at(spacing, 0, rise_below, here, below), sign);
      VReal right = simd_flip(rise_at(spacing, 1, rise_above, here, above), sign);

      /* Step 7: each face lies between its two cells, and the parabola has no extremum inside the
       * cell. The paper's three conditions say that neither rise may be negative, or exceed twice
       * the other. */
      left = simd_max(simd_min(left, simd_abs(sign)), simd_splat(0));
      right = simd_max(simd_min(right, simd_flip(rise_above, sign)), simd_splat(0));
      lower[n].q[v] = -simd_flip(simd_min(left, spacing_steepest(spacing, 0) * right), sign);
      upper[n].q[v] = simd_flip(simd_min(right, spacing_steepest(spacing, 1) * left), sign);
    }
  }
}

SIMD_INLINE void find_even_parabolas(int dir, void *work) {
  find_parabolas(stencil_along(work, dir), ((StencilWork *)work)->lower,
                 ((StencilWork *)work)->upper);
}

SIMD_INLINE void find_spaced_parabolas(int dir, void *context) {
  const StencilWork *work = context;
  Stencil stencil = *work->stencil;
  stencil.dir = dir;
  find_parabolas(stencil, work->lower, work->upper);
}

static void ppm_faces(const Stencil *given, Packed *lower, Packed *upper) {
  StencilWork work = {given, lower, upper};
  if (given->spacing) {
    frame_run(given->dir, find_spaced_parabolas, &work);
  } else {
    frame_run(given->dir, find_even_parabolas, &work);
  }
  trace_parabolas(given, lower, upper);
}

const Reconstruction reconstruct_ppm = {.reach = 2, .slopes = ppm_slopes, .faces = ppm_faces};
