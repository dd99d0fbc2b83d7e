#include "modules/gravity/multigrid/patch.h"

#include "base/simd.h"

/* Vector loads run past the last value. */
static Real *allocate_reals(int64_t count) {
  return memory_allocate((size_t)count + 2 * (size_t)LANES, sizeof(Real));
}

static double share_of_cell(const Domain *domain, const Rim *rim, int dir, int n) {
  const int nx = domain->nx[dir];
  if (!domain->curved || dir >= domain->ndim ||
      ((n < 0 || n >= nx) && !rim_both(rim, dir, RIM_PERIODIC))) {
    return 0.5;
  }
  n = (n + nx) % nx;
  const double own = metric_of_cell(domain, dir, n).volume;
  return own / (own + metric_of_cell(domain, dir, n ^ 1).volume);
}

static Ladder make_ladder(const Patch *patch, const Rim *rim, int dir) {
  const Domain *domain = patch->domain;
  const Box cells = patch->cells;
  const int count = box_size(cells, dir);
  Ladder ladder = {{allocate_reals(count), allocate_reals(count)},
                   {allocate_reals(count), allocate_reals(count), allocate_reals(count)},
                   allocate_reals(count + 4) + 2,
                   allocate_reals(count / 2),
                   memory_allocate((size_t)count, sizeof(double))};
  Rung rung = {.volume = 1, .reach = 1};
  for (int n = 0; n < count; n++) {
    if (dir < domain->ndim && (n == 0 || domain->curved)) {
      rung = rung_of_cell(domain, rim, patch->unit, dir, cells.lo.n[dir] + n);
    }
    ladder.volume[n] = rung.volume;
    ladder.pull[0][n] = (Real)(rung.link[0] / rung.volume);
    ladder.pull[1][n] = (Real)(rung.link[1] / rung.volume);
    for (int along = 0; along < 3; along++) {
      ladder.reach[along][n] =
          coordinates_scale(domain->coordinates, dir, along) ? (Real)rung.reach : 1;
    }
  }
  for (int n = -2; n < count + 2; n++) {
    ladder.share[n] = (Real)share_of_cell(domain, rim, dir, cells.lo.n[dir] + n);
  }
  for (int n = 0; n < count / 2 && patch->below && domain->curved; n++) {
    ladder.reach_below[n] =
        (Real)rung_of_cell(patch->below, rim, patch->unit, dir, cells.lo.n[dir] / 2 + n).reach;
  }
  return ladder;
}

Patch patch_create(const Domain *domain, const Domain *below, const Rim *rim, double unit,
                   Box cells) {
  const int ndim = domain->ndim;
  const Box shadow = box_grow(box_coarsen(cells, ndim, 1), ndim, 2);
  Patch patch = {.domain = domain,
                 .below = below,
                 .unit = unit,
                 .cells = cells,
                 .all = box_grow(cells, ndim, 1),
                 .shadow = {allocate_reals(box_volume(shadow)), 1, shadow},
                 .row = allocate_reals(box_size(cells, 0) + 4)};
  for (PatchArray which = 0; which < PATCH_ARRAYS; which++) {
    patch.array[which] = allocate_reals(box_volume(patch.all));
  }
  for (int dir = 0; dir < 3; dir++) {
    patch.ladder[dir] = make_ladder(&patch, rim, dir);
  }
  return patch;
}

void patch_free(Patch *patch) {
  for (PatchArray which = 0; which < PATCH_ARRAYS; which++) {
    free(patch->array[which]);
  }
  for (Ladder *ladder = patch->ladder; ladder < patch->ladder + 3; ladder++) {
    for (int along = 0; along < 3; along++) {
      free(ladder->reach[along]);
    }
    free(ladder->pull[0]);
    free(ladder->pull[1]);
    free(ladder->share - 2);
    free(ladder->reach_below);
    free(ladder->volume);
  }
  free(patch->shadow.values);
  free(patch->row);
  free(patch->brinks.bytes);
  free(patch->strips[0].values);
  free(patch->strips[1].values);
}

