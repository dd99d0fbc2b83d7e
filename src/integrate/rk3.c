#include "integrate/rk3.h"

#include "integrate/check.h"
#include "integrate/transfer.h"
#include "integrate/update.h"
#include "integrate/vl.h"

static int reach(const Tile *tile) {
  return tile->task.method->reconstruction->reach;
}

/* The state of the stage takes the place of VL's half step. The old state is needed only later. */
static void lay_out(Tile *tile) {
  const int lead = reach(tile);
  tile->delay = lead;
  transfer_lay_out(tile, tile_grown(tile, 1), 2, 1);

  tile->delay = 0;
  transfer_lay_out_setting(tile, lead + 1);
  for (int dir = 0; dir < tile->ndim && HAS_FIELD; dir++) {
    tile->half_faces[dir] = tile_ring(tile, sizeof(VReal), tile_lag(tile, lead), tile->halo);
  }
  vl_lay_out_corrector(tile);
}

static void visit(Tile *tile, Row row) {
  transfer_load_stage(tile, row);
  transfer_load(tile, tile_behind(tile, row, reach(tile)));
  vl_correct(tile, row);
}

void rk3_advance(Tile *tile) {
  tile_begin(tile, 1 + reach(tile), reach(tile) + 1);
  tile_lay_out(tile, lay_out);
  tile_sweep(tile, visit);
  check_finish(tile);
}

static void swap_all(const Mesh *mesh, GridS *a, GridS *b) {
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    grid_swap(&a[n], &b[n]);
  }
}

void rk3_find_stage(Stepper *stepper, const GridS *from, double dt) {
  Mesh *mesh = stepper->mesh;
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    Task task = stepper_task(stepper, n);
    task.stage = &from[n];
    task.dt = dt;
    task.unchecked = true;
    sweep_add(&stepper->sweeper, &task, mesh->grids[n].cells, &stepper->findings[n]);
  }
  sweep_run(&stepper->sweeper, rk3_advance);

  const int account = ledger_open(stepper->ledger, ACCOUNT_EXCHANGE);
  correction_apply(&stepper->correction, mesh->spares,
                   (FluxUse){.dt = dt, .land = &mesh->landscape});
  stepper_average_rings(stepper, mesh->spares, SMOOTH_STATE, 0);
  ledger_open(stepper->ledger, account);
}

/* Leaves it in stepper->stage, with its ghost cells. */
static void take_stage(Stepper *stepper, const GridS *from, double dt) {
  Mesh *mesh = stepper->mesh;
  const double time = mesh->time;
  rk3_find_stage(stepper, from, dt);
  swap_all(mesh, mesh->grids, mesh->spares);
  mesh_set_clock(mesh, time + dt, mesh->dt);
  stepper->fill_stage(stepper->context);
  mesh_set_clock(mesh, time, mesh->dt);
  swap_all(mesh, mesh->grids, mesh->spares);
  swap_all(mesh, mesh->spares, stepper->stage);
}

void rk3_take_early_stages(Stepper *stepper) {
  const Mesh *mesh = stepper->mesh;
  stepper->stage = stepper->stage ? stepper->stage : mesh_allocate_spares(mesh);
  take_stage(stepper, mesh->grids, mesh->dt / 3);
  take_stage(stepper, stepper->stage, mesh->dt / 2);
}
