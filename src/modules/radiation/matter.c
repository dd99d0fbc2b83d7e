/* What happens to the radiation within a cell, with a row's cells in the lanes.
 *
 * Absorption, emission and scattering are a backward Euler step in the frame of the gas: Jiang
 * (2021), section 3.2. With the Doppler shift G = gamma (1 - n . v/c), an intensity is G^4 I there.
 * The gas gets the opposite of the energy and momentum that the radiation gains, times c over the
 * reduced speed. */
#include "modules/radiation/radiation.h"
#include "physics/eos.h"

typedef struct {
  const Radiation *self;
  Real *const *fields;
  Real path;
  bool pushes; /* A frozen gas keeps its velocity, and takes only the heat. */
  VReal *intensity, *old, *comoving, *inverse; /* One for each direction. */
} Work;

/* The energy density, and the flux over c. */
typedef struct {
  VReal energy, flux[3];
} Moments;

SIMD_INLINE void add_moments(Moments *moments, const Directions *directions, int n,
                             VReal intensity) {
  const VReal part = directions->weight[n] * intensity;
  moments->energy += part;
  for (int dir = 0; dir < 3; dir++) {
    moments->flux[dir] = simd_fma_by(directions->along[dir][n], part, moments->flux[dir]);
  }
}

SIMD_INLINE void load_rays(const Real *from, ptrdiff_t stride, int lanes, int count, VReal *rays) {
  for (int n = 0; n < count; n += LANES) {
    VReal square[LANES];
    for (int lane = 0; lane < LANES; lane++) {
      square[lane] = simd_load(from + stride * int_min(lane, lanes - 1) + n);
    }
    simd_transpose(square);
    for (int m = 0; m < LANES; m++) {
      rays[n + m] = square[m];
    }
  }
}

SIMD_INLINE void store_rays(const VReal *rays, int count, int lanes, ptrdiff_t stride, Real *to) {
  for (int n = 0; n < count; n += LANES) {
    VReal square[LANES];
    for (int m = 0; m < LANES; m++) {
      square[m] = rays[n + m];
    }
    simd_transpose(square);
    for (int lane = 0; lane < LANES && lane < lanes; lane++) {
      simd_store_first(to + stride * lane + n, square[lane], LANES > 8 ? count - n : LANES);
    }
  }
}

/* Moves the old intensities along the chains of direction `dir`, upwind and with limited slopes. */
static void turn_rays(const Work *work, int dir, VReal widening) {
  const Directions *directions = &work->self->directions;
  const Link *chain = directions->chain[dir];
  const VMask onward = simd_positive(widening);
  const VReal *old = work->old;
  for (int n = 0; n < directions->count; n++) {
    const int next = chain[n].after;
    const VReal donor = simd_select(onward, old[n], old[next]);
    const VReal ahead = simd_select(onward, old[next], old[n]) - donor;
    const VReal behind = donor - simd_select(onward, old[chain[n].before], old[chain[next].after]);
    const VReal rise = simd_bound(0.25f * (ahead + behind), ahead, behind);
    const VReal passed =
        chain[n].passed * widening * simd_min(donor + rise, 1.5f * simd_abs(donor));
    work->intensity[n] -= passed * (1 / directions->weight[n]);
    work->intensity[next] += passed * (1 / directions->weight[next]);
  }
}

static void follow_curvature(const Work *work, const GridS *grid, Index c, int lanes) {
  const Radiation *self = work->self;
  load_rays(grid_field(grid, self->field, c), grid->field_count, lanes, self->rays, work->old);
  for (int dir = 0; dir < 2; dir++) {
    Real widening[LANES];
    for (int lane = 0; lane < LANES && self->directions.chain[dir]; lane++) {
      const Index cell = index_step(c, 0, int_min(lane, lanes - 1));
      widening[lane] =
          work->path * (Real)(grid_opening(grid, dir, 1, cell) - grid_opening(grid, dir, 0, cell));
    }
    if (self->directions.chain[dir]) {
      turn_rays(work, dir, simd_load(widening));
    }
  }
}

