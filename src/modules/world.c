#include "modules/world.h"

#include <string.h>

enum { BAND = 1024 }; /* Cells. */

void world_fill_nearest(World *world) {
  const bool stale = world->ghosts_stale;
  world->stepper->exchange->shallow = true;
  world->fill_ghosts(world);
  world->stepper->exchange->shallow = false;
  world->ghosts_stale = stale;
}

static void begin_check(World *world, bool last) {
  world->checked = last && world->is_last && world->needs_check;
  for (int n = mesh_first(world->mesh); n < mesh_end(world->mesh) && world->checked; n++) {
    stepper_forget(&world->stepper->findings[n]);
  }
}

GridS *world_open_spares(World *world, bool last) {
  way_back_clear_spares(&world->way_back, world->mesh);
  begin_check(world, last);
  return world->mesh->spares;
}

void world_check(World *world, int n, Box cells) {
  if (world->checked) {
    stepper_check_box(world->stepper, world->mesh->spares, n, cells);
  }
}

void world_take_spares(World *world, bool faces) {
  Mesh *mesh = world->mesh;
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    (faces ? grid_swap : grid_swap_cells)(&mesh->grids[n], &mesh->spares[n]);
  }
  way_back_note_swap(&world->way_back, faces);
  boundary_carry_over(world->boundaries, mesh, faces);
  world->ghosts_stale = true;
}

void world_copy_way_back(World *world) {
  way_back_copy_gas(&world->way_back, world->mesh);
  world->checked = false;
}

static void change_grid(World *world, GridS *targets, int n, CellChange change, void *context) {
  const GridS *grid = &world->mesh->grids[n];
  GridS view = *grid;
  view.U = targets[n].U;
  const int pieces[3] = {1, int_ceiling(grid->Nx[1], int_ceiling(BAND, grid->Nx[0])), grid->Nx[2]};
  const Box all = box_of_size(pieces);
  Prefetch *ahead = &world->stepper->ahead;
  for (Index piece = all.lo; box_has(all, piece); piece = box_next(all, piece)) {
    const Box band = box_piece(grid->cells, pieces, piece);
    if (view.U != grid->U) { /* In one run, with the ghost cells between its rows. */
      const ConsS *last = grid_cell(grid, index_make(band.hi.i - 1, band.hi.j - 1, band.lo.k));
      memcpy(grid_cell(&view, band.lo), grid_cell(grid, band.lo),
             sizeof(ConsS) * (size_t)(last + 1 - grid_cell(grid, band.lo)));
    }
    prefetch_clear(ahead);
    if (box_has(all, box_next(all, piece))) {
      const Box next = box_piece(grid->cells, pieces, box_next(all, piece));
      grid_prefetch(grid, grid_values(grid, PART_CELLS), NCONS, next, ahead);
      grid_prefetch(grid, view.U != grid->U ? grid_values(&view, PART_CELLS) : NULL, NCONS, next,
                    ahead);
    }
    change(context, n, &view, band);
    if (world->checked) {
      stepper_check_box(world->stepper, targets, n, band);
    }
  }
}

void world_change_cells(World *world, CellChange change, void *context) {
  const bool moves = world->way_back.cells == HELD_IN_GRIDS;
  begin_check(world, true);
  for (int n = mesh_first(world->mesh); n < mesh_end(world->mesh); n++) {
    change_grid(world, moves ? world->mesh->spares : world->mesh->grids, n, change, context);
  }
  if (moves) {
    world_take_spares(world, false);
  }
  world->ghosts_stale = true;
}
