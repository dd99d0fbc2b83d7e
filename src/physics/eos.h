/* The equation of state, the fluxes and the fast speed, on lanes: Stone et al. (2008) section 2.
 * `bx` is the field along the sweep, and is ignored without MHD. */
#ifndef ATHENA_PHYSICS_EOS_H
#define ATHENA_PHYSICS_EOS_H

#include "physics/lanes.h"

/* A Gas with its derived constants, in working precision. */
typedef struct {
  Real gamma, gamma_1, inverse_gamma_1; /* gamma_1 is gamma - 1. */
  bool taub_mathews;                    /* See relativity.h. */
  VReal iso_csound, iso_csound2;
  VReal offset; /* See Sound. */
} Eos;

static inline Eos eos_of(const Gas *gas) {
  return (Eos){(Real)gas->gamma,
               (Real)(gas->gamma - 1),
               (Real)(HAS_ENERGY ? 1 / (gas->gamma - 1) : 0),
               HAS_RELATIVITY && gas->taub_mathews,
               simd_splat((Real)gas->iso_csound),
               simd_splat((Real)(gas->iso_csound * gas->iso_csound)),
               simd_splat(0)};
}

/* A locally isothermal or a barotropic gas at one place. Its pressure is speed^2 d + offset. */
typedef struct {
  VReal speed, offset;
} Sound;

/* For vector number n of a row that has those; or `sound` is NULL. */
SIMD_INLINE Eos eos_at(Eos eos, const Sound *sound, int n) {
  if (!HAS_ENERGY && sound) {
    eos.iso_csound = sound[n].speed;
    eos.iso_csound2 = sound[n].speed * sound[n].speed;
    eos.offset = sound[n].offset;
  }
  return eos;
}

SIMD_INLINE VReal eos_pressure(Eos eos, Prim w) {
  return HAS_ENERGY ? w.p : simd_fma(eos.iso_csound2, w.d, eos.offset);
}

/* The pressure without that offset, which pushes nothing. */
SIMD_INLINE VReal eos_live_pressure(Eos eos, Prim w) {
  return HAS_ENERGY ? w.p : eos.iso_csound2 * w.d;
}

/* d a^2, with a the sound speed. */
SIMD_INLINE VReal eos_stiffness(Eos eos, Prim w) {
  return HAS_ENERGY ? eos.gamma * w.p : eos.iso_csound2 * w.d;
}

/* a^2 */
SIMD_INLINE VReal eos_sound_speed2(Eos eos, Prim w, VReal inverse_d) {
  return HAS_ENERGY ? eos_stiffness(eos, w) * inverse_d : eos.iso_csound2;
}

SIMD_INLINE VReal eos_transverse_field2(Prim w) {
  return w.by * w.by + w.bz * w.bz;
}

SIMD_INLINE VReal eos_field2(Prim w, VReal bx) {
  return simd_fma(bx, bx, eos_transverse_field2(w));
}

/* P* = P + B^2/2 */
SIMD_INLINE VReal eos_total_pressure(Eos eos, Prim w, VReal bx) {
  return HAS_FIELD ? simd_fma_by(0.5f, eos_field2(w, bx), eos_pressure(eos, w))
                   : eos_pressure(eos, w);
}

/* Twice the kinetic plus magnetic energy, given the state both ways. */
SIMD_INLINE VReal eos_twice_bulk_energy(Prim w, Cons u, VReal bx) {
  const VReal kinetic = simd_dot(u.mx, u.my, u.mz, w.vx, w.vy, w.vz);
  return HAS_FIELD ? kinetic + eos_field2(w, bx) : kinetic;
}

SIMD_INLINE Cons eos_conserved(Eos eos, Prim w, VReal bx) {
  Cons u = {w.d, w.d * w.vx, w.d * w.vy, w.d * w.vz, w.p, w.by, w.bz, {w.r[0]}};
  if (HAS_ENERGY) {
    u.e = simd_fma_by(0.5f, eos_twice_bulk_energy(w, u, bx), eos.inverse_gamma_1 * w.p);
  }
  for (int n = 0; n < NSCALARS; n++) {
    u.s[n] = w.d * w.r[n];
  }
  return u;
}

SIMD_INLINE Prim eos_primitive(Eos eos, Cons u, VReal bx) {
  const VReal inverse_d = 1 / u.d;
  Prim w = {u.d, u.mx * inverse_d, u.my * inverse_d, u.mz * inverse_d, u.e, u.by, u.bz, {u.s[0]}};
  if (HAS_ENERGY) {
    w.p = eos.gamma_1 * simd_fma_by(-0.5f, eos_twice_bulk_energy(w, u, bx), u.e);
  }
  for (int n = 0; n < NSCALARS; n++) {
    w.r[n] = u.s[n] * inverse_d;
  }
  return w;
}

