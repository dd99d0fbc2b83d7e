#include "integrate/corner.h"

#include "integrate/drift.h"
#include "integrate/hydrostatic.h"
#include "integrate/turning.h"

/* With the series' own weights, noise grows. These keep it down, and the errors of linear waves
 * small; test_long_steps.py checks both. At a Courant number of 1 the Riemann solver damps nothing,
 * and b must reach a. What the flow itself carries needs a larger b. */
static const Real weight_a = 0.2f;
static const Real flow_boost = 1.75f;

static Real weight_b(const Tile *tile) {
  return weight_a * (Real)fmax(tile->task.method->cour_no, 0.9);
}

/* The diagonal of scale * A^2. */
SIMD_INLINE Cell diagonal_of_square(const WaveMatrix *a, Frame frame, Real scale) {
  const VReal flow = (scale * a->vx) * a->vx;
  const VReal sound = simd_fma(scale * a->thrust, HAS_ENERGY ? a->stiffness : a->d, flow);
  Prim square = {.d = HAS_ENERGY ? flow : sound, .vx = sound, .vy = flow, .vz = flow, .p = sound};
  if (HAS_FIELD) {
    const VReal alfven = simd_fma(scale * a->bx, a->bx_d, flow);
    const VReal y = (scale * a->by) * a->by_d;
    const VReal z = (scale * a->bz) * a->bz_d;
    square.vx = sound + (y + z);
    square.vy = square.vz = alfven;
    square.by = alfven + y;
    square.bz = alfven + z;
  }
  for (int s = 0; s < NSCALARS; s++) {
    square.r[s] = flow;
  }
  Cell cell;
  cell_store(&cell, frame, prim_pack(square), flow);
  return cell;
}

/* Rises and bends may not exceed a few times the change that they belong to. Those of a wave seldom
 * do. But a cell ahead of a shock, which nothing has changed yet, then gets nothing from the shock.
 * The shortest wave's bend is four times its change, and to cut that would make noise grow. */
static const Real most_rise = 4;
static const Real bend_per_rise = 4;

SIMD_INLINE VReal bounded(VReal term, VReal change) {
  return simd_clamp(term, simd_abs(most_rise * change));
}

/* Sets tile->tilt[x], and adds -b H_x to `common`. */
SIMD_INLINE void couple_along(Tile *tile, Row row, int x, int ndim, Cell *common) {
  const Frame frame = frame_along(x);
  const Cell *drift[2][3]; /* Along the other directions: below, here and above. */
  for (int t = 0; t < ndim - 1; t++) {
    for (int place = 0; place < 3; place++) {
      drift[t][place] = tile_view(tile, &tile->drift[(x + 1 + t) % ndim], row, x, place - 1);
    }
  }
  const Cell *cells = ring_row(&tile->cells, row);
  const WaveMedium *media = ring_row(&tile->media, row);
  Packed *tilt = tile->tilt[x];
  const Eos eos = tile->eos;
  const Real b = weight_b(tile);
  VReal room[ROW_MAX];
  const VReal *dt_dx = tile_dt_dx(tile, GAUGE_PER_TAMED, x, row, room);
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    const WaveMatrix a =
        waves_matrix(waves_eos(eos, &media[n]), prim_unpack(cell_along(&cells[n], frame)),
                     cell_field(&cells[n], x), media[n].inverse_d, -b * dt_dx[n]);
    Cell term = diagonal_of_square(&a, frame, 0.25f * bend_per_rise / b);
    Cell rise;
#pragma GCC unroll 16
    for (int v = 0; v < NCONS; v++) {
      VReal t[3];
      for (int place = 0; place < 3; place++) {
        t[place] =
            ndim == 3 ? drift[0][place][n].q[v] + drift[1][place][n].q[v] : drift[0][place][n].q[v];
      }
      const VReal bend = simd_fma_by(-2, t[1], t[0] + t[2]) * (1 / bend_per_rise);
      rise.q[v] = bounded(t[2] - t[0], t[1]);
      term.q[v] = simd_fma(flow_boost * a.vx, rise.q[v], term.q[v] * bounded(bend, t[1]));
      const int packed = cell_in_packed(v, frame);
      if (packed >= 0) {
        tilt[n].q[packed] = weight_a * rise.q[v];
      }
    }
    cell_store(&term, frame, waves_couple(&a, cell_along(&rise, frame), cell_along(&term, frame)),
               cell_field(&term, x));
#pragma GCC unroll 16
    for (int v = 0; v < NCONS; v++) {
      common[n].q[v] = x == 0 ? term.q[v] : common[n].q[v] + term.q[v];
    }
  }
}

