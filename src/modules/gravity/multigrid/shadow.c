#include "modules/gravity/multigrid/shadow.h"

#include "base/simd.h"

static Real share_at(const Patch *patch, int dir, int n) {
  return patch->ladder[dir].share[n - patch->cells.lo.n[dir]];
}

void shadow_restrict(const Patch *patch, PatchArray which) {
  const Box rows = box_row_starts(box_coarsen(patch->cells, patch->domain->ndim, 1));
  const int count = box_size(patch->cells, 0);
  const ptrdiff_t up = patch_stride(patch, patch->all, 1);
  const ptrdiff_t over = patch_stride(patch, patch->all, 2);
  const Real *share = patch->ladder[0].share;
  Real *restrict row = patch->row;
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    const Real *fine = patch_value(patch, which, index_add(c, c));
    const Real y[2] = {share_at(patch, 1, 2 * c.j), share_at(patch, 1, 2 * c.j + 1)};
    const Real z[2] = {share_at(patch, 2, 2 * c.k), share_at(patch, 2, 2 * c.k + 1)};
    for (int i = 0; i < count; i += LANES) {
      const VReal near = y[0] * simd_load(fine + i) + y[1] * simd_load(fine + i + up);
      const VReal far = y[0] * simd_load(fine + i + over) + y[1] * simd_load(fine + i + over + up);
      simd_store(row + i, simd_load(share + i) * (z[0] * near + z[1] * far));
    }
    Real *restrict mean = patch_shadow(patch, c);
    for (ptrdiff_t i = 0; i < count / 2; i++) {
      mean[i] = row[2 * i] + row[2 * i + 1];
    }
  }
}

/* Beyond anything but a mirror, a parabola goes on. */
static void fill_layer(const Patch *patch, Side side, int layer, bool mirrors) {
  const Box all = patch->shadow.box;
  const int dir = side_direction(side);
  const int at = side_is_upper(side) ? patch->domain->nx[dir] / 2 + layer : -1 - layer;
  const ptrdiff_t in = (side_is_upper(side) ? -1 : 1) * patch_stride(patch, all, dir);
  const Box cells = box_intersect(all, box_slab(all, dir, at, at + 1));
  const int along = dir == 0; /* Its lines. */
  const ptrdiff_t step = patch_stride(patch, all, along);
  const Box starts = box_slab(cells, along, cells.lo.n[along], cells.lo.n[along] + 1);
  for (Index c = starts.lo; box_has(starts, c); c = box_next(starts, c)) {
    Real *value = patch_shadow(patch, c);
    for (int n = 0; n < box_size(cells, along); n++, value += step) {
      *value =
          mirrors ? value[(2 * layer + 1) * in] : 3 * (value[in] - value[2 * in]) + value[3 * in];
    }
  }
}

void shadow_fill_sides(const Patch *patch, const Rim *rim) {
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < patch->domain->ndim; side++) {
    const bool wraps =
        rim->kind[side] == RIM_PERIODIC && !(rim->slides && side_direction(side) == 0);
    for (int layer = 0; layer < 2 && !wraps; layer++) {
      fill_layer(patch, side, layer, rim->kind[side] == RIM_MIRROR);
    }
  }
}

/* A fine cell has the value of the coarse one, and this much of the difference between that one's
 * neighbours. With equal halves the means of a parabola are exact. */
static inline Real tilt_of(const Patch *patch, int dir, int n) {
  return (n & 1 ? 0.25f : -0.25f) * share_at(patch, dir, n ^ 1);
}

SIMD_INLINE VReal tilted(const Real *at, ptrdiff_t stride, Real tilt) {
  return simd_fma_by(tilt, simd_load(at + stride) - simd_load(at - stride), simd_load(at));
}

/* From a row of coarse cells to the fine cells from `first` up to `end`, counted from its start. */
static inline void spread_row(const Real *restrict row, const Real *restrict share, int first,
                              int end, Real *restrict fine) {
  if (first == 1) {
    fine[1] = row[0] + 0.25f * share[0] * (row[1] - row[-1]);
  }
  for (ptrdiff_t i = first; i < end / 2; i++) {
    const Real slope = row[i + 1] - row[i - 1];
    fine[2 * i] = row[i] - 0.25f * share[2 * i + 1] * slope;
    fine[2 * i + 1] = row[i] + 0.25f * share[2 * i] * slope;
  }
  if (end % 2 == 1) {
    fine[end - 1] = row[end / 2] - 0.25f * share[end] * (row[end / 2 + 1] - row[end / 2 - 1]);
  }
}

