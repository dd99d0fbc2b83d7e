/* The problem generators of Athena++ that we have, and how their keys become ours. */
#include "input/athenapp/rewrite.h"

#include "geometry/coordinates.h"

#include <math.h>
#include <string.h>

static double number(const Input *input, const char *key, double otherwise) {
  return rewrite_number(input, AT("problem/%s", key), otherwise);
}

static void rename_key(Input *input, const char *from, const char *to) {
  rewrite_move(input, AT("problem/%s", from), AT("problem/%s", to), NULL);
}

static void put_number(Input *input, const char *from, const char *to, double value) {
  rewrite_move_number(input, AT("problem/%s", from), AT("problem/%s", to), value);
}

/* An MHD build runs an input without a field as hydro. */
static void default_to_zero(Input *input, const char *key) {
  if (HAS_FIELD) {
    rewrite_set(input, AT("problem/%s", key), "0");
  }
}

static void linear_wave(Input *input) {
  for (int n = 2; n <= 3; n++) {
    const Path upright = AT("problem/ang_%d_vert", n);
    if (rewrite_is_on(input, upright)) {
      rewrite_drop(input, AT("problem/ang_%d", n));
      rewrite_move_number(input, upright, AT("problem/ang_%d", n), PI / 2);
    }
    rewrite_drop(input, upright);
  }
  rewrite_refuse(input, AT("problem/test"),
                 "this code takes tlim as it is. Set it to the wave's period");
}

/* Our components are turned with the tube. Theirs follow its axis cyclically, or are the grid's. */
static void move_tube(Input *input, bool is_cyclic) {
  static const struct {
    int to, sign;
  } turns[3][3] = {{{1, 1}, {2, 1}, {3, 1}}, {{1, 1}, {3, 1}, {2, -1}}, {{1, 1}, {3, -1}, {2, 1}}};
  const double given = number(input, "shock_dir", 1);
  const int axis = given == 2 ? 1 : given == 3 ? 2 : 0;
  rename_key(input, "shock_dir", "shk_dir");
  rename_key(input, "xshock", "x0");
  for (const char *side = "lr"; *side; side++) {
    for (int n = 0; n < 3; n++) {
      const int theirs = is_cyclic ? n : (n + axis) % 3;
      const Path from[2] = {AT("problem/%c%c", "uvw"[theirs], *side),
                            AT("problem/b%c%c", "xyz"[theirs], *side)};
      for (int is_field = 0; is_field < 2; is_field++) {
        rewrite_move_number(input, from[is_field],
                            AT("problem/%c%d%c", "vb"[is_field], turns[axis][n].to, *side),
                            turns[axis][n].sign * rewrite_number(input, from[is_field], 0) + 0);
      }
    }
  }
}

static void shock_tube(Input *input) {
  move_tube(input, true);
}

static void relativistic_tube(Input *input) {
  move_tube(input, false);
}

static void blast(Input *input) {
  const char *name = rewrite_text(input, AT("mesh/coordinates"), ATHENA_COORDINATES);
  CoordinateSystem system = 0;
  while (system < COORDINATES_COUNT - 1 && strcmp(name, coordinates_name(system)) != 0) {
    system++;
  }
  const Vector centre = coordinates_to_cartesian(
      system,
      vector_make(number(input, "x1_0", 0), number(input, "x2_0", 0), number(input, "x3_0", 0)));
  for (int n = 0; n < 3; n++) {
    rewrite_move_number(input, AT("problem/x%d_0", n + 1), AT("problem/%c0", "xyz"[n]),
                        centre.c[n]);
  }
  if (number(input, "ramp", 0) > 0) {
    put_number(input, "radius", "radius", number(input, "radius", NAN) - number(input, "ramp", 0));
  }
  rename_key(input, "ramp", "taper");
  rewrite_set(input, AT("problem/pamb"), "1");
  default_to_zero(input, "b0");
  default_to_zero(input, "angle");
}

static void orszag_tang(Input *input) {
  rewrite_set(input, AT("problem/origin"), "0.5");
}

static void kelvin_helmholtz(Input *input) {
  if (number(input, "iprob", 0) == 2) {
    rewrite_set(input, AT("problem/width"), "0.02");
    rewrite_set(input, AT("problem/shape"), "cosine");
  }
  if (number(input, "iprob", 0) == 4) {
    put_number(input, "drho_rho0", "drat", 1 + number(input, "drho_rho0", 0));
    put_number(input, "b0", "b0", number(input, "b0", 0) / sqrt(4 * PI));
    rewrite_refuse(input, AT("problem/vboost"), "this code's kh has no boost");
  }
  rewrite_set(input, AT("problem/drat"), "1");
  default_to_zero(input, "b0");
}

