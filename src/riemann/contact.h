/* The middle wave of an HLLC or HLLD fan. Equation numbers are those of Miyoshi & Kusano (2005). */
#ifndef ATHENA_RIEMANN_CONTACT_H
#define ATHENA_RIEMANN_CONTACT_H

#include "riemann/hll.h"

typedef struct {
  VReal mass_left, mass_right;         /* d (S - vx): the mass flux into each outer wave. */
  VReal pressure_left, pressure_right; /* P* of the outer states. */
  VReal speed;                         /* S_M, which is vx throughout the fan. */
  VReal total_pressure;                /* P*, likewise uniform. */
} Contact;

SIMD_INLINE Contact contact_of(Eos eos, Prim left, Prim right, VReal bx, Fan fan) {
  const VReal pressure_left = eos_total_pressure(eos, left, bx);
  const VReal pressure_right = eos_total_pressure(eos, right, bx);
  const VReal mass_left = left.d * (fan.left - left.vx);
  const VReal mass_right = right.d * (fan.right - right.vx);
  VReal inverse_mass = HAS_ENERGY ? 1 / (mass_right - mass_left) : mass_right - mass_left;
  VReal inverse_fan = fan.right - fan.left;
  if (!HAS_ENERGY) {
    simd_invert_both(&inverse_mass, &inverse_fan);
  }

  /* In an isothermal gas there is no contact, and the fan has one density: Mignone (2007).
   * Its speed and pressure then come from the HLL fluxes of mass and of momentum. */
  const VReal speed =
      inverse_mass *
      (HAS_ENERGY ? (mass_right * right.vx - mass_left * left.vx) + (pressure_left - pressure_right)
                  : mass_right * fan.left - mass_left * fan.right);              /* Equation 38 */
  const VReal behind_left = simd_fma(mass_left, speed - left.vx, pressure_left); /* Equation 23 */
  const VReal behind_right = simd_fma(mass_right, speed - right.vx, pressure_right);
  const VReal pressure = HAS_ENERGY
                             ? 0.5f * (behind_left + behind_right)
                             : (fan.right * behind_left - fan.left * behind_right) * inverse_fan;
  return (Contact){mass_left, mass_right, pressure_left, pressure_right, speed, pressure};
}

/* The outer state on the face's side of the contact, and the wave between the two. */
typedef struct {
  VMask is_right;
  Prim w;
  VReal wave_speed, mass;
  VReal total_pressure, energy;
} Upwind;

SIMD_INLINE Upwind contact_upwind(Eos eos, Prim left, Prim right, Fan fan, Contact contact) {
  Upwind side;
  side.is_right = simd_negative(contact.speed);
  side.w = prim_select(side.is_right, right, left);
  side.wave_speed = simd_select(side.is_right, fan.right, fan.left);
  side.mass = simd_select(side.is_right, contact.mass_right, contact.mass_left);
  side.total_pressure =
      HAS_FIELD ? simd_select(side.is_right, contact.pressure_right, contact.pressure_left)
                : eos_pressure(eos, side.w);
  const Prim w = side.w;
  const VReal rest = HAS_FIELD ? simd_fma_by(eos.inverse_gamma_1 - 1, w.p, side.total_pressure)
                               : eos.inverse_gamma_1 * w.p;
  side.energy = simd_fma(0.5f * w.d, simd_dot(w.vx, w.vy, w.vz, w.vx, w.vy, w.vz), rest);
  return side;
}

/* Equation 48 times (S - S_M), without its magnetic terms. */
SIMD_INLINE VReal contact_energy_balance(const Upwind *side, Contact contact) {
  return simd_fma(side->wave_speed - side->w.vx, side->energy,
                  contact.total_pressure * contact.speed - side->total_pressure * side->w.vx);
}

/* Stores the flux of the state in which the face lies. The jump conditions hold across every wave
 * of the fan, so the flux of an `inner` state can be evaluated from that state alone. */
SIMD_INLINE void contact_store(const RiemannRow *row, int n, const Fan *fan, Prim inner,
                               VReal total_pressure, VReal energy) {
  riemann_store(row, n, eos_flux_with(inner, riemann_bx(row, n), total_pressure, energy));
  const VMask from_right = simd_negative(fan->right);
  const VMask supersonic = simd_or(simd_positive(fan->left), from_right);
  if (simd_any(supersonic)) {
    const Prim outer = prim_select(from_right, prim_load(&row->right[n]), prim_load(&row->left[n]));
    const Packed flux = cons_pack(eos_flux(riemann_eos(row, n), outer, riemann_bx(row, n)));
    packed_store(&row->flux[n], packed_select(supersonic, flux, row->flux[n]));
  }
}

#endif
