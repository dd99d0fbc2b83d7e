#include "modules/particles/cloud.h"

#include "base/prefetch.h"

/* The lowest bits of each term are 0, so that a sum can be cut exactly: into eight finer cells, and
 * between the two rows that face it across a sliding side. */
enum { CHILD_BITS = 3, SLIDE_BITS = 6 };

static void make_room(Cloud *cloud, const GridS *grid, ptrdiff_t count) {
  if (!cloud->sums) {
    cloud->box = box_grow(grid->cells, grid->domain->ndim, 1);
    cloud->sums = memory_allocate_aligned((size_t)box_volume(cloud->box), sizeof *cloud->sums);
    cloud->fifths = memory_allocate_aligned((size_t)box_volume(cloud->box), sizeof(int64_t));
    cloud->gas = memory_allocate_aligned((size_t)box_volume(cloud->box), sizeof *cloud->gas);
    cloud->kept = memory_allocate_aligned(4 * (size_t)box_volume(grid->cells), sizeof(Real));
  }
  if (count >= cloud->room) {
    cloud->room = (count + count / 8) / 128 * 128 + 136;
    cloud->cells = memory_resize(cloud->cells, (size_t)cloud->room, sizeof(int));
    cloud->offsets = memory_resize(cloud->offsets, 3 * (size_t)cloud->room, sizeof(double));
    cloud->loads = memory_resize(cloud->loads, LOAD_WIDEST * (size_t)cloud->room, sizeof(double));
  }
}

static void place_along(const Cloud *cloud, const Flock *flock, const GridS *grid, Ruler ruler) {
  const int dir = ruler.dir;
  const int stride = (int)box_offset(cloud->box, index_step(cloud->box.lo, dir, 1));
  const int first = grid->Disp[dir] - 1;
  const double *restrict x = flock_column(flock, RECORD_X + dir);
  double *restrict offsets = cloud->offsets + dir * cloud->room;
  int *restrict cells = cloud->cells;
  const ptrdiff_t count = flock->count;
  for (ptrdiff_t p = 0; p < count; p++) {
    offsets[p] = post_measure(&ruler, x[p]);
  }
  for (ptrdiff_t p = 0; p < count; p++) {
    const int cell = (int)offsets[p];
    offsets[p] -= cell + 0.5;
    cells[p] += stride * (cell - first);
  }
}

void clouds_place(Clouds *clouds, const Swarm *swarm) {
  const Mesh *mesh = swarm->mesh;
  if (!clouds->of_grid) {
    clouds->count = mesh->grid_count;
    clouds->of_grid = memory_allocate((size_t)mesh->grid_count, sizeof(Cloud));
  }
  int crowd = 0;
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    const Flock *flock = &swarm->flocks[n];
    Cloud *cloud = &clouds->of_grid[n];
    make_room(cloud, grid, flock->count);
    memset(cloud->cells, 0, sizeof(int) * (size_t)flock->count);
    for (int dir = 0; dir < mesh->domain.ndim && flock->count > 0; dir++) {
      place_along(cloud, flock, grid, post_ruler(mesh, grid->domain->level, dir));
    }
    int *counts = memset(cloud->fifths, 0, sizeof(int) * (size_t)box_volume(cloud->box));
    for (ptrdiff_t p = 0; p < flock->count; p++) {
      crowd = int_max(crowd, ++counts[cloud->cells[p]]);
    }
  }
  clouds->crowd = crowd;
  comm_max(mesh->comm, &clouds->crowd, 1);
}

void clouds_free(Clouds *clouds) {
  for (int n = 0; n < clouds->count; n++) {
    const Cloud *cloud = &clouds->of_grid[n];
    free(cloud->cells);
    free(cloud->offsets);
    free(cloud->loads);
    free(cloud->sums);
    free(cloud->fifths);
    free(cloud->gas);
    free(cloud->kept);
  }
  free(clouds->of_grid);
  *clouds = (Clouds){0};
}

/* The first four members of a load, or what a cell shows of the gas. */
typedef double Four __attribute__((vector_size(4 * sizeof(double))));
typedef uint64_t FourSums __attribute__((vector_size(4 * sizeof(double))));

enum { BATCH = 64 };

/* The weights of some particles, from the cell below to the one above. */
typedef struct {
  int count;
  double along[3][BATCH];  /* Along x1, */
  double across[9][BATCH]; /* and for each row. */
  ptrdiff_t rows[9];       /* From a particle's own cell to the first of each. */
} Weights;

SIMD_INLINE int count_rows(int ndim) {
  return ndim == 3 ? 9 : ndim == 2 ? 3 : 1;
}

