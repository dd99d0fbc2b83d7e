/* The relativistic fluxes with one intermediate state. */
#include "riemann/relativistic/fan.h"

static void llf_solve(const RiemannRow *given) {
  const RiemannRow row = *given;
  for (int n = 0; n < row.count && HAS_RELATIVITY; n++) {
    Opening fan;
    fan_open(&row, n, &fan);
    const VReal speed = simd_max(-fan.speed[0], fan.speed[1]);
    riemann_store(&row, n, cons_unpack(fan_mean_flux(&fan, -speed, speed)));
  }
}

void relativistic_hlle_solve(const RiemannRow *given) {
  const RiemannRow row = *given;
  for (int n = 0; n < row.count && HAS_RELATIVITY; n++) {
    Opening fan;
    fan_open(&row, n, &fan);
    riemann_store(&row, n, cons_unpack(fan_hlle_flux(&fan)));
  }
}

const RiemannSolver relativistic_llf = {
    .name = "llf", .summary = "Local Lax-Friedrichs", .solve = llf_solve};

const RiemannSolver relativistic_hlle = {
    .name = "hlle", .summary = "One intermediate state", .solve = relativistic_hlle_solve};