double patch_least_share(const Patch *patch) {
  const Ladder *ladder = patch->ladder;
  const Box box = box_shift(patch->domain->curved ? patch->cells : box_of_cell(patch->cells.lo),
                            index_subtract(index_make(0, 0, 0), patch->cells.lo));
  double least = 1;
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
    double terms[3];
    for (int dir = 0; dir < 3; dir++) {
      terms[dir] = ((double)ladder[dir].pull[0][c.n[dir]] + ladder[dir].pull[1][c.n[dir]]) *
                   ladder[0].reach[dir][c.i] * ladder[1].reach[dir][c.j];
    }
    for (int dir = 0; dir < patch->domain->ndim && dir < 3; dir++) {
      const double share = terms[dir] / (terms[0] + terms[1] + terms[2]);
      least = share < least ? share : least;
    }
  }
  return least;
}

/* The Laplacian of a row. */
typedef struct {
  const Ladder *along;
  ptrdiff_t start, stride[3];
  VReal pull[3][2]; /* Along x1, they are those of its first cell. */
} RowStencil;

SIMD_INLINE RowStencil stencil_of_row(const Patch *patch, int j, int k) {
  const Ladder *ladder = patch->ladder;
  const ptrdiff_t row = box_size(patch->all, 0);
  const int ndim = patch->domain->ndim;
  RowStencil stencil = {
      .along = ladder,
      .stride = {1, ndim > 1 ? row : 0, ndim > 2 ? row * box_size(patch->all, 1) : 0}};
  stencil.start = 1 + (j + 1) * stencil.stride[1] + (k + 1) * stencil.stride[2];
  for (int face = 0; face < 2; face++) {
    stencil.pull[0][face] = simd_splat(ladder[0].pull[face][0]);
    stencil.pull[1][face] = simd_splat(ladder[1].pull[face][j]);
    stencil.pull[2][face] = simd_splat(ladder[2].pull[face][k] * ladder[1].reach[2][j]);
  }
  return stencil;
}

/* At cell `i` of the row. `diagonal` gets minus the weight of the cell itself. */
SIMD_INLINE VReal laplacian(const RowStencil *stencil, const Real *values, int i, bool curved,
                            VReal *diagonal) {
  const Real *at = values + stencil->start + i;
  const VReal here = simd_load(at);
  VReal terms[3];
  VReal weights[3];
  for (int dir = 0; dir < 3; dir++) {
    const VReal below = simd_load(at - stencil->stride[dir]) - here;
    const VReal above = simd_load(at + stencil->stride[dir]) - here;
    VReal pull[2] = {stencil->pull[dir][0], stencil->pull[dir][1]};
    for (int face = 0; face < 2 && curved; face++) {
      pull[face] = dir == 0 ? simd_load(stencil->along->pull[face] + i)
                            : pull[face] * simd_load(stencil->along->reach[dir] + i);
    }
    terms[dir] = curved ? pull[0] * below + pull[1] * above : pull[0] * (below + above);
    weights[dir] = pull[0] + pull[1];
  }
  *diagonal = (weights[0] + weights[1]) + weights[2];
  return (terms[0] + terms[1]) + terms[2];
}

SIMD_INLINE void find_residual(const Patch *patch, bool adds, bool curved) {
  const Index size = index_subtract(patch->cells.hi, patch->cells.lo);
  const Real *phi = patch->array[PATCH_PHI];
  const Real *given = patch->array[adds ? PATCH_RESIDUAL : PATCH_SOURCE];
  Real *residual = patch->array[PATCH_RESIDUAL];
  for (int k = 0; k < size.k; k++) {
    for (int j = 0; j < size.j; j++) {
      const RowStencil stencil = stencil_of_row(patch, j, k);
      for (int i = 0; i < size.i; i += LANES) {
        VReal diagonal;
        const VReal sum = simd_fma_by(adds ? 1 : -1, laplacian(&stencil, phi, i, curved, &diagonal),
                                      simd_load(given + stencil.start + i));
        simd_store_first(residual + stencil.start + i, sum, size.i - i);
      }
    }
  }
}

