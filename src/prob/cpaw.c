/* A circularly polarised Alfven wave, which is an exact solution at any amplitude since its
 * magnetic pressure is uniform: Stone et al. (2008) sections 8.4 and 8.6, figures 19, 20 and 33. */
#include "prob/wave.h"

typedef struct {
  double b_par, b_perp, pres, v_par;
  int dir;
  Wave wave;
  double sign;    /* +1 for a wave that runs along the field, -1 against it. */
  double slowing; /* Its speed over b_par. */
} Cpaw;

static const Key keys[] = {
    KEY(Cpaw, b_par, KEY_REQUIRED, KEY_ANY, "Field along the wave vector"),
    KEY(Cpaw, b_perp, KEY_REQUIRED, KEY_ANY, "Amplitude of the field across it"),
    KEY(Cpaw, pres, KEY_REQUIRED, "(0, inf)", "Pressure", .needs = NEEDS_ADIABATIC),
    KEY(Cpaw, v_par, KEY_REQUIRED, KEY_ANY, "Speed of the medium along the wave vector"),
    KEY(Cpaw, dir, "1", KEY_ANY,
        "1: right-polarised, running along the field; otherwise left-polarised, against it"),
    WAVE_KEYS(Cpaw),
    KEY_END,
};

static void setup(void *data, const Setup *setup) {
  Cpaw *cpaw = data;
  wave_set_up(&cpaw->wave, setup);
  cpaw->sign = cpaw->dir == 1 ? 1 : -1;
  cpaw->slowing = 1;
  if (HAS_RELATIVITY) { /* Del Zanna et al. (2007), equation 85. */
    const double inertia = relativistic_enthalpy(setup->gas, 1, cpaw->pres) +
                           cpaw->b_par * cpaw->b_par + cpaw->b_perp * cpaw->b_perp;
    const double twist = 2 * cpaw->b_par * cpaw->b_perp / inertia;
    cpaw->slowing = sqrt(2 / (inertia * (1 + sqrt(1 - twist * twist))));
  }
  if (HAS_RELATIVITY && cpaw->v_par != 0) {
    input_fail(setup->input, "problem", "v_par", "must be 0 with relativity");
  }
  setup->problem->error_estimate = 70.4 * fabs(cpaw->b_perp) * wave_error_scale(setup->domain);
}

/* The part of the field that rotates. The density is 1, so b_par is also Newton's Alfven speed. */
static Vector transverse_field(const Cpaw *cpaw, Vector x, double time) {
  const double phase =
      wave_phase(&cpaw->wave, x, (cpaw->v_par + cpaw->sign * cpaw->slowing * cpaw->b_par) * time);
  const Vector direction = vector_make(0, wave_sin(phase), wave_cos(phase));
  return frame_to_grid(&cpaw->wave.frame, vector_scale(cpaw->b_perp, direction));
}

static Primitive state(const void *data, Vector x, double time) {
  const Cpaw *cpaw = data;
  const Vector along = cpaw->wave.frame.x;
  return (Primitive){
      .d = 1,
      .v = vector_add(vector_scale(cpaw->v_par, along),
                      vector_scale(-cpaw->sign * cpaw->slowing, transverse_field(cpaw, x, time))),
      .p = cpaw->pres,
      .b = vector_scale(cpaw->b_par, along),
  };
}

/* The curl of this helical field is k times the field itself. */
static Vector vector_potential(const void *data, Vector x, double time) {
  const Cpaw *cpaw = data;
  return vector_scale(1 / cpaw->wave.k, transverse_field(cpaw, x, time));
}

const Problem THIS_PROBLEM = {
    .summary = "A circularly polarised Alfven wave, at any angle to the grid",
    .grids = GRIDS_CARTESIAN,
    .needs = NEEDS_MHD,
    .keys = keys,
    .data_size = sizeof(Cpaw),
    .setup = setup,
    .initial = {.state = state, .vector_potential = vector_potential},
    .exact = {.state = state, .vector_potential = vector_potential},
    .exact_with_relativity = true,
    .error_file = "cpaw-errors.dat",
};
