/* The beams see each cell's mean opacity over the step, so a front may cross any number of cells in
 * one. That mean is guessed from the last step's light, and then the beams and the cells are solved
 * in turn until they agree on the photons that were absorbed. */
#include "modules/ionization/ionization.h"

#include "mesh/fields.h"
#include "physics/eos.h"

enum { FREE_TRACES = 4, MOST_TRACES = 400 };

typedef struct {
  Ionization *self;
  double seconds; /* Of the step. */
  double density; /* Of hydrogen in cm^-3, for d = 1. */
  int traces;
} Step;

static double nucleus_mass(const Physics *physics) {
  return isnan(physics->mu_n) ? physics->mu : physics->mu_n;
}

double ionization_particles(const Ionization *self, double ionized) {
  return nucleus_mass(self->physics) / self->physics->mu + ionized;
}

double ionization_kelvin(const Ionization *self) {
  const double speed = self->physics->unit_velocity;
  return nucleus_mass(self->physics) * HYDROGEN_MASS * speed * speed / BOLTZMANN;
}

static size_t count_vectors(const GridS *grid) {
  return (size_t)(light_row(grid) / LANES) * grid->Nx[1] * grid->Nx[2];
}

static void allocate(Ionization *self, const Mesh *mesh) {
  self->cells = memory_allocate((size_t)mesh->grid_count, sizeof(Hydrogen *));
  self->light.cells = memory_allocate((size_t)mesh->grid_count, sizeof(LitCell *));
  for (int n = 0; n < mesh->grid_count; n++) {
    const size_t count = count_vectors(&mesh->grids[n]);
    self->cells[n] = memory_allocate_aligned(count, sizeof(Hydrogen));
    self->light.cells[n] = memory_allocate_aligned(count * LANES, sizeof(LitCell));
  }
}

void ionization_leave_blocks(Ionization *self) {
  for (int n = 0; self->cells && n < self->light.mesh->grid_count; n++) {
    free(self->cells[n]);
    free(self->light.cells[n]);
  }
  free(self->cells);
  free(self->light.cells);
  self->cells = NULL;
  self->light.cells = NULL;
}

/* Up to LANES cells of a row. The last fills the lanes beyond. */
typedef struct {
  Index first;
  int lanes;
} Cells;

static Cells cells_at(const GridS *grid, Index c) {
  return (Cells){c, int_min(grid->cells.hi.i - c.i, LANES)};
}

static Index next_vector(Box box, Index c) {
  c.i = int_min(c.i + LANES, box.hi.i) - 1;
  return box_next(box, c);
}

SIMD_INLINE VReal load_field(const GridS *grid, int field, Cells cells) {
  const Real *first = grid_field(grid, field, cells.first);
  Real values[LANES];
  for (int lane = 0; lane < LANES; lane++) {
    values[lane] = first[(ptrdiff_t)int_min(lane, cells.lanes - 1) * grid->field_count];
  }
  return simd_load(values);
}

typedef struct {
  VReal d, bulk; /* The second is the energy that is not heat. */
  VReal warmth;  /* P/d */
} Thermal;

SIMD_INLINE Thermal load_gas(const GridS *grid, Cells cells) {
  Cell cell;
  cell_load(grid_cell(grid, cells.first), cells.lanes, &cell);
  const Cons u = cons_unpack(cell_along(&cell, frame_along(2)));
  const Prim w = eos_primitive(eos_of(grid->gas), u, cell_field(&cell, 2));
  return (Thermal){w.d, 0.5f * eos_twice_bulk_energy(w, u, cell_field(&cell, 2)), w.p / w.d};
}

static void show_opacity(VReal opacity, LitCell *lit) {
  for (int lane = 0; lane < LANES; lane++) {
    lit[lane] = (LitCell){simd_lane(opacity, lane), 0};
  }
}

/* Neutral gas in the dark stays as it is, to the bit. */
SIMD_INLINE VMask is_astir(const Hydrogen *hydrogen, VReal dose) {
  return simd_or(simd_less(hydrogen->neutral, simd_splat(1)), simd_positive(dose));
}

