/* The light of stars, in beams that split as they spread (Abel & Wandelt 2002). A beam covers a
 * range of theta and phi in one octant, and is halved across its longer side. It keeps one angle
 * fixed on a 2D grid. */
#include "modules/ionization/light.h"

typedef struct {
  double star; /* Its place in the list. */
  Vector x;    /* A point in its next cell, in the grid's coordinates. */
  double share, faint;
  double distance;
  double angles[2][2]; /* The ranges of theta and phi, within a right angle. */
  double octant;       /* Bit n is set if it goes down along the Cartesian axis n. */
} Beam;

typedef struct {
  Light *light;
  Buffer waiting; /* Beams for other grids. */
  Buffer stack;   /* And for this one: */
  const GridS *grid;
  LitCell *cells;
  Ruler rulers[3];
  double quanta;
  double fineness; /* Beams across a cell. */
} Journey;

static Vector direction_of(const Beam *beam) {
  const double theta = 0.5 * (beam->angles[0][0] + beam->angles[0][1]);
  const double phi = 0.5 * (beam->angles[1][0] + beam->angles[1][1]);
  Vector n = vector_make(sin(theta) * cos(phi), sin(theta) * sin(phi), sin(0.5 * PI - theta));
  for (int axis = 0; axis < 3; axis++) {
    n.c[axis] *= (int)beam->octant >> axis & 1 ? -1 : 1;
  }
  return n;
}

/* In radians, along theta (0) or phi (1). */
static double side_of(const Beam *beam, int angle) {
  return (beam->angles[angle][1] - beam->angles[angle][0]) * (angle ? sin(beam->angles[0][1]) : 1);
}

static Vector origin_of(const Light *light, const Beam *beam) {
  return coordinates_to_cartesian(light->mesh->domain.coordinates, light->stars[(int)beam->star].x);
}

/* Sets its point, and returns whether that is in the domain. The nudge takes it off a face. */
static bool locate(const Light *light, Beam *beam, Vector origin, Vector n) {
  const Domain *domain = &light->mesh->domain;
  const double nudge = 1e-6 * light->root_cell / (1 << light->mesh->tree.finest);
  beam->x = coordinates_from_cartesian(domain->coordinates,
                                       vector_add(origin, vector_scale(beam->distance + nudge, n)));
  return light_is_inside(domain, &beam->x);
}

static void halve(const Beam *beam, Beam halves[2]) {
  const int angle = side_of(beam, 1) > side_of(beam, 0);
  const double *ends = beam->angles[angle];
  const double middle = 0.5 * (ends[0] + ends[1]);
  const double lower = sin(0.5 * (ends[0] + middle));
  const double first = angle ? 0.5 : lower / (lower + sin(0.5 * (middle + ends[1])));
  for (int half = 0; half < 2; half++) {
    halves[half] = *beam;
    halves[half].angles[angle][1 - half] = middle;
    halves[half].share *= half ? 1 - first : first;
    halves[half].faint *= half ? 1 - first : first;
  }
}

static void escape(Journey *journey, const Beam *beam) {
  journey->light->escaped += (int64_t)(LIGHT_QUANTA * beam->share);
}

static Index cell_of(const Journey *journey, const Beam *beam) {
  return grid_local_index(journey->grid, post_measure_cell(journey->rulers, beam->x.c));
}

static void split(Journey *journey, const Beam *beam, Vector origin) {
  Beam halves[2];
  halve(beam, halves);
  for (Beam *half = halves; half < halves + 2; half++) {
    if (!locate(journey->light, half, origin, direction_of(half))) {
      escape(journey, half);
    } else {
      const bool stays = box_has(journey->grid->cells, cell_of(journey, half));
      buffer_append(stays ? &journey->stack : &journey->waiting, half, sizeof *half);
    }
  }
}

static double least_length(const GridS *grid, Index c) {
  double least = INFINITY;
  for (int dir = 0; dir < grid->domain->ndim && dir < 3; dir++) {
    least = fmin(least, grid->metric[0] ? grid_cell_length(grid, dir, c) : grid->domain->dx.c[dir]);
  }
  return least;
}