void patch_find_residual(const Patch *patch, bool adds) {
  patch->domain->curved ? find_residual(patch, adds, true) : find_residual(patch, adds, false);
}

SIMD_INLINE void relax(const Patch *patch, Real step, Real inertia, bool curved) {
  const Index size = index_subtract(patch->cells.hi, patch->cells.lo);
  const Real *residual = patch->array[PATCH_RESIDUAL];
  const Real *now = patch->array[PATCH_CHANGE];
  Real *next = patch->array[PATCH_SPARE];
  const Real *last = inertia != 0 ? next : now;
  const RowStencil first = stencil_of_row(patch, 0, 0);
  VReal diagonal;
  laplacian(&first, now, 0, false, &diagonal);
  const VReal even = step / diagonal;
  for (int k = 0; k < size.k; k++) {
    for (int j = 0; j < size.j; j++) {
      RowStencil stencil = curved ? stencil_of_row(patch, j, k) : first;
      stencil.start = first.start + j * first.stride[1] + k * first.stride[2];
      for (int i = 0; i < size.i; i += LANES) {
        const ptrdiff_t at = stencil.start + i;
        const VReal excess =
            laplacian(&stencil, now, i, curved, &diagonal) - simd_load(residual + at);
        const VReal here = simd_load(now + at);
        const VReal carried = simd_fma_by(inertia, here - simd_load(last + at), here);
        simd_store_first(next + at, simd_fma(curved ? step / diagonal : even, excess, carried),
                         size.i - i);
      }
    }
  }
}

void patch_relax(Patch *patch, double step, double inertia) {
  patch->domain->curved ? relax(patch, (Real)step, (Real)inertia, true)
                        : relax(patch, (Real)step, (Real)inertia, false);
  Real *next = patch->array[PATCH_SPARE];
  patch->array[PATCH_SPARE] = patch->array[PATCH_CHANGE];
  patch->array[PATCH_CHANGE] = next;
}

/* The first `count` lanes of a row's values, and 0 for the rest. */
SIMD_INLINE VReal load_first(const Real *values, int count) {
  if (count >= LANES) {
    return simd_load(values);
  }
  VReal first = simd_load(values);
  for (int lane = count; lane < LANES; lane++) {
    simd_set_lane(&first, lane, 0);
  }
  return first;
}

static double largest_lane(VReal sizes, double most) {
  for (int lane = 0; lane < LANES; lane++) {
    const double size = simd_lane(sizes, lane);
    most = isnan(size) ? INFINITY : fmax(most, size);
  }
  return most;
}

void patch_take_change(const Patch *patch, double share, double most[2]) {
  const Box rows = box_row_starts(patch->cells);
  const int count = box_size(patch->cells, 0);
  VReal changes = simd_splat(0);
  VReal sizes = changes;
  VReal spoilt = changes; /* 0, or NaN. */
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    const Real *change = patch_value(patch, PATCH_CHANGE, c);
    Real *phi = patch_value(patch, PATCH_PHI, c);
    for (int i = 0; i < count; i += LANES) {
      const VReal more = (Real)share * load_first(change + i, count - i);
      const VReal sum = load_first(phi + i, count - i) + more;
      simd_store_first(phi + i, sum, count - i);
      changes = simd_max(changes, simd_abs(more));
      sizes = simd_max(sizes, simd_abs(sum));
      spoilt += 0 * sum;
    }
  }
  most[0] = largest_lane(changes + spoilt, most[0]);
  most[1] = largest_lane(sizes, most[1]);
}

double patch_largest(const Patch *patch, PatchArray which) {
  double most = 0;
  for (Index c = patch->cells.lo; box_has(patch->cells, c); c = box_next(patch->cells, c)) {
    most = fmax(most, fabs(*patch_value(patch, which, c)));
  }
  return most;
}