static void predict(const Step *step, int n) {
  const Ionization *self = step->self;
  const GridS *grid = &self->light.mesh->grids[n];
  const bool is_fixed = !isnan(self->recombination);
  const Real alpha =
      (Real)((is_fixed ? self->recombination : 2.59e-13) * step->density * step->seconds);
  const double t_new = !isnan(self->temperature) ? self->temperature
                                                 : (grid->gas->gamma - 1) * HYDROGEN_HEAT /
                                                       (BOLTZMANN * ionization_particles(self, 1));
  const VReal when_new = is_fixed ? simd_splat(1) : hydrogen_recombination(simd_splat((Real)t_new));
  const Real opacity = (Real)(self->cross_section * step->density * self->physics->unit_length);
  const Real kelvin = (Real)ionization_kelvin(self);
  const Real particles = (Real)ionization_particles(self, 0);
  const VReal one = simd_splat(1);
  Hydrogen *hydrogen = self->cells[n];
  LitCell *lit = self->light.cells[n];
  for (Index c = grid->cells.lo; box_has(grid->cells, c);
       c = next_vector(grid->cells, c), hydrogen++, lit += LANES) {
    const Cells cells = cells_at(grid, c);
    const Thermal gas = load_gas(grid, cells);
    const VReal ionized =
        simd_min(simd_max(load_field(grid, self->ionized, cells), simd_splat(0)), one);
    const VReal dose = (Real)step->seconds * load_field(grid, self->gamma, cells);
    const VReal z = alpha * gas.d;
    *hydrogen = (Hydrogen){1 - ionized, z * when_new, z * when_new, dose, opacity * gas.d,
                           dose,        one,          one,          -one};
    const VMask astir = is_astir(hydrogen, dose);
    if (simd_any(astir)) {
      if (!is_fixed) {
        const VReal t = kelvin * gas.warmth / (particles + ionized);
        hydrogen->recombinations =
            simd_select(astir, z * hydrogen_recombination(t), hydrogen->recombinations);
      }
      hydrogen_evolve(hydrogen, dose);
      hydrogen->mean = simd_select(astir, hydrogen->mean, one);
    }
    show_opacity(hydrogen->opacity * hydrogen->mean, lit);
  }
}

/* Returns by how many photons a second the cells disagree with the beams, in units of 2^-32 of
 * those `allowed`. Ionized gas counts for less: it forgets an error in its balance by the next
 * step. */
static int64_t correct(const Step *step, int n, double allowed) {
  const Ionization *self = step->self;
  const Light *light = &self->light;
  const GridS *grid = &light->mesh->grids[n];
  const double area = self->physics->unit_length * self->physics->unit_length;
  const double per_glow =
      light->total / light_quanta(light, grid) * self->cross_section * step->seconds / area;
  const double per_dose = 0x1p32 / allowed * area / (self->cross_section * step->seconds);
  const double plain_volume = grid_cell_volume(grid, grid->cells.lo);
  int64_t mismatch = 0;
  Hydrogen *hydrogen = self->cells[n];
  LitCell *lit = light->cells[n];
  for (Index c = grid->cells.lo; box_has(grid->cells, c);
       c = next_vector(grid->cells, c), hydrogen++, lit += LANES) {
    const int lanes = cells_at(grid, c).lanes;
    double volumes[LANES];
    Real doses[LANES];
    Real lengths[LANES];
    Real opacities[LANES];
    for (int lane = 0; lane < LANES; lane++) {
      const Index cell = index_step(c, 0, int_min(lane, lanes - 1));
      volumes[lane] = grid->metric[0] ? grid_cell_volume(grid, cell) : plain_volume;
      lengths[lane] = (Real)(grid->metric[0] ? grid->metric[0][cell.i].width : grid->domain->dx.x);
      opacities[lane] = (Real)lit[lane].opacity;
      doses[lane] = (Real)(per_glow * (double)lit[lane].glow / volumes[lane]);
    }
    const VReal dose = simd_load(doses);
    const VMask astir = is_astir(hydrogen, dose);
    if (!simd_any(simd_or(astir, simd_less(simd_load(opacities), hydrogen->opacity))) &&
        !simd_any(simd_positive(hydrogen->dose))) {
      continue;
    }
    const VReal shown = simd_load(opacities) / hydrogen->opacity;
    hydrogen_absorb(hydrogen, dose, simd_load(opacities), simd_load(lengths),
                    (Real)(0.1 * self->tolerance));
    hydrogen->mean = simd_select(astir, hydrogen->mean, simd_splat(1));
    hydrogen->end = simd_select(astir, hydrogen->end, simd_splat(1));
    const VReal weight = simd_select(simd_less(hydrogen->neutral, simd_splat(0.1f)),
                                     simd_splat(0.1f), simd_splat(1));
    const VReal change =
        weight * hydrogen->opacity * simd_abs(hydrogen->dose * hydrogen->mean - dose * shown);
    for (int lane = 0; lane < lanes && mismatch <= (int64_t)1 << 32; lane++) {
      const double units = per_dose * volumes[lane] * simd_lane(change, lane);
      mismatch += (int64_t)(units < 0x1p33 ? units : 0x1p33);
    }
    const bool damps = step->traces >= FREE_TRACES;
    show_opacity(hydrogen->opacity * (damps ? hydrogen_damp(hydrogen, shown) : hydrogen->mean),
                 lit);
  }
  return mismatch;
}

