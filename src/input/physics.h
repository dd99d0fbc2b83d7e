/* The keys of <physics>, which switch on the modules of sources/. */
#ifndef ATHENA_INPUT_PHYSICS_H
#define ATHENA_INPUT_PHYSICS_H

#include "input/keys.h"

/* A process whose coefficient is 0 is off. */
typedef struct {
  double nu_iso, nu_aniso;
  double kappa_iso, kappa_aniso;
  double eta_ohm, eta_ambipolar, eta_hall, d_ind;
  int sts;
  double sts_ratio, sts_tolerance;

  const char *cooling, *cooling_table;
  double heating, t_floor, cooling_cfl;
  double unit_length, unit_velocity, unit_density, mu, mu_n;

  int static_potential;
  double four_pi_G;
  const char *gravity_bc;

  double omega, qshear;
  const char *shear_plane;
  int stratified, full_velocity;
} Physics;

extern const Key physics_keys[];

/* Reads <physics>. In a build with one of Athena 4.2's flags, it first takes the flag's keys from
 * <problem>, unless the problem is a `classic` file, which sets its globals itself. */
Physics physics_read(Input *input, bool classic);

/* Call it where `key` has its default, and one in <problem> takes its place. If the command line
 * gave that default, the user meant it to count, so the run is refused. */
void physics_yield(const Input *input, const char *key, const char *problem_key);

#endif
