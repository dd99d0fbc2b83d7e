#include "integrate/transverse.h"

#include "integrate/drift.h"
#include "integrate/fluxes.h"
#include "integrate/turning.h"

void transverse_find_divergence(const Tile *tile, Row row, Divergence *divergence) {
  if (!HAS_FIELD || !row_in(tile->predictor.reference.range, row)) {
    return;
  }
  const VReal *below[3];
  const VReal *above[3];
  Real half_dt_dx[3];
  for (int dir = 0; dir < 3; dir++) {
    below[dir] = ring_row(&tile->faces[dir], row);
    above[dir] = tile_view(tile, &tile->faces[dir], row, dir, 1);
    half_dt_dx[dir] = 0.5f * tile->dt_dx[dir];
  }
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    VReal *term = divergence[n].term;
    for (int dir = 0; dir < 3; dir++) {
      term[dir] = half_dt_dx[dir] * (above[dir][n] - below[dir][n]);
    }
    for (int dir = 0; dir < 3; dir++) {
      divergence[n].limited[dir] = simd_minmod(term[(dir + 1) % 3], -term[(dir + 2) % 3]);
    }
  }
}

/* minmod(dBx/dx, -dBy/dy) and minmod(dBx/dx, -dBz/dz). With div B = 0 they add up to dBx/dx. */
SIMD_INLINE VReal shared_with_y(const Divergence *divergence, Frame frame) {
  return divergence->limited[frame.z];
}

SIMD_INLINE VReal shared_with_z(const Divergence *divergence, Frame frame) {
  return -divergence->limited[frame.y];
}

/* The tracing leaves out the term vy dBx/dx of the equation for By. The part that dBy/dy balances
 * is added here, and the part that dBz/dz balances in the correction, where the flux along z
 * brings its counterpart. Section 6.2 prints the correction's part for both; section 5.2 and
 * Gardiner & Stone (2008) have it right. */
void transverse_add_to_traced(Tile *tile, const Divergence *divergence, int dir, Row row) {
  if (!HAS_FIELD || !row_in(tile->predictor.lower[dir].range, row)) {
    return;
  }
  const Frame frame = frame_along(dir);
  const Cell *cells = ring_row(&tile->cells, row);
  Packed *lower = ring_row(&tile->predictor.lower[dir], row);
  Packed *upper = ring_row(&tile->predictor.upper[dir], row);
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    const VReal by = cells[n].q[CONS_M + frame.y] * shared_with_y(&divergence[n], frame);
    const VReal bz = cells[n].q[CONS_M + frame.z] * shared_with_z(&divergence[n], frame);
    lower[n].q[PACKED_BY] += by;
    lower[n].q[PACKED_BZ] += bz;
    upper[n].q[PACKED_BY] += by;
    upper[n].q[PACKED_BZ] += bz;
  }
}

/* The rows that the magnetic part of a correction reads. */
typedef struct {
  const VReal *ex_00, *ex_01, *ex_10, *ex_11; /* The edges below (0) and above (1) in y, then z. */
  const VReal *bx_old[2], *bx_half[2];        /* The lower and upper face. */
  Real quarter_dt_dy, quarter_dt_dz;
} FieldRows;

SIMD_INLINE FieldRows field_rows(const Tile *tile, Frame frame, Row row) {
  const Ring *edge = &tile->predictor.edge[frame.x];
  return (FieldRows){
      .ex_00 = ring_row(edge, row),
      .ex_01 = tile_view(tile, edge, row, frame.z, 1),
      .ex_10 = tile_view(tile, edge, row, frame.y, 1),
      .ex_11 = tile_view_across(tile, edge, row, frame.y, 1, frame.z, 1),
      .bx_old = {ring_row(&tile->faces[frame.x], row),
                 tile_view(tile, &tile->faces[frame.x], row, frame.x, 1)},
      .bx_half = {ring_row(&tile->half_faces[frame.x], row),
                  tile_view(tile, &tile->half_faces[frame.x], row, frame.x, 1)},
      .quarter_dt_dy = 0.25f * tile->dt_dx[frame.y],
      .quarter_dt_dz = 0.25f * tile->dt_dx[frame.z],
  };
}

/* Adds the source terms and the transverse emfs of step 5. */
SIMD_INLINE Cons add_magnetic(Cons du, const Cell *cell, const Divergence *divergence,
                              const FieldRows *rows, int n, Frame frame) {
  const Prim w = prim_unpack(cell_along(cell, frame));
  const VReal stretch = divergence->term[frame.x];
  const VReal source_by = w.vy * shared_with_z(divergence, frame);
  const VReal source_bz = w.vz * shared_with_y(divergence, frame);
  du.mx += cell_field(cell, frame.x) * stretch;
  du.my += w.by * stretch;
  du.mz += w.bz * stretch;
  du.e += w.by * source_by + w.bz * source_bz;
  du.by = source_by - rows->quarter_dt_dz *
                          ((rows->ex_11[n] - rows->ex_10[n]) + (rows->ex_01[n] - rows->ex_00[n]));
  du.bz = source_bz + rows->quarter_dt_dy *
                          ((rows->ex_11[n] - rows->ex_01[n]) + (rows->ex_10[n] - rows->ex_00[n]));
  return du;
}

/* Where a correction leaves no density, the state stays as it was; where it leaves no pressure, the
 * pressure does. */
