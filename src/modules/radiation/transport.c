/* The transport of the intensities: one step of MUSCL-Hancock, with the directions of a cell in the
 * lanes.
 *
 * An upwind flux would diffuse far faster than thick gas does. So its dissipation falls with the
 * optical depth of a cell, to just what turns the centred flux into that of the diffusion equation;
 * and the half step relaxes the intensities as the gas would. */
#include "modules/radiation/radiation.h"

typedef struct {
  const Radiation *self;
  const GridS *grid;
  const Medium *medium;
  int number;
  Box box;   /* The cells and one layer around them. */
  Real path; /* That the light goes in this step. */
  Real cap;  /* A face with so many times a cell's intensity would empty it. */
  Real *to;
  Real *upper[3]; /* The intensities on the upper faces of the last cell, row and plane. */
  Real *unwanted; /* For the fluxes that no one keeps. */
} Sweep;

/* What a cell's directions share. Each pair is for the cell below a lower face, and for this. */
typedef struct {
  Real opening[3][2]; /* Times the path. */
  Real drift[3];      /* Half the path over the cell's length. */
  Real thinness[3];   /* 2 / tau, for the thinner of the two. */
  Real fastest[3];    /* The greater |v| / c. */
  Real kept;          /* The share of the intensity that half a step leaves unscattered. */
  Real relaxed;       /* The rest of it, times the mean intensity that it relaxes to. */
  Real cap;
  Real *upper[3], *flux[3];
} Shared;

/* Eight sums, which give the same bits at any vector width. */
SIMD_INLINE Real mean_intensity(const Directions *directions, const Real *intensity) {
  Real sums[8] = {0};
  for (int n = 0; n < directions->count; n += 8) {
    for (int m = 0; m < 8; m++) {
      sums[m] += directions->weight[n + m] * intensity[n + m];
    }
  }
  return ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]));
}

SIMD_INLINE Real greater(Real a, Real b) {
  return a > b ? a : b;
}

SIMD_INLINE Real per_length(const GridS *grid, int dir, Index c) {
  return (Real)(1 / (grid->metric[0] ? grid_cell_length(grid, dir, c) : grid->domain->dx.c[dir]));
}

SIMD_INLINE Real *find_flux_place(const Sweep *sweep, int dir, Index c) {
  const Box cells = sweep->grid->cells;
  const bool on_side = c.n[dir] == cells.lo.n[dir] || c.n[dir] == cells.hi.n[dir];
  return sweep->self->grids[sweep->number].kept[0] && on_side &&
                 box_has(box_extend(cells, dir, 0, 1), c)
             ? radiation_kept(sweep->self, sweep->number, dir, c)
             : sweep->unwanted;
}

SIMD_INLINE Shared prepare_cell(const Sweep *sweep, Index c, Real mean, int ndim) {
  const GridS *grid = sweep->grid;
  const Medium *medium = sweep->medium + box_offset(grid->all, c);
  const Real opacity = medium->absorption + medium->scattering;
  const Index place = index_subtract(c, sweep->box.lo);
  const ptrdiff_t columns[3] = {0, place.i, place.i + (ptrdiff_t)place.j * box_size(sweep->box, 0)};
  Shared shared;
  shared.kept = 1 / (1 + 0.5f * sweep->path * opacity);
  shared.relaxed =
      0.5f * sweep->path * shared.kept *
      (medium->scattering * mean - medium->absorption * greater(-medium->emission, -mean));
  shared.cap = sweep->cap;
  for (int dir = 0; dir < ndim; dir++) {
    const Index lower = index_step(c, dir, -1);
    const Medium *below = medium - grid_stride(grid, dir);
    const Real inverse = per_length(grid, dir, c);
    const Real tiny = 1e-20f * inverse;
    shared.opening[dir][0] = sweep->path * (Real)grid_opening(grid, dir, 1, lower);
    shared.opening[dir][1] = sweep->path * (Real)grid_opening(grid, dir, 0, c);
    shared.drift[dir] = 0.5f * sweep->path * inverse;
    shared.thinness[dir] =
        (inverse + per_length(grid, dir, lower)) /
        greater(-greater(-opacity, -(below->absorption + below->scattering)), tiny);
    shared.fastest[dir] = greater((Real)fabs(medium->beta[dir]), (Real)fabs(below->beta[dir]));
    shared.upper[dir] =
        sweep->upper[dir] + columns[dir] * LANES * int_ceiling(sweep->self->rays, LANES);
    shared.flux[dir] = find_flux_place(sweep, dir, c);
  }
  shared.cap *= 1 / shared.kept;
  return shared;
}