/* The gas during the step. */
typedef struct {
  VReal absorbed, scattered; /* The optical depths of the path. */
  VReal emission;
  VReal d, heat;
  VReal beta[3], lorentz;
} Matter;

/* The drag may be stiff, so the gas is taken at the velocity with which it will end. */
SIMD_INLINE void foresee_velocity(const Work *work, Matter *gas) {
  const Radiation *self = work->self;
  Moments moments = {0};
  for (int n = 0; n < self->rays; n++) {
    add_moments(&moments, &self->directions, n, work->intensity[n]);
  }
  const VReal depth = gas->absorbed + gas->scattered;
  const VReal grip = (Real)(work->pushes * self->light_speed / self->speed) * depth / (1 + depth);
  const VReal rest = (Real)(self->light_speed * self->light_speed) * gas->d;
  const VReal inertia = (Real)(4.0 / 3) * simd_max(moments.energy, simd_splat(0));
  const VReal yield = grip / simd_fma(grip, inertia, rest);
  VReal beta2 = simd_splat(0);
  for (int dir = 0; dir < 3; dir++) {
    const VReal change = yield * simd_fnma(inertia, gas->beta[dir], moments.flux[dir]);
    gas->beta[dir] += change;
    gas->heat += 0.5f * rest * change * change;
    beta2 += gas->beta[dir] * gas->beta[dir];
  }
  gas->lorentz = 1 / simd_sqrt(1 - beta2);
}

/* The root of capacity T + cooling T^4 = heat. Newton's method comes down to it from any bound. */
SIMD_INLINE VReal find_temperature(VReal capacity, VReal cooling, VReal heat, VReal t) {
  const VReal bound =
      simd_min(heat / capacity, simd_sqrt(simd_sqrt(heat / simd_max(cooling, simd_splat(1e-30f)))));
  t = simd_min(t, bound);
  VMask is_off = simd_positive(t);
  for (int n = 0; n < 30 && simd_any(is_off); n++) {
    const VReal cubic = cooling * t * t * t;
    const VReal next = simd_min(simd_fma(3 * cubic, t, heat) / (capacity + 4 * cubic), bound);
    const VMask moves = simd_less((Real)(ATHENA_SINGLE ? 1e-4 : 1e-8) * t, simd_abs(next - t));
    t = simd_select(is_off, next, t);
    is_off = simd_and(is_off, moves);
  }
  return t;
}

/* Returns what the path adds to each intensity in the frame of the gas. The three sums give the new
 * mean there as (survived + added * filled) / (emptied + depth * filled). */
SIMD_INLINE VReal solve_source(const Work *work, const Matter *gas, Eos eos) {
  const Radiation *self = work->self;
  const Directions *directions = &self->directions;
  const VReal depth = gas->absorbed + gas->scattered;
  VReal survived = simd_splat(0);
  VReal filled = survived;
  VReal emptied = survived;
  for (int n = 0; n < directions->count; n++) {
    VReal lag = simd_splat(1);
    for (int dir = 0; dir < 3; dir++) {
      lag = simd_fma_by(-directions->along[dir][n], gas->beta[dir], lag);
    }
    const VReal shift = gas->lorentz * lag;
    const VReal square = shift * shift;
    const VReal inverse = 1 / (square * simd_fma(depth, square, shift));
    const VReal part = directions->weight[n] * shift * inverse;
    work->comoving[n] = square * square * work->intensity[n];
    work->inverse[n] = inverse;
    emptied += part;
    filled = simd_fma(part, shift, filled);
    survived = simd_fma(part, work->comoving[n], survived);
  }
  const VReal lost = 1 / simd_fma(gas->absorbed, filled, emptied);
  VReal emission;
  if (HAS_ENERGY) {
    const VReal coupling = (Real)(self->light_speed / self->speed) * gas->absorbed * lost *
                           simd_fma(depth, filled, emptied) / gas->lorentz;
    const VReal capacity = eos.inverse_gamma_1 * gas->d;
    const VReal heat = simd_max(simd_fma(coupling, survived, gas->heat), 1e-6f * gas->heat);
    const VReal t = find_temperature(capacity, (Real)self->a_rad * coupling * emptied, heat,
                                     gas->heat / capacity);
    emission = (Real)self->a_rad * simd_square(t * t);
  } else {
    emission = gas->emission;
  }
  const VReal mean = simd_fma(gas->absorbed * emission, filled, survived) * lost;
  return simd_fma(gas->scattered, mean, gas->absorbed * emission);
}

