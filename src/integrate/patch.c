#include "integrate/patch.h"

#include "integrate/ct.h"
#include "integrate/fluxes.h"
#include "integrate/transfer.h"

void patch_lay_out(Tile *tile) {
  if (tile->task.marks) {
    tile->marks = tile_ring(tile, sizeof(VReal), tile_lag(tile, 2), tile_grown(tile, 1));
    fluxes_lay_out(tile, &tile->safe, 0, HAS_FIELD);
  }
}

static void patch_fluxes(Tile *tile, int dir, Row row) {
  const VReal *below = tile_view(tile, &tile->marks, row, dir, -1);
  const VReal *above = ring_row(&tile->marks, row);
  const Packed *safe = ring_row(&tile->safe.flux[dir], row);
  Packed *flux = ring_row(&tile->corrector.flux[dir], row);
  for (int n = 0; n < tile->count; n++) {
    packed_store(&flux[n], packed_select(simd_positive(below[n] + above[n]), safe[n], flux[n]));
  }
}

static void patch_edges(Tile *tile, int dir, Row row) {
  const Frame frame = frame_along(dir);
  const VReal *mark_00 = tile_view_across(tile, &tile->marks, row, frame.y, -1, frame.z, -1);
  const VReal *mark_01 = tile_view(tile, &tile->marks, row, frame.y, -1);
  const VReal *mark_10 = tile_view(tile, &tile->marks, row, frame.z, -1);
  const VReal *mark_11 = ring_row(&tile->marks, row);
  const VReal *safe = ring_row(&tile->safe.edge[dir], row);
  VReal *edge = ring_row(&tile->corrector.edge[dir], row);
  for (int n = 0; n < tile->count; n++) {
    const VMask marked = simd_positive(mark_00[n] + mark_01[n] + mark_10[n] + mark_11[n]);
    edge[n] = simd_select(marked, safe[n], edge[n]);
  }
}

void patch_row(Tile *tile, Row row) {
  if (!tile->task.marks || !row_in(tile->marks.range, row)) {
    return;
  }
  transfer_load_values(tile, tile->task.marks, row, ring_row(&tile->marks, row));
  for (int dir = 0; dir < tile->ndim; dir++) {
    if (row_in(tile->safe.flux[dir].range, row)) {
      fluxes_solve_first_order(tile, &tile->safe,
                               HAS_RELATIVITY ? relativistic_hlle_solve : hlle_solve, dir, row);
      patch_fluxes(tile, dir, row);
    }
  }
  ct_edge_emfs(tile, &tile->safe, &tile->cells, row);
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    if (row_in(tile->safe.edge[dir].range, row)) {
      patch_edges(tile, dir, row);
    }
  }
}

/* The Poynting flux that the lower (0) or upper (1) faces of a row lack: B times the difference
 * between the emfs of their edges and their own. It is 0 away from the marks. */
static void missing_poynting_flux(const Tile *tile, int dir, Row row, int face, VReal *missing) {
  const Frame frame = frame_along(dir);
  const Pass *pass = &tile->corrector;
  const Packed *flux = tile_view(tile, &pass->flux[dir], row, dir, face);
  const Cell *cells[2];
  const VReal *marks[2];
  const VReal *ey[2];
  const VReal *ez[2];
  for (int side = 0; side < 2; side++) {
    cells[side] = tile_view(tile, &tile->cells, row, dir, face + side - 1);
    marks[side] = tile_view(tile, &tile->marks, row, dir, face + side - 1);
    ey[side] = tile_view_across(tile, &pass->edge[frame.y], row, dir, face, frame.z, side);
    ez[side] = tile_view_across(tile, &pass->edge[frame.z], row, dir, face, frame.y, side);
  }
  for (int n = 0; n < tile->count; n++) {
    const Cons own = cons_load(&flux[n]);
    const VReal by = 0.5f * (cell_field(&cells[0][n], frame.y) + cell_field(&cells[1][n], frame.y));
    const VReal bz = 0.5f * (cell_field(&cells[0][n], frame.z) + cell_field(&cells[1][n], frame.z));
    const VReal poynting =
        bz * (0.5f * (ey[0][n] + ey[1][n]) - own.bz) - by * (0.5f * (ez[0][n] + ez[1][n]) + own.by);
    missing[n] = simd_select(simd_positive(marks[0][n] + marks[1][n]), poynting, simd_splat(0));
  }
}

void patch_energy(Tile *tile, Row row) {
  for (int dir = 0; HAS_FIELD && HAS_ENERGY && tile->task.marks && dir < tile->ndim; dir++) {
    VReal(*missing)[ROW_MAX] = tile->poynting[dir];
    missing_poynting_flux(tile, dir, row, 0, missing[0]);
    missing_poynting_flux(tile, dir, row, 1, missing[1]);
    VReal room[ROW_MAX];
    const VReal *dt_dx = tile_dt_dx(tile, GAUGE_PER_WIDTH, dir, row, room);
    for (int n = 0; n < tile->count; n++) {
      const VReal *opening =
          tile->task.gauges ? tile_gauge(tile, dir, row)[dir == 0 ? n : 0].opening[dir] : NULL;
      tile->change[dir][n].q[HAS_ENERGY ? CONS_E : 0] +=
          dt_dx[n] * (opening ? opening[0] * missing[0][n] - opening[1] * missing[1][n]
                              : missing[0][n] - missing[1][n]);
    }
  }
}
