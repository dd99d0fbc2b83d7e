/* The light of stars, in beams that split as they spread (Abel & Wandelt 2002). A beam covers a
 * range of theta and phi in one octant, and is halved across its longer side. It keeps one angle
 * fixed on a 2D grid. */
#include "modules/ionization/light.h"

enum { MOST_CUTS = 40 };

/* A range of theta or of phi, within a right angle. */
typedef struct {
  double sine, cosine; /* Of its middle. */
  float width;         /* In right angles. It is 0 for one that is fixed. */
  int cuts;            /* How often it has been halved. */
} Range;

typedef struct {
  double star; /* Its place in the list. */
  Vector x;    /* A point in its next cell, in the grid's coordinates. */
  Index cell;  /* That cell, once the beam has come to its grid. */
  int octant;  /* Bit n is set if it goes down along the Cartesian axis n. */
  double share, faint;
  double distance;
  Range ranges[2];
} Beam;

typedef struct {
  Light *light;
  double fineness;           /* Beams across a cell. */
  Range quarters[MOST_CUTS]; /* The angle between the middles of a range and of its halves. */
  Buffer waiting;            /* Beams for other grids. */
  Buffer stack;              /* And for this one: */
  const GridS *grid;
  LitCell *cells;
  Ruler rulers[3];
  double quanta;
} Journey;

static inline Vector heading_of(const Beam *beam) {
  const Range *theta = &beam->ranges[0];
  const Range *phi = &beam->ranges[1];
  return vector_make(theta->sine * phi->cosine * (1 - 2 * (beam->octant & 1)),
                     theta->sine * phi->sine * (1 - (beam->octant & 2)),
                     theta->cosine * (1 - (beam->octant & 4) / 2.0));
}

/* Along theta or phi, in radians on the sky. */
static inline double side_of(const Beam *beam, int angle) {
  return 0.5 * PI * beam->ranges[angle].width * (angle ? beam->ranges[0].sine : 1);
}

static inline int longer_side(const Beam *beam) {
  return side_of(beam, 1) > side_of(beam, 0);
}

static inline double width_of(const Beam *beam) {
  return side_of(beam, longer_side(beam));
}

static inline Vector origin_of(const Light *light, const Beam *beam) {
  const CoordinateSystem system = light->mesh->domain.coordinates;
  const Vector x = light->stars[(int)beam->star].x;
  return system == COORDINATES_CARTESIAN ? x : coordinates_to_cartesian(system, x);
}

/* Sets its point, and returns whether that is in the domain. The nudge takes it off a face. */
static inline bool locate(const Light *light, Beam *beam, Vector origin) {
  const Domain *domain = &light->mesh->domain;
  const double nudge = 1e-6 * light->root_cell / (1 << light->mesh->tree.finest);
  beam->x = vector_add(origin, vector_scale(beam->distance + nudge, heading_of(beam)));
  if (domain->coordinates != COORDINATES_CARTESIAN) {
    beam->x = coordinates_from_cartesian(domain->coordinates, beam->x);
  }
  return light_is_inside(domain, &beam->x);
}

/* The halves share its photons as they do its solid angle. */
static inline void halve(const Journey *journey, const Beam *beam, Beam halves[2]) {
  const int angle = longer_side(beam);
  const Range whole = beam->ranges[angle];
  const Range by = journey->quarters[whole.cuts];
  for (int half = 0; half < 2; half++) {
    const double sine = half ? by.sine : -by.sine;
    halves[half] = *beam;
    halves[half].ranges[angle] =
        (Range){whole.sine * by.cosine + whole.cosine * sine,
                whole.cosine * by.cosine - whole.sine * sine, 0.5f * whole.width, whole.cuts + 1};
  }
  const double per_sine = 1 / (halves[0].ranges[0].sine + halves[1].ranges[0].sine);
  for (int half = 0; half < 2; half++) {
    halves[half].share *= halves[half].ranges[0].sine * per_sine;
    halves[half].faint *= 0.5;
  }
}

static void escape(Journey *journey, const Beam *beam) {
  journey->light->escaped += (int64_t)(LIGHT_QUANTA * beam->share);
}

