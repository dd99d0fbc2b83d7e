/* A Lane-Emden star at the origin of any grid (Chandrasekhar 1939, chapter 4), in a thin, hot
 * atmosphere. Both are in balance with the star's potential under one law,
 *
 *   P = K d^(1 + 1/n) + c^2 damb ln(1 + d / damb),   with c^2 = G M / R,
 *
 * whose second term matters only where d is as low as damb. An isothermal build keeps that law. */
#include "prob/problem.h"

enum { STEPS = 4096 };

typedef struct {
  double n, radius, d, damb, kick;
  double K, escape;        /* The latter is G M / R. */
  double depth[STEPS + 1]; /* The potential below that of the surface, at even steps of radius. */
} Star;

static const Key keys[] = {
    KEY(Star, n, "1.5", "[0.5, 4.5]", "The polytropic index"),
    KEY(Star, radius, "1", "(0, inf)", "The star's radius"),
    KEY(Star, d, "1", "(0, inf)", "Its central density"),
    KEY(Star, damb, KEY_REQUIRED, "(0, inf)", "Roughly the density of the atmosphere"),
    KEY(Star, kick, "0", KEY_ANY, "The radial velocity is this times r / radius, within the star"),
    KEY_END,
};

typedef struct {
  double theta, slope;
} Emden;

static Emden emden_rate(double n, double xi, Emden y) {
  return (Emden){y.slope, xi > 0 ? -pow(fmax(y.theta, 0), n) - 2 * y.slope / xi : -1.0 / 3};
}

static Emden emden_add(Emden y, double h, Emden rate) {
  return (Emden){y.theta + h * rate.theta, y.slope + h * rate.slope};
}

/* Runge-Kutta steps from the centre to `end`, which leave theta in `table`. */
static Emden emden_integrate(double n, double end, double *table) {
  const double h = end / STEPS;
  Emden y = {1, 0};
  table[0] = y.theta;
  for (int step = 0; step < STEPS; step++) {
    const Emden a = emden_rate(n, step * h, y);
    const Emden b = emden_rate(n, (step + 0.5) * h, emden_add(y, 0.5 * h, a));
    const Emden c = emden_rate(n, (step + 0.5) * h, emden_add(y, 0.5 * h, b));
    const Emden d = emden_rate(n, (step + 1) * h, emden_add(y, h, c));
    y = emden_add(emden_add(y, h / 6, emden_add(a, 1, d)), h / 3, emden_add(b, 1, c));
    table[step + 1] = y.theta;
  }
  return y;
}

static double pressure(const void *data, double d) {
  const Star *star = data;
  return star->K * pow(d, 1 + 1 / star->n) + star->escape * star->damb * log1p(d / star->damb);
}

static double depth_at(const Star *star, double r) {
  const double place = r / star->radius * STEPS;
  if (place >= STEPS) {
    return star->escape * (star->radius / r - 1);
  }
  const int below = (int)place;
  return star->depth[below] + (place - below) * (star->depth[below + 1] - star->depth[below]);
}

/* The integral of dP / d, which in balance equals the depth. */
static double enthalpy(const Star *star, double d) {
  return (star->n + 1) * star->K * pow(d, 1 / star->n) - star->escape * log1p(star->damb / d);
}

static double density_at(const Star *star, double r) {
  const double depth = depth_at(star, r);
  double low = 1e-3 * star->damb;
  double high = 2 * star->d;
  for (int n = 0; n < 48; n++) {
    const double middle = sqrt(low * high);
    *(enthalpy(star, middle) < depth ? &low : &high) = middle;
  }
  return low;
}

static Primitive state(const void *data, Vector x, double time) {
  const Star *star = data;
  const double r = vector_length(x);
  const double d = density_at(star, r);
  const double rate = r < star->radius ? star->kick / star->radius : 0;
  return (Primitive){.d = d, .v = vector_scale(rate, x), .p = pressure(star, d)};
}

/* The surface is found by Newton's method, which nears it from within. */
static void find_structure(Star *star, double four_pi_G) {
  double surface = 2;
  Emden end = emden_integrate(star->n, surface, star->depth);
  for (int n = 0; n < 20; n++) {
    surface -= end.theta / end.slope;
    end = emden_integrate(star->n, surface, star->depth);
  }
  const double well = four_pi_G * star->d * pow(star->radius / surface, 2);
  star->K = well / (star->n + 1) / pow(star->d, 1 / star->n);
  star->escape = -well * surface * end.slope;
  for (int step = 0; step <= STEPS; step++) {
    star->depth[step] *= well;
  }
}

static void setup(void *data, const Setup *setup) {
  Star *star = data;
  const Domain *domain = setup->domain;
  const int least_ndim = domain->coordinates == COORDINATES_SPHERICAL      ? 1
                         : domain->coordinates == COORDINATES_AXISYMMETRIC ? 2
                                                                           : 3;
  if (domain->ndim < least_ndim) {
    input_fail(setup->input, "mesh", "coordinates", "a star needs %d dimensions in these",
               least_ndim);
  }
  if (!(setup->physics->four_pi_G > 0)) {
    input_fail(setup->input, "physics", "four_pi_G", "a star needs self-gravity");
  }
  if (star->damb > 0.01 * star->d) {
    input_fail(setup->input, "problem", "damb", "must be at most 0.01 d: its mass is neglected");
  }
  find_structure(star, setup->physics->four_pi_G);
  setup->problem->pressure = HAS_ENERGY ? NULL : pressure;
}

/* The moment of inertia about the centre follows the star's pulsation. */
static double inertia(const void *data, const GridS *grid, Index c) {
  const double r = domain_distance(grid->domain, grid_centre(grid, c));
  return grid_cell(grid, c)->d * r * r;
}

static const Variable history[] = {{.name = "inertia", .value = inertia}, {0}};

const Problem THIS_PROBLEM = {
    .summary = "A Lane-Emden star at the origin, in a thin atmosphere. In an isothermal build the "
               "gas is barotropic, with the star's own law",
    .keys = keys,
    .data_size = sizeof(Star),
    .setup = setup,
    .initial = {.state = state, .cartesian = true},
    .history = history,
};
