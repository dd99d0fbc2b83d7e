#include "modules/diffusion/narrow.h"

void narrow_allocate(Narrow *narrow, const GridS *grid, int first) {
  for (int v = first; v < CONS_B; v++) {
    if (!narrow->member[v]) {
      narrow->member[v] = grid_allocate_values(grid, 1);
      for (int64_t at = 0; at < box_volume(grid->all); at++) {
        narrow->member[v][at] = (Real)-0.0;
      }
    }
  }
}

void narrow_free(Narrow *narrow) {
  for (int v = 0; v < NCONS; v++) {
    free(narrow->member[v]);
  }
}

void narrow_add(const Narrow *change, const GridS *grid, Box cells) {
  const Narrow own = *change; /* The stores cannot change this one. */
  Real *values = grid_values(grid, PART_CELLS);
  for (Index c = cells.lo; c.k < cells.hi.k; c.k++) {
    int64_t first = box_offset(grid->all, c);
    for (int j = cells.lo.j; j < cells.hi.j; j++, first += grid->all.hi.i) {
      for (int64_t at = first; at < first + box_size(cells, 0); at++) {
        for (int v = CONS_M; v < CONS_B; v++) {
          if (own.member[v]) {
            values[at * NCONS + v] += own.member[v][at];
          }
        }
      }
    }
  }
}

/* The cells beside one side, without those beside the sides before it. */
static Box rim_of(const GridS *grid, Side side) {
  const int dir = side_direction(side);
  const Box rest = box_extend(box_grow(grid->cells, dir, -1), dir, -side_is_upper(side), 0);
  const int at = side_is_upper(side) ? grid->cells.hi.n[dir] - 1 : grid->cells.lo.n[dir];
  return box_intersect(rest, box_slab(rest, dir, at, at + 1));
}

static void copy_cells(const GridS *from, const GridS *to, Box cells) {
  courier_copy(courier_shelf(from, PART_CELLS), courier_shelf(to, PART_CELLS),
               box_shift(cells, grid_global_index(from, from->all.lo)), index_make(0, 0, 0));
}

void narrow_fill_ghosts(const Narrow *changes, World *world) {
  const Mesh *mesh = world->mesh;
  const GridS *spares = world_open_spares(world, false);
  for (int n = 0; n < mesh->grid_count; n++) {
    for (Side side = 0; side_direction(side) < mesh->domain.ndim; side++) {
      copy_cells(&mesh->grids[n], &spares[n], rim_of(&mesh->grids[n], side));
      narrow_add(&changes[n], &mesh->grids[n], rim_of(&mesh->grids[n], side));
    }
  }
  world->ghosts_stale = true;
  world_fill_nearest(world);
  for (int n = 0; n < mesh->grid_count; n++) {
    for (Side side = 0; side_direction(side) < mesh->domain.ndim; side++) {
      copy_cells(&spares[n], &mesh->grids[n], rim_of(&mesh->grids[n], side));
    }
  }
}
