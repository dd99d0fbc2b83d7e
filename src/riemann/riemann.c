#include "riemann/riemann.h"

const RiemannSolver riemann_solvers[] = {
    {.name = "llf", .solve = llf_solve},
    {.name = "force", .solve = force_solve},
    {.name = "hlle", .solve = hlle_solve, .takes_h_correction = true},
    {.name = "hllc", .solve = hllc_solve, .needs = NEEDS_HYDRO, .takes_h_correction = true},
    {.name = "hlld", .solve = hlld_solve, .needs = NEEDS_MHD, .takes_h_correction = true},
    {.name = "roe", .solve = roe_solve, .upwinds_each_wave = true, .takes_h_correction = true},
    {.name = "exact", .solve = exact_solve, .needs = NEEDS_HYDRO, .upwinds_each_wave = true},
    {.name = "two-shock",
     .solve = two_shock_solve,
     .needs = NEEDS_HYDRO | NEEDS_ISOTHERMAL,
     .upwinds_each_wave = true},
    {.name = NULL},
};

const RiemannSolver *riemann_find(const char *name) {
  for (const RiemannSolver *solver = riemann_solvers; solver->name; solver++) {
    if (strcmp(solver->name, name) == 0) {
      return solver;
    }
  }
  return NULL;
}
