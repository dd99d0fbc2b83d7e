/* What the shock tubes share: two states, and the exact solutions of Sod's problem and of figure 2a
 * of Ryu & Jones (1995). See Stone et al. (2008) sections 8.1 and 8.2, and table 2. */
#ifndef ATHENA_PROB_SHOCK_TUBE_H
#define ATHENA_PROB_SHOCK_TUBE_H

#include "prob/frame.h"
#include "prob/state_keys.h"

/* It must be the first member of the problem's struct, and be called `tube`. */
typedef struct {
  Primitive left, right; /* In the frame, whose x is normal to the jump. */
  int error_test;
  Frame frame;
  double jump; /* Its x at time 0. */
} ShockTube;

/* The arguments after `Struct` are the stems of the keys for velocity and field. */
// clang-format off
#define SHOCK_TUBE_KEYS(Struct, ...)                                                               \
  STATE_KEYS(Struct, tube.left, "l", "on the left", __VA_ARGS__),                                  \
  STATE_KEYS(Struct, tube.right, "r", "on the right", __VA_ARGS__),                                \
  KEY_NAMED("r0l", Struct, tube.left.r[0], "1", KEY_ANY,                                           \
            "Concentration of the first scalar on the left", .needs = NEEDS_SCALARS),              \
  KEY_NAMED("r0r", Struct, tube.right.r[0], "0", KEY_ANY,                                          \
            "Concentration of the first scalar on the right", .needs = NEEDS_SCALARS),             \
  KEY_NAMED("error_test", Struct, tube.error_test, "0", "[0, 1]",                                  \
            "1 writes the errors against Sod's solution (hydro) or that of RJ2a (MHD)")
// clang-format on

/* Sod's solution at x / t = `speed`, for gamma = 1.4. */
static inline Primitive shock_tube_sod(double speed) {
  const double shock = 1.7522, contact = 0.92745, tail = -0.07027, head = -1.1832;
  if (speed > shock) {
    return (Primitive){.d = 0.125, .p = 0.1};
  }
  if (speed > contact) {
    return (Primitive){.d = 0.26557, .v.x = contact, .p = 0.30313};
  }
  if (speed > head) {
    const double v = contact * fmin((speed - head) / (tail - head), 1);
    const double a = 1 + 0.20046 * (contact - v); /* The sound speed over that at the tail. */
    return (Primitive){.d = 0.42632 * pow(a, 5), .v.x = v, .p = 0.30313 * pow(a, 7)};
  }
  return (Primitive){.d = 1, .p = 1};
}

/* The solution of RJ2a at x / t = `speed`, for gamma = 5/3: eight states between seven jumps. */
static inline Primitive shock_tube_rj2a(double speed) {
  const struct {
    double left_edge, d, vx, vy, vz, by, bz, p; /* The field is in Gaussian units. */
  } regions[] = {
      {2.2638, 1, 0, 0, 0, 4, 2, 1},
      {0.53432 + 1 / sqrt(1.309 * PI), 1.309, 0.53432, -0.094572, -0.047286, 5.3452, 2.6726,
       1.5844},
      {0.53432 + 0.48144 / 1.309, 1.309, 0.53432, -0.18411, 0.17554, 5.7083, 1.7689, 1.5844},
      {0.57538, 1.4735, 0.57538, 0.047601, 0.24734, 5.0074, 1.5517, 1.9317},
      {0.60588 - 0.51594 / 1.4903, 1.6343, 0.57538, 0.047601, 0.24734, 5.0074, 1.5517, 1.9317},
      {0.60588 - 1 / sqrt(1.4903 * PI), 1.4903, 0.60588, 0.22157, 0.30125, 5.5713, 1.7264, 1.6558},
      {1.2 - 2.3305 / 1.08, 1.4903, 0.60588, 0.11235, 0.55686, 5.0987, 2.8326, 1.6558},
      {-INFINITY, 1.08, 1.2, 0.01, 0.5, 3.6, 2, 0.95},
  };
  int n = 0;
  while (n < COUNT_OF(regions) - 1 && !(speed > regions[n].left_edge)) {
    n++;
  }
  return (Primitive){
      .d = regions[n].d,
      .v = vector_make(regions[n].vx, regions[n].vy, regions[n].vz),
      .p = regions[n].p,
      .b = vector_scale(1 / sqrt(4 * PI), vector_make(2, regions[n].by, regions[n].bz)),
  };
}

