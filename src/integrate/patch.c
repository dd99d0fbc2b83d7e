#include "integrate/patch.h"

#include "integrate/ct.h"
#include "integrate/fluxes.h"
#include "integrate/transfer.h"

void patch_lay_out(Tile *tile) {
  if (tile->task.marks) {
    tile->marks = tile_ring(tile, sizeof(VReal), tile->lag, tile_grown(tile, 1));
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
  const VReal *mark_00 = tile_view_across(tile, &tile->marks, row, frame.y, frame.z, -1);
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
      fluxes_solve_first_order(tile, &tile->safe, hlle_solve, dir, row);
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
