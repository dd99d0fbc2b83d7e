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
  const int lead = reach(tile);
  const int margin = 1 + lead; /* Of the cells at the half step. */
  transfer_lay_out(tile, task->marks ? lead + 3 : 1, lead + 2);
  fluxes_lay_out(tile, &tile->predictor, margin, HAS_FIELD);
  fluxes_lay_out_eta(tile, 1 + lead);

  const int behind = task->gravity || task->source ? int_max(lead, 1) : lead;
  tile->delay = 1;
  ct_lay_out_faces(tile, tile->half_faces, margin, lead);
  tile->half_cells =
      tile_ring(tile, sizeof(Cell), tile_lag(tile, lead + behind), tile_grown(tile, margin));

  tile->delay = lead + 1;
  fluxes_lay_out(tile, &tile->corrector, 0, HAS_FIELD);
  fluxes_lay_out_states(tile, &tile->corrector, 0);
  patch_lay_out(tile);

  tile->delay = lead + 2;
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

static void visit(Tile *tile, Row row) {
  const int lead = reach(tile);
  Fluid source[ROW_MAX];
  transfer_load(tile, row);
  predict(tile, row);
  update_half_step(tile, tile_behind(tile, row, 1), source, false);
  correct(tile, tile_behind(tile, row, lead + 1));
  update_whole_step(tile, tile_behind(tile, row, lead + 2));
}

void vl_advance(Tile *tile) {
  tile_begin(tile, 2 + reach(tile), reach(tile) + 2);
  tile_lay_out(tile, lay_out);
  tile_sweep(tile, visit);
  update_finish(tile);
}