void shadow_prolong(const Patch *patch, PatchArray which, Box cells) {
  const Box below = patch->shadow.box;
  const ptrdiff_t up = patch_stride(patch, below, 1);
  const ptrdiff_t over = patch_stride(patch, below, 2);
  const int first = int_floor(cells.lo.i, 2);
  const int count = int_floor(cells.hi.i - 1, 2) + 3 - first;
  const Real *share = patch->ladder[0].share + (2 * first - patch->cells.lo.i);
  Real *row = patch->row;
  for (int k = cells.lo.k; k < cells.hi.k; k++) {
    const Real z = tilt_of(patch, 2, k);
    Real *fine =
        patch_value(patch, which, index_make(cells.lo.i, cells.lo.j, k)) - (cells.lo.i & 1);
    const Real *plane = patch_shadow(patch, index_make(first - 1, below.lo.j, int_floor(k, 2)));
    for (int j = cells.lo.j; j < cells.hi.j; j++, fine += box_size(patch->all, 0)) {
      const Real y = tilt_of(patch, 1, j);
      const Real *coarse = plane + (int_floor(j, 2) - below.lo.j) * up;
      for (int i = 0; i < count; i += LANES) {
        const VReal slope = tilted(coarse + i + up, over, z) - tilted(coarse + i - up, over, z);
        simd_store(row + i, simd_fma_by(y, slope, tilted(coarse + i, over, z)));
      }
      spread_row(row + 1, share, cells.lo.i & 1, cells.hi.i - 2 * first, fine);
    }
  }
}

/* What a direction `across` a brink gives to the weight of a fine face in the coarse cell's term.
 */
static inline double weight(const Patch *patch, int across, int dir, int n) {
  const Ladder *ladder = &patch->ladder[across];
  const int local = n - patch->cells.lo.n[across];
  return across < patch->domain->ndim ? (double)ladder->share[local] * ladder->reach[dir][local]
                                      : 0.5;
}

static void find_excess(const Patch *patch, const Brink *brink, const Rim *rim) {
  const Domain *below = patch->below;
  const int ndim = below->ndim;
  const int dir = side_direction(brink->side);
  const int upper = side_is_upper(brink->side);
  const int a = dir == 0;
  const int b = dir == 2 ? 1 : 2;
  const Box outside = box_coarsen(brink->cells, ndim, 1);
  const int edge = upper ? box_size(patch->cells, dir) - 1 : 0;
  const Rung rung = rung_of_cell(below, rim, patch->unit, dir,
                                 (outside.lo.n[dir] + below->nx[dir]) % below->nx[dir]);
  const double fine_pull =
      patch->ladder[dir].pull[upper][edge] * patch->ladder[dir].volume[edge] / rung.volume;
  const Real coarse_pull = (Real)(rung.link[!upper] / rung.volume);
  const ptrdiff_t in = (upper ? -1 : 1) * patch_stride(patch, patch->all, dir);
  const ptrdiff_t coarse_in = (upper ? -1 : 1) * patch_stride(patch, patch->shadow.box, dir);
  const ptrdiff_t step[2] = {patch_stride(patch, patch->all, a),
                             patch_stride(patch, patch->all, b)};
  for (Index c = outside.lo; box_has(outside, c); c = box_next(outside, c)) {
    Index first = index_add(c, c);
    first.n[dir] = brink->cells.lo.n[dir];
    const Real *ghost = patch_value(patch, PATCH_PHI, first);
    double flux = 0;
    for (int n = 0; n < 4; n++) {
      const Real *value = ghost + n % 2 * step[0] + n / 2 * step[1];
      flux += weight(patch, a, dir, first.n[a] + n % 2) *
              weight(patch, b, dir, first.n[b] + n / 2) * (value[in] - *value);
    }
    double reach = 1;
    for (int across = 0; across < dir; across++) {
      if (coordinates_scale(below->coordinates, across, dir)) {
        reach *= patch->ladder[across].reach_below[c.n[across] - patch->cells.lo.n[across] / 2];
      }
    }
    Real *value = patch_shadow(patch, c);
    *value = (Real)(reach * coarse_pull * (value[coarse_in] - *value) - fine_pull * flux);
  }
}

void shadow_find_excess(const Patch *patch, const Rim *rim) {
  for (size_t at = 0; at < patch->brinks.size; at += sizeof(Brink)) {
    find_excess(patch, (const Brink *)(patch->brinks.bytes + at), rim);
  }
}