/* Sets its cell, and returns whether that is in the grid. */
static inline bool find_cell(const Journey *journey, Beam *beam) {
  beam->cell = grid_local_index(journey->grid, post_measure_cell(journey->rulers, beam->x.c));
  return box_has(journey->grid->cells, beam->cell);
}

static inline void push(Buffer *beams, const Beam *beam) {
  *(Beam *)buffer_extend(beams, sizeof *beam) = *beam;
}

static void split(Journey *journey, const Beam *beam, Vector origin) {
  Beam halves[2];
  halve(journey, beam, halves);
  for (Beam *half = halves; half < halves + 2; half++) {
    if (locate(journey->light, half, origin)) {
      push(find_cell(journey, half) ? &journey->stack : &journey->waiting, half);
    } else {
      escape(journey, half);
    }
  }
}

static double least_length(const GridS *grid, Index c) {
  double least = INFINITY;
  for (int dir = 0; dir < grid->domain->ndim && dir < 3; dir++) {
    least = fmin(least, grid_cell_length(grid, dir, c));
  }
  return least;
}

/* A beam must split once it is this many cells from its star. */
static double reach_of(const Journey *journey, const Beam *beam) {
  const double width = width_of(beam);
  return width > 1e-7 ? 1 / (journey->fineness * width) - 1 : 1e12;
}

/* On other grids it goes in short steps, and each counts for the cell that holds its middle. */
static void walk_in_steps(Journey *journey, Beam beam) {
  const GridS *grid = journey->grid;
  const Vector origin = origin_of(journey->light, &beam);
  const double reach = reach_of(journey, &beam);
  while (find_cell(journey, &beam)) {
    const Index c = beam.cell;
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
    if (!locate(journey->light, &beam, origin)) {
      escape(journey, &beam);
      return;
    }
  }
  push(&journey->waiting, &beam);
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
    push(&journey->waiting, &beam);
  } else {
    escape(journey, &beam);
  }
}

/* A beam's way across the faces along one direction. Distances are whole numbers of ticks, so that
 * they are the same wherever a grid begins. */
typedef struct {
  int64_t next, gap; /* To the next face, and between two. */
  int64_t last;      /* To that on the grid's side. */
  ptrdiff_t stride;
} Crossings;

static Crossings plan_crossings(const GridS *grid, int dir, Index c, double from, double heading,
                                double tick) {
  const Domain *domain = grid->domain;
  if (dir >= domain->ndim) {
    return (Crossings){INT64_MAX, 1, INT64_MAX, 0};
  }
  const double star = (from - domain->min.c[dir]) / domain->dx.c[dir];
  const int upward = heading > 0;
  const double gap = domain->dx.c[dir] / (tick * fabs(heading));
  const double first = upward ? ceil(star) : floor(star);
  const int face = grid_global_index(grid, c).n[dir] + upward;
  Crossings way = {.gap = (int64_t)fmin(gap, 0x1p48)};
  way.next = (int64_t)(fabs(first - star) * (double)way.gap) +
             (int64_t)(upward ? face - first : first - face) * way.gap;
  way.last = way.next + way.gap * (upward ? grid->cells.hi.n[dir] - 1 - c.n[dir]
                                          : c.n[dir] - grid->cells.lo.n[dir]);
  way.stride = (2 * upward - 1) * (light_index(grid, index_step(c, dir, 1)) - light_index(grid, c));
  return way;
}

static inline int64_t sooner(int64_t a, int64_t b) {
  return a < b ? a : b;
}

/* Where the faces are planes at equal steps, it goes from one to the next: Amanatides & Woo (1987).
 */