SIMD_INLINE void find_weights(const Cloud *cloud, int ndim, ptrdiff_t first, ptrdiff_t end,
                              Weights *restrict weights) {
  const int count = weights->count = end - first < BATCH ? (int)(end - first) : BATCH;
  double others[2][3][BATCH];
  for (int dir = 0; dir < ndim; dir++) {
    const double *restrict offsets = cloud->offsets + dir * cloud->room + first;
    double(*restrict own)[BATCH] = dir == 0 ? weights->along : others[dir - 1];
    for (int p = 0; p < count; p++) {
      own[0][p] = 0.5 * (0.5 - offsets[p]) * (0.5 - offsets[p]);
      own[1][p] = 0.75 - offsets[p] * offsets[p];
      own[2][p] = 0.5 * (0.5 + offsets[p]) * (0.5 + offsets[p]);
    }
  }
  for (int r = 0; r < count_rows(ndim); r++) {
    const Index step = index_make(-1, ndim > 1 ? r % 3 - 1 : 0, ndim > 2 ? r / 3 - 1 : 0);
    weights->rows[r] = box_offset(cloud->box, index_add(cloud->box.lo, step));
    for (int p = 0; p < count; p++) {
      weights->across[r][p] =
          (ndim > 1 ? others[0][r % 3][p] : 1) * (ndim > 2 ? others[1][r / 3][p] : 1);
    }
  }
}

/* Adding this rounds a number to a whole one, which is then in the last bits. */
static const double rounder = 0x1.8p52;
static const uint64_t bits_of_rounder = UINT64_C(0x4338000000000000);

SIMD_INLINE void spread_fours(const Cloud *cloud, const Weights *weights, ptrdiff_t first,
                              const double *per_unit, int ndim) {
  const Cloud own = *cloud;
  const Four scale = {per_unit[0], per_unit[1], per_unit[2], per_unit[3]};
  const ptrdiff_t pitch = box_size(own.box, 0);
  const ptrdiff_t plane = pitch * box_size(own.box, 1);
  FourSums *const corner = (FourSums *)own.sums + weights->rows[0];
  const int count = weights->count;
  for (int p = 0; p < count; p++) {
    const double *at = own.loads + first + p;
    const Four load = scale * (Four){at[0], at[own.room], at[2 * own.room], at[3 * own.room]};
    const Four terms[3] = {weights->along[0][p] * load, weights->along[1][p] * load,
                           weights->along[2][p] * load};
    FourSums *layer = corner + own.cells[first + p];
    for (int k = 0; k < (ndim > 2 ? 3 : 1); k++, layer += plane) {
      prefetch_now(layer + 2 * pitch + BATCH, 1);
      for (int j = 0; j < (ndim > 1 ? 3 : 1); j++) {
        FourSums *row = layer + j * pitch;
        const double weight = weights->across[3 * k + j][p];
        const FourSums old[3] = {row[0], row[1], row[2]};
        for (int i = 0; i < 3; i++) {
          row[i] = old[i] + ((FourSums)(weight * terms[i] + rounder) - bits_of_rounder);
        }
      }
    }
  }
}

SIMD_INLINE void spread_fifths(const Cloud *cloud, const Weights *weights, ptrdiff_t first,
                               double per_unit, int ndim) {
  const Cloud own = *cloud;
  const double *load = cloud_load(cloud, 4) + first;
  const int count = weights->count;
  for (int r = 0; r < count_rows(ndim); r++) {
    uint64_t terms[3][BATCH];
    for (int p = 0; p < count; p++) {
      for (int i = 0; i < 3; i++) {
        const double term =
            weights->across[r][p] * (weights->along[i][p] * (per_unit * load[p])) + rounder;
        memcpy(&terms[i][p], &term, sizeof term);
        terms[i][p] -= bits_of_rounder;
      }
    }
    for (int p = 0; p < count; p++) {
      int64_t *row = own.fifths + weights->rows[r] + own.cells[first + p];
      row[0] += (int64_t)terms[0][p];
      row[2] += (int64_t)terms[2][p];
    }
    for (int p = 0; p < count; p++) { /* Apart, or they would be joined in a vector that stalls. */
      own.fifths[weights->rows[r] + own.cells[first + p] + 1] += (int64_t)terms[1][p];
    }
  }
}

SIMD_INLINE void spread_flock(const Cloud *cloud, ptrdiff_t count, const double *per_unit, int ndim,
                              int width) {
  for (ptrdiff_t first = 0; first < count; first += BATCH) {
    Weights weights;
    find_weights(cloud, ndim, first, count, &weights);
    spread_fours(cloud, &weights, first, per_unit, ndim);
    if (width > 4) {
      spread_fifths(cloud, &weights, first, per_unit[4], ndim);
    }
  }
}

