#include "mesh/grid.h"

#include "base/memory.h"
#include "base/simd.h"

enum { SLACK = 2 * LANES };

/* Sets the members that follow from the active cells, given in local and in global indices. */
static void set_active(GridS *grid, Box cells, Box global) {
  grid->cells = cells;
  for (int dir = 0; dir < 3; dir++) {
    grid->Nx[dir] = box_size(global, dir);
    grid->Disp[dir] = global.lo.n[dir];
    grid->MinX[dir] = (Real)domain_coordinate(grid->domain, dir, global.lo.n[dir]);
    grid->MaxX[dir] = (Real)domain_coordinate(grid->domain, dir, global.hi.n[dir]);
  }
  grid->is = cells.lo.i;
  grid->js = cells.lo.j;
  grid->ks = cells.lo.k;
  grid->ie = cells.hi.i - 1;
  grid->je = cells.hi.j - 1;
  grid->ke = cells.hi.k - 1;
}

GridS grid_describe(const Domain *domain, const Gas *gas, Box box) {
  GridS grid = {.domain = domain,
                .gas = gas,
                .dx1 = (Real)domain->dx.x,
                .dx2 = (Real)domain->dx.y,
                .dx3 = (Real)domain->dx.z};
  const Box all = box_grow(box, domain->ndim, NGHOST);
  grid.all.hi = index_subtract(all.hi, all.lo);
  set_active(&grid, box_grow(grid.all, domain->ndim, -NGHOST), box);
  return grid;
}

GridS grid_with_cells(const GridS *grid, Box cells) {
  GridS view = *grid;
  set_active(&view, cells,
             (Box){grid_global_index(grid, cells.lo), grid_global_index(grid, cells.hi)});
  return view;
}

Real *grid_allocate_values(const GridS *grid, int width) {
  return memory_allocate_aligned((size_t)box_volume(grid->all) + SLACK, width * sizeof(Real));
}

/* The values, and one allocation for the tables of planes and of rows that lead to them. One row
 * and one plane past the last lead to a spare row: a boundary function that is given the ghost
 * cells as active ones may write the faces on top of them. */
static void ***allocate_array(const GridS *grid, int width) {
  const Index size = grid->all.hi;
  const size_t cells = (size_t)box_volume(grid->all);
  Real *values =
      memory_allocate_aligned(cells + (size_t)int_max(size.i, SLACK), width * sizeof(Real));
  void ***planes = memory_allocate(((size_t)size.k + 1) * (size.j + 2), sizeof(void *));
  void **rows = (void **)(planes + size.k + 1);
  for (int k = 0; k <= size.k; k++) {
    planes[k] = rows + (size_t)k * (size.j + 1);
    for (int j = 0; j <= size.j; j++) {
      const Index first = index_make(0, j, k);
      planes[k][j] =
          values +
          width * (box_has(grid->all, first) ? (size_t)box_offset(grid->all, first) : cells);
    }
  }
  return planes;
}

void grid_update_metric(GridS *grid) {
  for (int dir = 0; dir < 3 && grid->domain->curved; dir++) {
    const int count = grid->all.hi.n[dir] + 1;
    const int first = grid_global_index(grid, grid->all.lo).n[dir];
    grid->metric[dir] = memory_resize(grid->metric[dir], (size_t)count, sizeof(CellMetric));
    for (int n = 0; n < count; n++) {
      grid->metric[dir][n] = metric_of_cell(grid->domain, dir, first + n);
    }
  }
}

static Real *list_radii(const GridS *grid, double offset) {
  const int first = grid_global_index(grid, grid->all.lo).i;
  Real *radii = memory_allocate((size_t)grid->all.hi.i + 1, sizeof *radii);
  for (int i = 0; i <= grid->all.hi.i; i++) {
    radii[i] = (Real)domain_coordinate(grid->domain, 0, first + i + offset);
  }
  return radii;
}

void grid_allocate(GridS *grid) {
  grid_update_metric(grid);
  if (grid->domain->coordinates == COORDINATES_CYLINDRICAL) {
    grid->r = list_radii(grid, 0.5);
    grid->ri = list_radii(grid, 0);
  }
  grid->U = (ConsS ***)allocate_array(grid, NCONS);
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    grid->face[dir] = (Real ***)allocate_array(grid, 1);
  }
  grid->fields = grid->field_count > 0 ? grid_allocate_values(grid, grid->field_count) : NULL;
}

void grid_allocate_potential(GridS *grid) {
  grid->Phi = (Real ***)allocate_array(grid, 1);
}

void grid_free_potential(GridS *grid) {
  free(grid->Phi ? grid->Phi[0][0] : NULL);
  free(grid->Phi);
  grid->Phi = NULL;
}

void grid_free(GridS *grid) {
  grid_free_potential(grid);
  free(grid->fields);
  grid->fields = NULL;
  free(grid->r);
  free(grid->ri);
  grid->r = grid->ri = NULL;
  for (int part = FIRST_PART; part < PART_COUNT && grid->U; part++) {
    free(grid_values(grid, part));
  }
  free(grid->U);
  for (int dir = 0; dir < 3; dir++) {
    free(grid->face[dir]);
    grid->face[dir] = NULL;
    free(grid->metric[dir]);
    grid->metric[dir] = NULL;
  }
  grid->U = NULL;
}

void grid_swap_cells(GridS *a, GridS *b) {
  ConsS ***cells = a->U;
  a->U = b->U;
  b->U = cells;
}

void grid_swap_faces(GridS *a, GridS *b) {
  for (int dir = 0; dir < 3; dir++) {
    Real ***faces = a->face[dir];
    a->face[dir] = b->face[dir];
    b->face[dir] = faces;
  }
}

void grid_swap(GridS *a, GridS *b) {
  grid_swap_cells(a, b);
  grid_swap_faces(a, b);
}

/* Whole rows make one range, with the ghost cells between them. */
void grid_prefetch(const GridS *grid, const Real *values, int width, Box box, Prefetch *queue) {
  const int rows = box_size(box, 0) >= grid->Nx[0] ? box_size(box, 1) : 1;
  const size_t bytes = sizeof(Real) * width * ((rows - 1) * grid->all.hi.i + box_size(box, 0));
  for (Index c = box.lo; values && c.k < box.hi.k; c.k++) {
    for (c.j = box.lo.j; c.j < box.hi.j; c.j += rows) {
      prefetch_add(queue, values + width * box_offset(grid->all, c), bytes);
    }
  }
}
