/* Steady spherical accretion onto a point mass, at the greatest rate: Bondi (1952). */
#include "input/number.h"
#include "prob/transonic.h"

static const Key keys[] = {
    KEY(Transonic, d0, "1", "(0, inf)", "Density at infinity"),
    KEY(Transonic, c0, "1", "(0, inf)", "Sound speed at infinity", .needs = NEEDS_ADIABATIC),
    KEY_END,
};

/* Bondi's lambda: the rate in units of 4 pi (gm)^2 d0 / c0^3. */
static double greatest_rate(double gamma, double room) {
  return gamma == 1 ? 0.25 * exp(1.5) : 0.25 * pow(room / 2, -room / (2 * (gamma - 1)));
}

static Primitive around_body(const void *data, Vector x, double time) {
  const double r = vector_length(x);
  Primitive w = transonic_state(data, vector_make(r, 0, 0), time);
  w.v = vector_scale(w.v.x / r, x);
  return w;
}

static void take_body(Transonic *flow, const Setup *setup) {
  const Entry *entry = input_peek(setup->input, "body1", "gm");
  double gm = 0;
  if (!entry || number_real(entry->value, &gm) || !(gm > 0)) {
    input_fail(setup->input, "job", "problem",
               "needs a spherical grid with physics/gm, or else a <body1> at the origin");
  }
  transonic_take(flow, setup, gm);
  setup->problem->initial = (Solution){.state = around_body, .cartesian = true};
  setup->problem->exact = (Solution){0};
  setup->problem->history = NULL;
}

static void setup(void *data, const Setup *setup) {
  Transonic *flow = data;
  if (setup->domain->coordinates == COORDINATES_SPHERICAL &&
      !input_has_block(setup->input, "body1")) {
    transonic_setup(flow, setup);
  } else {
    take_body(flow, setup);
  }
  /* 5/3 is often typed with a few digits, and rounded up. */
  if (flow->gamma > 5.0 / 3 + 1e-3) {
    input_fail(setup->input, "problem", "gamma", "must be at most 5/3 for Bondi's solution");
  }
  const double room = fmax(5 - 3 * flow->gamma, 0);
  const double radius = flow->gm / (flow->c0 * flow->c0);
  flow->r_sonic = 0.25 * room * radius;
  flow->rate = -4 * PI * greatest_rate(flow->gamma, room) * radius * radius * flow->d0 * flow->c0;
}

static const Variable history[] = {{.name = "Mdot", .value = transonic_rate}, {0}};

const Problem THIS_PROBLEM = {
    .summary = "Bondi accretion onto the mass `gm` of a spherical grid, or onto a `<body1>` at the "
               "origin of any. Sides with no boundary hold the exact solution",
    .keys = keys,
    .data_size = sizeof(Transonic),
    .setup = setup,
    .initial = {.state = transonic_state},
    .exact = {.state = transonic_state},
    .error_file = "bondi-errors.dat",
    .history = history,
};
