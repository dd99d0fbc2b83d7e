/* A shock tube whose front is inclined to the grid: Stone et al. (2008) section 8.6, figure 35.
 *
 * The front rises by whole numbers of cells, so the distance of cell (i, j, k) along the tube is
 * measured by an integer, its station: weight . (i, j, k). Cells at the same station hold the same
 * values at all times. A ghost cell can thus copy the active cell at its own station, and the
 * boundaries do not disturb the front at all. That cell may be on any rank, so after each step all
 * ranks gather the profile of the tube: one cell for each station. */
#ifndef ATHENA_PROB_INCLINED_TUBE_H
#define ATHENA_PROB_INCLINED_TUBE_H

#include "prob/shock_tube.h"

/* A cell with its three lower faces. It consists of doubles alone. */
typedef struct {
  Conserved cell;
  Vector faces;
} Station;

typedef struct {
  ShockTube tube;
  Index period; /* Going this many cells along any one direction covers the same distance. */
  Index weight; /* 0 in an unused direction. */
  double front; /* weight . (the position of the jump, in cells from the domain's corner) */
  int station_count;
  Index *sources;   /* For each station, the global cell that stands for it. */
  Station *profile; /* NULL until the first gathering. */
} InclinedTube;

static inline int greatest_common_divisor(int a, int b) {
  while (b != 0) {
    const int rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

static inline int inclined_tube_station(const InclinedTube *inclined, Index global) {
  const Index w = inclined->weight;
  return w.i * global.i + w.j * global.j + w.k * global.k;
}

/* The part of a unit cube in which weight . x < level; directions of weight 0 are left out. It is
 * the simplex under that plane, less the simplices that stick out beyond the cube's corners. */
static inline double inclined_tube_fraction(Index weight, double level) {
  if (level >= weight.i + weight.j + weight.k) {
    return 1;
  }
  Box corners = box_of_cell(index_make(0, 0, 0));
  int ndim = 0;
  double scale = 1;
  for (int dir = 0; dir < 3; dir++) {
    if (weight.n[dir] > 0) {
      corners = box_extend(corners, dir, 0, 1);
      ndim++;
      scale *= ndim * weight.n[dir];
    }
  }
  double volume = 0;
  for (Index c = corners.lo; box_has(corners, c); c = box_next(corners, c)) {
    const double height = level - (weight.i * c.i + weight.j * c.j + weight.k * c.k);
    volume += ((c.i + c.j + c.k) % 2 == 0 ? 1 : -1) * pow(fmax(height, 0), ndim);
  }
  return volume / scale;
}

static inline double inclined_tube_mix(double left_part, double left, double right) {
  return left_part * left + (1 - left_part) * right;
}

/* The exact mean of the field over the lower face along `dir` of a cell at `station`. Exact means
 * have no divergence. */
static inline double inclined_tube_face(const InclinedTube *inclined, int dir, int station) {
  const ShockTube *tube = &inclined->tube;
  Index in_face = inclined->weight;
  in_face.n[dir] = 0;
  return inclined_tube_mix(inclined_tube_fraction(in_face, inclined->front - station),
                           frame_to_grid(&tube->frame, tube->left.b).c[dir],
                           frame_to_grid(&tube->frame, tube->right.b).c[dir]);
}

static inline Conserved inclined_tube_cell(const InclinedTube *inclined, const Gas *gas,
                                           int station) {
  const ShockTube *tube = &inclined->tube;
  const Conserved left = state_conserved(gas, shock_tube_to_grid(tube, tube->left));
  const Conserved right = state_conserved(gas, shock_tube_to_grid(tube, tube->right));
  const double part = inclined_tube_fraction(inclined->weight, inclined->front - station);
  Conserved u = {
      .d = inclined_tube_mix(part, left.d, right.d),
      .e = inclined_tube_mix(part, left.e, right.e),
      .s = {inclined_tube_mix(part, left.s[0], right.s[0])},
  };
  for (int dir = 0; dir < 3; dir++) {
    u.m.c[dir] = inclined_tube_mix(part, left.m.c[dir], right.m.c[dir]);
    u.b.c[dir] = 0.5 * (inclined_tube_face(inclined, dir, station) +
                        inclined_tube_face(inclined, dir, station + inclined->weight.n[dir]));
  }
  return u;
}

/* Cells that the jump cuts mix the two states. Sampling them at their centres would make a
 * staircase, which sends waves along the front. */
static inline void inclined_tube_fill(const void *data, GridS *grid, Box cells, double time) {
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    const int station = inclined_tube_station(data, grid_global_index(grid, c));
    state_write(grid_cell(grid, c), inclined_tube_cell(data, grid->gas, station));
  }
  for (int dir = 0; HAS_FIELD && dir < 3; dir++) {
    const Box faces = grid_faces_of(grid, dir, cells);
    for (Index c = faces.lo; box_has(faces, c); c = box_next(faces, c)) {
      const int station = inclined_tube_station(data, grid_global_index(grid, c));
      *grid_face(grid, dir, c) = (Real)inclined_tube_face(data, dir, station);
    }
  }
}

/* Each rank enters the cells that it owns, and leaves the rest at minus infinity. */
static inline void inclined_tube_gather(void *data, Mesh *mesh) {
  InclinedTube *inclined = data;
  if (!inclined->profile) {
    inclined->profile = memory_allocate((size_t)inclined->station_count, sizeof(Station));
  }
  double *values = (double *)inclined->profile;
  const int count = inclined->station_count * (int)(sizeof(Station) / sizeof(double));
  for (int n = 0; n < count; n++) {
    values[n] = -INFINITY;
  }
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (int n = 0; n < inclined->station_count; n++) {
      const Index c = grid_local_box(grid, box_of_cell(inclined->sources[n])).lo;
      if (box_has(grid->cells, c)) {
        inclined->profile[n].cell = state_read(grid_cell(grid, c));
        for (int dir = 0; HAS_FIELD && dir < 3; dir++) {
          inclined->profile[n].faces.c[dir] = *grid_face(grid, dir, c);
        }
      }
    }
  }
  comm_max(mesh->comm, values, count);
}

