#include "integrate/update.h"

#include "integrate/ct.h"
#include "integrate/forces.h"
#include "integrate/hydrostatic.h"
#include "integrate/keep.h"
#include "integrate/patch.h"
#include "integrate/transfer.h"

/* The rows that the update of one row reads. */
typedef struct {
  const Fluid *old;
  const Packed *flux[3][2]; /* On the lower and upper faces. */
  const VReal *field[3][2]; /* The same, already advanced. */
  Real dt_dx[3];
  int ndim;
  Fluid (*change)[ROW_MAX]; /* What gravity and repairs add to each direction's share. */
  bool has_change;
  const Fluid *source; /* Or NULL. */
} Balance;

SIMD_INLINE Balance open_balance(Tile *tile, const Pass *pass, const Ring faces[3],
                                 const Ring *cells, Real fraction, Row row, Fluid *source) {
  Balance balance = {.old = ring_row(&tile->fluid, row),
                     .ndim = tile->ndim,
                     .change = tile->change,
                     .has_change = tile->task.gravity || tile->task.marks,
                     .source = tile->task.source ? source : NULL};
  for (int dir = 0; dir < 3; dir++) {
    balance.dt_dx[dir] = fraction * tile->dt_dx[dir];
    for (int face = 0; face < 2; face++) {
      balance.flux[dir][face] =
          dir < tile->ndim ? tile_view(tile, &pass->flux[dir], row, dir, face) : NULL;
      balance.field[dir][face] = HAS_FIELD ? tile_view(tile, &faces[dir], row, dir, face) : NULL;
    }
    if (balance.has_change) {
      memset(tile->change[dir], 0, tile->count * sizeof(Fluid));
    }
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
    for (int v = 0; v < NFLUID && balance->has_change; v++) {
      change.q[v] += balance->change[dir][n].q[v];
    }
  }
  return change;
}

/* The advanced cells, with the mean field of their faces (section 3.2). */
SIMD_INLINE Cell advance_cells(const Balance *balance, int n, bool keep_changes) {
  const Fluid change[3] = {change_along(balance, 0, n), change_along(balance, 1, n),
                           change_along(balance, 2, n)};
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
    u.q[CONS_B + dir] = 0.5f * (balance->field[dir][0][n] + balance->field[dir][1][n]);
  }
  return u;
}

void update_half_step(Tile *tile, Row row, Fluid *source, bool keep_changes) {
  ct_advance_faces(tile, &tile->predictor, 0.5f, row, tile->half_faces);
  if (!row_in(tile->half_cells.range, row)) {
    return;
  }
  const Balance balance =
      open_balance(tile, &tile->predictor, tile->half_faces, &tile->cells, 0.5f, row, source);
  const Cell *old = ring_row(&tile->cells, row);
  Cell *half = tile->half_cells.width > 0 ? ring_row(&tile->half_cells, row) : NULL;
  const Eos eos = tile->eos;
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    const Cell u = advance_cells(&balance, n, keep_changes);
    if (half) {
      eos_cell_primitive(eos, &u, &half[n]);
      if (simd_any(simd_not(eos_cell_is_physical(&half[n])))) {
        eos_mend_cell(&old[n], &half[n]);
      }
    }
  }
  hydrostatic_find(tile, &tile->half_cells, row);
}

static void record_failures(Tile *tile, Row row, int n, VMask failed) {
  const VReal flags = simd_select(failed, simd_splat(1), simd_splat(0));
  for (int lane = 0; lane < LANES; lane++) {
    if (simd_lane(flags, lane) > 0) {
      const Index c = tile_cell(tile, row, n, lane);
      buffer_append(&tile->findings->failed, &c, sizeof c);
    }
  }
}

/* Is |vx| + C_f below `most` beyond doubt? It takes no roots: d C_f^2 is the larger zero of the
 * quadratic of equation A10, and the margins exceed any round-off. `sum` is d a^2 + B^2. */
SIMD_INLINE VMask is_slower(Eos eos, Prim w, VReal bx, VReal sum, VReal most) {
  const Real margin = 64 * REAL_EPSILON;
  const VReal room = simd_max((1 - margin) * most - simd_abs(w.vx), simd_splat(0));
  const VReal x = w.d * room * room;
  const VReal stiffness = eos_stiffness(eos, w);
  if (!HAS_FIELD) {
    return simd_less(stiffness, x);
  }
  return simd_and(simd_less(sum, x + x),
                  simd_less(sum * x, simd_fma((1 - margin) * x, x, stiffness * (bx * bx))));
}

/* Raises the tile's largest signal speed along `dir`, which all lanes hold, to that of some cells.
 */
static void note_speeds(Tile *tile, const Cell *w, VMask counted, int dir) {
  const Prim along = prim_unpack(cell_along(w, frame_along(dir)));
  const VReal speed = simd_abs(along.vx) + eos_fast_speed(tile->eos, along, cell_field(w, dir));
  VReal most = simd_max(simd_select(counted, speed, simd_splat(0)), tile->speed[dir]);
  for (int lane = 1; lane < LANES && simd_any(simd_less(tile->speed[dir], most)); lane++) {
    most = simd_max(most, simd_rotate_up(most));
  }
  tile->speed[dir] = most;
}