/* A beam must split once it is this many cells from its star. */
static double reach_of(const Journey *journey, const Beam *beam) {
  const double width = fmax(side_of(beam, 0), side_of(beam, 1));
  return width > 1e-7 ? 1 / (journey->fineness * width) - 1 : INFINITY;
}

/* On a curved grid it goes in short steps, and each counts for the cell that holds its middle. */
static void walk_in_steps(Journey *journey, Beam beam) {
  const GridS *grid = journey->grid;
  const Vector origin = origin_of(journey->light, &beam);
  const Vector n = direction_of(&beam);
  const double reach = reach_of(journey, &beam);
  for (Index c = cell_of(journey, &beam); box_has(grid->cells, c); c = cell_of(journey, &beam)) {
    const double size = least_length(grid, c);
    if (beam.distance > reach * size) {
      split(journey, &beam, origin);
      return;
    }
    beam.share =
        light_cross(&journey->cells[light_index(grid, c)], beam.share, 0.3 * size, journey->quanta);
    beam.distance += 0.3 * size;
    if (beam.share < beam.faint) {
      return;
    }
    if (!locate(journey->light, &beam, origin, n)) {
      escape(journey, &beam);
      return;
    }
  }
  buffer_append(&journey->waiting, &beam, sizeof beam);
}

/* The beam has come to a cell outside its grid. The line is in the grid's coordinates. */
static void hand_on(Journey *journey, Beam beam, Index c, Vector from, Vector n) {
  const Domain *domain = journey->grid->domain;
  const Index global = grid_global_index(journey->grid, c);
  for (int dir = 0; dir < domain->ndim && dir < 3; dir++) {
    beam.x.c[dir] = fmin(fmax(from.c[dir] + beam.distance * n.c[dir],
                              domain_coordinate(domain, dir, global.n[dir] + 1e-6)),
                         domain_coordinate(domain, dir, global.n[dir] + (1 - 1e-6)));
  }
  if (box_has(box_of_size(domain->nx), global)) {
    buffer_append(&journey->waiting, &beam, sizeof beam);
  } else {
    escape(journey, &beam);
  }
}

/* Where the faces are planes, it goes from one to the next: Amanatides & Woo (1987). */
static void walk_by_faces(Journey *journey, Beam beam) {
  const GridS *grid = journey->grid;
  const Domain *domain = grid->domain;
  const Vector origin = origin_of(journey->light, &beam);
  const Vector heading = direction_of(&beam);
  const bool meridional = domain->coordinates == COORDINATES_AXISYMMETRIC;
  const Vector from = meridional ? vector_make(origin.z, 0, 0) : origin;
  const Vector n = meridional ? vector_make(heading.z, heading.x, 0) : heading;
  Index c = cell_of(journey, &beam);
  LitCell *cell = &journey->cells[light_index(grid, c)];
  double exits[3] = {INFINITY, INFINITY, INFINITY};
  double slowness[3] = {0};
  int steps[3] = {0};
  int faces[3] = {0}; /* From a cell's local index to the global one of the face ahead. */
  const ptrdiff_t strides[3] = {1, light_row(grid), light_row(grid) * grid->Nx[1]};
  for (int dir = 0; dir < domain->ndim && dir < 3; dir++) {
    steps[dir] = n.c[dir] > 0 ? 1 : -1;
    slowness[dir] = 1 / n.c[dir];
    faces[dir] = grid->Disp[dir] - grid->cells.lo.n[dir] + (n.c[dir] > 0);
    exits[dir] = (domain_coordinate(domain, dir, c.n[dir] + faces[dir]) - from.c[dir]) * slowness[dir];
  }
  const double reach = reach_of(journey, &beam);
  double size = least_length(grid, c);
  while (!(beam.distance > reach * size)) {
    const int sooner = exits[1] < exits[0];
    const int dir = exits[2] < exits[sooner] ? 2 : sooner;
    const double next = exits[dir] > beam.distance ? exits[dir] : beam.distance;
    beam.share = light_cross(cell, beam.share, next - beam.distance, journey->quanta);
    beam.distance = next;
    const int at = c.n[dir] += steps[dir];
    if (beam.share < beam.faint) {
      return;
    }
    if (at < grid->cells.lo.n[dir] || at >= grid->cells.hi.n[dir]) {
      hand_on(journey, beam, c, from, n);
      return;
    }
    cell += steps[dir] * strides[dir];
    exits[dir] = (domain_coordinate(domain, dir, at + faces[dir]) - from.c[dir]) * slowness[dir];
    size = domain->curved ? least_length(grid, c) : size;
  }
  split(journey, &beam, origin);
}