SIMD_INLINE VReal find_temperature(const Step *step, const Hydrogen *hydrogen, Thermal gas,
                                   double gamma) {
  const Ionization *self = step->self;
  const VReal ionized = 1 - hydrogen->end;
  if (!isnan(self->temperature)) {
    return (Real)self->neutral_temperature +
           (Real)(self->temperature - self->neutral_temperature) * ionized;
  }
  const Real particles = (Real)ionization_particles(self, 0);
  const VReal start = (Real)ionization_kelvin(self) * gas.warmth;
  const VReal electrons =
      (Real)((gamma - 1) * 1e-12 * step->seconds * step->density) * gas.d * (1 - hydrogen->mean);
  const Balance balance = {
      particles + ionized,
      start + (Real)((gamma - 1) * HYDROGEN_HEAT / BOLTZMANN) * (hydrogen->dose * hydrogen->mean),
      electrons * (1 - hydrogen->mean), electrons * hydrogen->mean, (Real)self->metals};
  return hydrogen_temperature(balance, start / (particles + (1 - hydrogen->neutral)));
}

static void finish(void *context, int n, const GridS *grid, Box band) {
  const Step *step = context;
  const Ionization *self = step->self;
  const double gamma = grid->gas->gamma;
  const Real per_kelvin = (Real)(1 / ((gamma - 1) * ionization_kelvin(self)));
  const Real particles = (Real)ionization_particles(self, 1);
  const bool sets_all = !isnan(self->temperature);
  const Hydrogen *hydrogen = self->cells[n] + light_index(grid, band.lo) / LANES;
  for (Index c = band.lo; box_has(band, c); c = next_vector(band, c), hydrogen++) {
    const Cells cells = cells_at(grid, c);
    const VReal astir =
        simd_select(is_astir(hydrogen, hydrogen->dose), simd_splat(1), simd_splat(sets_all));
    VReal energy = astir;
    if (simd_any(simd_positive(astir))) {
      const Thermal gas = load_gas(grid, cells);
      const VReal heat = per_kelvin * gas.d * (particles - hydrogen->end) *
                         find_temperature(step, hydrogen, gas, gamma);
      energy = gas.bulk + simd_max(heat, LEAST_HEAT_SHARE * gas.bulk);
    }
    const VReal rate = (Real)(1 / step->seconds) * hydrogen->dose;
    for (int lane = 0; lane < cells.lanes; lane++, c.i++) {
      const Real ionized = 1 - simd_lane(hydrogen->end, lane);
      const bool is_gone = ionized < 1e-9f && simd_lane(rate, lane) == 0;
      *grid_field(grid, self->ionized, c) = is_gone ? 0 : ionized;
      *grid_field(grid, self->gamma, c) = simd_lane(rate, lane);
      if (simd_lane(astir, lane) > 0) {
        ((Real *)grid_cell(grid, c))[HAS_ENERGY ? CONS_E : 0] = simd_lane(energy, lane);
      }
    }
    c = cells.first;
  }
}

static bool trace_and_absorb(const Step *step) {
  Light *light = &step->self->light;
  const double allowed = step->self->tolerance * light_trace(light);
  int64_t mismatch = 0;
  for (int n = 0; n < light->mesh->grid_count; n++) {
    mismatch += correct(step, n, allowed > 0 ? allowed : INFINITY);
  }
  comm_sum(light->mesh->comm, &mismatch, 1);
  return mismatch <= (int64_t)1 << 32;
}

void ionization_advance(Ionization *self, World *world, double dt) {
  const Mesh *mesh = world->mesh;
  const Physics *physics = self->physics;
  Step step = {self, dt * physics->unit_length / physics->unit_velocity,
               physics->unit_density / (nucleus_mass(physics) * HYDROGEN_MASS), 1};
  self->light.flux = self->flux * physics->unit_length * physics->unit_length;
  if (!self->cells) {
    allocate(self, mesh);
  }
  for (int n = 0; n < mesh->grid_count; n++) {
    predict(&step, n);
  }
  for (; !trace_and_absorb(&step); step.traces++) {
    if (step.traces == MOST_TRACES && dt < 1e-6 * world->courant_dt) {
      world->fault =
          memory_format("the ionizing light does not settle within ionization/tolerance");
    }
    if (step.traces == MOST_TRACES) {
      world_advise(world, 0.25 * dt, true);
      return;
    }
  }
  self->escaping = (double)self->light.escaped / fmax((double)self->light.shone, 1);
  way_back_copy_fields(&world->way_back, mesh);
  world_change_cells(world, finish, &step);
}
