/* From the fluxes and emfs of a slab to the changes of its grid, as fluxes.h declares. */
#include "modules/diffusion/fluxes.h"
#include "physics/lanes.h"

/* Between the two faces along `dir`, of the momentum `along` a direction. */
SIMD_INLINE VReal mean_flux(const CellRow *row, int dir, int along, int i) {
  const ptrdiff_t at = (ptrdiff_t)along * FLUX_PITCH + i;
  return 0.5f * (simd_load(row->flux[dir][1] + at) + simd_load(row->flux[dir][0] + at));
}

/* The stress on a cell's slanted walls, as in integrate/curved.h. */
SIMD_INLINE VReal wall_stress(const Slab *slab, const CellRow *row, int dir, int i) {
  const CoordinateSystem system = slab->form->system;
  VReal sum = simd_splat(0);
  for (int x = dir + 1; x < 3; x++) {
    if (coordinates_scale(system, dir, x)) {
      sum += mean_flux(row, x, x, i);
    }
  }
  return (coordinates_power(system, dir) == 2 ? 0.5f : 1) * sum;
}

/* Minus the divergence of a flux of momentum `along` a direction, or with -1 of energy. x1 and x2
 * are added first, for symmetry between them. */
SIMD_INLINE VReal net_inflow(const Slab *slab, const CellRow *row, int along, int i) {
  const Index c = index_step(row->first, 0, i);
  const ptrdiff_t at = (along < 0 ? FLUX_ENERGY : (ptrdiff_t)along * FLUX_PITCH) + i;
  VReal terms[3] = {0};
#pragma GCC unroll 3
  for (int dir = 0; dir < 3; dir++) {
    if (dir >= slab->ndim) {
      continue;
    }
    const VReal lower = simd_load(row->flux[dir][0] + at);
    const VReal upper = simd_load(row->flux[dir][1] + at);
    if (slab->form) {
      const int opening = FORM_OPENING + 2 * (along < 0 ? dir : along);
      const VReal wall = along == dir ? wall_stress(slab, row, dir, i) : simd_splat(0);
      terms[dir] = form_product(slab->form, FORM_PER_WIDTH + dir, c) *
                   (form_factor(slab->form, opening, dir, c) * (lower - wall) -
                    form_factor(slab->form, opening + 1, dir, c) * (upper - wall));
    } else {
      terms[dir] = slab->inverse_dx[dir] * (lower - upper);
    }
  }
  return (terms[0] + terms[1]) + terms[2];
}

/* The emf times the length of the edges `along` a direction: the upper less the lower one `across`.
 */
SIMD_INLINE VReal edge_difference(const Slab *slab, int along, int across, ptrdiff_t p, Index c) {
  const int kind = FORM_EDGE + 2 * along;
  return form_product(slab->form, kind, index_step(c, across, across < slab->ndim)) *
             simd_load(slab->emf[along] + p + slab->stride[across]) -
         form_product(slab->form, kind, c) * simd_load(slab->emf[along] + p);
}

SIMD_INLINE VReal face_rate(const Slab *slab, int x, ptrdiff_t p, Index c) {
  const int y = (x + 1) % 3;
  const int z = (x + 2) % 3;
  if (slab->form) {
    return form_product(slab->form, FORM_PER_AREA + x, c) *
           (edge_difference(slab, y, z, p, c) - edge_difference(slab, z, y, p, c));
  }
  return slab->inverse_dx[z] * slab_jump(slab->emf[y] + p + slab->stride[z], slab->stride[z]) -
         slab->inverse_dx[y] * slab_jump(slab->emf[z] + p + slab->stride[y], slab->stride[y]);
}

SIMD_INLINE Cell cell_rates(const Slab *slab, Processes on, const CellRow *row, int i) {
  const Index c = index_step(row->first, 0, i);
  const ptrdiff_t p = slab_offset(slab, c);
  Cell rate = {0};
  if (on.viscosity) {
#pragma GCC unroll 3
    for (int n = 0; n < 3; n++) {
      rate.q[CONS_M + n] = net_inflow(slab, row, n, i);
    }
  }
  if (HAS_ENERGY) {
    rate.q[CONS_E] = net_inflow(slab, row, -1, i);
  }
  if (HAS_ENERGY && on.viscosity && on.shear != 0) { /* The stress's work on the background. */
    rate.q[CONS_E] -= on.shear * mean_flux(row, 0, on.azimuth, i);
  }
#pragma GCC unroll 3
  for (int x = 0; x < 3 * HAS_FIELD; x++) {
    if (!on.emfs) {
      continue;
    }
    const VReal lower = face_rate(slab, x, p, c);
    const VReal upper = face_rate(slab, x, p + slab->stride[x], index_step(c, x, x < slab->ndim));
    rate.q[CONS_B + x] = slab->form ? form_factor(slab->form, FORM_SHARE, x, c) * lower +
                                          form_factor(slab->form, FORM_SHARE + 1, x, c) * upper
                                    : 0.5f * (lower + upper);
  }
  return rate;
}

