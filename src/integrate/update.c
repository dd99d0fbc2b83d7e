#include "integrate/update.h"

#include "integrate/check.h"
#include "integrate/ct.h"
#include "integrate/curved.h"
#include "integrate/forces.h"
#include "integrate/hydrostatic.h"
#include "integrate/keep.h"
#include "integrate/patch.h"
#include "integrate/transfer.h"
#include "physics/relativity.h"

/* The rows that the update of one row reads. */
typedef struct {
  const Fluid *old;
  const Packed *flux[3][2]; /* On the lower and upper faces. */
  const VReal *field[3][2]; /* The same, already advanced. */
  Real dt_dx[3];
  int ndim;
  Fluid (*change)[ROW_MAX]; /* What gravity and repairs add to each direction's share. */
  unsigned changed;         /* A bit for each direction in which they do. */
  const Fluid *source;      /* Or NULL. */
  const Gauge *gauges[3];   /* Or NULL. With them, `change` has the fluxes' part too. */
} Balance;

SIMD_INLINE Balance open_balance(Tile *tile, const Pass *pass, const Ring faces[3],
                                 const Ring *cells, Real fraction, Row row, Fluid *source) {
  Balance balance = {.old = ring_row(&tile->fluid, row),
                     .ndim = tile->ndim,
                     .change = tile->change,
                     .changed = tile->task.marks ? 7 : tile->task.pulls,
                     .source = tile->task.source ? source : NULL};
  for (int dir = 0; dir < 3; dir++) {
    balance.dt_dx[dir] = fraction * tile->dt_dx[dir];
    for (int face = 0; face < 2; face++) {
      balance.flux[dir][face] =
          dir < tile->ndim ? tile_view(tile, &pass->flux[dir], row, dir, face) : NULL;
      balance.field[dir][face] = HAS_FIELD ? tile_view(tile, &faces[dir], row, dir, face) : NULL;
    }
    if (tile->task.gauges) {
      balance.gauges[dir] = tile_gauge(tile, dir, row);
    } else if (balance.changed >> dir & 1) {
      memset(tile->change[dir], 0, tile->count * sizeof(Fluid));
    }
  }
  if (tile->task.gauges) {
    curved_find_changes(tile, pass, cells, fraction, row);
  }
  if (tile->task.gravity) {
    forces_add_gravity(tile, pass, cells, fraction, row);
  }
  if (tile->task.source) {
    forces_source_change(tile, cells, fraction, row, source);
  }
  return balance;
}

/* What one direction does to a cell: the difference of its fluxes, and what was added to that. */
SIMD_INLINE Fluid change_along(const Balance *balance, int dir, int n) {
  Fluid change = {0};
  if (dir < balance->ndim) {
    const Frame frame = frame_along(dir);
    const Packed net = packed_subtract(balance->flux[dir][0][n], balance->flux[dir][1][n]);
    change.q[CONS_D] = net.q[PACKED_D];
    change.q[CONS_M + frame.x] = net.q[PACKED_X];
    change.q[CONS_M + frame.y] = net.q[PACKED_Y];
    change.q[CONS_M + frame.z] = net.q[PACKED_Z];
    for (int v = CONS_E; v < NFLUID; v++) {
      change.q[v] = net.q[v < FLUID_S ? PACKED_E : PACKED_S + v - FLUID_S];
    }
    for (int v = 0; v < NFLUID; v++) {
      change.q[v] *= balance->dt_dx[dir];
    }
    for (int v = 0; v < NFLUID && balance->changed >> dir & 1; v++) {
      change.q[v] += balance->change[dir][n].q[v];
    }
  }
  return change;
}

/* The advanced cells, with the mean field of their faces (section 3.2). */
SIMD_INLINE Cell advance_cells(const Balance *balance, int n, bool curved, bool keep_changes) {
  const Fluid change[3] = {curved ? balance->change[0][n] : change_along(balance, 0, n),
                           curved ? balance->change[1][n] : change_along(balance, 1, n),
                           curved ? balance->change[2][n] : change_along(balance, 2, n)};
  Cell u;
  for (int v = 0; v < NFLUID; v++) {
    /* x1 and x2 first, for symmetry between them. */
    u.q[fluid_in_cell(v)] =
        balance->old[n].q[v] + ((change[0].q[v] + change[1].q[v]) + change[2].q[v]);
    for (int dir = 0; dir < 3 && keep_changes; dir++) {
      balance->change[dir][n].q[v] = change[dir].q[v];
    }
  }
  for (int v = 0; v < NFLUID && balance->source; v++) {
    u.q[fluid_in_cell(v)] += balance->source[n].q[v];
  }
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    const VReal *share = curved ? balance->gauges[dir][dir == 0 ? n : 0].share : NULL;
    const VReal field[2] = {balance->field[dir][0][n], balance->field[dir][1][n]};
    u.q[CONS_B + dir] =
        curved ? share[0] * field[0] + share[1] * field[1] : 0.5f * (field[0] + field[1]);
  }
  return u;
}