/* For cells that have failed, or that may be the fastest so far. */
static void look_closely(Tile *tile, Row row, int n, const Cell *cell, VMask good) {
  const VMask inside = simd_positive(tile->inside[n]);
  Cell w;
  eos_cell_primitive(tile->eos, cell, &w);
  for (int dir = 0; dir < tile->ndim; dir++) {
    note_speeds(tile, &w, simd_and(inside, good), dir);
  }
  if (simd_any(simd_and(inside, simd_not(good)))) {
    record_failures(tile, row, n, simd_and(inside, simd_not(good)));
  }
}

/* Notes the cells that are not physical or not finite, and the signal speeds of the others, from
 * which the next time step comes (section 6.1, step 11). */
SIMD_INLINE void check_cells_in(Tile *tile, Row row, const Cell *cells, int ndim) {
  const Eos eos = tile->eos;
  const int count = tile->count;
  const Vector dx = tile->task.old->domain->dx;
  const Real aspect[2] = {(Real)(dx.x / dx.y), (Real)(dx.x / dx.z)};
  Prefetch *prefetch = tile->task.next ? NULL : &tile->prefetch; /* In a step, the solver asks. */
  VReal most_flow2 = tile->flow2;
  for (int n = 0; n < count; n++) {
    Cell w;
    eos_cell_primitive(eos, &cells[n], &w);
    VReal sum = w.q[0]; /* Finite only if every term is. */
    for (int v = 1; v < NCONS; v++) {
      sum += w.q[v];
    }
    const VMask good =
        simd_and(eos_cell_is_physical(&w), simd_less(simd_abs(sum), simd_splat(REAL_MAX)));
    const VMask inside = simd_positive(tile->inside[n]);
    const Prim any = prim_unpack(cell_along(&w, frame_along(2)));
    const VReal modulus = eos_stiffness(eos, any) + eos_field2(any, cell_field(&w, 2));
    VMask plain = good;
    for (int dir = 0; dir < ndim; dir++) {
      plain = simd_and(plain, is_slower(eos, prim_unpack(cell_along(&w, frame_along(dir))),
                                        cell_field(&w, dir), modulus, tile->speed[dir]));
    }
    if (ndim == 3) {
      const VReal v[3] = {w.q[CONS_M], aspect[0] * w.q[CONS_M + 1], aspect[1] * w.q[CONS_M + 2]};
      const VReal flow2 = simd_dot(v[2], v[0], v[1], v[2], v[0], v[1]);
      most_flow2 = simd_max(simd_select(simd_and(inside, good), flow2, simd_splat(0)), most_flow2);
    }
    prefetch_some(prefetch);
    if (simd_any(simd_and(inside, simd_not(plain)))) {
      look_closely(tile, row, n, &cells[n], good);
    }
  }
  tile->flow2 = most_flow2;
}

static void check_cells(Tile *tile, Row row, const Cell *cells) {
  if (tile->ndim == 3) {
    check_cells_in(tile, row, cells, 3);
  } else {
    check_cells_in(tile, row, cells, tile->ndim);
  }
}

void update_whole_step(Tile *tile, Row row) {
  ct_advance_faces(tile, &tile->corrector, 1, row, tile->new_faces);
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    const Row at = tile_step(tile, row, dir, 1);
    if (row_in(tile->new_faces[dir].range, at)) {
      transfer_store_faces(tile, dir, at, ring_row(&tile->new_faces[dir], at));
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
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    const Cell u = advance_cells(&balance, n, false);
    for (int v = 0; v < NCONS; v++) {
      cells[n].q[v] = u.q[v];
    }
  }
  transfer_store_cells(tile, row, cells);
  if (tile->task.surface) {
    keep_surface(tile, row);
  }
  if (!tile->task.unchecked) {
    check_cells(tile, row, cells);
  }
}

static void check_old_row(Tile *tile, Row row) {
  Cell cells[ROW_MAX];
  transfer_load_cells(tile, tile->task.old, row, cells);
  check_cells(tile, row, cells);
}

void update_check_only(Tile *tile) {
  tile_begin(tile, 0, 0);
  tile_sweep(tile, check_old_row);
  update_finish(tile);
}

void update_finish(Tile *tile) {
  for (int lane = 0; lane < LANES; lane++) {
    tile->findings->flow = fmax(tile->findings->flow, sqrt(simd_lane(tile->flow2, lane)));
  }
  for (int dir = 0; dir < 3; dir++) {
    for (int lane = 0; lane < LANES; lane++) {
      tile->findings->speed[dir] =
          fmax(tile->findings->speed[dir], simd_lane(tile->speed[dir], lane));
    }
  }
}
