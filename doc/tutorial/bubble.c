/* A hot bubble that rises through an atmosphere of uniform temperature. The ground is at x2 = 0. */
#include "prob/problem.h"

typedef struct {
  double gravity, height, radius, heat;
} Bubble;

static const Key keys[] = {
    KEY(Bubble, gravity, "1", "[0, inf)", "Downward acceleration"),
    KEY(Bubble, height, KEY_REQUIRED, "(0, inf)", "Height of the bubble's centre"),
    KEY(Bubble, radius, KEY_REQUIRED, "(0, inf)", "Its radius"),
    KEY(Bubble, heat, "1", "(-1, inf)", "Excess of P/d at its centre; the atmosphere has P/d = 1"),
    KEY_END,
};

static double potential(const void *data, Vector x) {
  const Bubble *bubble = data;
  return bubble->gravity * x.y;
}

static Primitive atmosphere(const void *data, Vector x, double time) {
  const double p = exp(-potential(data, x));
  return (Primitive){.d = p, .p = p};
}

static Primitive atmosphere_with_bubble(const void *data, Vector x, double time) {
  const Bubble *bubble = data;
  const double r = hypot(x.x, x.y - bubble->height) / bubble->radius;
  Primitive w = atmosphere(data, x, time);
  w.d /= 1 + bubble->heat * exp(-pow(r, 4));
  return w;
}

static void open_sky(const void *data, GridS *grid, Side side) {
  boundary_prescribe(grid, side, &(Solution){.state = atmosphere}, data);
}

static double temperature(const void *data, const GridS *grid, Index c) {
  const Primitive w = grid_primitive(grid, c);
  return w.p / w.d;
}

static const Variable variables[] = {{.name = "T", .value = temperature}, {0}};

const Problem THIS_PROBLEM = {
    .summary = "A hot bubble in a stratified atmosphere",
    .needs = NEEDS_ADIABATIC,
    .min_ndim = 2,
    .keys = keys,
    .data_size = sizeof(Bubble),
    .initial = {.state = atmosphere_with_bubble},
    .potential = potential,
    .static_potential = true,
    .boundary = {[SIDE_OX2] = open_sky},
    .variables = variables,
    .history = variables,
};