/* A cell gets less than the loads of 512 crowds, even from finer ones. */
static void choose_units(Clouds *clouds, const Swarm *swarm, int spare_bits, double *per_unit) {
  double most[LOAD_WIDEST] = {0};
  for (int n = 0; n < clouds->count; n++) {
    for (int m = 0; m < clouds->width; m++) {
      most[m] =
          fmax(most[m], swarm_largest(cloud_load(&clouds->of_grid[n], m), swarm->flocks[n].count));
    }
  }
  comm_max(swarm->mesh->comm, most, LOAD_WIDEST);
  const int bits = int_min(62 - spare_bits - 9 - ilogb(fmax(clouds->crowd, 1)), 50);
  for (int m = 0; m < clouds->width; m++) {
    if (!isfinite(most[m])) {
      error_all("at time %g the drag or the mass of a particle is not finite", swarm->mesh->time);
    }
    const int exponent = int_max(most[m] > 0 ? ilogb(most[m]) + 1 - bits : 0, -900);
    per_unit[m] = ldexp(1, -exponent);
    clouds->units[m] = ldexp(1, exponent - spare_bits);
  }
}

/* What fell into a ghost cell travels as a record, with its level in place of an id. */
enum { PARCEL_WIDTH = RECORD_MORE + LOAD_WIDEST };

static void add_parcel(const Fence *fence, const GridS *grid, Vector x, const int64_t *sums,
                       int width, int share, Buffer *parcels) {
  const Domain *domain = fence->domain;
  Vector sign = vector_make(1, 1, 1);
  for (int dir = 0; dir < 2; dir++) { /* The lever arm changes its sign across the axis too. */
    const bool upper = x.c[dir] > domain->max.c[dir];
    const bool crosses =
        domain->axis[side_make(dir, upper)] && (upper || x.c[dir] < domain->min.c[dir]);
    sign.c[coordinates_azimuth(domain->coordinates)] *= crosses ? -1 : 1;
  }
  post_fold(fence, &x, &sign, true);
  double parcel[PARCEL_WIDTH] = {grid->domain->level, x.x, x.y, x.z};
  for (int m = 0; m < width && m < LOAD_WIDEST; m++) {
    const int64_t part = share == 1 << SLIDE_BITS ? sums[m] : sums[m] / (1 << SLIDE_BITS) * share;
    const int64_t sum = m < LOAD_SCALAR && sign.c[m] < 0 ? -part : part;
    memcpy(&parcel[RECORD_MORE + m], &sum, sizeof sum);
  }
  buffer_append(parcels, parcel, sizeof parcel);
}

static void send_ghost(const Fence *fence, const GridS *grid, Index c, const int64_t *sums,
                       int width, Buffer *parcels) {
  const Domain *domain = grid->domain;
  const int i = grid_global_index(grid, c).i;
  Vector x = grid_position(grid, c, vector_make(0, 0, 0));
  if (fence->slide == 0 || (i >= 0 && i < domain->nx[0])) {
    add_parcel(fence, grid, x, sums, width, 1 << SLIDE_BITS, parcels);
    return;
  }
  const double rows = (i < 0 ? -fence->slide : fence->slide) / domain->dx.y;
  const int upper = (int)lround(ldexp(rows - floor(rows), SLIDE_BITS));
  const Fence still = {fence->domain, fence->boundaries, 0};
  x.y += floor(rows) * domain->dx.y;
  add_parcel(&still, grid, x, sums, width, (1 << SLIDE_BITS) - upper, parcels);
  x.y += domain->dx.y;
  add_parcel(&still, grid, x, sums, width, upper, parcels);
}

static void send_ghosts(const Fence *fence, const GridS *grid, const Cloud *cloud, int width,
                        Buffer *parcels) {
  const Box rows = box_row_starts(cloud->box);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    const bool is_active = box_has(grid->cells, index_step(c, 0, 1));
    for (Index at = c; at.i < cloud->box.hi.i; at.i += is_active ? grid->Nx[0] + 1 : 1) {
      int64_t sums[LOAD_WIDEST] = {0};
      int64_t any = 0;
      for (int m = 0; m < width && m < LOAD_WIDEST; m++) {
        sums[m] = *cloud_sum(cloud, box_offset(cloud->box, at), m);
        any |= sums[m];
      }
      if (any) {
        send_ghost(fence, grid, at, sums, width, parcels);
      }
    }
  }
}

