#include "integrate/transfer.h"

#include "integrate/curved.h"
#include "integrate/deal.h"
#include "integrate/hydrostatic.h"
#include "integrate/potential.h"
#include "integrate/turning.h"
#include "physics/relativity.h"

/* Where a row of the halo starts in the grid's arrays, in cells. */
static int64_t row_start(const Tile *tile, Row row) {
  return box_offset(tile->task.old->all, index_make(tile->halo.lo.i, row.j, row.k));
}

void transfer_load_cells(const Tile *tile, const GridS *grid, Row row, Cell *cells) {
  const ConsS *first = &grid->U[row.k][row.j][tile->halo.lo.i];
  if (box_size(tile->halo, 0) == 1) { /* A check of the ends of rows need not read the rest. */
    cell_load(first, 1, cells);
  } else {
    deal_row((const Real *)first, NCONS, tile->count, (VReal *)cells);
  }
  if (curved_has_lead(tile)) {
    curved_change_frame(tile, row, -1, cells);
  }
}

void transfer_load_values(const Tile *tile, const Real *array, Row row, VReal *values) {
  deal_row(array + row_start(tile, row), 1, tile->count, values);
}

void transfer_load_sound(const Tile *tile, int which, Row row, Sound *sound) {
  const GridS *grid = tile->task.old;
  const Real *speeds = sound_array(tile->task.sound, grid, which);
  VReal values[2][ROW_MAX];
  transfer_load_values(tile, speeds, row, values[0]);
  if (grid->gas->pressure) {
    transfer_load_values(tile, speeds + sound_to_offsets(grid), row, values[1]);
  }
  for (int n = 0; n < tile->count; n++) {
    sound[n] = (Sound){values[0][n], grid->gas->pressure ? values[1][n] : simd_splat(0)};
  }
}

void transfer_lay_out(Tile *tile, Box range, int cells_age, int age) {
  tile->cells = tile_ring(tile, sizeof(Cell), tile_lag(tile, cells_age), range);
  tile->fluid = tile_ring(tile, sizeof(Fluid), tile_lag(tile, age), range);
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    tile->faces[dir] = tile_ring(tile, sizeof(VReal), tile_lag(tile, age), range);
  }
  if (!tile->task.stage) {
    transfer_lay_out_setting(tile, age);
    hydrostatic_lay_out(tile, &tile->cells, tile_lag(tile, cells_age));
  }
}

void transfer_lay_out_setting(Tile *tile, int age) {
  if (tile->task.gravity) {
    tile->gravity = tile_ring(tile, sizeof(Gravity), tile_lag(tile, age), tile->halo);
  }
  for (int which = 0; which <= SOUND_OF_CELLS && tile->task.sound; which++) {
    tile->sound[which] = tile_ring(tile, sizeof(Sound), tile_lag(tile, age), tile->halo);
  }
}

/* The sound speed and the potential come with the first cells of the sweep. */
static void load_setting(Tile *tile, const Ring *cells, Row row) {
  for (int which = 0; which <= SOUND_OF_CELLS && tile->task.sound; which++) {
    if (which < tile->ndim || which == SOUND_OF_CELLS) {
      transfer_load_sound(tile, which, row, ring_row(&tile->sound[which], row));
    }
  }
  if (tile->task.gravity) {
    Gravity *gravity = ring_row(&tile->gravity, row);
    const Index first = index_make(tile->halo.lo.i, row.j, row.k);
    for (int dir = 0; dir < tile->ndim; dir++) {
      VReal slopes[ROW_MAX][2];
      if (tile_is_pulled(tile, dir)) {
        deal_row(tile->task.gravity + potential_offset(tile->task.old, dir, first), 2, tile->count,
                 (VReal *)slopes);
      }
      for (int n = 0; n < tile->count && tile_is_pulled(tile, dir); n++) {
        gravity[n].below[dir] = slopes[n][0];
        gravity[n].above[dir] = slopes[n][1];
      }
    }
    hydrostatic_find(tile, cells, row);
    if (tile->task.gauges) {
      turning_find_relief(tile, ring_row(cells, row), row, gravity);
    }
  }
}

