/* Special relativity on lanes, with c = 1: Beckwith & Stone (2011), section 2.
 *
 * In the kernels of such a build, the velocity of a primitive state is the four-velocity u = W v,
 * whose profiles cannot pass the speed of light. Its d and p are in the frame of the gas, and its
 * field is in that of the grid. The conserved d is W times that, and E includes it. */
#ifndef ATHENA_PHYSICS_RELATIVITY_H
#define ATHENA_PHYSICS_RELATIVITY_H

#include "physics/eos.h"

/* Per unit volume, with the rest mass. The second gas is that of Mignone, Plewa & Bodo (2005). */
SIMD_INLINE VReal relativity_enthalpy(Eos eos, VReal d, VReal p) {
  return eos.taub_mathews ? simd_fma_by(2.5f, p, simd_sqrt(simd_fma(2.25f * p, p, d * d)))
                          : simd_fma_by(eos.gamma * eos.inverse_gamma_1, p, d);
}

/* That enthalpy times the square of the sound speed. */
SIMD_INLINE VReal relativity_stiffness(Eos eos, VReal enthalpy, VReal p) {
  return eos.taub_mathews ? p * (5 * enthalpy - 8 * p) / (3 * (enthalpy - p)) : eos.gamma * p;
}

/* All that follows from a primitive state. */
typedef struct {
  Cons u, flux;
  VReal vx, vy, vz;   /* The three-velocity. */
  VReal pressure;     /* With the field's. */
  VReal slow, fast;   /* No signal along x is outside these. */
  VReal inertia;      /* Against a push along x. */
  VMask is_field_led; /* The field has ten times the enthalpy of the gas. */
} Relativistic;

typedef struct {
  VReal factor, inverse;
} Lorentz;

SIMD_INLINE Lorentz relativity_motion(Prim w) {
  const VReal factor = simd_sqrt(simd_fma(w.vx, w.vx, 1 + (w.vy * w.vy + w.vz * w.vz)));
  return (Lorentz){factor, 1 / factor};
}

/* The speeds take the fast wave across the field, which is the fastest: Gammie et al. (2003). */
SIMD_INLINE Relativistic relativity_state_with(Eos eos, Prim w, VReal bx, Lorentz motion) {
  const VReal across2 = 1 + (w.vy * w.vy + w.vz * w.vz);
  const VReal lorentz2 = simd_fma(w.vx, w.vx, across2);
  const VReal lorentz = motion.factor;
  const VReal inverse = motion.inverse;
  const VReal inverse2 = inverse * inverse;
  const VReal enthalpy = relativity_enthalpy(eos, w.d, w.p);
  Relativistic s = {.vx = w.vx * inverse, .vy = w.vy * inverse, .vz = w.vz * inverse};
  const VReal zero = simd_splat(0);
  const VReal field2 = HAS_FIELD ? eos_field2(w, bx) : zero;
  const VReal vb = HAS_FIELD ? simd_dot(s.vx, s.vy, s.vz, bx, w.by, w.bz) : zero;
  const VReal b2 = HAS_FIELD ? simd_fma(field2, inverse2, vb * vb) : zero;
  const VReal mass = simd_fma(enthalpy, lorentz2, field2);
  s.pressure = simd_fma_by(0.5f, b2, w.p);
  s.is_field_led = simd_less(10 * enthalpy, b2);
  s.inertia = HAS_FIELD ? simd_fnma(bx, bx, mass) : mass;
  s.u = (Cons){w.d * lorentz,     mass * s.vx, mass * s.vy, mass * s.vz,
               mass - s.pressure, w.by,        w.bz,        {zero}};
  if (HAS_FIELD) {
    s.u.mx = simd_fnma(vb, bx, s.u.mx);
    s.u.my = simd_fnma(vb, w.by, s.u.my);
    s.u.mz = simd_fnma(vb, w.bz, s.u.mz);
  }
  s.flux = (Cons){w.d * w.vx,
                  simd_fma(s.u.mx, s.vx, s.pressure),
                  s.u.my * s.vx,
                  s.u.mz * s.vx,
                  s.u.mx,
                  w.by * s.vx - bx * s.vy,
                  w.bz * s.vx - bx * s.vz,
                  {zero}};
  if (HAS_FIELD) {
    s.flux.mx = simd_fnma(bx, simd_fma(bx, inverse2, vb * s.vx), s.flux.mx);
    s.flux.my = simd_fnma(bx, simd_fma(w.by, inverse2, vb * s.vy), s.flux.my);
    s.flux.mz = simd_fnma(bx, simd_fma(w.bz, inverse2, vb * s.vz), s.flux.mz);
  }
  const VReal stiffness = relativity_stiffness(eos, enthalpy, w.p);
  const VReal spring = stiffness + b2;
  const VReal slack = enthalpy - stiffness;
  const VReal drift = slack * w.vx * lorentz;
  const VReal spread = simd_sqrt(spring * simd_fma(slack, across2, spring));
  const VReal scale = 1 / simd_fma(slack, lorentz2, spring);
  s.slow = (drift - spread) * scale;
  s.fast = (drift + spread) * scale;
  return s;
}

SIMD_INLINE Relativistic relativity_state(Eos eos, Prim w, VReal bx) {
  return relativity_state_with(eos, w, bx, relativity_motion(w));
}

/* Has a conserved cell a positive density and pressure, and a speed below that of light? The test
 * is that of Wu & Tang (2017), and holds for any equation of state. */
SIMD_INLINE VMask relativity_is_physical(const Cell *cell) {
  const Cons u = cons_unpack(cell_along(cell, frame_along(2)));
  const VReal bx = cell_field(cell, 2);
  const VReal spare = u.e * u.e - simd_fma(u.d, u.d, simd_dot(u.mx, u.my, u.mz, u.mx, u.my, u.mz));
  const VMask good = simd_and(simd_positive(simd_min(u.d, u.e)), simd_positive(spare));
  if (!HAS_FIELD) {
    return good;
  }
  const VReal field2 = simd_dot(bx, u.by, u.bz, bx, u.by, u.bz);
  const VReal mb = simd_dot(u.mx, u.my, u.mz, bx, u.by, u.bz);
  const VReal excess = field2 - u.e;
  const VReal root = simd_sqrt(simd_fma(excess, excess, 3 * spare));
  const VReal first = root - 2 * excess;
  const VReal second =
      simd_select(simd_negative(excess), 3 * spare / (root - excess), root + excess);
  return simd_and(simd_and(good, simd_positive(first)),
                  simd_less(13.5f * simd_fma(u.d * u.d, field2, mb * mb), first * first * second));
}

/* The Lorentz factor of a primitive cell. */
SIMD_INLINE VReal relativity_lorentz(const Cell *w) {
  const VReal *u = &w->q[CONS_M];
  return simd_sqrt(1 + simd_dot(u[2], u[0], u[1], u[2], u[0], u[1]));
}

/* The flux of momentum `x` along x, less the pressure that is the same along all directions; and
 * that `pressure`. */
SIMD_INLINE VReal relativity_stress(Eos eos, const Cell *w, int x, VReal *pressure) {
  const Relativistic s =
      relativity_state(eos, prim_unpack(cell_along(w, frame_along(x))), cell_field(w, x));
  *pressure = s.pressure;
  return s.flux.mx - s.pressure;
}

/* Turns conserved cells into primitive ones. Any that has mass gets a physical state: the coldest,
 * if it lacks the energy for another. */
void relativity_recover(Eos eos, int count, Cell *cells);

#endif