static void walk_by_faces(Journey *journey, Beam beam) {
  const GridS *grid = journey->grid;
  const Vector origin = origin_of(journey->light, &beam);
  const bool meridional = grid->domain->coordinates == COORDINATES_AXISYMMETRIC;
  const Vector from = meridional ? vector_make(origin.z, 0, 0) : origin;
  const Vector heading = heading_of(&beam);
  const Vector n = meridional ? vector_make(heading.z, heading.x, 0) : heading;
  const Vector dx = grid->domain->dx;
  const double size = fmin(dx.x, fmin(dx.y, grid->domain->ndim == 3 ? dx.z : dx.y));
  const double tick = 0x1p-22 * size;
  const double quanta = journey->quanta;
  Index c = beam.cell;
  Crossings ways[3];
  for (int dir = 0; dir < 3; dir++) {
    ways[dir] = plan_crossings(grid, dir, c, from.c[dir], n.c[dir], tick);
  }
  const int64_t side = sooner(ways[0].last, sooner(ways[1].last, ways[2].last));
  const int64_t end = (int64_t)(0x1p22 * reach_of(journey, &beam));
  LitCell *cell = &journey->cells[light_index(grid, c)];
  int64_t now = (int64_t)(beam.distance / tick + 0.5);
  int64_t next[3] = {ways[0].next, ways[1].next, ways[2].next};
  int64_t face = INT64_MIN;
  double share = beam.share;
  while (face < side && now < end && share >= beam.faint) {
    face = sooner(next[0], sooner(next[1], next[2]));
    const int64_t length = face > now ? face - now : 0;
    share = light_cross(cell, share, tick * (double)length, quanta);
    now += length;
    for (int dir = 0; dir < 3; dir++) {
      const int64_t crosses = -(int64_t)(next[dir] == face);
      next[dir] += ways[dir].gap & crosses;
      cell += ways[dir].stride & crosses;
    }
  }
  beam.share = share;
  beam.distance = tick * (double)now;
  if (share >= beam.faint && face < side) {
    split(journey, &beam, origin);
  } else if (share >= beam.faint) {
    for (int dir = 0; dir < 3; dir++) {
      c.n[dir] += (n.c[dir] > 0 ? 1 : -1) * (int)((next[dir] - ways[dir].next) / ways[dir].gap);
    }
    hand_on(journey, beam, c, from, n);
  }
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
      !mesh->domain.curved || (system == COORDINATES_AXISYMMETRIC && mesh->domain.ndim < 3 &&
                               mesh->domain.stretch[0] == 0 && mesh->domain.stretch[1] == 0);
  if (journey->grid != &mesh->grids[n]) {
    journey->grid = &mesh->grids[n];
    journey->cells = journey->light->cells[n];
    journey->quanta = light_quanta(journey->light, journey->grid);
    for (int dir = 0; dir < 3; dir++) {
      journey->rulers[dir] = post_ruler(mesh, journey->grid->domain->level, dir);
    }
  }
  Beam beam;
  memcpy(&beam, record, sizeof beam);
  find_cell(journey, &beam);
  push(&journey->stack, &beam);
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
  const double share = light->stars[star].rate / light->total /
                       (!flat        ? 8
                        : meridional ? 4 * PI
                                     : 4);
  const Range whole = {sqrt(0.5), sqrt(0.5), 1, 0};
  Beam beam = {.star = star,
               .share = share,
               .faint = LIGHT_FAINT * share,
               .ranges = {flat && !meridional ? (Range){.sine = 1} : whole,
                          meridional ? (Range){.cosine = 1} : whole}};
  for (; beam.octant < 8; beam.octant++) {
    if (!(beam.octant & unused)) {
      push(&journey->stack, &beam);
    }
  }
  while (journey->stack.size > 0) {
    beam = pop(&journey->stack);
    if (width_of(&beam) > 0.2) {
      halve(journey, &beam, buffer_extend(&journey->stack, 2 * sizeof beam));
    } else if (locate(light, &beam, origin_of(light, &beam))) {
      light->shone += (int64_t)(LIGHT_QUANTA * beam.share);
      push(&journey->waiting, &beam);
    }
  }
}

void beams_trace(Light *light) {
  const Mesh *mesh = light->mesh;
  Journey journey = {.light = light,
                     .fineness = mesh->domain.ndim == 3 ? sqrt(light->rays_per_cell)
                                                        : light->rays_per_cell};
  for (int cuts = 0; cuts < MOST_CUTS; cuts++) {
    const double angle = ldexp(PI / 8, -cuts);
    journey.quarters[cuts] = (Range){.sine = sin(angle), .cosine = cos(angle)};
  }
  for (int star = mesh->comm.rank; star < light->star_count; star += mesh->comm.size) {
    if (light->stars[star].rate > 0) {
      launch(&journey, star);
    }
  }
  light_pass_on(mesh, &journey.waiting, sizeof(Beam) / sizeof(double), take, &journey);
  free(journey.stack.bytes);
}
