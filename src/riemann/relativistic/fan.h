/* What the relativistic Riemann solvers share. Each falls back on HLLE where its own states are not
 * physical. Their functions do nothing in other builds. */
#ifndef ATHENA_RIEMANN_RELATIVISTIC_FAN_H
#define ATHENA_RIEMANN_RELATIVISTIC_FAN_H

#include "physics/relativity.h"
#include "riemann/riemann.h"

/* A face. Index 0 is the left, and 1 the right. */
typedef struct {
  Relativistic side[2];
  VReal speed[2]; /* Of the outermost waves. */
  VReal bx;
} Opening;

SIMD_INLINE void fan_bound(Opening *fan) {
  fan->speed[0] = simd_min(fan->side[0].slow, fan->side[1].slow);
  fan->speed[1] = simd_max(fan->side[0].fast, fan->side[1].fast);
}

SIMD_INLINE void fan_open(const RiemannRow *row, int n, Opening *fan) {
  fan->bx = riemann_bx(row, n);
  fan->side[0] = relativity_state(row->eos, prim_load(&row->left[n]), fan->bx);
  fan->side[1] = relativity_state(row->eos, prim_load(&row->right[n]), fan->bx);
  fan_bound(fan);
}

/* speed U - F, which is the same behind a wave of that speed. */
SIMD_INLINE Cons fan_carried(const Relativistic *side, VReal speed) {
  return cons_unpack(
      packed_subtract(packed_scale(speed, cons_pack(side->u)), cons_pack(side->flux)));
}

/* The mean flux between two waves. It is that on the face if they lie on either side of it. */
SIMD_INLINE Packed fan_mean_flux(const Opening *fan, VReal slow, VReal fast) {
  const Packed left = packed_scale(fast, cons_pack(fan_carried(&fan->side[0], slow)));
  const Packed right = packed_scale(slow, cons_pack(fan_carried(&fan->side[1], fast)));
  return packed_scale(1 / (fast - slow), packed_subtract(right, left));
}

SIMD_INLINE Packed fan_hlle_flux(const Opening *fan) {
  return fan_mean_flux(fan, simd_min(fan->speed[0], simd_splat(0)),
                       simd_max(fan->speed[1], simd_splat(0)));
}

/* Does the face need more than HLLE? Where the field outweighs the gas, that gas is so light that
 * the other solvers' errors in the field's waves would stir it up. */
SIMD_INLINE VMask fan_is_resolved(const Opening *fan) {
  const VMask holds_face = simd_and(simd_negative(fan->speed[0]), simd_positive(fan->speed[1]));
  return HAS_FIELD
             ? simd_and(holds_face,
                        simd_not(simd_or(fan->side[0].is_field_led, fan->side[1].is_field_led)))
             : holds_face;
}

/* The flux of a state with this total pressure, velocity and field, given those of its mass and its
 * energy, d vx and E vx. */
SIMD_INLINE Cons fan_inner_flux(VReal mass, VReal energy, VReal pressure, const VReal v[3],
                                const VReal b[3]) {
  const VReal carried = simd_fma(pressure, v[0], energy);
  Cons f = {mass,
            simd_fma(carried, v[0], pressure),
            carried * v[1],
            carried * v[2],
            carried,
            b[1] * v[0] - b[0] * v[1],
            b[2] * v[0] - b[0] * v[2],
            {mass}};
  if (HAS_FIELD) {
    const VReal vb = simd_dot(v[0], v[1], v[2], b[0], b[1], b[2]);
    const VReal tension = b[0] * (1 - simd_dot(v[0], v[1], v[2], v[0], v[1], v[2]));
    f.mx -= simd_fma(tension, b[0], 2 * vb * (b[0] * v[0]));
    f.my -= simd_fma(tension, b[1], vb * (b[1] * v[0] + b[0] * v[1]));
    f.mz -= simd_fma(tension, b[2], vb * (b[2] * v[0] + b[0] * v[2]));
    f.e = simd_fnma(vb, b[0], f.e);
  }
  return f;
}

/* Stores a solver's `flux` where it is `good` and needed. */
SIMD_INLINE void fan_store(const RiemannRow *row, int n, const Opening *fan, VMask good,
                           Cons flux) {
  good = simd_and(good, fan_is_resolved(fan));
  riemann_store(row, n,
                simd_all(good)
                    ? flux
                    : cons_unpack(packed_select(good, cons_pack(flux), fan_hlle_flux(fan))));
}

#endif
