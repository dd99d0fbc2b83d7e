/* Piecewise parabolic reconstruction with the limiter of Colella & Woodward (1984):
 * Stone et al. (2008) section 4.2.3, steps 6 and 7. Values are relative to the cell's average. */
#include "reconstruct/slopes.h"
#include "reconstruct/trace.h"

SIMD_INLINE void limit_waves(int dir, void *work) {
  const Stencil stencil = stencil_along(work, dir);
  Packed *slopes = ((StencilWork *)work)->lower;
  RowWaves row;
  slopes_start(&stencil, &row);
  for (int n = 0; n < stencil.count; n++) {
    const Waves *waves = slopes_waves(&stencil, n, &row);
    packed_store(&slopes[n], waves_combine(waves, slopes_of_waves(&stencil, n, waves)));
  }
}

static void ppm_slopes(const Stencil *given, Packed *slopes) {
  if (given->characteristic) {
    frame_run(given->dir, limit_waves, &(StencilWork){given, slopes, NULL});
    return;
  }
  const Stencil stencil = *given;
  for (int n = 0; n < stencil.count; n++) {
    packed_store(&slopes[n], slopes_of_variables(&stencil, n));
  }
}

SIMD_INLINE void find_parabolas(int dir, void *work) {
  const Stencil stencil = stencil_along(work, dir);
  Packed *lower = ((StencilWork *)work)->lower;
  Packed *upper = ((StencilWork *)work)->upper;
  const Real third = (Real)(1.0 / 3);
  for (int n = 0; n < stencil.count; n++) {
    const Packed rise_below = stencil_difference(&stencil, n, -1);
    const Packed rise_above = stencil_difference(&stencil, n, 0);
#pragma GCC unroll 16
    for (int v = 0; v < NPACKED; v++) {
      const VReal below = stencil.slopes[STENCIL_CENTRE - 1][n].q[v];
      const VReal here = stencil.slopes[STENCIL_CENTRE][n].q[v];
      const VReal above = stencil.slopes[STENCIL_CENTRE + 1][n].q[v];

      /* Step 6: the rise from the lower face to the average, and from there to the upper face. A
       * profile that falls is turned upside down. */
      const VReal sign = simd_sign(rise_below.q[v]);
      VReal left = sign * simd_fma_by(third, here - below, 0.5f * rise_below.q[v]);
      VReal right = sign * simd_fma_by(third, here - above, 0.5f * rise_above.q[v]);

      /* Step 7: each face lies between its two cells, and the parabola has no extremum inside the
       * cell. The paper's three conditions say that neither rise may be negative, or exceed twice
       * the other. */
      left = simd_max(simd_min(left, sign * rise_below.q[v]), simd_splat(0));
      right = simd_max(simd_min(right, sign * rise_above.q[v]), simd_splat(0));
      lower[n].q[v] = -sign * simd_min(left, 2 * right);
      upper[n].q[v] = sign * simd_min(right, 2 * left);
    }
  }
}

static void ppm_faces(const Stencil *given, Packed *lower, Packed *upper) {
  frame_run(given->dir, find_parabolas, &(StencilWork){given, lower, upper});
  trace_parabolas(given, lower, upper);
}

const Reconstruction reconstruct_ppm = {.reach = 2, .slopes = ppm_slopes, .faces = ppm_faces};
