#include "integrate/method.h"

static const RiemannSolver *choose_solver(const MethodSettings *choice, const Input *input) {
  const RiemannSolver *solver = riemann_find(choice->flux);
  const bool h_correction = choice->h_correction;
  if (solver && build_has(solver->needs) && (solver->takes_h_correction || !h_correction)) {
    return solver;
  }
  Buffer usable = {0};
  for (int n = 0; riemann_solvers[n]; n++) {
    const RiemannSolver *other = riemann_solvers[n];
    if (build_has(other->needs) && (other->takes_h_correction || !h_correction)) {
      buffer_printf(&usable, "%s%s", usable.size ? ", " : "", other->name);
    }
  }
  if (solver && !build_has(solver->needs)) {
    input_fail(input, "method", "flux", "needs a build with %s. This build has %s",
               build_missing_flag(solver->needs), usable.bytes);
  }
  input_fail(input, "method", "flux", "%s must be one of %s",
             h_correction ? "with the H-correction, it" : "it", usable.bytes);
}

static const Reconstruction *choose_reconstruction(const MethodSettings *choice) {
  switch (choice->order[0]) {
  case '1':
    return &reconstruct_constant;
  case '2':
    return &reconstruct_plm;
  default:
    return strcmp(choice->limiter, "cs") == 0 ? &reconstruct_ppm_cs : &reconstruct_ppm;
  }
}

typedef struct {
  const char *name;
  void (*advance)(Tile *);
  double largest_cour_no[3]; /* In 1D, 2D and 3D. */
  int margin;                /* The layers that it reads beyond the reconstruction's reach. */
} Integrator;

static const Integrator *choose_integrator(const Settings *settings, const Input *input) {
  static const Integrator integrators[] = {{"ctu", ctu_advance, {1, 1, 0.5}, 1 + HAS_FIELD},
                                           {"vl", vl_advance, {0.5, 0.5, 0.5}, 2},
                                           {"rk3", rk3_advance, {1, 0.5, 0.4}, 1}};
  const Integrator *integrator = integrators;
  while (strcmp(integrator->name, settings->method.integrator) != 0) {
    integrator++;
  }
  const double largest = integrator->largest_cour_no[settings->ndim - 1];
  if (settings->time.cour_no > largest) {
    input_fail(input, "time", "cour_no", "is unstable: in %dD the %s integrator allows at most %g",
               settings->ndim, integrator->name, largest);
  }
  if (settings->method.h_correction && integrator->advance == rk3_advance) {
    input_fail(input, "method", "h_correction", "needs the predictor of the ctu or vl integrator");
  }
  return integrator;
}

Method method_choose(const Settings *settings, const Input *input) {
  const MethodSettings *choice = &settings->method;
  const Integrator *integrator = choose_integrator(settings, input);
  Method method = {
      .advance = integrator->advance,
      .reconstruction = choose_reconstruction(choice),
      .characteristic = choice->order[1] != 'p',
      .tracing = TRACE_NONE,
      .solver = choose_solver(choice, input),
      .h_correction = choice->h_correction,
      .well_balanced = strcmp(choice->well_balanced, "0") != 0,
      .cour_no = settings->time.cour_no,
      .largest_cour_no = integrator->largest_cour_no[settings->ndim - 1],
  };
  method.ghosts_read = integrator->margin + method.reconstruction->reach;
  method.ghosts_pulled = method.advance == ctu_advance  ? integrator->margin
                         : method.advance == vl_advance ? method.ghosts_read - 1
                                                        : 0;
  if (method.advance == ctu_advance) {
    /* The H-correction gives the outgoing waves a say in the flux, so they must be traced. */
    const bool upwind = method.solver->upwinds_each_wave && !method.h_correction;
    method.tracing = upwind ? TRACE_INCOMING : TRACE_ALL;
  }
  return method;
}
