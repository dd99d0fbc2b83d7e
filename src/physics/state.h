/* The state of one cell: as the grid stores it (ConsS), and as problems and outputs handle it
 * (Primitive, Conserved). In the units of Stone et al. (2008) section 2 the magnetic pressure is
 * B^2/2. The kernels' vector forms are in lanes.h. */
#ifndef ATHENA_PHYSICS_STATE_H
#define ATHENA_PHYSICS_STATE_H

#include "base/build.h"
#include "base/vector.h"

/* Cell averages, with the members that this build evolves. */
typedef struct {
  Real d, M1, M2, M3;
#if HAS_ENERGY
  Real E;
#endif
#if HAS_FIELD
  Real B1c, B2c, B3c;
#endif
#if NSCALARS > 0
  Real s[NSCALARS];
#endif
} ConsS;

/* A ConsS seen as an array. */
enum {
  CONS_D = 0,
  CONS_M = 1,
  CONS_E = 4,
  CONS_B = CONS_E + HAS_ENERGY,
  CONS_S = CONS_B + 3 * HAS_FIELD,
  NCONS = CONS_S + NSCALARS,
  SCALAR_SLOTS = NSCALARS > 0 ? NSCALARS : 1, /* C has no empty arrays. */
};

static inline bool state_is_field(int member) {
  return member >= CONS_B && member - CONS_B < 3 * HAS_FIELD;
}

/* The equation of state. */
typedef struct {
  double gamma;      /* Adiabatic builds. */
  double iso_csound; /* Isothermal builds. */

  /* In place of that, if the problem has one for each place. It takes `data`. */
  double (*sound_speed)(const void *data, Vector x);
  const void *data;

  /* Or in place of both, that of a barotropic gas. It takes `data` too. */
  double (*pressure)(const void *data, double d);

  bool taub_mathews; /* With relativity, in place of gamma. */
} Gas;

/* dP/dd of a barotropic gas whose pressure at `d` is `p`. */
static inline double gas_barotropic_speed2(const Gas *gas, double d, double p) {
  const double denser = d * (1 + 0x1p-22);
  return (gas->pressure(gas->data, denser) - p) / (denser - d);
}

/* These two have every member in every build, so that code which uses them needs no #if.
 * Members that the build lacks are ignored when stored, and are 0 when read. */
typedef struct {
  double d;
  Vector v;
  double p; /* Read from an isothermal state, it follows from d. */
  Vector b;
  double r[SCALAR_SLOTS]; /* Concentrations of the passive scalars. */
} Primitive;

typedef struct {
  double d;
  Vector m;
  double e; /* Thermal, kinetic and magnetic. */
  Vector b;
  double s[SCALAR_SLOTS]; /* d * r */
} Conserved;

static inline Conserved state_read(const ConsS *cell) {
  const Real *q = (const Real *)cell;
  Conserved u = {.d = q[CONS_D], .e = HAS_ENERGY ? q[CONS_E] : 0};
  for (int dir = 0; dir < 3; dir++) {
    u.m.c[dir] = q[CONS_M + dir];
    u.b.c[dir] = HAS_FIELD ? q[CONS_B + dir] : 0;
  }
  for (int n = 0; n < NSCALARS; n++) {
    u.s[n] = q[CONS_S + n];
  }
  return u;
}

static inline void state_write(ConsS *cell, Conserved u) {
  Real *q = (Real *)cell;
  q[CONS_D] = (Real)u.d;
  if (HAS_ENERGY) {
    q[CONS_E] = (Real)u.e;
  }
  for (int dir = 0; dir < 3; dir++) {
    q[CONS_M + dir] = (Real)u.m.c[dir];
    if (HAS_FIELD) {
      q[CONS_B + dir] = (Real)u.b.c[dir];
    }
  }
  for (int n = 0; n < NSCALARS; n++) {
    q[CONS_S + n] = (Real)u.s[n];
  }
}

/* With relativity these stand in for the functions below. The enthalpy is per unit volume. */
Conserved relativistic_conserved(const Gas *gas, Primitive w);
Primitive relativistic_primitive(const Gas *gas, Conserved u);
double relativistic_cold_energy(Conserved u);
double relativistic_enthalpy(const Gas *gas, double d, double p);
double relativistic_sound_speed2(const Gas *gas, double d, double p);

/* Kinetic plus magnetic energy density: what the state would have without pressure. */
static inline double state_bulk_energy(Conserved u) {
  if (HAS_RELATIVITY) {
    return relativistic_cold_energy(u);
  }
  return 0.5 * (vector_dot(u.m, u.m) / u.d + (HAS_FIELD ? vector_dot(u.b, u.b) : 0));
}

/* The least thermal energy that stands clear of the round-off in the total. */
#define LEAST_HEAT_SHARE (64 * REAL_EPSILON)

static inline double state_least_heat(Conserved u) {
  return LEAST_HEAT_SHARE * state_bulk_energy(u);
}

static inline Conserved state_conserved(const Gas *gas, Primitive w) {
  if (HAS_RELATIVITY) {
    return relativistic_conserved(gas, w);
  }
  Conserved u = {.d = w.d, .m = vector_scale(w.d, w.v), .b = w.b};
  u.e = HAS_ENERGY ? w.p / (gas->gamma - 1) + state_bulk_energy(u) : 0;
  for (int n = 0; n < NSCALARS; n++) {
    u.s[n] = w.d * w.r[n];
  }
  return u;
}

static inline Primitive state_primitive(const Gas *gas, Conserved u) {
  if (HAS_RELATIVITY) {
    return relativistic_primitive(gas, u);
  }
  Primitive w = {.d = u.d, .v = vector_make(u.m.x / u.d, u.m.y / u.d, u.m.z / u.d), .b = u.b};
  w.p = HAS_ENERGY                 ? (gas->gamma - 1) * (u.e - state_bulk_energy(u))
        : gas->pressure && u.d > 0 ? gas->pressure(gas->data, u.d)
                                   : u.d * gas->iso_csound * gas->iso_csound;
  for (int n = 0; n < NSCALARS; n++) {
    w.r[n] = u.s[n] / u.d;
  }
  return w;
}

#endif