SIMD_INLINE Prim mended(Prim w, Prim traced) {
  if (!simd_all(eos_is_physical(w))) {
    w.p = simd_select(simd_positive(w.p), w.p, traced.p);
    w = prim_select(simd_positive(w.d), w, traced);
  }
  return w;
}

/* Adds a conserved change to a primitive state. */
SIMD_INLINE void correct_state(Eos eos, Packed change, VReal bx_old, VReal bx_half, Packed *state) {
  const Prim traced = prim_load(state);
  const Packed u = packed_add(cons_pack(eos_conserved(eos, traced, bx_old)), change);
  prim_store(state, mended(eos_primitive(eos, cons_unpack(u), bx_half), traced));
}

static void correct_along(Tile *tile, const Divergence *divergence, const Fluid *source, int dir,
                          Row row) {
  if (!row_in(fluxes_state_range(&tile->corrector, dir), row)) {
    return;
  }
  const Frame frame = frame_along(dir);
  const Eos eos = tile->eos;
  const bool has_source = tile->task.source;
  const FieldRows rows = HAS_FIELD ? field_rows(tile, frame, row) : (FieldRows){0};
  const Cell *cells = ring_row(&tile->cells, row);
  Packed *states[2] = {ring_row(&tile->predictor.lower[dir], row),
                       ring_row(&tile->predictor.upper[dir], row)};
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    Packed change = packed_add(fluid_along(&tile->change[frame.y][n], frame),
                               fluid_along(&tile->change[frame.z][n], frame));
    if (has_source) {
      change = packed_add(change, fluid_along(&source[n], frame));
    }
    if (HAS_FIELD) {
      change =
          cons_pack(add_magnetic(cons_unpack(change), &cells[n], &divergence[n], &rows, n, frame));
    }
    for (int face = 0; face < 2; face++) {
      correct_state(eos, change, HAS_FIELD ? rows.bx_old[face][n] : simd_splat(0),
                    HAS_FIELD ? rows.bx_half[face][n] : simd_splat(0), &states[face][n]);
    }
  }
}

void transverse_correct(Tile *tile, const Fluid *source, Row row) {
  Divergence divergence[ROW_MAX];
  transverse_find_divergence(tile, row, divergence);
  for (int dir = 0; dir < tile->ndim; dir++) {
    correct_along(tile, divergence, source, dir, row);
  }
}

/* What half a step of the relief from gravity adds to the velocity along `dir`. The predictor needs
 * it, and the corrector gets it with the other terms of turning.h. */
SIMD_INLINE VReal relief_of(const Tile *tile, int dir, Row row, int n) {
  const Gravity *gravity = tile_is_pulled(tile, dir) ? ring_row(&tile->gravity, row) : NULL;
  return gravity ? (Real)(0.5 * tile->task.dt) * gravity[n].relief[dir] : simd_splat(0);
}

void transverse_turn_cells(Tile *tile, Row row) {
  if (!row_in(tile_grown(tile, 1 + HAS_FIELD), row)) {
    return;
  }
  const Cell *cells = ring_row(&tile->cells, row);
  for (int dir = 0; dir < tile->ndim; dir++) {
    if (turning_exists(tile, dir)) {
      turning_add(tile, dir, row, cells, tile->shifted[dir]);
    } else {
      memcpy(tile->shifted[dir], cells, tile->count * sizeof(Cell));
    }
    for (int n = 0; n < tile->count && tile_is_pulled(tile, dir); n++) {
      tile->shifted[dir][n].q[CONS_M + dir] += relief_of(tile, dir, row, n);
    }
  }
}

/* Adds to the states along `dir` the other directions' drifts, and what the sources make of the
 * cells. */
static void add_drifts(Tile *tile, const Cell *sourced, int dir, Row row) {
  const Frame frame = frame_along(dir);
  const Cell *cells = ring_row(&tile->cells, row);
  Packed *states[2] = {ring_row(&tile->predictor.lower[dir], row),
                       ring_row(&tile->predictor.upper[dir], row)};
  for (int n = 0; n < tile->count; n++) {
    const Packed none = {0};
    Packed change =
        packed_add(frame.y < tile->ndim ? cell_along(&tile->shifted[frame.y][n], frame) : none,
                   frame.z < tile->ndim ? cell_along(&tile->shifted[frame.z][n], frame) : none);
    change.q[PACKED_X] -= relief_of(tile, dir, row, n);
    if (sourced) {
      change = packed_add(
          change, packed_subtract(cell_along(&sourced[n], frame), cell_along(&cells[n], frame)));
    }
    for (int face = 0; face < 2; face++) {
      const Prim traced = prim_load(&states[face][n]);
      prim_store(&states[face][n],
                 mended(prim_unpack(packed_add(prim_pack(traced), change)), traced));
    }
  }
}

void transverse_correct_curved(Tile *tile, Row row) {
  if (!row_in(tile->half_cells.range, row)) {
    return;
  }
  Cell room[ROW_MAX];
  const Cell *sourced = drift_apply_sources(tile, row, room);
  for (int dir = 0; dir < tile->ndim && tile->ndim > 1; dir++) {
    drift_of_solved_fluxes(tile, dir, row, tile->shifted[dir]);
  }
  for (int dir = 0; dir < tile->ndim; dir++) {
    if (row_in(fluxes_state_range(&tile->corrector, dir), row)) {
      add_drifts(tile, sourced == room ? sourced : NULL, dir, row);
    }
  }
}
