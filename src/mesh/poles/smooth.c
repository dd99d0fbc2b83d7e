#include "mesh/poles/smooth.h"

#include "base/memory.h"
#include "mesh/poles/filter.h"
#include "physics/eos.h"

/* The work goes a bundle at a time: the rings of up to LANES neighbours along x1. */
typedef struct {
  const GridS *grid;
  Smoothing kind;
  Real *const *swept;
  int azimuth, count; /* Of the cells in a ring. */
  ptrdiff_t stride;   /* From one to the next. */
  double *narrowness; /* For each local index off the axis. */

  Index first; /* Of the bundle in hand. */
  int lanes;
  double lane_narrowness[LANES];
  RingFilter sharp;

  VReal *values, *flux;
  Cell *old, *smoothed, *mild;
} Work;

/* The first cell of each bundle, with the bundles numbered along x1. */
static Box bundles_of(const Work *work, Box items) {
  const Box firsts =
      box_slab(items, work->azimuth, items.lo.n[work->azimuth], items.lo.n[work->azimuth] + 1);
  return box_slab(firsts, 0, 0, int_ceiling(box_size(items, 0), LANES));
}

/* A ring of faces between two rings of cells is averaged as the wider of those. */
static void take_bundle(Work *work, int part, Box items, Index bundle) {
  const int off_axis = work->azimuth - 1;
  work->first = index_make(items.lo.i + LANES * bundle.i, bundle.j, bundle.k);
  work->lanes = int_min(items.hi.i - work->first.i, LANES);
  bool same = true;
  for (int lane = 0; lane < LANES; lane++) {
    const int n = index_step(work->first, 0, int_min(lane, work->lanes - 1)).n[off_axis];
    const double narrowness = fmax(work->narrowness[n], work->narrowness[n - (part == off_axis)]);
    same &= narrowness == work->lane_narrowness[lane];
    work->lane_narrowness[lane] = narrowness;
  }
  if (!same) {
    work->sharp = filter_make(FILTER_SHARP, work->lane_narrowness, work->count,
                              work->grid->domain->dx.c[work->azimuth]);
  }
}

/* Those of the lower faces across `dir` of the cells `steps` along it from the bundle's. */
static VReal areas_of(const Work *work, int dir, int steps) {
  VReal areas = simd_splat(1);
  for (int lane = 0; lane < work->lanes; lane++) {
    simd_set_lane(&areas, lane,
                  (Real)grid_face_area(work->grid, dir,
                                       index_step(index_step(work->first, 0, lane), dir, steps)));
  }
  return areas;
}

static Real *swept_at(const Work *work, int dir, Index c) {
  return work->swept[dir] + box_offset(work->grid->all, c);
}

/* Unequal emfs on the axis have put a flux through its faces, which shows as a divergence of the
 * cells beside them. These emfs take it out. */
static void clear_axis(const Work *work, int off_axis, bool upper) {
  const GridS *grid = work->grid;
  const int at = upper ? grid->cells.hi.n[off_axis] - 1 : grid->cells.lo.n[off_axis];
  const int around = grid->cells.lo.n[work->azimuth];
  const Box firsts =
      box_slab(box_slab(grid->cells, off_axis, at, at + 1), work->azimuth, around, around + 1);
  for (Index c = firsts.lo; box_has(firsts, c); c = box_next(firsts, c)) {
    Real *swept = swept_at(work, off_axis, index_step(c, off_axis, upper));
    double areas[3][2] = {{0}};
    for (int n = 0; n < 2 * grid->domain->ndim; n++) {
      areas[n / 2][n % 2] = grid_face_area(grid, n / 2, index_step(c, n / 2, n % 2));
    }
    double sum = 0;
    double total = 0;
    double first = 0;
    for (int k = 0; k < work->count; k++) {
      double outflow = 0;
      for (int dir = 0; dir < grid->domain->ndim; dir++) {
        const Real *face = grid_face(grid, dir, c) + k * work->stride;
        outflow += areas[dir][1] * face[grid_stride(grid, dir)] - areas[dir][0] * face[0];
      }
      first = k == 0 ? outflow : first;
      swept[k * work->stride] = (Real)sum;
      total += sum;
      sum += upper ? outflow - first : first - outflow;
    }
    for (int k = 0; k < work->count; k++) {
      swept[k * work->stride] -=
          (Real)((total + sum * (k - 0.5 * (work->count - 1))) / work->count);
    }
    swept[work->count * work->stride] = swept[0];
  }
}

