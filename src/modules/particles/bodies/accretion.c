/* Accretion, after Gong & Ostriker (2013). The cells within a body's radius are its own, and act as
 * an outflow boundary: their density, pressure and speed may not exceed the means of the shell
 * around them. The body takes the rest of the mass and of the momentum. The field is left alone. */
#include "base/exact_sum.h"
#include "modules/particles/bodies/sight.h"

enum { SHELL_VOLUME, SHELL_MASS, SHELL_PRESSURE, SHELL_SPEED2, SHELL_SUMS };
enum { MORSEL_SUMS = sizeof(Morsel) / sizeof(double) };

typedef struct {
  const World *world;
  const Bodies *bodies;
  Horizon horizon;
  ExactSum *sums; /* Some for each body. */
  double *shells; /* SHELL_SUMS for each, once they are known. */
} Meal;

static double outer_radius(const Body *body) {
  return body->radius + fmax(1.25 * body->cell, 0.25 * body->radius);
}

/* Might the row pass within `radius` of a body at that place? */
static bool passes(const Stretch *row, Vector place, double radius) {
  const Vector s = sight_nearest(&row->horizon, 0, place.y, place.z);
  return radius > 0 && fabs(s.z) < radius && (row->horizon.slide != 0 || fabs(s.y) < radius);
}

/* Cells that lie just at a radius count as outside it, whatever the round-off. */
static bool is_within(Vector s, double radius) {
  return vector_dot(s, s) < (1 - 1e-9) * radius * radius;
}

/* Cartesian, and relative to the body. Along phi it has the cell's angular momentum. */
static Vector relative_velocity(const Meal *meal, const Stretch *row, int i, Vector v,
                                const Body *body) {
  const Mesh *mesh = meal->world->mesh;
  if (!path_is_straight(&mesh->domain)) {
    const int azimuth = coordinates_azimuth(mesh->domain.coordinates);
    const Index c = index_step(row->first, 0, i);
    const double radius = metric_arm(&row->grid->metric[0][c.i], 0, azimuth);
    v.c[azimuth] += grid_lever_arm(row->grid, c) * spin_stored(&mesh->spin, radius);
    v.c[azimuth] *= sight_leverage(row, i);
  }
  return vector_add(coordinates_combine(&row->basis, v), vector_scale(-1, body->state.v));
}

static void weigh_shells(void *context, const Stretch *row) {
  const Meal *meal = context;
  for (int n = 0; n < meal->bodies->count; n++) {
    const Body *body = &meal->bodies->list[n];
    const Vector place = sight_place(row, body);
    const int count = body->radius > 0 && passes(row, place, outer_radius(body)) ? row->count : 0;
    for (int i = 0; i < count; i++) {
      const Vector s = sight_from_cell(row, i, place);
      if (is_within(s, outer_radius(body)) && !is_within(s, body->radius)) {
        const Primitive w = grid_primitive(row->grid, index_step(row->first, 0, i));
        const Vector v = relative_velocity(meal, row, i, w.v, body);
        const double terms[SHELL_SUMS] = {1, w.d, w.p, vector_dot(v, v)};
        for (int m = 0; m < SHELL_SUMS; m++) {
          exact_sum_add(&meal->sums[SHELL_SUMS * n + m], row->volume[i] * terms[m]);
        }
      }
    }
  }
}