static Beam pop(Buffer *stack) {
  stack->size -= sizeof(Beam);
  return *(const Beam *)(stack->bytes + stack->size);
}

static void take(void *context, int n, const double *record) {
  Journey *journey = context;
  const Mesh *mesh = journey->light->mesh;
  const CoordinateSystem system = mesh->domain.coordinates;
  const bool has_planes =
      system == COORDINATES_CARTESIAN || (system == COORDINATES_AXISYMMETRIC && mesh->domain.ndim < 3);
  if (journey->grid != &mesh->grids[n]) {
    journey->grid = &mesh->grids[n];
    journey->cells = journey->light->cells[n];
    journey->quanta = light_quanta(journey->light, journey->grid);
    for (int dir = 0; dir < 3; dir++) {
      journey->rulers[dir] = post_ruler(mesh, journey->grid->domain->level, dir);
    }
  }
  buffer_append(&journey->stack, record, sizeof(Beam));
  while (journey->stack.size > 0) {
    (has_planes ? walk_by_faces : walk_in_steps)(journey, pop(&journey->stack));
  }
}

/* A star in a plane is a line of them, with its rate for a unit length. On a grid without phi, the
 * cells span one radian. Light that points out of the domain from the start does not count. */
static void launch(Journey *journey, int star) {
  Light *light = journey->light;
  const Domain *domain = &light->mesh->domain;
  const bool flat = domain->ndim == 2;
  const bool meridional = flat && (domain->coordinates == COORDINATES_AXISYMMETRIC ||
                                   domain->coordinates == COORDINATES_SPHERICAL);
  const int unused = !flat ? 0 : meridional ? 3 : 4;
  const double share =
      light->stars[star].rate / light->total / (!flat ? 8 : meridional ? 4 * PI : 4);
  for (int octant = 0; octant < 8; octant++) {
    const Beam beam = {star, vector_make(0, 0, 0), share, LIGHT_FAINT * share, 0,
                       {{flat && !meridional ? 0.5 * PI : 0, 0.5 * PI}, {0, meridional ? 0 : 0.5 * PI}},
                       octant};
    buffer_append(&journey->stack, &beam, octant & unused ? 0 : sizeof beam);
  }
  while (journey->stack.size > 0) {
    Beam beam = pop(&journey->stack);
    if (fmax(side_of(&beam, 0), side_of(&beam, 1)) > 0.2) {
      halve(&beam, buffer_extend(&journey->stack, 2 * sizeof beam));
    } else if (locate(light, &beam, origin_of(light, &beam), direction_of(&beam))) {
      light->shone += (int64_t)(LIGHT_QUANTA * beam.share);
      buffer_append(&journey->waiting, &beam, sizeof beam);
    }
  }
}

void beams_trace(Light *light) {
  const Mesh *mesh = light->mesh;
  Journey journey = {.light = light,
                     .fineness = mesh->domain.ndim == 3 ? sqrt(light->rays_per_cell)
                                                        : light->rays_per_cell};
  for (int star = mesh->comm.rank; star < light->star_count; star += mesh->comm.size) {
    if (light->stars[star].rate > 0) {
      launch(&journey, star);
    }
  }
  light_pass_on(mesh, &journey.waiting, sizeof(Beam) / sizeof(double), take, &journey);
  free(journey.stack.bytes);
}
