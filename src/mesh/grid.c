#include "mesh/grid.h"

#include "base/memory.h"
#include "base/simd.h"

GridS grid_describe(const Domain *domain, const Gas *gas, Box box) {
  GridS grid = {.domain = domain, .gas = gas};
  for (int dir = 0; dir < 3; dir++) {
    const int ghosts = dir < domain->ndim ? NGHOST : 0;
    grid.Nx[dir] = box_size(box, dir);
    grid.Disp[dir] = box.lo.n[dir];
    grid.cells = box_slab(grid.cells, dir, ghosts, ghosts + grid.Nx[dir]);
    grid.all = box_slab(grid.all, dir, 0, grid.Nx[dir] + 2 * ghosts);
    grid.MinX[dir] = (Real)domain_coordinate(domain, dir, box.lo.n[dir]);
    grid.MaxX[dir] = (Real)domain_coordinate(domain, dir, box.hi.n[dir]);
  }
  grid.is = grid.cells.lo.i;
  grid.js = grid.cells.lo.j;
  grid.ks = grid.cells.lo.k;
  grid.ie = grid.cells.hi.i - 1;
  grid.je = grid.cells.hi.j - 1;
  grid.ke = grid.cells.hi.k - 1;
  grid.dx1 = (Real)domain->dx.x;
  grid.dx2 = (Real)domain->dx.y;
  grid.dx3 = (Real)domain->dx.z;
  return grid;
}

Real *grid_allocate_values(const GridS *grid, int width) {
  return memory_allocate_aligned((size_t)box_volume(grid->all) + (size_t)2 * LANES,
                                 width * sizeof(Real));
}

/* The values, and one allocation for the tables of planes and of rows that lead to them. */
static void ***allocate_array(const GridS *grid, int width) {
  const Index size = grid->all.hi;
  Real *values = grid_allocate_values(grid, width);
  void ***planes = memory_allocate((size_t)size.k * (size.j + 1), sizeof(void *));
  void **rows = (void **)(planes + size.k);
  for (int k = 0; k < size.k; k++) {
    planes[k] = rows + (size_t)k * size.j;
    for (int j = 0; j < size.j; j++) {
      planes[k][j] = values + width * box_offset(grid->all, index_make(0, j, k));
    }
  }
  return planes;
}

void grid_allocate(GridS *grid) {
  grid->U = (ConsS ***)allocate_array(grid, NCONS);
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    grid->face[dir] = (Real ***)allocate_array(grid, 1);
  }
}

void grid_free(GridS *grid) {
  for (int part = FIRST_PART; part < PART_COUNT && grid->U; part++) {
    free(grid_values(grid, part));
  }
  free(grid->U);
  for (int dir = 0; dir < 3; dir++) {
    free(grid->face[dir]);
    grid->face[dir] = NULL;
  }
  grid->U = NULL;
}

void grid_swap(GridS *a, GridS *b) {
  const GridS old = *a;
  a->U = b->U;
  b->U = old.U;
  for (int dir = 0; dir < 3; dir++) {
    a->face[dir] = b->face[dir];
    b->face[dir] = old.face[dir];
  }
}

Vector grid_position(const GridS *grid, Index c, Vector offset) {
  const Domain *domain = grid->domain;
  const Index global = grid_global_index(grid, c);
  Vector x;
  for (int dir = 0; dir < 3; dir++) {
    x.c[dir] = domain_coordinate(domain, dir,
                                 dir < domain->ndim ? global.n[dir] + 0.5 + offset.c[dir] : 0.5);
  }
  return x;
}

Vector grid_centre(const GridS *grid, Index c) {
  return grid_position(grid, c, vector_make(0, 0, 0));
}

Vector grid_face_centre(const GridS *grid, int dir, Index c) {
  Vector offset = vector_make(0, 0, 0);
  offset.c[dir] = -0.5;
  return grid_position(grid, c, offset);
}

Vector grid_centred_field(const GridS *grid, Index c) {
  Vector b = vector_make(0, 0, 0);
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    b.c[dir] = 0.5f * (*grid_face(grid, dir, c) + *grid_face(grid, dir, grid_above(grid, dir, c)));
  }
  return b;
}

double grid_divergence(const GridS *grid, Index c) {
  double sum = 0;
  for (int dir = 0; dir < grid->domain->ndim && HAS_FIELD; dir++) {
    sum += ((double)*grid_face(grid, dir, index_step(c, dir, 1)) - *grid_face(grid, dir, c)) /
           grid->domain->dx.c[dir];
  }
  return sum;
}