static void rayleigh_taylor(Input *input) {
  const int ndim = rewrite_number(input, AT("domain1/Nx3"), 1) > 1 ? 3 : 2;
  const Path pull = AT("hydro/grav_acc%d", ndim);
  rewrite_move_number(input, pull, AT("problem/gravity"), 0 - rewrite_number(input, pull, 0));
  put_number(input, "drat", "rhoh", number(input, "drat", 3));
  if (number(input, "iprob", 1) != 1) { /* In 3D, their noise takes the amplitude twice. */
    put_number(input, "iprob", "iprob", 2);
    put_number(input, "amp", "amp", pow(number(input, "amp", NAN), ndim - 1));
  }
  if (HAS_FIELD && ndim == 3) {
    rewrite_refuse(input, AT("problem/angle"),
                   "this code's rt turns the field in the heavy gas, not in the light");
  }
  default_to_zero(input, "b0");
}

/* Theirs is given at r0, and ours at R = 1. */
static void disk(Input *input) {
  const double r0 = number(input, "r0", 1);
  const double d_slope = number(input, "dslope", 0);
  const double t_slope = HAS_ENERGY ? number(input, "pslope", 0) : 0;
  const double d0 = number(input, "rho0", 1) * pow(r0, -d_slope);
  put_number(input, "rho0", "d0", d0);
  put_number(input, "p0_over_r0", "p0",
             d0 * number(input, "p0_over_r0", 0.0025) * pow(r0, -t_slope));
  put_number(input, "dslope", "d_slope", d_slope);
  put_number(input, "pslope", "t_slope", t_slope);
  rewrite_drop(input, AT("problem/r0"));
}

static void two_blasts(Input *input) {
  rename_key(input, "shock_dir", "shk_dir");
}

/* Their beta is that of a pressure of 1, where the gas has 1 / gamma. */
static void shock_cloud(Input *input) {
  if (input_has(input, "problem", "beta")) {
    put_number(input, "beta", "beta", number(input, "beta", 1) / number(input, "gamma", 1));
  }
}

static const struct {
  const char *theirs, *ours;
  Rewrite move_keys;
} problems[] = {
    {"linear_wave", "linear_wave", linear_wave},
    {"shock_tube", "shkset1d", shock_tube},
    {"gr_shock_tube", "shkset1d", relativistic_tube},
    {"blast", "blast", blast},
    {"orszag_tang", "orszag-tang", orszag_tang},
    {"kh", "kh", kelvin_helmholtz},
    {"rt", "rt", rayleigh_taylor},
    {"field_loop", "field_loop", NULL},
    {"disk", "disk", disk},
    {"cpaw", "cpaw", NULL},
    {"dmr", "dmr", NULL},
    {"lw_implode", "lw_implode", NULL},
    {"noh", "noh", NULL},
    {"rotor", "rotor", NULL},
    {"shk_cloud", "shk_cloud", shock_cloud},
    {"shu_osher", "shu-osher", NULL},
    {"twoibw", "twoibw", two_blasts},
};

/* job/problem comes first; then a problem that the build was configured for; and then the comment.
 */
Rewrite rewrite_choose_problem(Input *input) {
  const Path key = AT("job/problem");
  char *flag = input_has(input, "job", "problem") ? NULL : rewrite_flag(input, "--prob");
  if (flag && strcmp(build_default_problem, "linear_wave") != 0) {
    if (strcmp(flag, build_default_problem) != 0) {
      input_warn(input, "comment", "configure",
                 "but this athena was built for the problem %s. Choose with job/problem",
                 build_default_problem);
    }
    free(flag);
    flag = NULL;
  }
  const char *name = flag ? flag : rewrite_text(input, key, build_default_problem);
  for (int n = 0; n < COUNT_OF(problems); n++) {
    if (strcmp(name, problems[n].theirs) == 0 || strcmp(name, problems[n].ours) == 0) {
      free(flag);
      rewrite_move(input, key, key, problems[n].ours);
      rewrite_set(input, key, problems[n].ours);
      return problems[n].move_keys;
    }
  }
  if (flag) {
    input_fail(
        input, "comment", "configure",
        "this code lacks the problem generator %.64s. Port it as doc/moving-from-athena++.md says, "
        "or name one of ours with job/problem and give its keys",
        flag);
  }
  return NULL;
}
