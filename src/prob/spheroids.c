/* One or two spheroids at rest, in thin gas of the same pressure. Their potentials are known.
 * Places are Cartesian on any grid, and z is the axis of symmetry. */
#include "prob/problem.h"

typedef struct {
  double radius, aspect, taper, d[2], damb, pres;
  Vector centre[2];
  int samples;
  const Physics *physics;
  const Domain *domain;
} Spheroids;

static const Key keys[] = {
    KEY(Spheroids, radius, KEY_REQUIRED, "(0, inf)", "At the equator"),
    KEY(Spheroids, aspect, "1", "(0, inf)", "The polar radius over that"),
    KEY(Spheroids, taper, "0", "[0, inf)", "The density goes as 1 - (r / radius)^2 to this power"),
    KEY_NAMED("d", Spheroids, d[0], "1", "(0, inf)", "The central density"),
    KEY_NAMED("x0", Spheroids, centre[0].x, "0", KEY_ANY, "The centre"),
    KEY_NAMED("y0", Spheroids, centre[0].y, "0", KEY_ANY, "The centre"),
    KEY_NAMED("z0", Spheroids, centre[0].z, "0", KEY_ANY, "The centre"),
    KEY_NAMED("d2", Spheroids, d[1], "0", "[0, inf)", "The central density of a second one"),
    KEY_NAMED("x2", Spheroids, centre[1].x, "0", KEY_ANY, "Its centre"),
    KEY_NAMED("y2", Spheroids, centre[1].y, "0", KEY_ANY, "Its centre"),
    KEY_NAMED("z2", Spheroids, centre[1].z, "0", KEY_ANY, "Its centre"),
    KEY(Spheroids, damb, KEY_REQUIRED, "(0, inf)", "A density that is added everywhere"),
    KEY(Spheroids, pres, KEY_REQUIRED, "(0, inf)", "Pressure", .needs = NEEDS_ADIABATIC),
    KEY(Spheroids, samples, "4", "[1, 64]", "A cell is the mean of so many points along each side"),
    KEY_END,
};

/* In radii. */
static double distance2(const Spheroids *spheroids, int n, Vector position) {
  Vector s = vector_add(position, vector_scale(-1, spheroids->centre[n]));
  s.z /= spheroids->aspect;
  return vector_dot(s, s) / (spheroids->radius * spheroids->radius);
}

static double density(const Spheroids *spheroids, Vector position) {
  double d = spheroids->damb;
  for (int n = 0; n < 2; n++) {
    const double depth = 1 - distance2(spheroids, n, position);
    d += depth > 0 && spheroids->d[n] > 0 ? spheroids->d[n] * pow(depth, spheroids->taper) : 0;
  }
  return d;
}

static bool is_far(const Spheroids *spheroids, const GridS *grid, Index c) {
  const Vector position = coordinates_to_cartesian(grid->domain->coordinates, grid_centre(grid, c));
  double size = 0;
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    size += grid->domain->curved ? grid_cell_length(grid, dir, c) : grid->domain->dx.c[dir];
  }
  const double reach = 1 + size / (spheroids->radius * fmin(spheroids->aspect, 1));
  return fmin(distance2(spheroids, 0, position),
              spheroids->d[1] > 0 ? distance2(spheroids, 1, position) : INFINITY) > reach * reach;
}

static double mean_density(const Spheroids *spheroids, const GridS *grid, Index c) {
  const CoordinateSystem system = grid->domain->coordinates;
  const int count = spheroids->samples;
  const Box points = box_of_size(
      (int[]){count, grid->domain->ndim > 1 ? count : 1, grid->domain->ndim > 2 ? count : 1});
  double mass = 0;
  double volume = 0;
  for (Index n = points.lo; box_has(points, n); n = box_next(points, n)) {
    const Vector x = grid_position(grid, c,
                                   vector_make((n.i + 0.5) / count - 0.5, (n.j + 0.5) / count - 0.5,
                                               (n.k + 0.5) / count - 0.5));
    const double weight = system == COORDINATES_CARTESIAN ? 1
                          : system == COORDINATES_SPHERICAL
                              ? fabs(x.x * x.x * sin(x.y))
                              : fabs(x.c[coordinates_off_axis(system)]);
    mass += weight * density(spheroids, coordinates_to_cartesian(system, x));
    volume += weight;
  }
  return volume > 0 ? mass / volume : spheroids->damb;
}

static void fill(const void *data, GridS *grid, Box cells, double time) {
  const Spheroids *spheroids = data;
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    const double d =
        is_far(spheroids, grid, c) ? spheroids->damb : mean_density(spheroids, grid, c);
    state_write(grid_cell(grid, c),
                state_conserved(grid->gas, (Primitive){.d = d, .p = spheroids->pres}));
  }
}

/* That of two points with their masses. */
static double phi_fixed(const void *data, Vector x, double time) {
  const Spheroids *spheroids = data;
  const double taper = spheroids->taper;
  const double volume = pow(sqrt(PI) * spheroids->radius, 3) * spheroids->aspect *
                        exp(lgamma(taper + 1) - lgamma(taper + 2.5));
  const Vector position = coordinates_to_cartesian(spheroids->domain->coordinates, x);
  double sum = 0;
  for (int n = 0; n < 2 && spheroids->d[n] > 0; n++) {
    sum += spheroids->d[n] /
           vector_length(vector_add(position, vector_scale(-1, spheroids->centre[n])));
  }
  return -spheroids->physics->four_pi_G / (4 * PI) * volume * sum;
}

static void setup(void *data, const Setup *setup) {
  Spheroids *spheroids = data;
  const char *sides = setup->physics->gravity_bc;
  spheroids->physics = setup->physics;
  spheroids->domain = setup->domain;
  setup->problem->phi_fixed = sides && strcmp(sides, "fixed") == 0 ? phi_fixed : NULL;
}

const Problem THIS_PROBLEM = {
    .summary =
        "One or two spheroids, for self-gravity. With gravity_bc = fixed, the sides have the "
        "potential of two points",
    .keys = keys,
    .data_size = sizeof(Spheroids),
    .setup = setup,
    .initial = {.fill = fill},
};
