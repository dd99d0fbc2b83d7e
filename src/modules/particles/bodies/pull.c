/* The pull between the bodies and the gas, or the dust. A body has the potential of Plummer. */
#include "base/exact_sum.h"
#include "modules/particles/bodies/sight.h"

typedef struct {
  const Bodies *bodies;
  Horizon horizon;
  Vector indirect;

  /* 4 pi / 3 over the volume of a periodic box with self-gravity, whose mean density does not pull;
   * or 0. */
  double background;

  double dt;
  ExactSum *impulses; /* Three for each body; or NULL. */
  double fastest;     /* The largest pull over a cell's width. */
} Pulling;

static Pulling begin(const Bodies *bodies, const World *world, double dt) {
  Pulling pulling = {.bodies = bodies,
                     .horizon = sight_horizon(world, world->mesh->time),
                     .indirect = bodies_indirect_pull(bodies),
                     .dt = dt};
  const Vector per = pulling.horizon.per_period;
  pulling.background = world->mesh->has_potential ? 4 * PI / 3 * per.x * per.y * per.z : 0;
  return pulling;
}

/* The acceleration over the separation `s`, for each unit of G times mass. */
static inline double strength_at(Vector s, double softening2, double background) {
  const double distance2 = vector_dot(s, s) + softening2 + DBL_MIN / DBL_EPSILON;
  return 1 / (distance2 * sqrt(distance2) + DBL_MIN) - background;
}

/* Adds the opposite of what these accelerations give to the masses, as Cartesian impulses. */
static void react(const Stretch *row, const double *masses, double pulls[3][SIGHT_LENGTH],
                  ExactSum sums[3]) {
  const Vector *unit = row->basis.unit;
  for (int axis = 0; axis < 3; axis++) {
    double terms[SIGHT_LENGTH];
    const Vector part = vector_make(unit[0].c[axis], unit[1].c[axis], unit[2].c[axis]);
    for (int i = 0; i < row->count; i++) {
      terms[i] = -masses[i] * vector_dot(part, vector_make(pulls[0][i], pulls[1][i], pulls[2][i]));
    }
    exact_sum_add_all(&sums[axis], terms, row->count);
  }
}

static void find_pulls(const Pulling *pulling, const Stretch *row, double total[3][SIGHT_LENGTH]) {
  const int count = row->count;
  const ConsS *cells = grid_cell(row->grid, row->first);
  const Vector indirect = coordinates_project(&row->basis, pulling->indirect);
  double masses[SIGHT_LENGTH];
  for (int i = 0; i < count; i++) {
    masses[i] = pulling->impulses ? pulling->dt * cells[i].d * row->volume[i] : 0;
    for (int dir = 0; dir < 3; dir++) {
      total[dir][i] = indirect.c[dir];
    }
  }
  for (int n = 0; n < pulling->bodies->count; n++) {
    const Body *body = &pulling->bodies->list[n];
    const Vector place = sight_place(row, body);
    const double gm = pulling->bodies->G * body->state.mass;
    const double softening2 = body->softening * body->softening;
    const double background = pulling->background;
    double pulls[3][SIGHT_LENGTH];
    for (int i = 0; i < count; i++) {
      const Vector s = sight_from_cell(row, i, place);
      const Vector pull = vector_scale(gm * strength_at(s, softening2, background), s);
      total[0][i] += pulls[0][i] = pull.x;
      total[1][i] += pulls[1][i] = pull.y;
      total[2][i] += pulls[2][i] = pull.z;
    }
    if (pulling->impulses && !body->fixed) {
      react(row, masses, pulls, pulling->impulses + 3 * (ptrdiff_t)n);
    }
  }
}

static void survey_row(void *context, const Stretch *row) {
  Pulling *pulling = context;
  const GridS *grid = row->grid;
  double pulls[3][SIGHT_LENGTH];
  find_pulls(pulling, row, pulls);
  double most = 0;
  for (int i = 0; i < row->count; i++) {
    const Vector pull = vector_make(pulls[0][i], pulls[1][i], pulls[2][i]);
    const double width = grid->metric[0] ? grid->metric[0][row->first.i + i].width : grid->dx1;
    const double rate4 = vector_dot(pull, pull) / (width * width);
    most = rate4 > most ? rate4 : most;
  }
  pulling->fastest = fmax(pulling->fastest, sqrt(most));
}

/* As the gas dynamics sees it. */
static double speed_of(const Mesh *mesh, const Body *body) {
  const CoordinateSystem system = mesh->domain.coordinates;
  const Vector x = coordinates_from_cartesian(system, body->state.x);
  const LocalBasis basis = coordinates_basis(system, x);
  Vector v = coordinates_project(&basis, body->state.v);
  v.c[coordinates_azimuth(system)] -= path_frame_speeds(mesh, x).working;
  return body->fixed ? 0 : vector_length(v);
}

