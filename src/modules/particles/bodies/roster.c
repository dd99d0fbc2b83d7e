/* The list of bodies, and how each stands to the mesh. */
#include "modules/particles/bodies/sight.h"

void body_swallow(Body *body, Morsel morsel, double copies) {
  BodyState *state = &body->state;
  const double images = body->copies / copies;
  const double mass = state->mass + images * morsel.mass;
  Vector shift = vector_make(0, 0, 0);
  Vector change = shift;
  for (int axis = 0; axis < 3 && !body->fixed && mass > 0; axis++) {
    shift.c[axis] = body->free.c[axis] * images * morsel.moment.c[axis] / mass;
    change.c[axis] = body->free.c[axis] * images * morsel.momentum.c[axis] / mass;
  }
  const Vector spin = vector_add(vector_scale(images, morsel.angular_momentum),
                                 vector_scale(-mass, body_cross(shift, change)));
  for (int axis = 0; axis < 3; axis++) { /* Only that about the axis of a symmetry survives. */
    const double across = body->free.c[(axis + 1) % 3] * body->free.c[(axis + 2) % 3];
    state->spin.c[axis] += across > 0 || (axis == 2 && body->turns) ? spin.c[axis] : 0;
  }
  state->mass = mass;
  state->x = vector_add(state->x, shift);
  state->v = vector_add(state->v, change);
}

void bodies_add(Bodies *bodies, Body body) {
  bodies->list = memory_resize(bodies->list, (size_t)bodies->count + 1, sizeof body);
  int n = bodies->count++;
  for (; n > 0 && bodies->list[n - 1].state.id > body.state.id; n--) {
    bodies->list[n] = bodies->list[n - 1];
  }
  bodies->list[n] = body;
}

void bodies_remove(Bodies *bodies, int n) {
  bodies->count--;
  memmove(&bodies->list[n], &bodies->list[n + 1], sizeof(Body) * (size_t)(bodies->count - n));
}

/* Of the whole circle, the angle that the grid has. */
static double angle_of(const Domain *domain) {
  const int azimuth = coordinates_azimuth(domain->coordinates);
  return azimuth < domain->ndim ? domain->length.c[azimuth] : 1;
}

bool bodies_need_axis(const Domain *domain) {
  return !path_is_straight(domain) && angle_of(domain) < 2 * PI - 1e-4;
}

/* A body that lies on a wall, and does not move off it, takes that for a mirror. */
static bool is_on_mirror(const Domain *domain, const Body *body, int dir, int axis) {
  bool found = false;
  for (int upper = 0; upper < 2; upper++) {
    const double end = (upper ? domain->max : domain->min).c[dir];
    const bool is_theta = coordinates_is_theta(domain->coordinates, dir);
    found |= domain->wall[side_make(dir, upper)] && (!is_theta || fabs(end - 0.5 * PI) < 1e-6) &&
             body->state.x.c[axis] == (is_theta ? 0 : end);
  }
  return found && body->state.v.c[axis] == 0;
}

static void find_symmetry(const Domain *domain, Body *body) {
  body->copies = 1;
  body->free = vector_make(1, 1, 1);
  for (int dir = 0; dir < 3; dir++) {
    const bool is_theta = coordinates_is_theta(domain->coordinates, dir);
    const int axis = is_theta ? 2 : sight_axis_of(domain, dir);
    if (axis >= 0 && (dir < domain->ndim ? is_on_mirror(domain, body, dir, axis) : is_theta)) {
      body->copies *= 2;
      body->free.c[axis] = 0;
    }
  }
  body->turns = bodies_need_axis(domain) && body->state.x.x == 0 && body->state.x.y == 0;
  if (body->turns) {
    body->copies *= 2 * PI / angle_of(domain);
    body->free.x = body->free.y = 0;
  }
}

/* Its coordinates. Returns false if they lie outside the domain. */
static bool locate(const Domain *domain, const Body *body, Vector *x) {
  *x = coordinates_from_cartesian(domain->coordinates, body->state.x);
  const bool on_axis = body->state.x.x == 0 && body->state.x.y == 0;
  bool inside = true;
  for (int dir = 0; dir < domain->ndim && dir < 3; dir++) {
    const double min = domain->min.c[dir];
    const double slack = 1e-6 * domain->dx.c[dir];
    if (!path_is_straight(domain) && dir == coordinates_azimuth(domain->coordinates)) {
      x->c[dir] = on_axis ? min : x->c[dir] - 2 * PI * floor((x->c[dir] - min) / (2 * PI));
    } else if (coordinates_is_theta(domain->coordinates, dir) && x->x == 0) {
      x->c[dir] = min;
    }
    inside &= x->c[dir] >= min - slack && x->c[dir] <= domain->max.c[dir] + slack;
    x->c[dir] = fmin(fmax(x->c[dir], min), domain->max.c[dir]);
  }
  return inside;
}

/* 0 if this rank does not hold it. */
static double size_of_cell(const Mesh *mesh, const Body *body) {
  Vector x;
  const bool inside = locate(&mesh->domain, body, &x);
  double size = 0;
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count && inside; grid++) {
    const Index c = post_cell_of(mesh, grid, x);
    for (int dir = 0; dir < mesh->domain.ndim && box_has(grid->cells, c); dir++) {
      size = fmax(size, grid_cell_length(grid, dir, c));
    }
  }
  return size;
}

void bodies_measure(Bodies *bodies, const World *world) {
  const Mesh *mesh = world->mesh;
  double *sizes = memory_allocate((size_t)bodies->count, sizeof *sizes);
  for (int n = 0; n < bodies->count; n++) {
    sizes[n] = size_of_cell(mesh, &bodies->list[n]);
  }
  comm_max(mesh->comm, sizes, bodies->count);
  for (int n = 0; n < bodies->count; n++) {
    Body *body = &bodies->list[n];
    body->cell = sizes[n];
    body->softening = isnan(body->given_softening) ? 0.5 * body->cell : body->given_softening;
    body->radius = body_is_sink(body)       ? bodies->sink_radius * body->cell
                   : body->given_radius > 0 ? fmax(body->given_radius, body->cell)
                                            : 0;
    find_symmetry(&mesh->domain, body);
  }
  free(sizes);
}
