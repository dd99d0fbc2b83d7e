#include "integrate/update.h"

#include "integrate/ct.h"
#include "integrate/forces.h"
#include "integrate/patch.h"
#include "integrate/transfer.h"

/* Sets tile->change to the flux differences over `fraction` of the step, with gravity's share. */
static void find_changes(Tile *tile, const Pass *pass, const Ring *cells, Real fraction, Row row) {
  const int count = tile->count;
  for (int dir = 0; dir < tile->ndim; dir++) {
    const Packed *below = ring_row(&pass->flux[dir], row);
    const Packed *above = tile_view(tile, &pass->flux[dir], row, dir, 1);
    const Real dt_dx = fraction * tile->dt_dx[dir];
    const Frame frame = frame_along(dir);
    Fluid *change = tile->change[dir];
    for (int n = 0; n < count; n++) {
      const Cons net =
          cons_unpack(packed_scale(simd_splat(dt_dx), packed_subtract(below[n], above[n])));
      change[n].q[CONS_D] = net.d;
      change[n].q[CONS_M + frame.x] = net.mx;
      change[n].q[CONS_M + frame.y] = net.my;
      change[n].q[CONS_M + frame.z] = net.mz;
      if (HAS_ENERGY) {
        change[n].q[CONS_E] = net.e;
      }
      for (int s = 0; s < NSCALARS; s++) {
        change[n].q[FLUID_S + s] = net.s[s];
      }
    }
  }
  if (tile->task.gravity) {
    forces_add_gravity(tile, pass, cells, fraction, row);
  }
}

/* The old cells plus tile->change and `source`, with the mean field of `faces` (section 3.2). */
static void add_changes(const Tile *tile, const Ring faces[3], const Fluid *source, Row row,
                        Cell *cells) {
  const Fluid *old = ring_row(&tile->fluid, row);
  const VReal *below[3];
  const VReal *above[3];
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    below[dir] = ring_row(&faces[dir], row);
    above[dir] = tile_view(tile, &faces[dir], row, dir, 1);
  }
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    for (int v = 0; v < NFLUID; v++) {
      /* x1 and x2 first, for symmetry between them. */
      cells[n].q[fluid_in_cell(v)] =
          old[n].q[v] +
          ((tile->change[0][n].q[v] + tile->change[1][n].q[v]) + tile->change[2][n].q[v]);
    }
    for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
      cells[n].q[CONS_B + dir] = 0.5f * (below[dir][n] + above[dir][n]);
    }
  }
  for (int n = 0; n < count && tile->task.source; n++) {
    for (int v = 0; v < NFLUID; v++) {
      cells[n].q[fluid_in_cell(v)] += source[n].q[v];
    }
  }
}

void update_half_step(Tile *tile, Row row, Fluid *source) {
  ct_advance_faces(tile, &tile->predictor, 0.5f, row, tile->half_faces);
  if (!row_in(tile->half_cells.range, row)) {
    return;
  }
  find_changes(tile, &tile->predictor, &tile->cells, 0.5f, row);
  if (tile->task.source) {
    forces_source_change(tile, &tile->cells, 0.5f, row, source);
  }
  if (tile->half_cells.width == 0) {
    return;
  }
  const Cell *old = ring_row(&tile->cells, row);
  Cell *half = ring_row(&tile->half_cells, row);
  const Eos eos = tile->eos;
  const int count = tile->count;
  add_changes(tile, tile->half_faces, source, row, half);
  for (int n = 0; n < count; n++) {
    eos_cell_primitive(eos, &half[n], &half[n]);
    /* Where the prediction is not physical, the old state stands in: all of it if the density has
     * failed, and otherwise just its pressure. */
    const VMask physical = eos_is_physical(prim_unpack(cell_along(&half[n], frame_along(0))));
    if (simd_any(simd_not(physical))) {
      const VMask has_mass = simd_positive(half[n].q[CONS_D]);
      for (int v = 0; v < NCONS; v++) {
        const VMask keep = HAS_ENERGY && v == CONS_E ? physical : has_mass;
        half[n].q[v] = simd_select(keep, half[n].q[v], old[n].q[v]);
      }
    }
  }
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

/* Notes the cells that are not physical or not finite, and the signal speeds of the others, from
 * which the next time step comes (section 6.1, step 11). */
static void check_cells(Tile *tile, Row row, const Cell *cells) {
  const Eos eos = tile->eos;
  const int count = tile->count;
  const int ndim = tile->ndim;
  for (int n = 0; n < count; n++) {
    Cell w;
    eos_cell_primitive(eos, &cells[n], &w);
    const VReal inverse_d = 1 / w.q[CONS_D];
    VReal sum = w.q[0]; /* Finite only if every term is. */
    for (int v = 1; v < NCONS; v++) {
      sum += w.q[v];
    }
    const VMask good = simd_and(eos_is_physical(prim_unpack(cell_along(&w, frame_along(0)))),
                                simd_less(simd_abs(sum), simd_splat(REAL_MAX)));
    const VMask inside = simd_positive(tile->inside[n]);
    for (int dir = 0; dir < 3; dir++) {
      if (dir < ndim) {
        const Prim along = prim_unpack(cell_along(&w, frame_along(dir)));
        const VReal fast = simd_sqrt(eos_fast_modulus(eos, along, cell_field(&w, dir)) * inverse_d);
        const VReal speed =
            simd_select(simd_and(inside, good), simd_abs(along.vx) + fast, simd_splat(0));
        tile->speed[dir] = simd_max(speed, tile->speed[dir]);
      }
    }
    if (simd_any(simd_and(inside, simd_not(good)))) {
      record_failures(tile, row, n, simd_and(inside, simd_not(good)));
    }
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
  find_changes(tile, &tile->corrector, &tile->half_cells, 1, row);
  patch_energy(tile, row);
  if (tile->task.source) {
    forces_source_change(tile, &tile->half_cells, 1, row, source);
  }
  add_changes(tile, tile->new_faces, source, row, cells);
  transfer_store_cells(tile, row, cells);
  check_cells(tile, row, cells);
}

static void check_old_row(Tile *tile, Row row) {
  Cell cells[ROW_MAX];
  transfer_load_cells(tile, row, cells);
  check_cells(tile, row, cells);
}

void update_check_only(Tile *tile) {
  tile_begin(tile, 0, 0);
  tile_sweep(tile, check_old_row);
  update_finish(tile);
}

void update_finish(Tile *tile) {
  for (int dir = 0; dir < 3; dir++) {
    for (int lane = 0; lane < LANES; lane++) {
      tile->findings->speed[dir] =
          fmax(tile->findings->speed[dir], simd_lane(tile->speed[dir], lane));
    }
  }
}