double bodies_crossing_time(const Bodies *bodies, const World *world) {
  const Mesh *mesh = world->mesh;
  Pulling pulling = begin(bodies, world, 0);
  for (int n = 0; n < mesh->grid_count && bodies->count > 0; n++) {
    sight_visit_rows(&pulling.horizon, &mesh->grids[n], mesh->grids[n].cells, survey_row, &pulling);
  }
  comm_max(mesh->comm, &pulling.fastest, 1);
  double time = 1 / sqrt(pulling.fastest);
  for (const Body *body = bodies->list; body < bodies->list + bodies->count; body++) {
    time = body->cell > 0 ? fmin(time, body->cell / speed_of(mesh, body)) : time;
  }
  return time;
}

/* The gas keeps its heat. Along phi it gets the torque that the body loses. */
static void kick_row(void *context, const Stretch *row) {
  const Pulling *pulling = context;
  const Domain *domain = row->grid->domain;
  double pulls[3][SIGHT_LENGTH];
  find_pulls(pulling, row, pulls);
  for (int i = 0; i < row->count && !path_is_straight(domain); i++) {
    pulls[coordinates_azimuth(domain->coordinates)][i] /= sight_leverage(row, i);
  }
  Real *u = (Real *)grid_cell(row->grid, row->first);
  for (int i = 0; i < row->count; i++, u += NCONS) {
    const Vector dv = vector_scale(pulling->dt, vector_make(pulls[0][i], pulls[1][i], pulls[2][i]));
    const Vector old = vector_make(u[CONS_M], u[CONS_M + 1], u[CONS_M + 2]);
    const Vector gain = vector_scale(u[CONS_D], dv);
    for (int dir = 0; dir < 3; dir++) {
      u[CONS_M + dir] += (Real)gain.c[dir];
    }
    if (HAS_ENERGY) {
      u[CONS_E] += (Real)vector_dot(dv, vector_add(old, vector_scale(0.5, gain)));
    }
  }
}

static void kick_band(void *context, int n, const GridS *grid, Box cells) {
  sight_visit_rows(&((Pulling *)context)->horizon, grid, cells, kick_row, context);
}

static void take_impulses(Bodies *bodies, Comm comm, ExactSum *impulses) {
  exact_sum_reduce(comm, impulses, 3 * bodies->count);
  for (int n = 0; n < bodies->count; n++) {
    Body *body = &bodies->list[n];
    for (int axis = 0; axis < 3 && !body->fixed && body->state.mass > 0; axis++) {
      body->state.v.c[axis] += body->free.c[axis] * body->copies *
                               exact_sum_value(impulses[3 * n + axis]) / body->state.mass;
    }
  }
  free(impulses);
}

void bodies_pull_gas(Bodies *bodies, World *world, double dt) {
  if (bodies->count > 0) {
    Pulling pulling = begin(bodies, world, dt);
    pulling.impulses = memory_allocate(3 * (size_t)bodies->count, sizeof(ExactSum));
    world_change_cells(world, kick_band, &pulling);
    take_impulses(bodies, world->mesh->comm, pulling.impulses);
  }
}

static void pull_flock(const Pulling *pulling, CoordinateSystem system, const Flock *flock,
                       int velocity, int mass) {
  const Bodies *bodies = pulling->bodies;
  for (ptrdiff_t p = 0; p < flock->count; p++) {
    const Vector x = flock_vector(flock, RECORD_X, p);
    const Vector position = coordinates_to_cartesian(system, x);
    Vector total = pulling->indirect;
    for (int n = 0; n < bodies->count; n++) {
      const Body *body = &bodies->list[n];
      const Vector s = sight_between(&pulling->horizon, position, body->state.x);
      const Vector pull =
          vector_scale(bodies->G * body->state.mass *
                           strength_at(s, body->softening * body->softening, pulling->background),
                       s);
      total = vector_add(total, pull);
      for (int axis = 0; axis < 3 && mass >= 0; axis++) {
        exact_sum_add(&pulling->impulses[3 * n + axis],
                      -pulling->dt * flock_column(flock, mass)[p] * pull.c[axis]);
      }
    }
    const LocalBasis basis = coordinates_basis(system, x);
    flock_set_vector(flock, velocity, p,
                     vector_add(flock_vector(flock, velocity, p),
                                vector_scale(pulling->dt, coordinates_project(&basis, total))));
  }
}

void bodies_pull_swarm(Bodies *bodies, const World *world, const Swarm *swarm, int velocity,
                       int mass, double dt) {
  const Mesh *mesh = world->mesh;
  if (bodies->count > 0) {
    Pulling pulling = begin(bodies, world, dt);
    pulling.impulses = memory_allocate(3 * (size_t)bodies->count, sizeof(ExactSum));
    for (int n = 0; n < mesh->grid_count; n++) {
      pull_flock(&pulling, mesh->domain.coordinates, &swarm->flocks[n], velocity, mass);
    }
    take_impulses(bodies, mesh->comm, pulling.impulses);
  }
}