/* The same rows of the output's grids. */
typedef struct {
  Real *change, *next;
  const Real *less, *state;
} Rows;

SIMD_INLINE Rows rows_of(const SlabOutput *output, int part, Index c) {
  return (Rows){output->change ? grid_item(output->change, part, c) : NULL,
                output->next ? grid_item(output->next, part, c) : NULL,
                output->less ? grid_item(output->less, part, c) : NULL,
                grid_item(output->state, part, c)};
}

/* Stores the first `count` lanes of a change at `at`. */
SIMD_INLINE void store(Rows rows, ptrdiff_t at, VReal change, int count) {
  if (rows.change) {
    simd_store_first(rows.change + at, change, count);
  }
  if (rows.next) {
    const VReal net = rows.less ? change - simd_load(rows.less + at) : change;
    simd_store_first(rows.next + at, simd_load(rows.state + at) + net, count);
  }
}

/* Keeps a change, or takes one back from it. `at` counts the grid's cells. */
SIMD_INLINE void pass_narrow(const Narrow *kept, const Narrow *less, ptrdiff_t at, int count,
                             Cell *change) {
#pragma GCC unroll 4
  for (int v = CONS_M; v < CONS_B; v++) {
    if (kept && kept->member[v]) {
      simd_store_first(kept->member[v] + at, change->q[v], count);
    }
    if (less && less->member[v]) {
      change->q[v] -= simd_load(less->member[v] + at);
    }
  }
}

/* Of the first `count` lanes. */
SIMD_INLINE void store_cells(Rows rows, ptrdiff_t first, const Cell *change, int count) {
#pragma GCC unroll 4
  for (int v = 0; v < NCONS; v += LANES) {
    VReal square[LANES];
    for (int m = 0; m < LANES; m++) {
      square[m] = change->q[int_min(v + m, NCONS - 1)];
    }
    simd_transpose(square);
#pragma GCC unroll 16
    for (int lane = 0; lane < LANES; lane++) {
      if (lane < count) {
        store(rows, (first + lane) * NCONS + v, square[lane], NCONS - v);
      }
    }
  }
}

SIMD_INLINE void store_row(Slab slab, Processes on, const CellRow *row, SlabOutput output) {
  const int count = box_size(slab.box, 0);
  const int64_t first = box_offset(output.state->all, row->first);
  const Rows rows = rows_of(&output, PART_CELLS, row->first);
  for (int i = 0; i < count; i += LANES) {
    prefetch_dose(row->prefetch, 4);
    if (rows.next) {
      prefetch_close(rows.next + NCONS * (i + grid_stride(output.state, 1)), LANES * sizeof(ConsS));
    }
    Cell change = cell_rates(&slab, on, row, i);
    for (int v = 0; v < NCONS; v++) {
      change.q[v] *= output.dt;
    }
    pass_narrow(output.narrow_change, output.narrow_less, first + i, count - i, &change);
    count - i >= LANES ? store_cells(rows, i, &change, LANES)
                       : store_cells(rows, i, &change, count - i);
  }
}

void changes_store_cells(const Slab *slab, const Processes *on, const CellRow *row,
                         const SlabOutput *output) {
  if (slab->form) {
    store_row(*slab, *on, row, *output);
  } else if (slab_is_plain(slab) && !on->emfs && on->shear == 0 && !output->change &&
             !output->less) {
    const SlabOutput narrow = {.dt = output->dt,
                               .next = output->next,
                               .narrow_change = output->narrow_change,
                               .narrow_less = output->narrow_less,
                               .state =
                                   output->state}; /* The rest are constants to the compiler. */
    store_row(slab_plain(slab), (Processes){.viscosity = on->viscosity}, row, narrow);
  } else {
    store_row(slab_even(slab), *on, row, *output);
  }
}

static void store_faces(Slab slab, Processes on, int x, SlabOutput output) {
  const Box faces = slab_faces(&slab, x);
  const Box starts = box_row_starts(faces);
  for (Index c = starts.lo; box_has(starts, c); c = box_next(starts, c)) {
    const Rows rows = rows_of(&output, x, c);
    for (int i = 0; i < box_size(faces, 0); i += LANES) {
      store(rows, i,
            on.emfs
                ? output.dt * face_rate(&slab, x, slab_offset(&slab, c) + i, index_step(c, 0, i))
                : simd_splat(0),
            box_size(faces, 0) - i);
    }
  }
}

void changes_store_faces(const Slab *slab, const Processes *on, const SlabOutput *output) {
  for (int dir = 0; dir < 3 * HAS_FIELD; dir++) {
    store_faces(*slab, *on, dir, *output);
  }
}
