/* Characteristic tracing: Stone et al. (2008) section 4.2.2 steps 6 and 7, and section 4.2.3
 * steps 8 to 10. A face state is the mean of the cell's profile over the stretch that a wave
 * carries through the face in one step. With s = lambda dt/dx for that wave, the profile gives
 *
 *   upper face:  w_R - (s/2) (dw - w6) - (s^2/3) w6
 *   lower face:  w_L - (s/2) (dw + w6) - (s^2/3) w6
 *
 * where dw = w_R - w_L, and w6 is the parabola's curvature (0 for a line). */
#ifndef ATHENA_RECONSTRUCT_TRACE_H
#define ATHENA_RECONSTRUCT_TRACE_H

#include "physics/waves.h"
#include "reconstruct/reconstruct.h"

/* Turns rows of profiles into rows of face states, in place. */
void trace_parabolas(const Stencil *given, Packed *lower, Packed *upper);

/* The waves' values of s for the two faces. A wave that moves away from a face takes the speed of
 * the fastest one that moves towards it: that is the paper's reference state. */
SIMD_INLINE FaceProfile trace_incoming_speeds(const Waves *waves, VReal vx, VReal bx, VReal dt_dx) {
  const Packed s = packed_scale(dt_dx, waves_speeds(waves, vx, bx));
  const VReal least = simd_min(s.q[WAVE_FAST], simd_splat(0));
  const VReal most = simd_max(s.q[WAVE_FAST + 1], simd_splat(0));
  FaceProfile speeds;
  for (int v = 0; v < NPACKED; v++) {
    speeds.lower.q[v] = simd_select(simd_positive(s.q[v]), least, s.q[v]);
    speeds.upper.q[v] = simd_select(simd_negative(s.q[v]), most, s.q[v]);
  }
  return speeds;
}

/* What both faces of cell number n start from. */
SIMD_INLINE Packed trace_base(const Stencil *stencil, int n) {
  const Cell *cells = stencil->shifted ? stencil->shifted : stencil->cells[STENCIL_CENTRE];
  return cell_along(&cells[n], frame_along(stencil->dir));
}

extern const Packed trace_no_tilt;

/* It is found without a branch, which would make the kernel put all its registers away. */
SIMD_INLINE const Packed *trace_tilt(const Stencil *stencil, int n) {
  return (stencil->tilt ? stencil->tilt : &trace_no_tilt) + n * (stencil->tilt != NULL);
}

/* Stores the face states of cell number n. trace_mend() must follow. */
SIMD_INLINE void trace_store(const Stencil *stencil, int n, FaceProfile profile, Packed *lower,
                             Packed *upper) {
  const Packed w = trace_base(stencil, n);
  const Packed *tilt = trace_tilt(stencil, n);
  for (int v = 0; v < NPACKED; v++) {
    const VReal lean = tilt->q[v];
    lower->q[v] = w.q[v] + (profile.lower.q[v] - lean);
    upper->q[v] = w.q[v] + (profile.upper.q[v] + lean);
  }
}

/* Gives a row of face states positive density and pressure. */
void trace_mend(const Stencil *stencil, Packed *lower, Packed *upper);

#endif
