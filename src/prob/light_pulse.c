/* A Gaussian pulse of radiation in uniform gas, which may move: Jiang, Stone & Davis (2014). */
#include "prob/problem.h"

typedef struct {
  double d, p, background, amp, width;
  Vector v;
  double light_speed;
  const Domain *domain;
} Pulse;

static const Key keys[] = {
    KEY(Pulse, d, "1", "(0, inf)", "Density"),
    KEY(Pulse, p, "1", "(0, inf)", "Pressure", .needs = NEEDS_ADIABATIC),
    KEY_NAMED("v1", Pulse, v.x, "0", KEY_ANY, "Velocity along x1"),
    KEY_NAMED("v2", Pulse, v.y, "0", KEY_ANY, "Along x2"),
    KEY(Pulse, background, "0", "[0, inf)",
        "The radiation's energy density, in the frame of the gas"),
    KEY(Pulse, amp, "1", "[0, inf)", "What the pulse adds to that at the origin"),
    KEY(Pulse, width, KEY_REQUIRED, "(0, inf)", "Its standard deviation"),
    KEY_END,
};

static void setup(void *data, const Setup *setup) {
  static const Key speed[] = {KEY(Pulse, light_speed, KEY_REQUIRED, "(0, inf)", "c"), KEY_END};
  keys_read(setup->input, "radiation", speed, data);
  ((Pulse *)data)->domain = setup->domain;
}

static Primitive state(const void *data, Vector x, double time) {
  const Pulse *pulse = data;
  return (Primitive){.d = pulse->d, .v = pulse->v, .p = pulse->p};
}

static double intensity(const void *data, Vector x, Vector direction, double time) {
  const Pulse *pulse = data;
  const double r = domain_distance(pulse->domain, x) / pulse->width;
  const Vector beta = vector_scale(1 / pulse->light_speed, pulse->v);
  const double shift = (1 - vector_dot(beta, direction)) / sqrt(1 - vector_dot(beta, beta));
  return (pulse->background + pulse->amp * exp(-0.5 * r * r)) / pow(shift, 4);
}

const Problem THIS_PROBLEM = {
    .summary = "A Gaussian pulse of radiation at the origin, in uniform gas",
    .keys = keys,
    .data_size = sizeof(Pulse),
    .setup = setup,
    .initial = {.state = state},
    .intensity = intensity,
};
