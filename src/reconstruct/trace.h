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

/* Each face's value less the cell's average. */
typedef struct {
  Packed lower, upper;
} Profile;

/* Turns rows of profiles into rows of face states, in place. */
void trace_parabolas(const Stencil *given, Packed *lower, Packed *upper);

/* The waves' values of s for the two faces. A wave that moves away from a face takes the speed of
 * the fastest one that moves towards it: that is the paper's reference state. */
SIMD_INLINE Profile trace_incoming_speeds(const Waves *waves, VReal vx, VReal bx, Real dt_dx) {
  const Packed s = packed_scale(simd_splat(dt_dx), waves_speeds(waves, vx, bx));
  const VReal least = simd_min(s.q[WAVE_FAST], simd_splat(0));
  const VReal most = simd_max(s.q[WAVE_FAST + 1], simd_splat(0));
  Profile speeds;
  for (int v = 0; v < NPACKED; v++) {
    speeds.lower.q[v] = simd_select(simd_positive(s.q[v]), least, s.q[v]);
    speeds.upper.q[v] = simd_select(simd_negative(s.q[v]), most, s.q[v]);
  }
  return speeds;
}

/* Stores a cell's face states. Where either is not physical, the cell drops to first order. */
SIMD_INLINE void trace_store(Packed w, Profile profile, Packed *lower, Packed *upper) {
  const Packed w_lower = packed_add(w, profile.lower);
  const Packed w_upper = packed_add(w, profile.upper);
  const VMask physical =
      simd_and(eos_is_physical(prim_unpack(w_lower)), eos_is_physical(prim_unpack(w_upper)));
  packed_store(lower, w_lower);
  packed_store(upper, w_upper);
  if (simd_any(simd_not(physical))) {
    packed_store(lower, packed_select(physical, *lower, w));
    packed_store(upper, packed_select(physical, *upper, w));
  }
}

#endif
