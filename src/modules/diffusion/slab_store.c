/* From the fluxes and emfs of a slab to the changes of its grid, as slab.h declares. */
#include "base/prefetch.h"
#include "modules/diffusion/slab.h"
#include "physics/lanes.h"

/* The stress on a cell's slanted walls, as in integrate/curved.h. */
SIMD_INLINE VReal wall_stress(const Slab *slab, int dir, ptrdiff_t p) {
  const CoordinateSystem system = slab->form->system;
  VReal sum = simd_splat(0);
  for (int x = dir + 1; x < 3; x++) {
    if (coordinates_scale(system, dir, x)) {
      sum += slab_mean(slab->momentum[x][x] + p + slab->stride[x], slab->stride[x]);
    }
  }
  return (coordinates_power(system, dir) == 2 ? 0.5f : 1) * sum;
}

/* Minus the divergence of a flux of momentum `along` a direction, or with -1 of energy. x1 and x2
 * are added first, for symmetry between them. */
SIMD_INLINE VReal net_inflow(const Slab *slab, int along, ptrdiff_t p, Index c) {
  VReal terms[3] = {0};
#pragma GCC unroll 3
  for (int dir = 0; dir < 3; dir++) {
    if (dir >= slab->ndim) {
      continue;
    }
    const Real *flux = (along < 0 ? slab->energy[dir] : slab->momentum[dir][along]) + p;
    const VReal lower = simd_load(flux);
    const VReal upper = simd_load(flux + slab->stride[dir]);
    if (slab->form) {
      const int opening = FORM_OPENING + 2 * (along < 0 ? dir : along);
      const VReal wall = along == dir ? wall_stress(slab, dir, p) : simd_splat(0);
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

SIMD_INLINE Cell cell_rates(const Slab *slab, SlabFluxes found, Index c) {
  const ptrdiff_t p = slab_offset(slab, c);
  Cell rate = {0};
  if (found.momentum) {
#pragma GCC unroll 3
    for (int n = 0; n < 3; n++) {
      rate.q[CONS_M + n] = net_inflow(slab, n, p, c);
    }
  }
  if (HAS_ENERGY) {
    rate.q[CONS_E] = net_inflow(slab, -1, p, c);
  }
  if (HAS_ENERGY && found.momentum && found.shear != 0) { /* The stress's work on the background. */
    rate.q[CONS_E] -= found.shear * slab_mean(slab->momentum[0][found.azimuth] + p + 1, 1);
  }
  for (int x = 0; x < 3 && HAS_FIELD && found.emfs; x++) {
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

SIMD_INLINE void prefetch_ahead(Rows rows, ptrdiff_t at) {
  const Real *const arrays[] = {rows.change ? rows.change : rows.less, rows.next};
  for (int n = 0; n < COUNT_OF(arrays); n++) {
    if (arrays[n]) {
      prefetch_now(arrays[n] + at, LANES * sizeof(ConsS));
    }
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

SIMD_INLINE void store_cells(Slab slab, SlabFluxes found, SlabOutput output) {
  const Box starts = box_row_starts(slab.box);
  const int count = box_size(slab.box, 0);
  for (Index c = starts.lo; box_has(starts, c); c = box_next(starts, c)) {
    const Rows rows = rows_of(&output, PART_CELLS, c);
    const ptrdiff_t first = box_offset(output.state->all, c);
    for (int i = 0; i < count; i += LANES) {
      prefetch_ahead(rows, (i + output.state->all.hi.i) * (ptrdiff_t)NCONS);
      Cell change = cell_rates(&slab, found, index_step(c, 0, i));
      for (int v = 0; v < NCONS; v++) {
        change.q[v] *= output.dt;
      }
      pass_narrow(output.narrow_change, output.narrow_less, first + i, count - i, &change);
#pragma GCC unroll 4
      for (int v = 0; v < NCONS; v += LANES) {
        VReal square[LANES];
        for (int m = 0; m < LANES; m++) {
          square[m] = change.q[int_min(v + m, NCONS - 1)];
        }
        simd_transpose(square);
#pragma GCC unroll 16
        for (int lane = 0; lane < LANES; lane++) {
          if (i + lane < count) {
            store(rows, (ptrdiff_t)(i + lane) * NCONS + v, square[lane], NCONS - v);
          }
        }
      }
    }
  }
}

static void store_faces(Slab slab, SlabFluxes found, int x, SlabOutput output) {
  const Box faces = slab_faces(&slab, x);
  const Box starts = box_row_starts(faces);
  for (Index c = starts.lo; box_has(starts, c); c = box_next(starts, c)) {
    const Rows rows = rows_of(&output, x, c);
    for (int i = 0; i < box_size(faces, 0); i += LANES) {
      store(rows, i,
            found.emfs
                ? output.dt * face_rate(&slab, x, slab_offset(&slab, c) + i, index_step(c, 0, i))
                : simd_splat(0),
            box_size(faces, 0) - i);
    }
  }
}

static void keep_side(const Slab *slab, SlabFluxes found, Surface *surface, Side side) {
  const int dir = side_direction(side);
  const Box faces = box_intersect(surface->box[side], slab_faces(slab, dir));
  for (Index c = faces.lo; box_has(faces, c); c = box_next(faces, c)) {
    const ptrdiff_t p = slab_offset(slab, c);
    Conserved flux = state_read((ConsS *)surface_face(surface, dir, c));
    flux = (Conserved){.e = HAS_ENERGY ? slab->energy[dir][p] : 0, .b = flux.b};
    for (int n = 0; n < 3 && found.momentum; n++) {
      flux.m.c[n] = slab->momentum[dir][n][p];
    }
    state_write((ConsS *)surface_face(surface, dir, c), flux);
  }
  for (int along = 0; along < 3 && HAS_FIELD; along++) {
    const Box edges = box_intersect(surface->box[side], slab_edges(slab, along));
    for (Index c = edges.lo; along != dir && box_has(edges, c); c = box_next(edges, c)) {
      surface_face(surface, dir, c)[CONS_B + along] =
          found.emfs ? slab->emf[along][slab_offset(slab, c)] : 0;
    }
  }
}

void slab_store(const Slab *slab, SlabFluxes found, const SlabOutput *output) {
  Surface *surface = output->surface;
  if (slab->form) {
    store_cells(*slab, found, *output);
  } else if (slab_is_plain(slab) && !found.emfs && !output->change && !output->less) {
    SlabOutput narrow = *output; /* As in slab_plain(), these are constants to the compiler. */
    narrow.less = narrow.change = NULL;
    found.emfs = false;
    store_cells(slab_plain(slab), found, narrow);
  } else {
    store_cells(slab_even(slab), found, *output);
  }
  for (int dir = 0; dir < 3 && HAS_FIELD && output->faces; dir++) {
    store_faces(*slab, found, dir, *output);
  }
  for (Side side = 0; surface && side < SIDE_COUNT && side_direction(side) < surface->ndim;
       side++) {
    keep_side(slab, found, surface, side);
  }
}
