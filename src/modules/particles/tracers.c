#include "modules/particles/tracers.h"

#include "base/exact_sum.h"
#include "modules/particles/path.h"
#include "modules/particles/sow.h"

typedef struct {
  Swarm *swarm;
  const Mesh *mesh;
  uint64_t seed;
  ExactSum mass;
  double heaviest, per_mass;
} Sowing;

static double mass_of(const Mesh *mesh, const GridS *grid, Index c) {
  return grid_cell(grid, c)->d * mesh_weight_of_cell(mesh, grid, c);
}

static void weigh_cell(void *context, const GridS *grid, Index c, int64_t number) {
  Sowing *sowing = context;
  exact_sum_add(&sowing->mass, mass_of(sowing->mesh, grid, c));
  sowing->heaviest = fmax(sowing->heaviest, mass_of(sowing->mesh, grid, c));
}

/* The share of a tracer that is left over is the chance of one more. */
static void sow_cell(void *context, const GridS *grid, Index c, int64_t number) {
  const Sowing *sowing = context;
  const uint64_t seed = random_bits(sowing->seed, (uint64_t)number);
  const double most = floor(sowing->per_mass * sowing->heaviest) + 1;
  const int64_t count =
      (int64_t)(sowing->per_mass * mass_of(sowing->mesh, grid, c) + random_uniform(seed, 0));
  for (int64_t n = 0; n < count; n++) {
    const Vector x = sow_point(grid, c, sow_at_random(random_bits(seed, (uint64_t)n + 1)));
    const double record[TRACER_WIDTH] = {(double)number * most + (double)n, x.x, x.y, x.z};
    buffer_append(&sowing->swarm->strays, record, sizeof record);
  }
}

void tracers_sow(Swarm *swarm, const World *world, double per_cell, uint64_t seed) {
  const Mesh *mesh = world->mesh;
  const double wanted = per_cell * (double)box_volume(box_of_size(mesh->domain.nx));
  sow_check_memory(world, "tracers", wanted, 4 * TRACER_WIDTH);
  Sowing sowing = {.swarm = swarm, .mesh = mesh, .seed = seed};
  sow_visit_cells(mesh, weigh_cell, &sowing);
  exact_sum_reduce(mesh->comm, &sowing.mass, 1);
  comm_max(mesh->comm, &sowing.heaviest, 1);
  sowing.per_mass = wanted / exact_sum_value(sowing.mass);
  sow_visit_cells(mesh, sow_cell, &sowing);

  post_sort(mesh->comm, &swarm->strays, TRACER_WIDTH);
  const int64_t count = (int64_t)(swarm->strays.size / (TRACER_WIDTH * sizeof(double)));
  const int64_t first = comm_sum_below(mesh->comm, count);
  for (int64_t n = 0; n < count; n++) {
    ((double *)swarm->strays.bytes)[n * TRACER_WIDTH + RECORD_ID] = (double)(first + n);
  }
}

enum { BATCH = 256 };

/* Some tracers of one flock. */
typedef struct {
  ptrdiff_t first;
  int count;
  int cell[BATCH];        /* The offset of the lowest of the cells around each. */
  double share[3][BATCH]; /* How far it lies towards the upper ones. */
  double v[3][BATCH];
} Batch;

static void place_batch(const Mesh *mesh, const GridS *grid, const Flock *flock, Batch *batch) {
  const int count = batch->count;
  memset(batch->cell, 0, sizeof batch->cell);
  for (int dir = 0; dir < grid->domain->ndim && dir < 3; dir++) {
    const Ruler ruler = post_ruler(mesh, grid->domain->level, dir);
    const double *x = flock_column(flock, RECORD_X + dir) + batch->first;
    const int shift = grid->cells.lo.n[dir] - grid->Disp[dir] - 1;
    const int stride = (int)grid_stride(grid, dir);
    double *share = batch->share[dir];
    for (int p = 0; p < count; p++) {
      share[p] = post_measure(&ruler, x[p]) + 0.5;
    }
    for (int p = 0; p < count; p++) {
      const int above = (int)share[p];
      share[p] -= above;
      batch->cell[p] += stride * (above + shift);
    }
  }
}

