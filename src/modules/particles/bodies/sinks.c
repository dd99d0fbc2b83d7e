/* Where sinks form, after Gong & Ostriker (2013): in a cell that is too dense for the grid, lies at
 * a minimum of the potential, has gas flowing in, and is not near a body that accretes. */
#include "modules/particles/bodies/sight.h"

/* A cell that qualifies. */
typedef struct {
  double d;
  Vector x;
  double radius;
} Seed;

static double longest_edge(const GridS *grid, Index c) {
  double length = 0;
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    length = fmax(length, grid_cell_length(grid, dir, c));
  }
  return length;
}

/* That of the collapse of Larson (1969) and Penston (1969), half a cell from its centre. A Jeans
 * length is then about a cell, which is also the rule for a thin sheet. */
static double threshold(const Bodies *bodies, const World *world, const GridS *grid, Index c,
                        double length) {
  if (!isnan(bodies->sink_density)) {
    return bodies->sink_density;
  }
  const Primitive w = grid_primitive(grid, c);
  const double sound2 = grid->gas->pressure ? gas_barotropic_speed2(grid->gas, w.d, w.p)
                                            : (HAS_ENERGY ? grid->gas->gamma : 1) * w.p / w.d;
  return isnan(world->physics->gravity_softening)
             ? 8.86 * sound2 / (PI * bodies->G * length * length)
             : sound2 / (bodies->G * length);
}

static Vector position_of(const GridS *grid, Index c) {
  return coordinates_to_cartesian(grid->domain->coordinates, grid_centre(grid, c));
}

static double potential_of(const Bodies *bodies, const Horizon *horizon, const GridS *grid,
                           Index c) {
  double phi = grid->Phi[c.k][c.j][c.i];
  for (const Body *body = bodies->list; body < bodies->list + bodies->count; body++) {
    const Vector s = sight_between(horizon, position_of(grid, c), body->state.x);
    phi -=
        bodies->G * body->state.mass / sqrt(vector_dot(s, s) + body->softening * body->softening);
  }
  return phi;
}

/* Is it the last cell before a mirror or the axis, on that side? */
static bool borders(const GridS *grid, Index c, int dir, int upper) {
  const Domain *domain = grid->domain;
  const Side side = side_make(dir, upper);
  return (domain->wall[side] || domain->axis[side]) &&
         grid_global_index(grid, c).n[dir] == (upper ? domain->nx[dir] - 1 : 0);
}

static bool collapses(const Bodies *bodies, const Horizon *horizon, const GridS *grid, Index c) {
  const double phi = potential_of(bodies, horizon, grid, c);
  const Vector own = grid_primitive(grid, c).v;
  double outflow = 0;
  for (int dir = 0; dir < grid->domain->ndim && dir < 3; dir++) {
    for (int upper = 0; upper < 2; upper++) {
      const Index beside = index_step(c, dir, 2 * upper - 1);
      if (borders(grid, c, dir, upper)) {
        continue;
      }
      if (potential_of(bodies, horizon, grid, beside) < phi) {
        return false;
      }
      outflow += (2 * upper - 1) * grid_face_area(grid, dir, upper ? beside : c) *
                 (own.c[dir] + grid_primitive(grid, beside).v.c[dir]);
    }
  }
  return outflow < 0;
}

/* A cell beside a mirror or the axis has its sink on that. Returns false for a ring. */
static bool find_place(const GridS *grid, Index c, Vector *position) {
  const Domain *domain = grid->domain;
  Vector x = grid_centre(grid, c);
  const double radius = x.x;
  for (int n = 0; n < 2 * domain->ndim; n++) {
    if (borders(grid, c, n / 2, n % 2)) {
      x.c[n / 2] = (n % 2 ? domain->max : domain->min).c[n / 2];
    }
  }
  *position = coordinates_to_cartesian(domain->coordinates, x);
  for (int axis = 0; axis < 3 && domain->coordinates == COORDINATES_SPHERICAL; axis++) {
    position->c[axis] *= fabs(position->c[axis]) > 1e-6 * radius;
  }
  return !bodies_need_axis(domain) || (position->x == 0 && position->y == 0);
}

static bool is_clear(const Bodies *bodies, const Horizon *horizon, Vector x, double radius) {
  bool clear = true;
  for (const Body *body = bodies->list; body < bodies->list + bodies->count; body++) {
    clear &= !(body->radius > 0) ||
             vector_length(sight_between(horizon, x, body->state.x)) >= body->radius + radius;
  }
  return clear;
}

/* Those that are dense enough, and no other body's. */
static Buffer list_dense_cells(const Bodies *bodies, const World *world, const GridS *grid,
                               const Horizon *horizon) {
  Buffer cells = {0};
  double length = longest_edge(grid, grid->cells.lo);
  for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
    length = grid->domain->curved ? longest_edge(grid, c) : length;
    if (grid_cell(grid, c)->d > threshold(bodies, world, grid, c, length) &&
        is_clear(bodies, horizon, position_of(grid, c), bodies->sink_radius * length)) {
      buffer_append(&cells, &c, sizeof c);
    }
  }
  return cells;
}

static int densest_first(const void *a, const void *b) {
  const double *first = a;
  const double *second = b;
  for (int n = 0; n < 4; n++) {
    if (first[n] != second[n]) {
      return first[n] > second[n] ? -1 : 1;
    }
  }
  return 0;
}

void bodies_form_sinks(Bodies *bodies, World *world) {
  const Mesh *mesh = world->mesh;
  const Horizon horizon = sight_horizon(world, mesh->time);
  Buffer *dense = memory_allocate((size_t)mesh->grid_count, sizeof *dense);
  bool any = false;
  for (int n = 0; n < mesh->grid_count; n++) {
    dense[n] = list_dense_cells(bodies, world, &mesh->grids[n], &horizon);
    any |= dense[n].size > 0;
  }
  if (comm_any(mesh->comm, any)) {
    world->fill_ghosts(world);
  }
  Buffer seeds = {0};
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    for (size_t at = 0; at < dense[n].size; at += sizeof(Index)) {
      const Index c = *(const Index *)(dense[n].bytes + at);
      Seed seed = {.d = grid_cell(grid, c)->d,
                   .radius = bodies->sink_radius * longest_edge(grid, c)};
      if (collapses(bodies, &horizon, grid, c) && find_place(grid, c, &seed.x)) {
        buffer_append(&seeds, &seed, sizeof seed);
      }
    }
    free(dense[n].bytes);
  }
  free(dense);
  comm_gather(mesh->comm, &seeds);
  if (seeds.size > 0) {
    qsort(seeds.bytes, seeds.size / sizeof(Seed), sizeof(Seed), densest_first);
  }
  for (size_t at = 0; at < seeds.size; at += sizeof(Seed)) {
    const Seed *seed = (const Seed *)(seeds.bytes + at);
    if (is_clear(bodies, &horizon, seed->x, seed->radius)) {
      bodies_add(bodies, (Body){.state = {.id = bodies->next_id++, .x = seed->x},
                                .given_softening = NAN,
                                .radius = seed->radius});
    }
  }
  free(seeds.bytes);
}