typedef struct {
  const Clouds *clouds;
  const Mesh *mesh;
  Ruler rulers[MAX_LEVEL + 1][3];
} Receiver;

static void take_parcel(void *context, int n, const double *parcel) {
  const Receiver *receiver = context;
  const GridS *grid = &receiver->mesh->grids[n];
  const Cloud *cloud = &receiver->clouds->of_grid[n];
  const int level = int_min((int)parcel[RECORD_ID], grid->domain->level);
  const int finer = grid->domain->level - level;
  const Index cell = post_measure_cell(receiver->rulers[level], parcel + RECORD_X);
  const Box cells =
      grid_local_box(grid, finer > 0 ? box_refine(box_of_cell(cell), grid->domain->ndim, finer)
                                     : box_of_cell(cell));
  const int halvings = grid->domain->ndim * finer;
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    for (int m = 0; m < receiver->clouds->width; m++) {
      int64_t sum = 0;
      memcpy(&sum, parcel + RECORD_MORE + m, sizeof sum);
      *cloud_sum(cloud, box_offset(cloud->box, c), m) +=
          halvings > 0 ? sum / (INT64_C(1) << halvings) : sum;
    }
  }
}

static void scale_sums(int64_t *sums, int64_t count, int bits) {
  for (int64_t at = 0; at < count && bits > 0; at++) {
    sums[at] *= INT64_C(1) << bits;
  }
}

void clouds_spread(Clouds *clouds, const Swarm *swarm, const Fence *fence, int width) {
  const Mesh *mesh = swarm->mesh;
  const int ndim = mesh->domain.ndim;
  const int spare_bits = CHILD_BITS * mesh_is_refined(mesh) + SLIDE_BITS * (fence->slide != 0);
  double per_unit[LOAD_WIDEST] = {0};
  clouds->width = width;
  choose_units(clouds, swarm, spare_bits, per_unit);
  Buffer parcels = {0};
  for (int n = 0; n < mesh->grid_count; n++) {
    const Cloud *cloud = &clouds->of_grid[n];
    const ptrdiff_t count = swarm->flocks[n].count;
    const int64_t cells = box_volume(cloud->box);
    const int64_t fifths = width > 4 ? cells : 0;
    memset(cloud->sums, 0, sizeof *cloud->sums * (size_t)cells);
    memset(cloud->fifths, 0, sizeof *cloud->fifths * (size_t)fifths);
    ndim == 3   ? spread_flock(cloud, count, per_unit, 3, width)
    : ndim == 2 ? spread_flock(cloud, count, per_unit, 2, width)
                : spread_flock(cloud, count, per_unit, 1, width);
    scale_sums((int64_t *)cloud->sums, 4 * cells, spare_bits);
    scale_sums(cloud->fifths, fifths, spare_bits);
    send_ghosts(fence, &mesh->grids[n], cloud, width, &parcels);
  }
  Receiver receiver = {.clouds = clouds, .mesh = mesh};
  for (int n = 0; n < 3 * (mesh->tree.finest + 1); n++) {
    receiver.rulers[n / 3][n % 3] = post_ruler(mesh, n / 3, n % 3);
  }
  post_deliver(mesh, &parcels, PARCEL_WIDTH, take_parcel, &receiver);
}

SIMD_INLINE void gather_flock(const Cloud *cloud, int ndim, ptrdiff_t count) {
  const Cloud own = *cloud;
  for (ptrdiff_t first = 0; first < count; first += BATCH) {
    Weights weights;
    find_weights(cloud, ndim, first, count, &weights);
    for (int p = 0; p < weights.count; p++) {
      const Four *middle = (const Four *)own.gas + own.cells[first + p];
      prefetch_now(middle + weights.rows[count_rows(ndim) - 1] + 2 * (ptrdiff_t)BATCH, 1);
      Four sums[3] = {{0}, {0}, {0}};
#pragma GCC unroll 9
      for (int r = 0; r < count_rows(ndim); r++) {
        for (int i = 0; i < 3; i++) {
          sums[i] += weights.across[r][p] * middle[weights.rows[r] + i];
        }
      }
      const Four mean = (weights.along[0][p] * sums[0] + weights.along[2][p] * sums[2]) +
                        weights.along[1][p] * sums[1];
      for (int m = 0; m < 3; m++) {
        cloud_load(&own, m)[first + p] = mean[m];
      }
    }
  }
}

void cloud_gather(const Cloud *cloud, int ndim, ptrdiff_t count) {
  ndim == 3   ? gather_flock(cloud, 3, count)
  : ndim == 2 ? gather_flock(cloud, 2, count)
              : gather_flock(cloud, 1, count);
}
