#include "modules/particles/cloud.h"

/* The lowest bits of each term are 0, so that a sum can be cut exactly: into eight finer cells, and
 * between the two rows that face it across a sliding side. */
enum { CHILD_BITS = 3, SLIDE_BITS = 6 };

static void make_room(Cloud *cloud, const GridS *grid, ptrdiff_t count) {
  if (!cloud->sums) {
    cloud->box = box_grow(grid->cells, grid->domain->ndim, 1);
    cloud->sums = memory_allocate((size_t)box_volume(cloud->box) * LOAD_WIDEST, sizeof(int64_t));
    cloud->gas = memory_allocate((size_t)box_volume(cloud->box), sizeof *cloud->gas);
    cloud->kept = memory_allocate(4 * (size_t)box_volume(grid->cells), sizeof(Real));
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
    int *counts = memset(cloud->sums, 0, sizeof(int) * (size_t)box_volume(cloud->box));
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
    free(cloud->gas);
    free(cloud->kept);
  }
  free(clouds->of_grid);
  *clouds = (Clouds){0};
}

/* The weights of one particle, from the cell below to the one above. */
typedef struct {
  double along[3][3];
} Weights;

SIMD_INLINE Weights weights_of(const Cloud *cloud, int ndim, ptrdiff_t p) {
  Weights weights = {{{1}, {1}, {1}}};
  for (int dir = 0; dir < ndim; dir++) {
    const double offset = cloud->offsets[dir * cloud->room + p];
    weights.along[dir][0] = 0.5 * (0.5 - offset) * (0.5 - offset);
    weights.along[dir][1] = 0.75 - offset * offset;
    weights.along[dir][2] = 0.5 * (0.5 + offset) * (0.5 + offset);
  }
  return weights;
}

/* Adding 1.5 * 2^52 rounds a number to a whole one, which is then in the last bits. */
SIMD_INLINE void add_whole(int64_t *restrict sums, const double *restrict terms, double weight,
                           int width) {
  const int64_t zero = INT64_C(0x4338000000000000);
  for (int m = 0; m < width; m++) {
    const double shifted = weight * terms[m] + 0x1.8p52;
    int64_t bits = 0;
    memcpy(&bits, &shifted, sizeof bits);
    sums[m] += bits - zero;
  }
}

SIMD_INLINE void spread_flock(const Cloud *cloud, ptrdiff_t count, const double *per_unit, int ndim,
                              int width) {
  const ptrdiff_t row = ndim > 1 ? box_size(cloud->box, 0) : 0;
  const ptrdiff_t plane = ndim > 2 ? row * box_size(cloud->box, 1) : 0;
  for (ptrdiff_t p = 0; p < count; p++) {
    const Weights weights = weights_of(cloud, ndim, p);
    double terms[3 * LOAD_WIDEST];
    for (int i = 0; i < 3; i++) {
      for (int m = 0; m < width; m++) {
        terms[i * width + m] = weights.along[0][i] * (per_unit[m] * cloud_load(cloud, m)[p]);
      }
    }
    int64_t *first = cloud->sums + width * (cloud->cells[p] - 1 - row - plane);
    for (int k = 0; k < (ndim > 2 ? 3 : 1); k++) {
      for (int j = 0; j < (ndim > 1 ? 3 : 1); j++) {
        add_whole(first + width * (j * row + k * plane), terms,
                  weights.along[1][j] * weights.along[2][k], 3 * width);
      }
    }
  }
}

/* With constants for the compiler. */
SIMD_INLINE void spread_in(const Cloud *cloud, ptrdiff_t count, const double *per_unit, int ndim,
                           int width) {
  width == 4 ? spread_flock(cloud, count, per_unit, ndim, 4)
             : spread_flock(cloud, count, per_unit, ndim, LOAD_WIDEST);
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
      const int64_t *sums = cloud->sums + width * box_offset(cloud->box, at);
      int64_t any = 0;
      for (int m = 0; m < width; m++) {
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
} Receiver;

static void take_parcel(void *context, int n, const double *parcel) {
  const Receiver *receiver = context;
  const GridS *grid = &receiver->mesh->grids[n];
  const Cloud *cloud = &receiver->clouds->of_grid[n];
  const int width = receiver->clouds->width;
  const int level = int_min((int)parcel[RECORD_ID], grid->domain->level);
  Index cell;
  for (int dir = 0; dir < 3; dir++) {
    const Ruler ruler = post_ruler(receiver->mesh, level, dir);
    cell.n[dir] = (int)post_measure(&ruler, parcel[RECORD_X + dir]);
  }
  const Box cells = grid_local_box(
      grid, box_refine(box_of_cell(cell), grid->domain->ndim, grid->domain->level - level));
  int64_t sums[LOAD_WIDEST];
  memcpy(sums, parcel + RECORD_MORE, sizeof sums);
  const int halvings = grid->domain->ndim * (grid->domain->level - level);
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    for (int m = 0; m < width; m++) {
      cloud->sums[width * box_offset(cloud->box, c) + m] +=
          halvings > 0 ? sums[m] / (INT64_C(1) << halvings) : sums[m];
    }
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
    const int64_t sums = width * box_volume(cloud->box);
    memset(cloud->sums, 0, sizeof(int64_t) * (size_t)sums);
    ndim == 3   ? spread_in(cloud, count, per_unit, 3, width)
    : ndim == 2 ? spread_in(cloud, count, per_unit, 2, width)
                : spread_in(cloud, count, per_unit, 1, width);
    for (int64_t at = 0; at < sums && spare_bits > 0; at++) {
      cloud->sums[at] *= INT64_C(1) << spare_bits;
    }
    send_ghosts(fence, &mesh->grids[n], cloud, width, &parcels);
  }
  post_deliver(mesh, &parcels, PARCEL_WIDTH, take_parcel, &(Receiver){clouds, mesh});
}

SIMD_INLINE void gather_flock(const Cloud *cloud, int ndim, ptrdiff_t count) {
  const ptrdiff_t row = ndim > 1 ? box_size(cloud->box, 0) : 0;
  const ptrdiff_t plane = ndim > 2 ? row * box_size(cloud->box, 1) : 0;
  for (ptrdiff_t p = 0; p < count; p++) {
    const Weights weights = weights_of(cloud, ndim, p);
    const double *first = (const double *)(cloud->gas + (cloud->cells[p] - 1 - row - plane));
    double sums[3 * 4] = {0};
    for (int k = 0; k < (ndim > 2 ? 3 : 1); k++) {
      for (int j = 0; j < (ndim > 1 ? 3 : 1); j++) {
        const double weight = weights.along[1][j] * weights.along[2][k];
        for (int m = 0; m < 3 * 4; m++) {
          sums[m] += weight * first[4 * (j * row + k * plane) + m];
        }
      }
    }
    for (int m = 0; m < 3; m++) {
      cloud_load(cloud, m)[p] =
          (weights.along[0][0] * sums[m] + weights.along[0][2] * sums[8 + m]) +
          weights.along[0][1] * sums[4 + m];
    }
  }
}

void cloud_gather(const Cloud *cloud, int ndim, ptrdiff_t count) {
  ndim == 3   ? gather_flock(cloud, 3, count)
  : ndim == 2 ? gather_flock(cloud, 2, count)
              : gather_flock(cloud, 1, count);
}