/* It leaves alone the faces on the axis, and what clear_axis() has found for them. */
static void smooth_faces(Work *work, int dir) {
  const Box faces = grid_part_box(work->grid->domain->ndim, dir, work->grid->cells);
  const Box bundles = bundles_of(work, faces);
  for (Index bundle = bundles.lo; box_has(bundles, bundle); bundle = box_next(bundles, bundle)) {
    take_bundle(work, dir, faces, bundle);
    Real *field = grid_face(work->grid, dir, work->first);
    Real *swept = swept_at(work, dir, work->first);
    const VReal areas = areas_of(work, dir, 0);
    const VMask open = simd_positive(areas);
    for (int k = 0; k < work->count; k++) {
      work->values[k] = simd_load(field + k * work->stride);
    }
    filter_find_fluxes(&work->sharp, work->values, 1, work->count, work->flux);
    for (int k = 0; k <= work->count; k++, field += work->stride, swept += work->stride) {
      simd_store_first(swept, simd_select(open, areas * work->flux[k], simd_load(swept)),
                       work->lanes);
      if (k < work->count) {
        simd_store_first(field, work->values[k] + (work->flux[k + 1] - work->flux[k]), work->lanes);
      }
    }
  }
}

/* What the other faces pass through an edge, the azimuthal faces on it must make up. */
static void close_faces(const Work *work) {
  const GridS *grid = work->grid;
  const VReal per_area = 1 / areas_of(work, work->azimuth, 0);
  Real *field = grid_face(grid, work->azimuth, work->first);
  for (int k = 0; k <= work->count; k++) {
    VReal net = simd_splat(0);
    for (int dir = 0; dir < grid->domain->ndim; dir++) {
      if (dir != work->azimuth) {
        const Real *swept = swept_at(work, dir, work->first) + k * work->stride;
        net += simd_load(swept) - simd_load(swept + grid_stride(grid, dir));
      }
    }
    simd_store_first(field + k * work->stride, simd_load(field + k * work->stride) + per_area * net,
                     work->lanes);
  }
}

static void filter_fluid(const Work *work, const RingFilter *filter, Cell *to) {
  for (int v = 0; v < NFLUID; v++) {
    const int member = fluid_in_cell(v);
    filter_find_fluxes(filter, &work->old->q[member], NCONS, work->count, work->flux);
    for (int k = 0; k < work->count; k++) {
      to[k].q[member] = work->old[k].q[member] + (work->flux[k + 1] - work->flux[k]);
    }
  }
}

SIMD_INLINE VReal half_square(const VReal *vector) {
  return 0.5f * simd_dot(vector[2], vector[0], vector[1], vector[2], vector[0], vector[1]);
}

/* Of a cell whose energy leaves out the field's. */
SIMD_INLINE VReal heat_of(const Cell *u) {
  return HAS_ENERGY ? u->q[CONS_E] - half_square(&u->q[CONS_M]) / u->q[CONS_D] : u->q[CONS_D];
}

/* The sharp filter rings at a shock. A ring in which it takes half of some cell's mass or heat gets
 * the positive one. */
static void soften_rough_rings(const Work *work) {
  VMask smooth = simd_positive(simd_splat(1));
  for (int k = 0; k < work->count; k++) {
    smooth = simd_and(smooth,
                      simd_and(simd_less(work->old[k].q[CONS_D], 2 * work->smoothed[k].q[CONS_D]),
                               simd_less(heat_of(&work->old[k]), 2 * heat_of(&work->smoothed[k]))));
  }
  if (simd_all(smooth)) {
    return;
  }
  const RingFilter positive = filter_make(FILTER_POSITIVE, work->lane_narrowness, work->count,
                                          work->grid->domain->dx.c[work->azimuth]);
  filter_fluid(work, &positive, work->mild);
  for (int k = 0; k < work->count; k++) {
    for (int v = 0; v < NCONS; v++) {
      work->smoothed[k].q[v] = simd_select(smooth, work->smoothed[k].q[v], work->mild[k].q[v]);
    }
  }
}

/* Draws a concentration towards the ring's mean, as far as keeps it within its old bounds. */
static void bound_scalar(const Work *work, int v) {
  VReal bounds[2] = {simd_splat(REAL_MAX), simd_splat(-REAL_MAX)};
  VReal sums[2] = {0};
  for (int k = 0; k < work->count; k++) {
    const Cell *old = &work->old[k];
    bounds[0] = simd_min(old->q[v] / old->q[CONS_D], bounds[0]);
    bounds[1] = simd_max(old->q[v] / old->q[CONS_D], bounds[1]);
    sums[0] += old->q[v];
    sums[1] += old->q[CONS_D];
  }
  const VReal mean = sums[0] / sums[1];
  VReal share = simd_splat(1);
  for (int k = 0; k < work->count; k++) {
    const VReal r = work->smoothed[k].q[v] / work->smoothed[k].q[CONS_D];
    const VReal bounded = simd_max(simd_min(r, bounds[1]), bounds[0]);
    share =
        simd_select(simd_positive(simd_abs(r - bounded)),
                    simd_min(simd_max((bounded - mean) / (r - mean), simd_splat(0)), share), share);
  }
  for (int k = 0; k < work->count; k++) {
    VReal *s = &work->smoothed[k].q[v];
    *s += (1 - share) * (mean * work->smoothed[k].q[CONS_D] - *s);
  }
}

