/* The block <physics>, which several modules share with each other and with the problem. Each has
 * the keys of its own members. A new module takes a block of its own instead. */
#ifndef ATHENA_MODULES_PHYSICS_H
#define ATHENA_MODULES_PHYSICS_H

#include "input/keys.h"

#include <string.h>

/* A process whose coefficient is 0 is off. */
typedef struct {
  double nu_iso, nu_aniso;
  double kappa_iso, kappa_aniso;
  double nu_power, nu_d_power, kappa_power, kappa_d_power, saturation;
  double eta_ohm, eta_ambipolar, eta_hall, d_ind;
  int sts;
  double sts_ratio, sts_tolerance;

  const char *cooling, *cooling_table;
  double heating, t_floor, cooling_cfl;
  double unit_length, unit_velocity, unit_density, mu, mu_n;

  int static_potential;
  double four_pi_G;
  const char *gravity_bc, *gravity_sides[6], *gravity_keeps;
  double gravity_softening, gravity_tolerance;
  int gravity_cycles;

  double omega, qshear;
  const char *shear_plane;
  int stratified, full_velocity;

  double gm, frame_omega, nu_alpha;
  int orbital_advection;
  int frozen;
  bool stores_relative, potential_has_frame; /* For files of Athena 4.2: see spin.h. */
} Physics;

/* Those that belong to no module. */
extern const Key physics_keys[];

/* The direction of a shearing box's background flow. */
static inline int physics_azimuth(const Physics *physics, int ndim) {
  return ndim == 2 && strcmp(physics->shear_plane, "xz") == 0 ? 2 : 1;
}

/* In cgs units. */
#define BOLTZMANN 1.380649e-16
#define GRAVITY_CGS 6.6743e-8
#define HYDROGEN_MASS 1.6735575e-24

/* Refuses a run that lacks one of the three units, and says `who` needs them. */
void physics_need_units(const Physics *physics, const Input *input, const char *who);

/* Call it where `key` has its default, and one in <problem> takes its place. If the command line
 * gave that default, the user meant it to count, so the run is refused. */
void physics_yield(const Input *input, const char *key, const char *problem_key);

#endif
