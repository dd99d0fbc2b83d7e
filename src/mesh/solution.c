#include "mesh/solution.h"

#include "base/memory.h"

typedef struct {
  const Solution *solution;
  const void *data;
  const GridS *grid;
  double time;
  Box edges;         /* The cells whose lower edges have a potential. */
  Vector *potential; /* Each component on its own edge. */
} Sampler;

/* In 3D an edge takes the mean over the finest edges that could lie along it. Then a coarse face
 * has the flux of the fine faces that cover it. */
static double edge_potential(const Sampler *sampler, Index c, int along) {
  const Domain *domain = sampler->grid->domain;
  const int pieces = domain->ndim == 3 ? 1 << domain->finer_levels : 1;
  Vector offset = vector_make(-0.5, -0.5, -0.5);
  double sum = 0;
  for (int n = 0; n < pieces; n++) {
    offset.c[along] = (n + 0.5) / pieces - 0.5;
    sum += sampler->solution
               ->vector_potential(sampler->data, grid_position(sampler->grid, c, offset),
                                  sampler->time)
               .c[along];
  }
  return sum / pieces;
}

static void sample_potential(Sampler *sampler, Box cells) {
  const int ndim = sampler->grid->domain->ndim;
  Box edges = cells;
  for (int dir = 0; dir < ndim; dir++) {
    edges = box_extend(edges, dir, 0, 1);
  }
  Vector *potential = memory_allocate((size_t)box_volume(edges), sizeof *potential);
  sampler->edges = edges;
  sampler->potential = potential;
  for (Index c = edges.lo; box_has(edges, c); c = box_next(edges, c), potential++) {
    for (int along = 0; along < 3; along++) {
      potential->c[along] = edge_potential(sampler, c, along);
    }
  }
}

/* The change of A_along per unit length along `across`, from the lower edge of c. */
static double potential_slope(const Sampler *sampler, Index c, int along, int across) {
  const Domain *domain = sampler->grid->domain;
  if (across >= domain->ndim) {
    return 0;
  }
  const Vector *low = &sampler->potential[box_offset(sampler->edges, c)];
  const Vector *high = &sampler->potential[box_offset(sampler->edges, index_step(c, across, 1))];
  return (high->c[along] - low->c[along]) / domain->dx.c[across];
}

static Real face_field(const Sampler *sampler, int dir, Index c) {
  const Solution *solution = sampler->solution;
  double b = 0;
  if (solution->state) {
    b = solution->state(sampler->data, grid_face_centre(sampler->grid, dir, c), sampler->time)
            .b.c[dir];
  }
  if (sampler->potential) {
    const int y = (dir + 1) % 3;
    const int z = (dir + 2) % 3;
    b += potential_slope(sampler, c, z, y) - potential_slope(sampler, c, y, z);
  }
  return (Real)b;
}

static void set_cell(const Sampler *sampler, Index c, Box keep) {
  const GridS *grid = sampler->grid;
  Vector b = vector_make(0, 0, 0);
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    const Index faces[2] = {c, grid_above(grid, dir, c)};
    Real field[2];
    for (int n = 0; n < 2; n++) {
      const bool stored =
          box_has(grid->all, faces[n]) && !box_has(grid_faces_of(grid, dir, keep), faces[n]);
      field[n] = stored ? *grid_face(grid, dir, faces[n]) : face_field(sampler, dir, faces[n]);
    }
    b.c[dir] = 0.5f * (field[0] + field[1]);
  }
  Conserved u = {.b = b};
  if (sampler->solution->state) {
    Primitive w = sampler->solution->state(sampler->data, grid_centre(grid, c), sampler->time);
    w.b = b;
    u = state_conserved(grid->gas, w);
  }
  state_write(grid_cell(grid, c), u);
}

static void sample_box(Sampler sampler, Box cells, Box keep) {
  const GridS *grid = sampler.grid;
  if (HAS_FIELD && sampler.solution->vector_potential) {
    sample_potential(&sampler, cells);
  }
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    const Box faces = grid_faces_of(grid, dir, cells);
    const Box kept = grid_faces_of(grid, dir, keep);
    for (Index c = faces.lo; box_has(faces, c); c = box_next(faces, c)) {
      if (!box_has(kept, c)) {
        *grid_face(grid, dir, c) = face_field(&sampler, dir, c);
      }
    }
  }
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    set_cell(&sampler, c, keep);
  }
  free(sampler.potential);
}

void solution_apply(const Solution *solution, const void *data, GridS *grid, Box cells, Box keep,
                    double time) {
  enum { PLANES = 8 }; /* At a time, so that the potential takes little memory. */
  const Sampler sampler = {.solution = solution, .data = data, .grid = grid, .time = time};
  if (box_volume(keep) == 0) {
    keep = box_of_cell(index_make(-2, -2, -2));
  }
  for (int k = cells.lo.k; k < cells.hi.k && (solution->state || solution->vector_potential);
       k += PLANES) {
    sample_box(sampler, box_slab(cells, 2, k, int_min(k + PLANES, cells.hi.k)), keep);
  }
  if (solution->fill) {
    solution->fill(data, grid, cells, time);
    for (int dir = grid->domain->ndim; dir < 3 && HAS_FIELD; dir++) {
      for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
        *grid_face(grid, dir, c) = ((const Real *)grid_cell(grid, c))[CONS_B + dir];
      }
    }
  }
}
