#include "integrate/method.h"

#include <strings.h>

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
    return strcmp(choice->limiter, "vanleer") == 0 || HAS_RELATIVITY ? &reconstruct_van_leer
                                                                     : &reconstruct_plm;
  default:
    return strcmp(choice->limiter, "cs") == 0 ? &reconstruct_ppm_cs : &reconstruct_ppm;
  }
}

typedef struct {
  const char *name;
  void (*advance)(Tile *);
  double largest_cour_no[3]; /* In 1D, 2D and 3D. */
  double safe_cour_no[3];
  int margin; /* The layers that it reads beyond the reconstruction's reach. */
} Integrator;

enum { CTU, CTU6, VL, RK3 };

static const Integrator integrators[] = {
    [CTU] = {"ctu", ctu_advance, {1, 1, 1}, {0.9, 0.9, 0.9}, 1},
    [CTU6] = {"ctu6", ctu6_advance, {1, 1, 0.5}, {0.9, 0.9, 0.45}, 1 + HAS_FIELD},
    [VL] = {"vl", vl_advance, {0.5, 0.5, 0.5}, {0.5, 0.45, 0.3}, 2},
    [RK3] = {"rk3", rk3_advance, {1, 0.5, 0.4}, {0.9, 0.45, 0.35}, 1},
};

/* ctu's predictor is unstable with a solver that damps much more than it does, and in 3D with a
 * limiter that damps less. Returns the setting that makes it so, as a new string; or NULL. */
static char *find_obstacle(const Settings *settings, const RiemannSolver *solver) {
  if (!solver->resolves_shear) {
    return memory_format(" with flux = %s", solver->name);
  }
  return settings->ndim == 3 && choose_reconstruction(&settings->method) == &reconstruct_ppm_cs
             ? memory_format(" with limiter = cs")
             : NULL;
}

static double largest_cour_no(const Integrator *integrator, const Settings *settings,
                              const RiemannSolver *solver) {
  const double largest = integrator->largest_cour_no[settings->ndim - 1];
  bool is_delicate = !HAS_ENERGY && solver->lumps_slow_waves && settings->ndim == 3;
  for (Side side = 0; side < SIDE_COUNT; side++) {
    is_delicate |= domain_side_is_degenerate(&settings->shape, side);
  }
  return is_delicate ? fmin(largest, 0.9) : largest;
}

/* In 2D MHD, longer steps than this need the corner terms. */
static const double longest_without_corners = 0.8;

/* In 1D ctu gains nothing. For parabolas in 2D MHD it serves only in short steps on a Cartesian
 * grid. Its corner terms would roughen a slow wave, with limiter = cs it leaves an eighth more
 * error in a quick Alfven wave, and a cylindrical blast ends further from that of Athena 4.2. */
static bool is_no_better(const Settings *settings) {
  if (settings->ndim != 2 || !HAS_FIELD || settings->method.order[0] != '3') {
    return settings->ndim == 1;
  }
  const double cour_no = settings->time.cour_no;
  return choose_reconstruction(&settings->method) == &reconstruct_ppm_cs || cour_no <= 0 ||
         cour_no > longest_without_corners || settings->shape.coordinates != COORDINATES_CARTESIAN;
}

/* The paper's predictor stands in for ctu's where that is unstable, or no better. */
static const Integrator *choose_integrator(const Settings *settings, const RiemannSolver *solver,
                                           const Input *input) {
  const Integrator *asked = integrators;
  while (strcmp(asked->name, settings->method.integrator) != 0) {
    asked++;
  }
  char *obstacle = asked == &integrators[CTU] ? find_obstacle(settings, solver) : NULL;
  const bool stands_in = asked == &integrators[CTU] && (is_no_better(settings) || obstacle);
  const Integrator *integrator = stands_in ? &integrators[CTU6] : asked;
  const double largest = largest_cour_no(integrator, settings, solver);
  if (settings->time.cour_no > largest) {
    input_fail(input, "time", "cour_no",
               "is unstable: in %dD the %s integrator allows at most %g%s", settings->ndim,
               asked->name, largest, obstacle ? obstacle : "");
  }
  free(obstacle);
  if (settings->method.h_correction && integrator == &integrators[RK3]) {
    input_fail(input, "method", "h_correction", "needs the predictor of the ctu or vl integrator");
  }
  return integrator;
}