SIMD_INLINE void find_half_cells(Tile *tile, Row row, const Balance *balance, bool curved,
                                 bool keep_changes) {
  const Cell *old = ring_row(&tile->cells, row);
  Cell *half = tile->half_cells.width > 0 ? ring_row(&tile->half_cells, row) : NULL;
  const Eos eos = tile->eos;
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    const Cell u = advance_cells(balance, n, curved, keep_changes);
    if (half) {
      eos_cell_primitive(eos, &u, &half[n]);
      if (!simd_all(eos_cell_is_physical(&half[n]))) {
        eos_mend_cell(&old[n], &half[n]);
      }
    }
  }
}

SIMD_INLINE void find_new_cells(const Balance *balance, int count, bool curved, Cell *cells) {
  for (int n = 0; n < count; n++) {
    const Cell u = advance_cells(balance, n, curved, false);
    for (int v = 0; v < NCONS; v++) {
      cells[n].q[v] = u.q[v];
    }
  }
}

/* A cell that half a step has left without a physical state keeps its old one. */
static void recover_half_cells(Tile *tile, Row row, const Balance *balance) {
  const Cell *old = ring_row(&tile->cells, row);
  Cell *half = ring_row(&tile->half_cells, row);
  VMask good[ROW_MAX];
  find_new_cells(balance, tile->count, tile->task.gauges, half);
  for (int n = 0; n < tile->count; n++) {
    good[n] = relativity_is_physical(&half[n]);
  }
  relativity_recover(tile->eos, tile->count, half);
  for (int n = 0; n < tile->count; n++) {
    for (int v = 0; v < NFLUID && !simd_all(good[n]); v++) {
      VReal *value = &half[n].q[fluid_in_cell(v)];
      *value = simd_select(good[n], *value, old[n].q[fluid_in_cell(v)]);
    }
  }
}

void update_half_step(Tile *tile, Row row, Fluid *source, bool keep_changes) {
  ct_advance_faces(tile, &tile->predictor, 0.5f, row, tile->half_faces);
  if (!row_in(tile->half_cells.range, row)) {
    return;
  }
  const Balance balance =
      open_balance(tile, &tile->predictor, tile->half_faces, &tile->cells, 0.5f, row, source);
  if (HAS_RELATIVITY) {
    recover_half_cells(tile, row, &balance);
  } else if (tile->task.gauges) {
    find_half_cells(tile, row, &balance, true, false);
  } else {
    find_half_cells(tile, row, &balance, false, keep_changes);
  }
  hydrostatic_find(tile, &tile->half_cells, row);
}

void update_whole_step(Tile *tile, Row row) {
  ct_advance_faces(tile, &tile->corrector, 1, row, tile->new_faces);
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    const Row at = tile_step(tile, row, dir, 1);
    if (row_in(tile->new_faces[dir].range, at)) {
      transfer_store_faces(tile, dir, at, ring_row(&tile->new_faces[dir], at),
                           tile->task.next->face[dir][0][0]);
    }
  }
  if (!row_in(tile->box, row)) {
    return;
  }
  Fluid source[ROW_MAX];
  Cell cells[ROW_MAX];
  const Balance balance =
      open_balance(tile, &tile->corrector, tile->new_faces, &tile->half_cells, 1, row, source);
  patch_energy(tile, row);
  if (tile->task.gauges) {
    find_new_cells(&balance, tile->count, true, cells);
  } else {
    find_new_cells(&balance, tile->count, false, cells);
  }
  if (tile->task.surface) { /* After the cells it would wait for their stores. */
    keep_surface(tile, row);
  }
  transfer_store_cells(tile, row, cells);
  if (tile->task.flow) {
    keep_flow(tile, row);
  }
  if (!tile->task.unchecked &&
      !(tile->task.screen.is_set &&
        screen_passes_row(&tile->task.screen, cells, tile->inside, tile->count))) {
    check_cells(tile, row, cells);
  }
}
