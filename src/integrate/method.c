#include "integrate/method.h"

static const RiemannSolver *choose_solver(const MethodSettings *choice, const Input *input) {
  const RiemannSolver *solver = riemann_find(choice->flux);
  const bool h_correction = choice->h_correction;
  if (solver && build_has(solver->needs) && (solver->takes_h_correction || !h_correction)) {
    return solver;
  }
  Buffer usable = {0};
  for (const RiemannSolver *other = riemann_solvers; other->name; other++) {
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

Method method_choose(const Settings *settings, const Input *input) {
  const MethodSettings *choice = &settings->method;
  const bool ctu = strcmp(choice->integrator, "ctu") == 0;
  Method method = {
      .advance = ctu ? ctu_advance : vl_advance,
      .reconstruction = choose_reconstruction(choice),
      .characteristic = choice->order[1] != 'p',
      .tracing = TRACE_NONE,
      .solver = choose_solver(choice, input),
      .h_correction = choice->h_correction,
      .cour_no = settings->time.cour_no,
  };
  if (ctu) {
    /* The H-correction gives the outgoing waves a say in the flux, so they must be traced. */
    const bool upwind = method.solver->upwinds_each_wave && !method.h_correction;
    method.tracing = upwind ? TRACE_INCOMING : TRACE_ALL;
  }
  if (method.cour_no > 0.5 && (!ctu || settings->ndim == 3)) {
    input_fail(input, "time", "cour_no", "is unstable: %s allows at most 0.5",
               ctu ? "in 3D the ctu integrator" : "the vl integrator");
  }
  return method;
}
