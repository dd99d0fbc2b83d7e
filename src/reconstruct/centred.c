/* Linear profiles whose slopes are not limited, but for those of the scalars. They serve the rings
 * near a pole. Those are smooth, and a wave crosses many of their cells in a step, which would
 * magnify a limiter's kink. */
#include "reconstruct/lines.h"
#include "reconstruct/slopes.h"

static void centred_faces(const Stencil *given, Packed *lower, Packed *upper) {
  const Stencil stencil = *given;
  for (int n = 0; n < stencil.count; n++) {
    const Packed limited = slopes_of_variables(&stencil, n);
    Packed half_slope =
        packed_scale(simd_splat(0.25f), packed_add(stencil_difference(&stencil, n, -1),
                                                   stencil_difference(&stencil, n, 0)));
    for (int v = PACKED_S; v < NPACKED; v++) {
      half_slope.q[v] = limited.q[v];
    }
    lines_store(&stencil, n, half_slope, &lower[n], &upper[n]);
  }
  trace_mend(given, lower, upper);
}

const Reconstruction reconstruct_centred = {.reach = 1, .faces = centred_faces};
