/* Roe's mean of two states: Stone et al. (2008) section 4.3.2 and appendix B, after Cargo &
 * Gallice (1997).
 *
 * Across the face, B^2/2 jumps by exactly X d(rho) + B . dB. So the matrices of appendix B are
 * those of appendix A in other variables: at the mean state, with the sound speed of equation B19,
 * and with dP + X d(rho) for the jump in pressure. This is the paper's Y = 1; its equation B16
 * would break Roe's property dF = A . dq. */
#ifndef ATHENA_PHYSICS_ROE_AVERAGE_H
#define ATHENA_PHYSICS_ROE_AVERAGE_H

#include "physics/eos.h"

typedef struct {
  Prim w; /* Its pressure and scalars mean nothing. */
  VReal inverse_d;
  VReal x;  /* Equation B15, whose denominator is 2 (sqrt(d_L) + sqrt(d_R))^2. */
  VReal a2; /* Equation B19 */
} RoeAverage;

SIMD_INLINE VReal roe_average_density(Prim left, Prim right) {
  return ATHENA_SINGLE ? simd_sqrt(left.d) * simd_sqrt(right.d) : simd_sqrt(left.d * right.d);
}

/* Given that density. */
SIMD_INLINE RoeAverage roe_average_with(Eos eos, Prim left, Prim right, VReal d) {
  /* The weights are the roots of the densities over their sum, here with that sum multiplied in. */
  VReal inverse_d = d;
  VReal inverse_sum2 = simd_fma_by(2, d, left.d + right.d);
  simd_invert_both(&inverse_d, &inverse_sum2);
  const VReal weight_left = (left.d + d) * inverse_sum2;
  const VReal weight_right = (right.d + d) * inverse_sum2;
  const Prim jump = prim_unpack(packed_subtract(prim_pack(right), prim_pack(left)));

  RoeAverage mean; /* An initialiser would clear it in memory, which is slow. */
  mean.w = left;
  mean.w.d = d;
  mean.inverse_d = inverse_d;
  mean.x = simd_splat(0);
  mean.w.vx = weight_left * left.vx + weight_right * right.vx;
  mean.w.vy = weight_left * left.vy + weight_right * right.vy;
  mean.w.vz = weight_left * left.vz + weight_right * right.vz;

  /* Equation B19 with the enthalpy written out: every term is positive. */
  mean.a2 = eos.iso_csound2;
  if (HAS_ENERGY) {
    const VReal dv2 = simd_dot(jump.vx, jump.vy, jump.vz, jump.vx, jump.vy, jump.vz);
    mean.a2 = eos.gamma * (weight_right * left.p + weight_left * right.p) * mean.inverse_d +
              0.5f * eos.gamma_1 * (weight_left * weight_right) * dv2;
  }
  if (HAS_FIELD) {
    mean.w.by = weight_right * left.by + weight_left * right.by;
    mean.w.bz = weight_right * left.bz + weight_left * right.bz;
    mean.x = 0.5f * eos_transverse_field2(jump) * inverse_sum2;
    mean.a2 += HAS_ENERGY ? eos.gamma * mean.x : mean.x;
  }
  return mean;
}

SIMD_INLINE RoeAverage roe_average(Eos eos, Prim left, Prim right) {
  return roe_average_with(eos, left, right, roe_average_density(left, right));
}

/* Equation B18 */
SIMD_INLINE VReal roe_average_fast_speed(const RoeAverage *mean, VReal bx) {
  return simd_sqrt(eos_fast_stiffness(mean->a2, bx * bx * mean->inverse_d,
                                      eos_transverse_field2(mean->w) * mean->inverse_d));
}

/* The jump from left to right, in the variables in which Roe's matrix is that of appendix A. */
SIMD_INLINE Packed roe_average_jump(const RoeAverage *mean, Prim left, Prim right) {
  Prim jump = prim_unpack(packed_subtract(prim_pack(right), prim_pack(left)));
  if (HAS_FIELD) {
    jump.p += mean->x * jump.d;
  }
  return prim_pack(jump);
}

/* Turns a jump in those variables into one in conserved variables, scalars aside. */
SIMD_INLINE Packed roe_average_conserved_jump(Eos eos, const RoeAverage *mean, Packed jump) {
  const Prim w = mean->w;
  const Prim dw = prim_unpack(jump);
  Cons du = cons_unpack(jump);
  du.mx = simd_fma(w.vx, dw.d, w.d * dw.vx);
  du.my = simd_fma(w.vy, dw.d, w.d * dw.vy);
  du.mz = simd_fma(w.vz, dw.d, w.d * dw.vz);
  VReal per_d = 0.5f * simd_dot(w.vx, w.vy, w.vz, w.vx, w.vy, w.vz);
  du.e = simd_fma(w.d, simd_dot(w.vx, w.vy, w.vz, dw.vx, dw.vy, dw.vz), eos.inverse_gamma_1 * dw.p);
  if (HAS_FIELD) {
    per_d = simd_fma_by(1 - eos.inverse_gamma_1, mean->x, per_d);
    du.e += w.by * dw.by + w.bz * dw.bz;
  }
  du.e = simd_fma(per_d, dw.d, du.e);
  return cons_pack(du);
}

#endif
