/* What the solvers with one mean intermediate state share: Stone et al. (2008) section 4.3.1. */
#ifndef ATHENA_RIEMANN_HLL_H
#define ATHENA_RIEMANN_HLL_H

#include "physics/roe_average.h"
#include "riemann/riemann.h"

/* The speeds of the outermost waves. */
typedef struct {
  VReal left, right;
} Fan;

/* The squared fast speed of one state. The mean density is the root of its own times the `other`.
 */
SIMD_INLINE VReal hll_outer_speed2(Eos eos, Prim w, VReal bx, VReal other, const RoeAverage *mean) {
  return eos_fast_modulus(eos, w, bx) * mean->inverse_d * (other * mean->inverse_d);
}

SIMD_INLINE VReal hll_outer_speed(Eos eos, Prim w, VReal bx, VReal other, const RoeAverage *mean) {
  return HAS_FIELD || HAS_ENERGY ? simd_sqrt(hll_outer_speed2(eos, w, bx, other, mean))
                                 : eos_fast_speed(eos, w, bx);
}

/* The estimates of Einfeldt et al. (1991), which keep the intermediate state positive. */
SIMD_INLINE Fan hll_fan_around(Eos eos, Prim left, Prim right, VReal bx, const RoeAverage *mean) {
  const VReal fast =
      HAS_FIELD || HAS_ENERGY ? roe_average_fast_speed(mean, bx) : eos_fast_speed(eos, left, bx);
  return (Fan){
      simd_min(mean->w.vx - fast, left.vx - hll_outer_speed(eos, left, bx, right.d, mean)),
      simd_max(mean->w.vx + fast, right.vx + hll_outer_speed(eos, right, bx, left.d, mean))};
}

SIMD_INLINE Fan hll_einfeldt_fan(Eos eos, Prim left, Prim right, VReal bx) {
  const RoeAverage mean = roe_average(eos, left, right);
  return hll_fan_around(eos, left, right, bx, &mean);
}

/* The paper's b- and b+: the fan, widened to reach at least `least` on each side of the face. */
SIMD_INLINE Fan hll_widen(Fan fan, VReal least) {
  return (Fan){simd_min(fan.left, -least), simd_max(fan.right, least)};
}

/* The largest |vx| + C_f of the two states. */
SIMD_INLINE VReal hll_largest_speed(Eos eos, Prim left, Prim right, VReal bx) {
  return simd_max(simd_abs(left.vx) + eos_fast_speed(eos, left, bx),
                  simd_abs(right.vx) + eos_fast_speed(eos, right, bx));
}

SIMD_INLINE Packed hll_conserved_jump(Eos eos, Prim left, Prim right, VReal bx) {
  return packed_subtract(cons_pack(eos_conserved(eos, right, bx)),
                         cons_pack(eos_conserved(eos, left, bx)));
}

/* The HLL flux for a fan that takes in the face. */
SIMD_INLINE Packed hll_flux(Eos eos, Prim left, Prim right, VReal bx, Fan fan) {
  const VReal inverse_width = 1 / (fan.right - fan.left);
  const Packed f_left = cons_pack(eos_flux(eos, left, bx));
  const Packed f_right = cons_pack(eos_flux(eos, right, bx));
  const Packed mean = packed_subtract(packed_scale(fan.right * inverse_width, f_left),
                                      packed_scale(fan.left * inverse_width, f_right));
  return packed_add(mean, packed_scale(fan.right * fan.left * inverse_width,
                                       hll_conserved_jump(eos, left, right, bx)));
}

/* The H-correction for HLLC and HLLD, applied to the fluxes that they have stored. */
void hlle_add_h_correction(const RiemannRow *given);

#endif