/* A cell at the half step. */
SIMD_INLINE Cell half_cell(const Cell *cells, const Cell *drift[3], int n, int ndim) {
  Cell half;
#pragma GCC unroll 16
  for (int v = 0; v < NCONS; v++) {
    const VReal plane = drift[0][n].q[v] + drift[1][n].q[v];
    half.q[v] = cells[n].q[v] + (ndim == 3 ? plane + drift[2][n].q[v] : plane);
  }
  return half;
}

/* E = -v x B along x, for the upwinding of section 5.3. That adds to an edge's emf what the faces'
 * exceed this by, so it is how the field gets its corner terms: the faces' own field at the half
 * step has none. But B_y must get none from a flow that carries nothing along z, or a loop of field
 * in the x-y plane would grow a B_z. */
SIMD_INLINE VReal reference_emf(const Cell *half, const Cell *common, const Cell *drift[3], int n,
                                Frame frame, int ndim) {
  VReal v[2];
  VReal b[2];
  for (int turn = 0; turn < 2; turn++) {
    const int dir = turn ? frame.z : frame.y;
    const int other = turn ? frame.y : frame.z;
    v[turn] = half->q[CONS_M + dir];
    b[turn] = cell_field(half, dir);
    if (common) {
      const VReal corner = cell_field(common, dir);
      v[turn] += common->q[CONS_M + dir];
      b[turn] +=
          other < ndim ? corner - bounded(corner, cell_field(&drift[other][n], dir)) : corner;
    }
  }
  return v[1] * b[0] - v[0] * b[1];
}

SIMD_INLINE void shift_row(Tile *tile, Row row, int ndim, bool coupled, const Cell *cells) {
  Cell *common = tile->shifted[0]; /* Each is read before it is replaced. */
  const Cell *drift[3];
#pragma GCC unroll 3
  for (int x = 0; x < ndim; x++) {
    if (coupled) {
      couple_along(tile, row, x, ndim, common);
    }
    drift[x] = ring_row(&tile->drift[x], row);
  }

  Emf *reference = HAS_FIELD ? ring_row(&tile->corrector.reference, row) : NULL;
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    const Cell half = half_cell(cells, drift, n, ndim);
#pragma GCC unroll 3
    for (int x = 0; x < 3 * HAS_FIELD; x++) {
      reference[n].along[x] =
          reference_emf(&half, coupled ? &common[n] : NULL, drift, n, frame_along(x), ndim);
    }
#pragma GCC unroll 16
    for (int v = 0; v < NCONS; v++) {
      const VReal start = coupled ? cells[n].q[v] + common[n].q[v] : cells[n].q[v];
      const VReal d[3] = {drift[0][n].q[v], drift[1][n].q[v], drift[ndim - 1][n].q[v]};
      for (int x = 0; x < ndim; x++) {
        if (cell_in_packed(v, frame_along(x)) >= 0) {
          tile->shifted[x][n].q[v] = start + (ndim == 3 ? d[(x + 1) % 3] + d[(x + 2) % 3] : d[!x]);
        }
      }
    }
  }
}

/* Only the forces use them, and the curvature of the grid. */
static void find_half_cells(Tile *tile, Row row, const Cell *cells) {
  const Cell *old = ring_row(&tile->cells, row);
  Cell *half = ring_row(&tile->half_cells, row);
  const int ndim = tile->ndim;
  const Cell *drift[3];
  for (int x = 0; x < ndim; x++) {
    drift[x] = ring_row(&tile->drift[x], row);
  }
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    const Cell w = half_cell(cells, drift, n, ndim);
    for (int v = 0; v < NCONS; v++) {
      half[n].q[v] = w.q[v];
    }
    if (!simd_all(eos_cell_is_physical(&w))) {
      eos_mend_cell(&old[n], &half[n]);
    }
  }
  hydrostatic_find(tile, &tile->half_cells, row);
}

void corner_couple(Tile *tile, Row row) {
  if (!row_in(tile->half_cells.range, row)) {
    return;
  }
  Cell room[ROW_MAX];
  const Cell *cells = drift_apply_sources(tile, row, room);
  const bool coupled = tile->task.method->couples_corners;
  if (tile->ndim == 3) {
    coupled ? shift_row(tile, row, 3, true, cells) : shift_row(tile, row, 3, false, cells);
  } else {
    coupled ? shift_row(tile, row, 2, true, cells) : shift_row(tile, row, 2, false, cells);
  }
  for (int dir = 1; dir < tile->ndim; dir++) {
    if (turning_exists(tile, dir)) {
      turning_add(tile, dir, row, tile->shifted[dir], tile->shifted[dir]);
    }
  }
  if (tile->half_cells.width > 0) {
    find_half_cells(tile, row, cells);
  }
}
