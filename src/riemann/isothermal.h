/* What the exact and the two-shock solver for isothermal hydrodynamics share.
 * With sound speed C, the velocity falls across a left-moving wave from density d to d* by
 * C (sqrt(d* / d) - sqrt(d / d*)) in a shock, and by C ln(d* / d) in a rarefaction. */
#ifndef ATHENA_RIEMANN_ISOTHERMAL_H
#define ATHENA_RIEMANN_ISOTHERMAL_H

#include "riemann/riemann.h"

/* The density between the waves if both obey the shock relation: a quadratic in its root. */
SIMD_INLINE VReal isothermal_two_shock_density(Prim left, Prim right, VReal c) {
  const VReal root_left = simd_sqrt(left.d);
  const VReal root_right = simd_sqrt(right.d);
  const VReal a = 1 / root_left + 1 / root_right;
  const VReal b = (right.vx - left.vx) / c;
  const VReal minus_c = root_left + root_right;
  const VReal large = simd_abs(b) + simd_sqrt(b * b + 4 * a * minus_c);
  return simd_square(simd_select(simd_negative(b), large / (2 * a), 2 * minus_c / large));
}

/* The fall in velocity, over C, of a shock to the density `ratio` times its own. */
SIMD_INLINE VReal isothermal_shock_drop(VReal ratio) {
  return (ratio - 1) / simd_sqrt(ratio);
}

/* The flux at the face, given the density and velocity between the waves. */
SIMD_INLINE Cons isothermal_flux(Eos eos, Prim left, Prim right, VReal c, VReal d_star,
                                 VReal v_star) {
  /* Mirror the problem where need be, so that the face is left of the shear wave. */
  const VReal sign = simd_sign(v_star);
  Prim w = prim_select(simd_negative(v_star), right, left);
  const VReal v = sign * w.vx;

  const VMask shock = simd_less(w.d, d_star);
  const VReal front_speed = v - c * simd_select(shock, simd_sqrt(d_star / w.d), simd_splat(1));
  const VMask in_fan = simd_and(simd_not(shock), simd_less(c, sign * v_star));
  if (simd_any(in_fan)) {
    d_star = simd_select(in_fan, w.d * simd_map(exp, v / c - 1), d_star);
    v_star = simd_select(in_fan, sign * c, v_star);
  }
  w.d = simd_select(simd_negative(front_speed), d_star, w.d);
  w.vx = simd_select(simd_negative(front_speed), v_star, w.vx);
  return eos_flux(eos, w, simd_splat(0));
}

#endif
