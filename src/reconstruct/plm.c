/* Piecewise linear reconstruction: Stone et al. (2008) section 4.2.2, steps 6 and 7.
 * See trace.h for the formula; here w6 = 0. */
#include "reconstruct/trace.h"

/* With every wave traced, the faces are w -/+ dw/2 - (dt/2dx) A . dw. */
SIMD_INLINE Profile trace_all(const Stencil *stencil, Prim w, VReal bx, Packed half_slope) {
  const Packed shift =
      packed_scale(simd_splat(-stencil->dt_dx), waves_advect(stencil->eos, w, bx, half_slope));
  return (Profile){packed_subtract(shift, half_slope), packed_add(shift, half_slope)};
}

SIMD_INLINE Profile trace_incoming(const Stencil *stencil, Prim w, VReal bx, Packed half_slope) {
  const Waves waves = waves_of_state(stencil->eos, w, bx, stencil->dir);
  const Packed amplitudes = waves_project(&waves, half_slope);
  Profile faces = trace_incoming_speeds(&waves, w.vx, bx, stencil->dt_dx);
  for (int v = 0; v < NPACKED; v++) {
    faces.lower.q[v] = (-1 - faces.lower.q[v]) * amplitudes.q[v];
    faces.upper.q[v] = (1 - faces.upper.q[v]) * amplitudes.q[v];
  }
  return (Profile){waves_combine(&waves, faces.lower), waves_combine(&waves, faces.upper)};
}

SIMD_INLINE void faces_traced(Stencil stencil, Tracing tracing, Packed *lower, Packed *upper) {
  for (int n = 0; n < stencil.count; n++) {
    const Packed w = stencil_cell(&stencil, n, 0);
    const Packed half_slope = prim_pack(prim_load(&stencil.slopes[STENCIL_CENTRE][n]));
    Profile profile = {packed_scale(simd_splat(-1), half_slope), half_slope};
    if (tracing == TRACE_ALL) {
      profile = trace_all(&stencil, prim_unpack(w), stencil_bx(&stencil, n), half_slope);
    } else if (tracing == TRACE_INCOMING) {
      profile = trace_incoming(&stencil, prim_unpack(w), stencil_bx(&stencil, n), half_slope);
    }
    trace_store(w, profile, &lower[n], &upper[n]);
  }
}

/* The constant argument gives each kind of tracing a loop of its own. */
static void plm_faces(const Stencil *stencil, Packed *lower, Packed *upper) {
  if (stencil->tracing == TRACE_ALL) {
    faces_traced(*stencil, TRACE_ALL, lower, upper);
  } else if (stencil->tracing == TRACE_INCOMING) {
    faces_traced(*stencil, TRACE_INCOMING, lower, upper);
  } else {
    faces_traced(*stencil, TRACE_NONE, lower, upper);
  }
}

const Reconstruction reconstruct_plm = {.reach = 1, .slopes = slopes_limited, .faces = plm_faces};