SIMD_INLINE Matter load_matter(const Work *work, const Medium *medium, const Cell *cell,
                               int lanes) {
  Real values[3][LANES];
  for (int lane = 0; lane < LANES; lane++) {
    const Medium *own = medium + int_min(lane, lanes - 1);
    values[0][lane] = own->absorption;
    values[1][lane] = own->scattering;
    values[2][lane] = own->emission;
  }
  const Eos eos = eos_of(&work->self->world->mesh->gas);
  Cell w;
  eos_cell_primitive(eos, cell, &w);
  Matter gas = {work->path * simd_load(values[0]),
                work->path * simd_load(values[1]),
                simd_load(values[2]),
                w.q[CONS_D],
                eos.inverse_gamma_1 * w.q[HAS_ENERGY ? CONS_E : 0],
                {w.q[0]},
                w.q[0]};
  for (int dir = 0; dir < 3; dir++) {
    gas.beta[dir] = (Real)(1 / work->self->light_speed) * w.q[CONS_M + dir];
  }
  return gas;
}

SIMD_INLINE void couple_cells(const Work *work, int number, const GridS *grid, Index c, int lanes) {
  const Radiation *self = work->self;
  const int64_t at = box_offset(grid->all, c);
  Real *rays = work->fields[number] + at * grid->field_count + self->field;
  load_rays(rays, grid->field_count, lanes, self->rays, work->intensity);
  if (grid->domain->coordinates != COORDINATES_CARTESIAN) {
    follow_curvature(work, grid, c, lanes);
  }
  Cell cell;
  cell_load(grid_cell(grid, c), lanes, &cell);
  Matter gas = load_matter(work, self->grids[number].medium + at, &cell, lanes);
  foresee_velocity(work, &gas);
  const VReal added = solve_source(work, &gas, eos_of(grid->gas));
  const VReal depth = gas.absorbed + gas.scattered;
  Moments gain = {0};
  for (int n = 0; n < self->rays; n++) {
    const VReal change = work->inverse[n] * simd_fnma(depth, work->comoving[n], added);
    work->intensity[n] += change;
    add_moments(&gain, &self->directions, n, change);
  }
  store_rays(work->intensity, self->rays, lanes, grid->field_count, rays);
  for (int dir = 0; dir < 3; dir++) {
    if (work->pushes) {
      cell.q[CONS_M + dir] -= (Real)(1 / self->speed) * gain.flux[dir];
    } else {
      gain.energy -= gas.beta[dir] * gain.flux[dir];
    }
  }
  if (HAS_ENERGY) {
    cell.q[CONS_E] -= (Real)(self->light_speed / self->speed) * gain.energy;
  }
  cell_store_to(&cell, lanes, grid_cell(grid, c));
}

static void couple_band(void *context, int number, const GridS *grid, Box band) {
  const Box rows = box_row_starts(band);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    for (int i = 0; i < grid->Nx[0]; i += LANES) {
      couple_cells(context, number, grid, index_step(c, 0, i), int_min(grid->Nx[0] - i, LANES));
    }
  }
}

void matter_couple(const Radiation *self, Real *const *fields, double dt) {
  const size_t count = (size_t)self->rays + LANES;
  VReal *room = memory_allocate_aligned(4 * count, sizeof(VReal));
  Work work = {self, fields,       (Real)(self->speed * dt), !self->world->physics->frozen,
               room, room + count, room + 2 * count,         room + 3 * count};
  world_change_cells(self->world, couple_band, &work);
  free(room);
}