static inline Primitive shock_tube_tabulated(double speed) {
  return HAS_FIELD ? shock_tube_rj2a(speed) : shock_tube_sod(speed);
}

static inline Primitive shock_tube_to_grid(const ShockTube *tube, Primitive w) {
  w.v = frame_to_grid(&tube->frame, w.v);
  w.b = frame_to_grid(&tube->frame, w.b);
  return w;
}

static inline Primitive shock_tube_exact(const void *data, Vector x, double time) {
  const ShockTube *tube = data;
  const double distance = vector_dot(tube->frame.x, x) - tube->jump;
  const double speed = time > 0 ? distance / time : distance > 0 ? INFINITY : -INFINITY;
  Primitive w = shock_tube_tabulated(speed);
  /* Gas to the right of the contact moves more slowly than x / t, and gas to its left faster. */
  w.r[0] = speed > w.v.x ? tube->right.r[0] : tube->left.r[0];
  return shock_tube_to_grid(tube, w);
}

/* Equal to about as many digits as the tables have? */
static inline bool shock_tube_close(double a, double b) {
  return fabs(a - b) < 1e-4;
}

static inline bool shock_tube_same_state(Primitive a, Primitive b) {
  bool same = shock_tube_close(a.d, b.d) && shock_tube_close(a.p, b.p);
  for (int dir = 0; dir < 3; dir++) {
    same = same && shock_tube_close(a.v.c[dir], b.v.c[dir]) &&
           shock_tube_close(a.b.c[dir], b.b.c[dir]);
  }
  return same;
}

/* Checks the states, and enrols the exact solution if it is asked for.
 * `normal_key` names the normal field on the right. */
static inline void shock_tube_set_up(ShockTube *tube, const Setup *setup, const char *normal_key) {
  /* Two spellings of one number may differ in the last digit. */
  if (fabs(tube->left.b.x - tube->right.b.x) > 1e-14 * fabs(tube->left.b.x)) {
    input_fail(setup->input, "problem", normal_key,
               "div B = 0 needs the same normal field as on the left, %.17g", tube->left.b.x);
  }
  tube->right.b.x = tube->left.b.x;
  if (!tube->error_test) {
    return;
  }
  if (!HAS_ENERGY || HAS_RELATIVITY ||
      !shock_tube_close(setup->gas->gamma, HAS_FIELD ? 5.0 / 3 : 1.4) ||
      !shock_tube_same_state(tube->left, shock_tube_tabulated(-INFINITY)) ||
      !shock_tube_same_state(tube->right, shock_tube_tabulated(INFINITY))) {
    input_fail(setup->input, "problem", "error_test",
               "the exact solution is known only without relativity, and for the states of %s",
               HAS_FIELD ? "RJ2a, in an adiabatic gas with gamma = 5/3"
                         : "Sod's problem, in an adiabatic gas with gamma = 1.4");
  }
  const int *nx = setup->domain->nx;
  setup->problem->exact = (Solution){.state = shock_tube_exact};
  setup->problem->error_file = "shock-errors.dat";
  setup->problem->error_estimate = 8.0 / int_max(nx[0], int_max(nx[1], nx[2]));
}

/* Refuses a tube along a direction that the grid does not have. */
static inline void shock_tube_check_direction(int shk_dir, const Setup *setup) {
  if (shk_dir > setup->domain->ndim) {
    input_fail(setup->input, "problem", "shk_dir", "the grid is only %dD", setup->domain->ndim);
  }
}

#endif
