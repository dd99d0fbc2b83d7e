/* The face states of a linear profile, given half its slope. See trace.h; here w6 = 0. */
#ifndef ATHENA_RECONSTRUCT_LINES_H
#define ATHENA_RECONSTRUCT_LINES_H

#include "reconstruct/trace.h"

/* A line's rise from the centroid to each face, over half its slope. */
SIMD_INLINE VReal lines_reach(const Stencil *stencil, int n, int side) {
  return stencil->spacing ? stencil_spacing(stencil, n)->reach[side] : simd_splat(1);
}

/* For a method that does not tell the waves apart. With every wave traced, the faces are
 * w -/+ dw/2 - (dt/2dx) A . dw. trace_mend() must follow. */
SIMD_INLINE void lines_store(const Stencil *stencil, int n, Packed half_slope, Packed *lower,
                             Packed *upper) {
  Packed centre = trace_base(stencil, n);
  if (stencil->tracing != TRACE_NONE) {
    const WaveMatrix a =
        waves_matrix(stencil_eos(stencil, n), prim_unpack(stencil_cell(stencil, n, 0)),
                     stencil_bx(stencil, n), stencil->media[n].inverse_d, -stencil->dt_dx[n]);
    centre = waves_advance(&a, half_slope, centre);
  }
  const Packed *tilt = trace_tilt(stencil, n);
  const VReal reach[2] = {lines_reach(stencil, n, 0), lines_reach(stencil, n, 1)};
  for (int v = 0; v < NPACKED; v++) {
    const VReal lean = tilt->q[v];
    lower->q[v] = centre.q[v] - (reach[0] * half_slope.q[v] + lean);
    upper->q[v] = centre.q[v] + (reach[1] * half_slope.q[v] + lean);
  }
}

#endif