/* The same for a whole cell. Its x and y terms are added first, so it takes the frame along x3. */
SIMD_INLINE void eos_cell_primitive(Eos eos, const Cell *u, Cell *to) {
  const Prim w = eos_primitive(eos, cons_unpack(cell_along(u, frame_along(2))), cell_field(u, 2));
  to->q[CONS_D] = w.d;
  to->q[CONS_M + 0] = w.vy;
  to->q[CONS_M + 1] = w.vz;
  to->q[CONS_M + 2] = w.vx;
  if (HAS_ENERGY) {
    to->q[CONS_E] = w.p;
  }
  for (int dir = 0; dir < 3 * HAS_FIELD; dir++) {
    to->q[CONS_B + dir] = cell_field(u, dir);
  }
  for (int n = 0; n < NSCALARS; n++) {
    to->q[CONS_S + n] = w.r[n];
  }
}

/* True where density and pressure are positive, and so not NaN. */
SIMD_INLINE VMask eos_is_physical(Prim w) {
  return HAS_ENERGY ? simd_and(simd_positive(w.d), simd_positive(w.p)) : simd_positive(w.d);
}

SIMD_INLINE VMask eos_cell_is_physical(const Cell *w) {
  return eos_is_physical(prim_unpack(cell_along(w, frame_along(0))));
}

/* Where a predicted primitive cell is not physical, the old one stands in: all of it if the density
 * has failed, and otherwise just its pressure. */
static inline void eos_mend_cell(const Cell *old, Cell *w) {
  const VMask physical = eos_cell_is_physical(w);
  const VMask has_mass = simd_positive(w->q[CONS_D]);
  for (int v = 0; v < NCONS; v++) {
    w->q[v] = simd_select(HAS_ENERGY && v == CONS_E ? physical : has_mass, w->q[v], old->q[v]);
  }
}

/* The flux along x (section 4) of a state whose total pressure and energy are given, so that it
 * serves the intermediate states of Riemann solvers too. w.p is not used. */
SIMD_INLINE Cons eos_flux_with(Prim w, VReal bx, VReal total_pressure, VReal energy) {
  const VReal mass = w.d * w.vx;
  Cons f = {mass,
            simd_fma(mass, w.vx, HAS_FIELD ? simd_fnma(bx, bx, total_pressure) : total_pressure),
            mass * w.vy,
            mass * w.vz,
            (energy + total_pressure) * w.vx,
            w.by,
            w.bz,
            {w.r[0]}};
  if (HAS_FIELD) {
    f.my = simd_fnma(bx, w.by, f.my);
    f.mz = simd_fnma(bx, w.bz, f.mz);
    f.e = simd_fnma(bx, simd_dot(bx, w.by, w.bz, w.vx, w.vy, w.vz), f.e);
    f.by = w.by * w.vx - bx * w.vy; /* Not fused: a flow along the field must give exactly 0. */
    f.bz = w.bz * w.vx - bx * w.vz;
  }
  for (int n = 0; n < NSCALARS; n++) {
    f.s[n] = mass * w.r[n];
  }
  return f;
}

SIMD_INLINE Cons eos_flux(Eos eos, Prim w, VReal bx) {
  return eos_flux_with(w, bx, eos_total_pressure(eos, w, bx), eos_conserved(eos, w, bx).e);
}

/* d C_f^2 from d a^2, B_x^2 and B_y^2 + B_z^2: equation A10, with the discriminant written as a
 * sum of squares so that round-off cannot make it negative. */
SIMD_INLINE VReal eos_fast_stiffness(VReal stiffness, VReal bx2, VReal transverse2) {
  if (!HAS_FIELD) {
    return stiffness;
  }
  const VReal b2 = bx2 + transverse2;
  const VReal half_excess = 0.5f * (b2 - stiffness);
  return (stiffness + half_excess) +
         simd_sqrt(simd_fma(half_excess, half_excess, stiffness * transverse2));
}

/* d C_f^2 of a state. */
SIMD_INLINE VReal eos_fast_modulus(Eos eos, Prim w, VReal bx) {
  return eos_fast_stiffness(eos_stiffness(eos, w), bx * bx, eos_transverse_field2(w));
}

/* The fast magnetosonic speed along x, which without a field is the sound speed. */
SIMD_INLINE VReal eos_fast_speed(Eos eos, Prim w, VReal bx) {
  if (!(HAS_FIELD || HAS_ENERGY)) {
    return eos.iso_csound;
  }
  return simd_sqrt(eos_fast_modulus(eos, w, bx) * (1 / w.d));
}

#endif
