#include "mesh/refine/amend.h"

#include "base/prefetch.h"
#include "mesh/refine/levers.h"

enum { AHEAD = 8 }; /* Rows, for prefetching. */

/* One grid in the course of its correction. */
typedef struct {
  const Mesh *mesh;
  const GridS *grid;
  const Surface *excess;
  double dt;
  Real dt_dx[3];
  Buffer *changes;
  bool curved;
} Target;

/* The excess emfs on the edges of a cell: along each direction, at the lower or upper end of the
 * next two. */
typedef struct {
  Real along[3][2][2];
} Edges;

SIMD_INLINE Edges find_edges(const Target *target, Index c) {
  const GridS *grid = target->grid;
  bool on_side[3][2];
  for (int dir = 0; dir < 3; dir++) {
    on_side[dir][0] = dir < target->excess->ndim && c.n[dir] == grid->cells.lo.n[dir];
    on_side[dir][1] = dir < target->excess->ndim && c.n[dir] == grid->cells.hi.n[dir] - 1;
  }
  Edges edges = {0};
#pragma GCC unroll 12
  for (int n = 0; n < 12; n++) {
    const int x = n / 4;
    const int y = (x + 1) % 3;
    const int z = (x + 2) % 3;
    if (on_side[y][n / 2 % 2] || on_side[z][n % 2]) {
      const Index across = n / 2 % 2 ? grid_above(grid, y, c) : c;
      edges.along[x][n / 2 % 2][n % 2] =
          *surface_edge(target->excess, x, n % 2 ? grid_above(grid, z, across) : across);
    }
  }
  return edges;
}

/* By Stokes's theorem, for the lower or upper face along x of cell `c`. */
static Real curved_face_change(const Target *target, const Edges *edges, Index c, int x, int up) {
  const GridS *grid = target->grid;
  const int y = (x + 1) % 3;
  const int z = (x + 2) % 3;
  const Index face = up ? grid_above(grid, x, c) : c;
  const double area = grid_face_area(grid, x, face);
  const double along_y =
      edges->along[y][1][up] * grid_edge_length(grid, y, grid_above(grid, z, face)) -
      edges->along[y][0][up] * grid_edge_length(grid, y, face);
  const double along_z =
      edges->along[z][up][1] * grid_edge_length(grid, z, grid_above(grid, y, face)) -
      edges->along[z][up][0] * grid_edge_length(grid, z, face);
  return area > 0 ? (Real)(target->dt * (along_y - along_z) / area) : 0;
}

SIMD_INLINE Real corrected_face(const Target *target, const Edges *edges, Index c, int x, int up,
                                Real face) {
  const int y = (x + 1) % 3;
  const int z = (x + 2) % 3;
  const Real change =
      target->curved ? curved_face_change(target, edges, c, x, up)
                     : target->dt_dx[z] * (edges->along[y][1][up] - edges->along[y][0][up]) -
                           target->dt_dx[y] * (edges->along[z][up][1] - edges->along[z][up][0]);
  return change == 0 ? face : face + change; /* Adding 0 would turn -0 into 0 on one side only. */
}

SIMD_INLINE void correct_cell(const Target *target, Index c) {
  static const Real none[NCONS];
  const Edges edges = HAS_FIELD ? find_edges(target, c) : (Edges){0};
  Change *proposal = buffer_extend(target->changes, sizeof(Change) * (NCONS + 6 * HAS_FIELD));
  Real *u = grid_item(target->grid, PART_CELLS, c);
  Real change[3][NCONS];
#pragma GCC unroll 3
  for (int dir = 0; dir < 3; dir++) {
    const Index above = grid_above(target->grid, dir, c);
    const Real *in = surface_face(target->excess, dir, c);
    const Real *out = surface_face(target->excess, dir, above);
    for (int v = 0; v < NCONS; v++) {
      change[dir][v] = target->dt_dx[dir] * ((in ? in : none)[v] - (out ? out : none)[v]);
    }
    if (target->curved && (in || out)) {
      double rates[NCONS];
      levers_find_change(target->mesh, target->grid, dir, c,
                         (const Real *[]){in ? in : none, out ? out : none}, rates);
      for (int v = 0; v < NCONS; v++) {
        change[dir][v] = (Real)(target->dt * rates[v]);
      }
    }
    if (HAS_FIELD) {
      Real *faces[2] = {grid_item(target->grid, dir, c), grid_item(target->grid, dir, above)};
      for (int up = 0; up < 2; up++) {
        proposal[up] = (Change){faces[up], corrected_face(target, &edges, c, dir, up, *faces[up])};
      }
      proposal[2] =
          (Change){&u[CONS_B + dir],
                   grid_mean_field(target->grid, dir, c, proposal[0].value, proposal[1].value)};
      proposal += 3;
    }
  }
  for (int v = 0; v < NCONS; v++) {
    if (!state_is_field(v)) {
      *proposal++ = (Change){&u[v], u[v] + ((change[0][v] + change[1][v]) + change[2][v])};
    }
  }
}

/* The stores cannot change these copies. */
SIMD_INLINE void correct_cells(Target target, GridS grid, Surface excess, Box cells) {
  target.grid = &grid;
  target.excess = &excess;
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
#pragma GCC unroll 4
    for (int part = FIRST_PART; part < PART_COUNT; part++) {
      const Index first = part == 2 ? grid_above(&grid, 2, c) : c; /* That no cell has touched. */
      prefetch_close(
          grid_item(&grid, part, first) + grid_width(part) * AHEAD * grid_stride(&grid, 1), 1);
    }
    correct_cell(&target, c);
  }
}

void amend_propose(const Mesh *mesh, const GridS *grid, const Surface *excess, Box cells, double dt,
                   Buffer *changes) {
  Target target = {mesh, grid, excess, dt, {0}, changes, mesh->domain.curved};
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    target.dt_dx[dir] = (Real)(dt / grid->domain->dx.c[dir]);
  }
  cells = box_intersect(grid_local_box(grid, cells), grid->cells);
  if (excess->ndim == 1 && !target.curved) { /* Knowing it, the compiler drops most of the work. */
    Surface sides = *excess;
    sides.ndim = 1;
    target.curved = false;
    correct_cells(target, *grid, sides, cells);
  } else {
    correct_cells(target, *grid, *excess, cells);
  }
}