static void centre_fields(const Work *work) {
  const GridS *grid = work->grid;
  for (int dir = 0; dir < 3 * HAS_FIELD; dir++) {
    VReal share[2] = {0};
    for (int n = 0; n < 2 * work->lanes; n++) {
      const int at = index_step(work->first, 0, n / 2).n[dir];
      simd_set_lane(&share[n % 2], n / 2, (Real)grid->metric[dir][at].share[n % 2]);
    }
    const Real *lower = grid_face(grid, dir, work->first);
    const Real *upper = grid_face(grid, dir, grid_above(grid, dir, work->first));
    for (int k = 0; k < work->count; k++) {
      work->smoothed[k].q[CONS_B + dir] = share[0] * simd_load(lower + k * work->stride) +
                                          share[1] * simd_load(upper + k * work->stride);
    }
  }
}

/* The gas's own energy is filtered, and the ring shares as heat what its field has lost. */
static void smooth_cells(const Work *work) {
  const bool has_field_energy = HAS_FIELD && HAS_ENERGY && work->kind == SMOOTH_STATE;
  ConsS *first = grid_cell(work->grid, work->first);
  for (int k = 0; k < work->count; k++) {
    cell_load(first + k * work->stride, work->lanes, &work->old[k]);
    if (has_field_energy) {
      work->values[k] = work->old[k].q[CONS_E];
      work->old[k].q[CONS_E] -= half_square(&work->old[k].q[CONS_B]);
    }
  }
  filter_fluid(work, &work->sharp, work->smoothed);
  if (work->kind == SMOOTH_STATE) {
    soften_rough_rings(work);
  }
  for (int v = CONS_S; v < NCONS && work->kind == SMOOTH_STATE; v++) {
    bound_scalar(work, v);
  }
  centre_fields(work);
  VReal lost = simd_splat(0);
  for (int k = 0; k < work->count && has_field_energy; k++) {
    work->flux[k] =
        half_square(&work->old[k].q[CONS_B]) - half_square(&work->smoothed[k].q[CONS_B]);
    lost += work->flux[k];
  }
  for (int k = 0; k < work->count; k++) {
    Cell *u = &work->smoothed[k];
    if (has_field_energy) {
      u->q[CONS_E] = work->values[k] + ((u->q[CONS_E] - work->old[k].q[CONS_E]) +
                                        (lost / (Real)work->count - work->flux[k]));
    }
    cell_store_to(u, work->lanes, first + k * work->stride);
  }
}

void smooth_rings(const GridS *grid, Smoothing kind, Real *const swept[3]) {
  const Domain *domain = grid->domain;
  const int azimuth = coordinates_azimuth(domain->coordinates);
  const int off_axis = azimuth - 1;
  const size_t count = (size_t)domain->nx[azimuth];
  VReal *room = memory_allocate_aligned((count + 1) * (2 + 3 * NCONS), sizeof(VReal));
  Cell *cells = (Cell *)(room + 2 * (count + 1));
  Work work = {.grid = grid,
               .kind = kind,
               .swept = swept,
               .azimuth = azimuth,
               .count = (int)count,
               .stride = grid_stride(grid, azimuth),
               .narrowness = memory_allocate((size_t)grid->all.hi.n[off_axis], sizeof(double)),
               .values = room,
               .flux = room + count + 1,
               .old = cells,
               .smoothed = cells + count,
               .mild = cells + 2 * count};
  for (int n = grid->cells.lo.n[off_axis] - 1; n <= grid->cells.hi.n[off_axis]; n++) {
    work.narrowness[n] =
        metric_narrowness(domain, grid->Disp[off_axis] + n - grid->cells.lo.n[off_axis]);
  }
  for (int upper = 0; upper < 2 * HAS_FIELD; upper++) {
    if (domain->axis[side_make(off_axis, upper)] &&
        grid_touches(grid, side_make(off_axis, upper))) {
      clear_axis(&work, off_axis, upper);
    }
  }
  for (int dir = 0; dir < 3 * HAS_FIELD; dir++) {
    if (dir != azimuth) {
      smooth_faces(&work, dir);
    }
  }
  const Box bundles = bundles_of(&work, grid->cells);
  for (Index bundle = bundles.lo; box_has(bundles, bundle); bundle = box_next(bundles, bundle)) {
    take_bundle(&work, PART_CELLS, grid->cells, bundle);
    if (HAS_FIELD) {
      close_faces(&work);
    }
    smooth_cells(&work);
  }
  free(work.narrowness);
  free(room);
}