/* The momentum over the density, each interpolated. They lie side by side in a cell. */
SIMD_INLINE void interpolate(const GridS *grid, const Real *values, int ndim, Batch *batch) {
  const ptrdiff_t row = NCONS * grid_stride(grid, 1);
  const ptrdiff_t plane = NCONS * grid_stride(grid, 2);
  double sums[BATCH][4];
  for (int p = 0; p < batch->count; p++) {
    const Real *first = values + (ptrdiff_t)NCONS * batch->cell[p];
    double sum[4] = {0};
#pragma GCC unroll 8
    for (int n = 0; n < 8; n++) {
      double weight = 1;
      for (int dir = 0; dir < ndim; dir++) {
        weight *= n >> dir & 1 ? batch->share[dir][p] : 1 - batch->share[dir][p];
      }
      const Real *cell = first + (ptrdiff_t)(n & 1) * NCONS + (n >> 1 & 1) * row + (n >> 2) * plane;
      for (int m = 0; m < 4 && n < 1 << ndim; m++) {
        sum[m] += weight * cell[m];
      }
    }
    memcpy(sums[p], sum, sizeof sum);
  }
  for (int p = 0; p < batch->count; p++) {
    const double inverse = 1 / sums[p][CONS_D];
    for (int dir = 0; dir < 3; dir++) {
      batch->v[dir][p] = inverse * sums[p][CONS_M + dir];
    }
  }
}

/* The velocity at the middle of the step is `lead` times its last change further on. */
static void move_straight(const Flock *flock, const Batch *batch, int ndim, double dt,
                          double lead) {
  for (int dir = 0; dir < 3; dir++) {
    double *restrict x = flock_column(flock, RECORD_X + dir) + batch->first;
    double *restrict last = flock_column(flock, TRACER_V + dir) + batch->first;
    const double span = dir < ndim ? dt : 0;
    for (int p = 0; p < batch->count; p++) {
      x[p] += span * (batch->v[dir][p] + lead * (batch->v[dir][p] - last[p]));
      last[p] = batch->v[dir][p];
    }
  }
}

static void move_curved(const Mesh *mesh, const Flock *flock, const Batch *batch, double dt,
                        double lead) {
  const Domain *domain = &mesh->domain;
  for (int n = 0; n < batch->count; n++) {
    const ptrdiff_t p = batch->first + n;
    Vector x = flock_vector(flock, RECORD_X, p);
    Vector v = vector_make(batch->v[0][n], batch->v[1][n], batch->v[2][n]);
    const FrameSpeeds frames = path_frame_speeds(mesh, x);
    v.c[coordinates_azimuth(domain->coordinates)] += frames.stored - frames.working;
    const Vector middle = vector_add(vector_scale(1 + lead, v),
                                     vector_scale(-lead, flock_vector(flock, TRACER_V, p)));
    if (path_nears_axis(domain, x, vector_scale(2 * dt, middle))) {
      path_go_straight(domain, &x, vector_scale(dt, v), &v, 1);
    } else {
      x = path_advance(domain, x, vector_scale(dt, middle));
    }
    flock_set_vector(flock, RECORD_X, p, x);
    flock_set_vector(flock, TRACER_V, p, v);
  }
}

/* With relativity the momentum is not the flux of mass. This gives new cells in which it is. */
static Real *list_mass_fluxes(const GridS *grid) {
  Real *values = grid_allocate_values(grid, NCONS);
  const Box box = box_grow(grid->cells, grid->domain->ndim, 1);
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
    const double d = grid_cell(grid, c)->d;
    state_write((ConsS *)values + box_offset(grid->all, c),
                (Conserved){.d = d, .m = vector_scale(d, grid_primitive(grid, c).v)});
  }
  return values;
}

void tracers_follow_velocity(Swarm *swarm, const World *world, double dt) {
  const Mesh *mesh = world->mesh;
  const int ndim = mesh->domain.ndim;
  const double lead = swarm->state.last_dt > 0 ? fmin(0.5 * dt / swarm->state.last_dt, 2) : 0;
  Batch batch = {0};
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    const Flock *flock = &swarm->flocks[n];
    Real *own = HAS_RELATIVITY && flock->count > 0 ? list_mass_fluxes(grid) : NULL;
    const Real *values = own ? own : grid_values(grid, PART_CELLS);
    for (batch.first = 0; batch.first < flock->count; batch.first += BATCH) {
      batch.count = flock->count - batch.first < BATCH ? (int)(flock->count - batch.first) : BATCH;
      place_batch(mesh, grid, flock, &batch);
      ndim == 3   ? interpolate(grid, values, 3, &batch)
      : ndim == 2 ? interpolate(grid, values, 2, &batch)
                  : interpolate(grid, values, 1, &batch);
      const Flock part = flock_part(flock, batch.first, BATCH);
      path_follow_orbits(world, &part, 0.5 * dt);
      if (path_is_straight(&mesh->domain)) {
        move_straight(flock, &batch, ndim, dt, lead);
      } else {
        move_curved(mesh, flock, &batch, dt, lead);
      }
      path_follow_orbits(world, &part, 0.5 * dt);
    }
    free(own);
  }
}

void tracers_orbit(const Swarm *swarm, const World *world, double dt) {
  for (int n = 0; n < world->mesh->grid_count; n++) {
    path_follow_orbits(world, &swarm->flocks[n], dt);
  }
}