void transfer_load(Tile *tile, Row row) {
  if (!row_in(tile->cells.range, row)) {
    return;
  }
  const int count = tile->count;
  const Eos eos = tile->eos;
  Cell *cells = ring_row(&tile->cells, row);
  Fluid *fluid = ring_row(&tile->fluid, row);
  transfer_load_cells(tile, tile->task.old, row, cells);
  for (int n = 0; n < count; n++) {
    for (int v = 0; v < NFLUID; v++) {
      fluid[n].q[v] = cells[n].q[fluid_in_cell(v)];
    }
    if (!HAS_RELATIVITY) {
      eos_cell_primitive(eos, &cells[n], &cells[n]);
    }
  }
  if (HAS_RELATIVITY) {
    relativity_recover(eos, count, cells);
  }
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    VReal *faces = ring_row(&tile->faces[dir], row);
    if (dir < tile->ndim) {
      transfer_load_values(tile, tile->task.old->face[dir][0][0], row, faces);
    } else {
      for (int n = 0; n < count; n++) {
        faces[n] = cell_field(&cells[n], dir);
      }
    }
  }
  if (!tile->task.stage) {
    load_setting(tile, &tile->cells, row);
  }
}

SIMD_INLINE void make_primitive(Eos eos, int count, Cell *cells) {
  for (int n = 0; n < count && !HAS_RELATIVITY; n++) {
    eos_cell_primitive(eos, &cells[n], &cells[n]);
  }
  if (HAS_RELATIVITY) {
    relativity_recover(eos, count, cells);
  }
}

void transfer_load_stage(Tile *tile, Row row) {
  if (!row_in(tile->halo, row)) {
    return;
  }
  const GridS *stage = tile->task.stage;
  const int count = tile->count;
  const Eos eos = tile->eos;
  Cell *cells = ring_row(&tile->half_cells, row);
  bool spoilt = false;
  transfer_load_cells(tile, stage, row, cells);
  make_primitive(eos, count, cells);
  for (int n = 0; n < count; n++) {
    spoilt |= !simd_all(eos_cell_is_physical(&cells[n]));
  }
  if (spoilt) {
    Cell old[ROW_MAX];
    transfer_load_cells(tile, tile->task.old, row, old);
    make_primitive(eos, count, old);
    for (int n = 0; n < count; n++) {
      eos_mend_cell(&old[n], &cells[n]);
    }
  }
  for (int dir = 0; dir < tile->ndim && HAS_FIELD; dir++) {
    transfer_load_values(tile, stage->face[dir][0][0], row, ring_row(&tile->half_faces[dir], row));
  }
  load_setting(tile, &tile->half_cells, row);
}

SIMD_INLINE void transpose_square(const VReal *from, int length, int v, VReal square[LANES]) {
  for (int m = 0; m < LANES; m++) {
    square[m] = from[length < LANES ? int_min(m, length - 1) : v + m];
  }
  simd_transpose(square);
}

/* The inverse of deal_row, which writes only the Reals from `first` up to `end`. */
SIMD_INLINE void store_row(const VReal *from, int width, int count, Real *to, int first, int end) {
  const int length = width * count;
  const int last_whole = int_min(end - (LANES - 1) * length, length) - LANES;
  VReal square[LANES];
  for (int start = 0; start < length; start += LANES) {
    for (; start >= first && start <= last_whole; start += LANES) {
      transpose_square(from + start, LANES, 0, square);
      for (int lane = 0; lane < LANES; lane++) {
        simd_store(to + (ptrdiff_t)lane * length + start, square[lane]);
      }
    }
    /* The last square overlaps the one before it, so that it too is whole. */
    const int v = int_max(int_min(start, length - LANES), 0);
    transpose_square(from, length, v, square);
    for (int lane = 0; lane < LANES; lane++) {
      const int at = lane * length + v;
      if (at >= first && at + LANES <= end && length >= LANES) {
        simd_store(to + at, square[lane]);
      } else if (at + LANES > first && at < end) {
        simd_store_part(to + at, square[lane], first - at, int_min(end - at, length));
      }
    }
  }
}

void transfer_store_cells(const Tile *tile, Row row, Cell *cells) {
  const int origin = tile->halo.lo.i;
  if (curved_has_lead(tile)) {
    curved_change_frame(tile, row, 1, cells);
  }
  store_row((const VReal *)cells, NCONS, tile->count,
            (Real *)&tile->task.next->U[row.k][row.j][origin], NCONS * (tile->box.lo.i - origin),
            NCONS * (tile->box.hi.i - origin));
  if (curved_has_lead(tile)) {
    curved_change_frame(tile, row, -1, cells);
  }
}

void transfer_store_faces(const Tile *tile, int dir, Row row, const VReal *faces, Real *array) {
  /* The faces on top of the box belong to the next tile, if there is one. */
  const bool topmost = tile->box.hi.n[dir] == tile->task.old->cells.hi.n[dir];
  const Box owned = topmost ? tile_faces_of(tile, tile->box, dir) : tile->box;
  const int origin = tile->halo.lo.i;
  if (row_in(owned, row)) {
    store_row(faces, 1, tile->count, array + row_start(tile, row), owned.lo.i - origin,
              owned.hi.i - origin);
  }
}