/* With HLLD, longer steps cost parabolas their accuracy (see share_of_stress() in drift.c), and let
 * noise grow in an isothermal gas. */
static double safe_cour_no(const Integrator *integrator, const Settings *settings,
                           const RiemannSolver *solver) {
  const double safe = integrator->safe_cour_no[settings->ndim - 1];
  if (!solver->lumps_slow_waves || settings->ndim < 3) {
    return safe;
  }
  return fmin(safe, settings->method.order[0] == '3' ? 0.75 : HAS_ENERGY ? safe : 0.8);
}

/* Short steps are stable without the corner terms. In 3D, parabolas need them for accuracy. */
static bool needs_corners(const Settings *settings, double cour_no) {
  if (settings->ndim == 3) {
    return cour_no > 0.5 || settings->method.order[0] == '3';
  }
  return HAS_FIELD && cour_no > longest_without_corners;
}

static void count_ghosts(const Integrator *integrator, Method *method) {
  const int predicted = integrator == &integrators[CTU] ? 2 : 0;
  method->ghosts_read = int_max(integrator->margin + method->reconstruction->reach, predicted);
  method->ghosts_pulled = integrator == &integrators[RK3]  ? 0
                          : integrator == &integrators[VL] ? method->ghosts_read - 1
                                                           : 1 + HAS_FIELD;
  method->ghosts_felt = int_max(method->ghosts_pulled, predicted);
}

static void check_relativistic(const Settings *settings, const Input *input) {
  const MethodSettings *choice = &settings->method;
  if (strncmp(choice->integrator, "ctu", 3) == 0) {
    input_fail(input, "method", "integrator", "with relativity it must be vl or rk3");
  }
  if (choice->h_correction || strcmp(choice->well_balanced, "1") == 0) {
    input_fail(input, "method", choice->h_correction ? "h_correction" : "well_balanced",
               "has no relativistic form");
  }
  if (settings_has_taub_mathews(settings) && strcasecmp(choice->flux, "exact") == 0) {
    input_fail(input, "method", "flux", "needs the ideal gas");
  }
  if (settings->gas.gamma > 2) {
    input_fail(input, "problem", "gamma", "above 2, sound could outrun light");
  }
}

Method method_choose(const Settings *settings, const Input *input) {
  const MethodSettings *choice = &settings->method;
  if (strcmp(choice->limiter, "vanleer") == 0 && strcmp(choice->order, "2p") != 0) {
    input_fail(input, "method", "limiter", "needs order = 2p");
  }
  if (HAS_RELATIVITY) {
    check_relativistic(settings, input);
  }
  const RiemannSolver *solver = choose_solver(choice, input);
  const Integrator *integrator = choose_integrator(settings, solver, input);
  const double safe = safe_cour_no(integrator, settings, solver);
  Method method = {
      .advance = integrator->advance,
      .reconstruction = choose_reconstruction(choice),
      .characteristic = choice->order[1] != 'p' && !HAS_RELATIVITY,
      .tracing = TRACE_NONE,
      .solver = solver,
      .h_correction = choice->h_correction,
      .well_balanced = strcmp(choice->well_balanced, "0") != 0 && !HAS_RELATIVITY,
      .cour_no = settings->time.cour_no > 0 ? settings->time.cour_no : safe,
      .safe_cour_no = safe,
      .largest_cour_no = largest_cour_no(integrator, settings, solver),
      .largest_flow = integrator == &integrators[CTU] ? 0.8 : INFINITY,
  };
  method.couples_corners =
      integrator == &integrators[CTU] && needs_corners(settings, method.cour_no);
  method.predicts_crests =
      HAS_FIELD && settings->ndim == 2 && method.reconstruction == &reconstruct_ppm;
  count_ghosts(integrator, &method);
  if (integrator == &integrators[CTU] || integrator == &integrators[CTU6]) {
    /* The H-correction gives the outgoing waves a say in the flux, so they must be traced. */
    const bool upwind = solver->upwinds_each_wave && !method.h_correction &&
                        method.reconstruction != &reconstruct_van_leer;
    method.tracing = upwind ? TRACE_INCOMING : TRACE_ALL;
  }
  return method;
}
