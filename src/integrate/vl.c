/* The VL+CT integrator of Stone & Gardiner (2009): a first-order half step, then the whole step
 * with fluxes reconstructed from that. It needs no tracing and no div B source terms. */
#include "integrate/ct.h"
#include "integrate/fluxes.h"
#include "integrate/patch.h"
#include "integrate/transfer.h"
#include "integrate/update.h"

static int reach(const Tile *tile) {
  return tile->task.method->reconstruction->reach;
}

static void lay_out(Tile *tile) {
  const Task *task = &tile->task;
  const int lead = reach(tile) * tile->plane;
  const int lag = tile->lag;
  const int margin = 1 + reach(tile); /* Of the cells at the half step. */
  transfer_lay_out(tile, lag + (task->marks ? lead + lag + tile->plane : 0), lead + 2 * lag);

  fluxes_lay_out(tile, &tile->predictor, margin, HAS_FIELD);
  fluxes_lay_out_eta(tile, lag + lead);
  ct_lay_out_faces(tile, tile->half_faces, margin, lead);
  const int behind = task->gravity || task->source ? int_max(lead, lag) : lead;
  tile->half_cells = tile_ring(tile, sizeof(Cell), lead + behind, tile_grown(tile, margin));

  fluxes_lay_out(tile, &tile->corrector, 0, HAS_FIELD);
  fluxes_lay_out_states(tile, &tile->corrector, 0);
  patch_lay_out(tile);
  ct_lay_out_faces(tile, tile->new_faces, 0, 0);
}

static void predict(Tile *tile, Row row) {
  for (int dir = 0; dir < tile->ndim; dir++) {
    fluxes_solve_first_order(tile, &tile->predictor, tile->task.method->solver->solve, dir, row);
  }
  ct_edge_emfs(tile, &tile->predictor, &tile->cells, row);
}

static void correct(Tile *tile, Row row) {
  for (int dir = 0; dir < tile->ndim; dir++) {
    fluxes_reconstruct(tile, &tile->corrector, &tile->half_cells, dir, row);
    fluxes_solve(tile, &tile->corrector, tile->half_faces, dir, row);
  }
  ct_edge_emfs(tile, &tile->corrector, &tile->half_cells, row);
  patch_row(tile, row);
}

void vl_advance(Tile *tile) {
  tile_begin(tile, 2 + reach(tile));
  tile_lay_out(tile, lay_out);
  const int lead = reach(tile) * tile->plane;
  const int lag = tile->lag;
  Fluid source[ROW_MAX];
  for (int row = 0; row <= tile_last_row(tile) + lead + 2 * lag; row++) {
    transfer_load(tile, tile_row(tile, row));
    predict(tile, tile_row(tile, row));
    update_half_step(tile, tile_row(tile, row - lag), source);
    correct(tile, tile_row(tile, row - lag - lead));
    update_whole_step(tile, tile_row(tile, row - 2 * lag - lead));
  }
  update_finish(tile);
}
