/* Linear profiles of the primitive variables with van Leer's (1974) limiter, in the form of Mignone
 * (2014). It is smooth, and damps more than that of plm.c. */
#include "reconstruct/lines.h"
#include "reconstruct/slopes.h"

static void van_leer_faces(const Stencil *given, Packed *lower, Packed *upper) {
  const Stencil stencil = *given;
  for (int n = 0; n < stencil.count; n++) {
    const Spacing *spacing = stencil_spacing(&stencil, n);
    Packed slope[2];
    VReal steepest[2]; /* The distance to the next centroid over that to the face between. */
    for (int side = 0; side < 2; side++) {
      const VReal scale = spacing ? spacing->scale[1 + side] : simd_splat(1);
      slope[side] = packed_scale(scale, stencil_difference(&stencil, n, side - 1));
      steepest[side] = 2 / (scale * lines_reach(&stencil, n, side));
    }
    Packed half_slope;
    for (int v = 0; v < NPACKED; v++) {
      const VReal back = slope[0].q[v];
      const VReal front = slope[1].q[v];
      const VReal product = back * front;
      if (HAS_RELATIVITY && !spacing) {
        half_slope.q[v] =
            simd_select(simd_positive(product), product / (back + front), simd_splat(0));
        continue;
      }
      const VReal share =
          product / ((back * back + front * front) + ((steepest[0] + steepest[1]) - 2) * product);
      half_slope.q[v] =
          simd_select(simd_positive(product),
                      0.5f * share * (steepest[1] * back + steepest[0] * front), simd_splat(0));
    }
    if (HAS_RELATIVITY) { /* Where the gas is not compressed, a steeper density does not ring. */
      const VReal closing = slope[0].q[PACKED_X] + slope[1].q[PACKED_X];
      half_slope.q[PACKED_D] =
          simd_select(simd_less(closing, simd_splat(-1e-5f)), half_slope.q[PACKED_D],
                      slopes_of_variables(&stencil, n).q[PACKED_D]);
    }
    lines_store(&stencil, n, half_slope, &lower[n], &upper[n]);
  }
  trace_mend(given, lower, upper);
}

const Reconstruction reconstruct_van_leer = {.reach = 1, .faces = van_leer_faces};
