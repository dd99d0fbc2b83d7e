/* Piecewise parabolic reconstruction with the limiter of Colella & Woodward (1984):
 * Stone et al. (2008) section 4.2.3, steps 6 and 7. Values are relative to the cell's average. */
#include "reconstruct/slopes.h"
#include "reconstruct/trace.h"

static void ppm_slopes(const Stencil *given, Packed *slopes) {
  const Stencil stencil = *given;
  RowWaves row;
  for (int n = 0; n < stencil.count && !stencil.characteristic; n++) {
    packed_store(&slopes[n], slopes_of_variables(&stencil, n));
  }
  if (stencil.characteristic) {
    slopes_start(&stencil, &row);
  }
  for (int n = 0; n < stencil.count && stencil.characteristic; n++) {
    const Waves *waves = slopes_waves(&stencil, n, &row);
    packed_store(&slopes[n], waves_combine(waves, slopes_of_waves(&stencil, n, waves)));
  }
}

static void ppm_faces(const Stencil *given, Packed *lower, Packed *upper) {
  const Stencil stencil = *given;
  const Real third = (Real)(1.0 / 3);
  for (int n = 0; n < stencil.count; n++) {
    const Packed rise_below = stencil_difference(&stencil, n, -1);
    const Packed rise_above = stencil_difference(&stencil, n, 0);
    for (int v = 0; v < NPACKED; v++) {
      const VReal below = stencil.slopes[STENCIL_CENTRE - 1][n].q[v];
      const VReal here = stencil.slopes[STENCIL_CENTRE][n].q[v];
      const VReal above = stencil.slopes[STENCIL_CENTRE + 1][n].q[v];

      /* Step 6: the rise from the lower face to the average, and from there to the upper face. */
      VReal left = 0.5f * rise_below.q[v] + third * (here - below);
      VReal right = 0.5f * rise_above.q[v] + third * (here - above);

      /* Step 7: each face lies between its two cells, and the parabola has no extremum inside the
       * cell. The paper's three conditions say that neither rise may exceed twice the other. */
      left = simd_minmod(left, rise_below.q[v]);
      right = simd_minmod(right, rise_above.q[v]);
      lower[n].q[v] = -simd_minmod(left, right + right);
      upper[n].q[v] = simd_minmod(right, left + left);
    }
  }
  trace_parabolas(given, lower, upper);
}

const Reconstruction reconstruct_ppm = {.reach = 2, .slopes = ppm_slopes, .faces = ppm_faces};