/* A sink takes all gas, and any other body only that which is bound to it. */
static void drain_cell(const Meal *meal, const Stretch *row, int i, int n, Vector s) {
  const Body *body = &meal->bodies->list[n];
  const double *shell = meal->shells + SHELL_SUMS * (ptrdiff_t)n;
  ConsS *cell = grid_cell(row->grid, index_step(row->first, 0, i));
  const double old = cell->d;
  Primitive w = state_primitive(row->grid->gas, state_read(cell));
  const Vector v = relative_velocity(meal, row, i, w.v, body);
  const double depth = meal->bodies->G * body->state.mass /
                       sqrt(vector_dot(s, s) + body->softening * body->softening);
  const double speed2 = fmin(vector_dot(v, v), shell[SHELL_SPEED2] / shell[SHELL_VOLUME]);
  const double d = fmin(old, shell[SHELL_MASS] / shell[SHELL_VOLUME]);
  if (!(shell[SHELL_VOLUME] > 0) || !(body_is_sink(body) || speed2 < 2 * depth)) {
    return;
  }
  const double braking = speed2 < vector_dot(v, v) ? 1 - sqrt(speed2 / vector_dot(v, v)) : 0;
  Vector change = coordinates_project(&row->basis, vector_scale(-braking, v));
  change.c[coordinates_azimuth(row->grid->domain->coordinates)] /= sight_leverage(row, i);
  w.v = vector_add(w.v, change);
  w.p = fmin(w.p * d / old, shell[SHELL_PRESSURE] / shell[SHELL_VOLUME]);
  w.d = d;
  state_write(cell, state_conserved(row->grid->gas, w));

  const double mass = (old - cell->d) * row->volume[i];
  const Vector x = vector_scale(-1, coordinates_combine(&row->basis, s));
  const Vector momentum = vector_scale(mass + braking * cell->d * row->volume[i], v);
  const Morsel morsel = {mass, vector_scale(mass, x), momentum, body_cross(x, momentum)};
  double terms[MORSEL_SUMS];
  memcpy(terms, &morsel, sizeof terms);
  for (int m = 0; m < MORSEL_SUMS; m++) {
    exact_sum_add(&meal->sums[MORSEL_SUMS * n + m], terms[m]);
  }
}

static void drain_row(void *context, const Stretch *row) {
  const Meal *meal = context;
  for (int n = 0; n < meal->bodies->count; n++) {
    const Body *body = &meal->bodies->list[n];
    const Vector place = sight_place(row, body);
    const int count = passes(row, place, body->radius) ? row->count : 0;
    for (int i = 0; i < count; i++) {
      const Vector s = sight_from_cell(row, i, place);
      if (is_within(s, body->radius)) {
        drain_cell(meal, row, i, n, s);
      }
    }
  }
}

/* Returns a new array with `width` totals for each body. */
static double *visit_all(Meal *meal, void (*visit)(void *, const Stretch *), int width) {
  const Mesh *mesh = meal->world->mesh;
  const int count = width * meal->bodies->count;
  meal->sums = memory_allocate((size_t)count, sizeof(ExactSum));
  for (int n = 0; n < mesh->grid_count; n++) {
    sight_visit_rows(&meal->horizon, &mesh->grids[n], mesh->grids[n].cells, visit, meal);
  }
  exact_sum_reduce(mesh->comm, meal->sums, count);
  double *totals = memory_allocate((size_t)count, sizeof *totals);
  for (int m = 0; m < count; m++) {
    totals[m] = exact_sum_value(meal->sums[m]);
  }
  free(meal->sums);
  return totals;
}

/* The gas dynamics has left the old state in other arrays, so this may work in place. */
void bodies_accrete(Bodies *bodies, World *world) {
  bool any = false;
  for (int n = 0; n < bodies->count; n++) {
    any |= bodies->list[n].radius > 0;
  }
  if (!any) {
    return;
  }
  Meal meal = {world, bodies, sight_horizon(world, world->mesh->time), NULL, NULL};
  meal.shells = visit_all(&meal, weigh_shells, SHELL_SUMS);
  double *totals = visit_all(&meal, drain_row, MORSEL_SUMS);
  for (int n = bodies->count - 1; n >= 0; n--) {
    Morsel morsel;
    memcpy(&morsel, totals + MORSEL_SUMS * (ptrdiff_t)n, sizeof morsel);
    body_swallow(&bodies->list[n], morsel, 1);
    if (body_is_sink(&bodies->list[n]) && bodies->list[n].state.mass == 0) {
      bodies_remove(bodies, n);
    }
  }
  free(totals);
  free(meal.shells);
  world->checked = false;
  world->ghosts_stale = true;
}