/* Begins this cell's new intensities, and ends those of the cells below it. */
SIMD_INLINE void advance_cell(const Sweep *sweep, Index c, const Shared *shared, int ndim) {
  const GridS *grid = sweep->grid;
  const Directions *directions = &sweep->self->directions;
  const Real *beta = sweep->medium[box_offset(grid->all, c)].beta;
  const Real *from = grid_field(grid, sweep->self->field, c);
  Real *to = sweep->to + (from - grid->fields);
  const Real kept = shared->kept;
  for (int n = 0; n < directions->count; n += LANES) {
    const int lanes = LANES > 8 ? directions->count - n : LANES;
    const VReal old = simd_load(from + n);
    VReal along[3];
    VReal half = simd_fma_by(kept, old, simd_splat(shared->relaxed));
    for (int dir = 0; dir < 3; dir++) {
      along[dir] = simd_load(directions->along[dir] + n);
      half = simd_fma_by(4 * shared->relaxed * beta[dir], along[dir], half);
    }
    VReal rise[3]; /* From the middle to the upper face. */
    for (int dir = 0; dir < ndim; dir++) {
      const ptrdiff_t stride = grid->field_count * grid_stride(grid, dir);
      const VReal behind = old - simd_load(from + n - stride);
      const VReal ahead = simd_load(from + n + stride) - old;
      const Real drift = 2 * shared->drift[dir];
      rise[dir] = simd_bound(0.25f * (behind + ahead), behind, ahead);
      half = simd_fnma(
          simd_fma_by(drift * kept, along[dir], simd_splat(drift * (1 - kept) * beta[dir])),
          rise[dir], half);
    }
    const VReal most = shared->cap * simd_abs(old);
    VReal next = old;
    for (int dir = 0; dir < ndim; dir++) {
      const VReal left = simd_load(shared->upper[dir] + n);
      const VReal right = simd_min(simd_max(half - rise[dir], simd_splat(0)), most);
      simd_store(shared->upper[dir] + n, simd_min(simd_max(half + rise[dir], simd_splat(0)), most));
      const VReal damping = simd_max(
          simd_min(simd_abs(along[dir]), shared->thinness[dir] * (along[dir] * along[dir])),
          simd_splat(shared->fastest[dir]));
      const VReal flux = simd_fnma(damping, right - left, along[dir] * (left + right));
      Real *below = to + n - grid->field_count * grid_stride(grid, dir);
      simd_store_first(shared->flux[dir] + n, flux, lanes);
      simd_store_first(below, simd_fma_by(-0.5f * shared->opening[dir][0], flux, simd_load(below)),
                       lanes);
      next = simd_fma_by(0.5f * shared->opening[dir][1], flux, next);
    }
    simd_store_first(to + n, next, lanes);
  }
}

/* What falls on the ghost cells is never used. */
SIMD_INLINE double advance_cells(const Sweep *sweep, int ndim) {
  const GridS *grid = sweep->grid;
  const int first = sweep->self->field;
  double rate2 = 0;
  for (Index c = sweep->box.lo; box_has(sweep->box, c); c = box_next(sweep->box, c)) {
    const Real *from = grid_field(grid, 0, c);
    const Real mean = mean_intensity(&sweep->self->directions, from + first);
    const Shared shared = prepare_cell(sweep, c, mean, ndim);
    advance_cell(sweep, c, &shared, ndim);
    for (int n = 0; n < grid->field_count; n++) {
      n += n == first ? sweep->self->rays : 0;
      if (n < grid->field_count) {
        sweep->to[from - grid->fields + n] = from[n];
      }
    }
    const Real drift =
        greater(shared.drift[0], greater(shared.drift[ndim / 2], shared.drift[ndim - 1]));
    const double cell_rate2 = drift * drift * (1 - shared.kept) * mean / grid_cell(grid, c)->d;
    rate2 = cell_rate2 > rate2 && box_has(grid->cells, c) ? cell_rate2 : rate2;
  }
  return sqrt(4.0 / 9 * rate2) / (0.5 * sweep->path);
}

double transport_advance(const Radiation *self, int n, double dt, Real *to) {
  const GridS *grid = &self->world->mesh->grids[n];
  const int ndim = grid->domain->ndim;
  const size_t width = (size_t)LANES * int_ceiling(self->rays, LANES);
  Sweep sweep = {self,
                 grid,
                 self->grids[n].medium,
                 n,
                 box_grow(grid->cells, ndim, 1),
                 (Real)(self->speed * dt),
                 (Real)(self->crossing_time / dt),
                 to,
                 {NULL},
                 memory_allocate(width, sizeof(Real))};
  size_t columns = 1;
  for (int dir = 0; dir < ndim; columns *= (size_t)box_size(sweep.box, dir++)) {
    sweep.upper[dir] = memory_allocate_aligned(columns * width, sizeof(Real));
  }
  const double rate = ndim == 3   ? advance_cells(&sweep, 3)
                      : ndim == 2 ? advance_cells(&sweep, 2)
                                  : advance_cells(&sweep, 1);
  for (int dir = 0; dir < 3; dir++) {
    free(sweep.upper[dir]);
  }
  free(sweep.unwanted);
  return rate;
}

/* The greatest share of any direction that leaves a cell in a unit path. */
static double emptying_rate(const Directions *directions, const GridS *grid, Index c) {
  double openings[3][2] = {{0}};
  for (int n = 0; n < 2 * grid->domain->ndim && n < 6; n++) {
    openings[n / 2][n % 2] = grid_opening(grid, n / 2, n % 2, c);
  }
  double most = 0;
  for (int n = 0; n < directions->count; n += 8) {
    double rate = 0;
    for (int dir = 0; dir < 3; dir++) {
      rate += directions->along[dir][n] * fmax(openings[dir][0], openings[dir][1]);
      const Link *chain = dir < 2 ? directions->chain[dir] : NULL;
      rate += chain ? 1.5 * fabs(openings[dir][1] - openings[dir][0]) *
                          chain[chain[n].before].passed / directions->weight[n]
                    : 0;
    }
    most = fmax(most, rate);
  }
  return most;
}

double transport_crossing_time(const Radiation *self) {
  const Mesh *mesh = self->world->mesh;
  double rate = 0;
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    const Box cells = mesh->domain.curved ? grid->cells : box_of_cell(grid->cells.lo);
    for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
      rate = fmax(rate, emptying_rate(&self->directions, grid, c));
    }
  }
  comm_max(mesh->comm, &rate, 1);
  return 1 / (self->speed * rate);
}