static inline void inclined_tube_load(void *data, Mesh *mesh, FILE *stream) {
  inclined_tube_gather(data, mesh);
}

/* Beyond the ends of the tube the last station repeats, as at an outflow boundary. */
static inline const Station *inclined_tube_look_up(const InclinedTube *inclined, const GridS *grid,
                                                   Index c) {
  const int station = inclined_tube_station(inclined, grid_global_index(grid, c));
  return &inclined->profile[int_max(0, int_min(station, inclined->station_count - 1))];
}

static inline void inclined_tube_boundary(const void *data, GridS *grid, Side side) {
  const InclinedTube *inclined = data;
  if (!inclined->profile) {
    return; /* The ghost cells still hold the initial state. */
  }
  const Box ghosts = boundary_cells(grid, side);
  for (Index c = ghosts.lo; box_has(ghosts, c); c = box_next(ghosts, c)) {
    state_write(grid_cell(grid, c), inclined_tube_look_up(inclined, grid, c)->cell);
  }
  for (int dir = 0; HAS_FIELD && dir < 3; dir++) {
    const Box faces = boundary_faces(grid, side, dir);
    for (Index c = faces.lo; box_has(faces, c); c = box_next(faces, c)) {
      *grid_face(grid, dir, c) = (Real)inclined_tube_look_up(inclined, grid, c)->faces.c[dir];
    }
  }
}

static inline void inclined_tube_release(void *data) {
  InclinedTube *inclined = data;
  free(inclined->sources);
  free(inclined->profile);
}

static inline void inclined_tube_choose_sources(InclinedTube *inclined, const Domain *domain) {
  const Box whole = box_of_size(domain->nx);
  const int count = inclined_tube_station(inclined, box_cell(whole, box_volume(whole) - 1)) + 1;
  Index *sources = memory_allocate((size_t)count, sizeof(Index));
  for (Index c = whole.lo; box_has(whole, c); c = box_next(whole, c)) {
    sources[inclined_tube_station(inclined, c)] = c;
  }
  /* A few stations near the ends may have no cell. They take that of the station before. */
  for (int n = 1; n < count; n++) {
    if (inclined_tube_station(inclined, sources[n]) != n) {
      sources[n] = sources[n - 1];
    }
  }
  inclined->station_count = count;
  inclined->sources = sources;
}

/* Given the period, sets up a tube whose jump passes through `point`, and enrols all its hooks. */
static inline void inclined_tube_set_up(InclinedTube *inclined, const Setup *setup, Vector point) {
  const Domain *domain = setup->domain;
  if (setup->refined) {
    input_fail(setup->input, "job", "problem",
               "is tied to the cells of a uniform mesh, and cannot be refined");
  }
  const Index r = inclined->period;
  const Index weight = index_make(r.j * r.k, r.i * r.k, domain->ndim == 3 ? r.i * r.j : 0);
  const int divisor =
      greatest_common_divisor(greatest_common_divisor(weight.i, weight.j), weight.k);
  Vector normal = {0};
  for (int dir = 0; dir < domain->ndim; dir++) {
    inclined->weight.n[dir] = weight.n[dir] / divisor;
    normal.c[dir] = inclined->weight.n[dir] / domain->dx.c[dir];
    inclined->front += normal.c[dir] * (point.c[dir] - domain->min.c[dir]);
    setup->problem->boundary[side_make(dir, false)] = inclined_tube_boundary;
    setup->problem->boundary[side_make(dir, true)] = inclined_tube_boundary;
  }
  inclined->tube.frame = frame_along(normal);
  inclined->tube.jump = vector_dot(inclined->tube.frame.x, point);
  inclined_tube_choose_sources(inclined, domain);
  setup->problem->before_loop = inclined_tube_gather;
  setup->problem->in_loop = inclined_tube_gather;
  setup->problem->load = inclined_tube_load;
  setup->problem->release = inclined_tube_release;
}

#endif
