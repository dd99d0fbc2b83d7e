#include "base/exact_sum.h"
#include "input/number.h"
#include "modules/module.h"
#include "modules/particles/dust.h"
#include "modules/particles/path.h"
#include "modules/particles/sow.h"

enum { TOTAL_MASS, TOTAL_MOMENTUM, TOTAL_ENERGY = TOTAL_MOMENTUM + 3, TOTAL_SPIN, TOTALS };

typedef struct {
  int per_cell, feedback;
  const char *stopping_time, *dust_to_gas, *law, *placement;
  double headwind, v[3];
  int64_t seed;

  Dust dust;
  double shares[MOST_SPECIES];
  World *world;
  double means[TOTALS]; /* Over the volume, for the history. */
  const Mesh *shown;    /* The mesh of a dump, and the grains' masses on it. */
  Clouds masses;
} Self;

static const Key keys[] = {
    KEY(Self, per_cell, "1", "[1, 1e6]", "Grains of each species in each cell, at the start"),
    KEY(Self, stopping_time, KEY_REQUIRED, KEY_ANY, "A list, with one for each species"),
    KEY(Self, dust_to_gas, "0.01", KEY_ANY,
        "The density of each species over that of the gas, at the start. One value serves for all"),
    KEY(Self, feedback, "0", "0|1", "1: the gas feels the drag too"),
    KEY(Self, law, "constant", "constant|epstein",
        "With epstein, the stopping times are divided by the gas's density and sound speed"),
    KEY(Self, headwind, "0", KEY_ANY,
        "In a shearing box, eta v_K: how much slower than Kepler's the gas would orbit without "
        "dust"),
    KEY(Self, placement, "lattice", "lattice|random", "Of the grains within a cell, at the start"),
    KEY(Self, seed, "0", KEY_ANY, "Of random places"),
    KEY_NAMED("v1", Self, v[0], "0", KEY_ANY, "Their velocity relative to the gas, at the start"),
    KEY_NAMED("v2", Self, v[1], "0", KEY_ANY, "The same along x2"),
    KEY_NAMED("v3", Self, v[2], "0", KEY_ANY, "The same along x3"),
    KEY_END,
};

/* Returns how many numbers it has. They must be positive. */
static int read_list(const Input *input, const char *key, const char *list, double *values) {
  const int count = number_list(list, values, MOST_SPECIES);
  for (int n = 0; n < int_max(count, 1); n++) {
    if (count < 1 || !(values[n] > 0)) {
      input_fail(input, "dust", key, "must list up to %d positive numbers, with commas",
                 MOST_SPECIES);
    }
  }
  return count;
}

static void read_species(Self *self, const World *world) {
  Dust *dust = &self->dust;
  dust->species = read_list(world->input, "stopping_time", self->stopping_time, dust->rate);
  const int shares = read_list(world->input, "dust_to_gas", self->dust_to_gas, self->shares);
  if (shares != 1 && shares != dust->species) {
    input_fail(world->input, "dust", "dust_to_gas", "has %d values, and stopping_time has %d",
               shares, dust->species);
  }
  for (int n = 0; n < dust->species; n++) {
    dust->rate[n] = 1 / dust->rate[n];
    self->shares[n] = self->shares[shares > 1 ? n : 0];
  }
}

static bool choose(void *data, World *world) {
  Self *self = data;
  Dust *dust = &self->dust;
  const Physics *physics = world->physics;
  if (self->headwind != 0 && physics->omega == 0) {
    input_fail(world->input, "dust", "headwind", "needs a shearing box, with physics/omega");
  }
  if (physics->potential_has_frame && physics->frame_omega != 0) {
    input_fail(world->input, "dust", "stopping_time",
               "grains cannot feel a potential that holds the frame's centrifugal force");
  }
  if (!dust->rules) {
    read_species(self, world);
    dust->epstein = strcmp(self->law, "epstein") == 0;
    dust->feedback = self->feedback;
    dust->headwind = self->headwind;
  }
  dust->swarm.width = GRAIN_WIDTH;
  dust->swarm.vectors = 2;
  self->world = world;
  return true;
}

Dust *dust_of(void *self) {
  return &((Self *)self)->dust;
}

Vector dust_kept_excess(const World *world, Vector x) {
  const Physics *physics = world->physics;
  const Domain *domain = &world->mesh->domain;
  Vector excess = vector_make(0, 0, 0);
  excess.c[coordinates_azimuth(domain->coordinates)] = path_frame_speeds(world->mesh, x).stored;
  excess.c[physics_azimuth(physics, domain->ndim)] +=
      physics->full_velocity ? physics->qshear * physics->omega * x.x : 0;
  return excess;
}

static void sow_cell(void *data, const GridS *grid, Index c, int64_t number) {
  Self *self = data;
  const World *world = self->world;
  const Primitive gas = grid_primitive(grid, c);
  const Vector centre = grid_centre(grid, c);
  const int species = self->dust.species;
  const double mass = gas.d * grid_cell_volume(grid, c) / self->per_cell;
  const Vector moving = vector_add(gas.v, vector_make(self->v[0], self->v[1], self->v[2]));
  for (int n = 0; n < species * self->per_cell; n++) {
    const int64_t id = number * species * self->per_cell + n;
    const Vector shares = strcmp(self->placement, "random") == 0
                              ? sow_at_random(random_bits((uint64_t)self->seed, (uint64_t)id))
                              : sow_on_lattice(grid->domain->ndim, self->per_cell, n / species);
    Grain grain = {id, n % species, sow_point(grid, c, shares),
                   vector_add(moving, dust_kept_excess(world, centre)),
                   self->shares[n % species] * mass};
    grain.v.c[coordinates_azimuth(grid->domain->coordinates)] +=
        path_frame_speeds(world->mesh, grain.x).working -
        path_frame_speeds(world->mesh, centre).working;
    if (world->hooks.grain) {
      world->hooks.grain(world->hooks.data, &grain);
    }
    if (!(grain.mass >= 0 && isfinite(grain.mass + vector_dot(grain.v, grain.v))) ||
        grain.species < 0 || grain.species >= species) {
      error_here("the problem has given grain %lld the mass %g, the species %d and the speed %g",
                 (long long)id, grain.mass, grain.species, vector_length(grain.v));
    }
    const double record[GRAIN_WIDTH] = {
        (double)id,   grain.x.x, grain.x.y, grain.x.z,
        grain.v.x,    grain.v.y, grain.v.z, [GRAIN_MASS] = grain.mass,
        grain.species};
    buffer_append(&self->dust.swarm.strays, record, grain.mass > 0 ? sizeof record : 0);
  }
}

static void check_species(const Self *self) {
  const Buffer *records = &self->dust.swarm.strays;
  bool unknown = false;
  for (size_t at = 0; at < records->size; at += GRAIN_WIDTH * sizeof(double)) {
    const double species = ((const double *)(records->bytes + at))[GRAIN_SPECIES];
    unknown |= !(species >= 0 && species < self->dust.species);
  }
  if (comm_any(self->world->mesh->comm, unknown)) {
    input_fail(self->world->input, "dust", "stopping_time",
               "has fewer species than the checkpoint");
  }
}

static void start(void *data, World *world) {
  Self *self = data;
  Swarm *swarm = &self->dust.swarm;
  if (swarm->state.exists == 0) {
    sow_check_memory(world, "dust",
                     (double)mesh_cell_count(world->mesh) * self->per_cell * self->dust.species,
                     4 * GRAIN_WIDTH);
    sow_visit_cells(world->mesh, sow_cell, self);
    swarm->state.exists = 1;
  }
  check_species(self);
  swarm_take_blocks(swarm, world);
}

static double limit_step(void *data, World *world) {
  Swarm *swarm = &((Self *)data)->dust.swarm;
  swarm_take_blocks(swarm, world);
  return world->stepper->method->cour_no * path_crossing_time(swarm, GRAIN_V, true);
}

static void before(void *data, World *world, double dt) {
  Dust *dust = &((Self *)data)->dust;
  swarm_begin_step(&dust->swarm);
  if (dust->feedback) {
    world_copy_way_back(world);
  }
  if (dust->swarm.state.last_dt == 0) {
    dust_find_drag(dust, world);
  }
  dust_guess_drag(dust, world, dt);
  dust_fall(dust, world, 0.5 * dt);
  dust_fly(dust, world, dt);
  swarm_settle(&dust->swarm, world, world->mesh->time + dt);
}

static void after(void *data, World *world, double dt) {
  Dust *dust = &((Self *)data)->dust;
  dust_fall(dust, world, 0.5 * dt);
  dust_finish_drag(dust, world, dt);
  swarm_settle(&dust->swarm, world, world->mesh->time);
  dust->swarm.state.last_dt = dt;
}

/* In the frame in which the gas is stored. */
static Vector shown_velocity(const World *world, const Flock *flock, ptrdiff_t p) {
  return vector_add(flock_vector(flock, GRAIN_V, p),
                    vector_scale(-1, dust_kept_excess(world, flock_vector(flock, RECORD_X, p))));
}

static Roll call_roll(void *data) {
  static const char *const names[] = {"v1", "v2", "v3", "mass", "species"};
  const Self *self = data;
  const Mesh *mesh = self->world->mesh;
  Roll roll = {.names = names, .width = RECORD_MORE + COUNT_OF(names)};
  for (const Flock *flock = self->dust.swarm.flocks;
       flock < self->dust.swarm.flocks + mesh->grid_count; flock++) {
    for (ptrdiff_t p = 0; p < flock->count; p++) {
      const Vector x = flock_vector(flock, RECORD_X, p);
      const Vector v = shown_velocity(self->world, flock, p);
      const double row[] = {flock_column(flock, RECORD_ID)[p],
                            x.x,
                            x.y,
                            x.z,
                            v.x,
                            v.y,
                            v.z,
                            flock_column(flock, GRAIN_MASS)[p],
                            flock_column(flock, GRAIN_SPECIES)[p]};
      buffer_append(&roll.rows, row, sizeof row);
    }
  }
  post_sort(mesh->comm, &roll.rows, roll.width);
  return roll;
}

static void find_means(Self *self) {
  const Mesh *mesh = self->world->mesh;
  const Domain *domain = &mesh->domain;
  const int azimuth = coordinates_azimuth(domain->coordinates);
  ExactSum sums[TOTALS] = {0};
  for (const Flock *flock = self->dust.swarm.flocks;
       flock < self->dust.swarm.flocks + mesh->grid_count; flock++) {
    for (ptrdiff_t p = 0; p < flock->count; p++) {
      const double mass = flock_column(flock, GRAIN_MASS)[p];
      const Vector v = shown_velocity(self->world, flock, p);
      const double arm = path_is_straight(domain)
                             ? 0
                             : path_scales(domain, flock_vector(flock, RECORD_X, p)).c[azimuth];
      const double terms[TOTALS] = {1,
                                    v.x,
                                    v.y,
                                    v.z,
                                    0.5 * vector_dot(v, v),
                                    arm * flock_column(flock, GRAIN_V + azimuth)[p]};
      for (int n = 0; n < TOTALS; n++) {
        exact_sum_add(&sums[n], mass * terms[n]);
      }
    }
  }
  exact_sum_reduce(mesh->comm, sums, TOTALS);
  for (int n = 0; n < TOTALS; n++) {
    self->means[n] = exact_sum_value(sums[n]) / metric_box_volume(domain, box_of_size(domain->nx));
  }
}

/* The mesh of a dump may be another than that of the run. */
static void spread_masses(Self *self, Mesh *mesh) {
  World world = *self->world;
  world.mesh = mesh;
  Swarm copy = {.width = GRAIN_WIDTH, .strays = swarm_list(&self->dust.swarm)};
  swarm_take_blocks(&copy, &world);
  clouds_free(&self->masses);
  clouds_place(&self->masses, &copy);
  for (int n = 0; n < mesh->grid_count; n++) {
    const size_t bytes = sizeof(double) * (size_t)copy.flocks[n].count;
    for (int m = 0; m < 4 && bytes > 0; m++) {
      memcpy(cloud_load(&self->masses.of_grid[n], m), flock_column(&copy.flocks[n], GRAIN_MASS),
             bytes);
    }
  }
  const Fence fence = post_fence(&world, mesh->time);
  clouds_spread(&self->masses, &copy, &fence, 4);
  self->shown = mesh;
  swarm_free(&copy);
}

static void prepare_output(void *self, Mesh *mesh, const char *out) {
  if (!out) {
    find_means(self);
  } else if (strcmp(out, "dust_d") == 0) {
    spread_masses(self, mesh);
  }
}

static double density(const void *data, const GridS *grid, Index c) {
  const Self *self = data;
  const int n = self->shown ? (int)(grid - self->shown->grids) : 0;
  if (!self->shown) {
    error_here("dust_d can only be the `out` of an output");
  }
  return box_has(grid->cells, c)
             ? clouds_sum(&self->masses, n, box_offset(self->masses.of_grid[n].box, c),
                          LOAD_SCALAR) /
                   grid_cell_volume(grid, c)
             : 0;
}

#define MEAN(name, which)                                                                          \
  static double name(const void *self, const GridS *grid, Index c) {                               \
    return ((const Self *)self)->means[which];                                                     \
  }

MEAN(mean_mass, TOTAL_MASS)
MEAN(mean_momentum_1, TOTAL_MOMENTUM)
MEAN(mean_momentum_2, TOTAL_MOMENTUM + 1)
MEAN(mean_momentum_3, TOTAL_MOMENTUM + 2)
MEAN(mean_energy, TOTAL_ENERGY)
MEAN(mean_spin, TOTAL_SPIN)

static double lost(const void *self, const GridS *grid, Index c) {
  return ((const Self *)self)->dust.swarm.state.lost;
}

static void resume(void *self, World *world) {
  swarm_resume(&((Self *)self)->dust.swarm);
}

static void leave_blocks(void *data) {
  Self *self = data;
  clouds_free(&self->dust.clouds);
  clouds_free(&self->masses);
  self->shown = NULL;
  swarm_leave_blocks(&self->dust.swarm);
}

static void save(const void *self, Buffer *bytes) {
  swarm_save_state(&((const Self *)self)->dust.swarm, bytes);
}

static void load(void *self, const Buffer *bytes) {
  swarm_load_state(&((Self *)self)->dust.swarm, bytes);
}

static Buffer save_records(void *self) {
  return swarm_save_records(&((Self *)self)->dust.swarm);
}

static void load_records(void *self, Buffer records) {
  ((Self *)self)->dust.swarm.strays = records;
}

static void release(void *self) {
  swarm_free(&((Self *)self)->dust.swarm);
}

static const Variable history[] = {{.name = "dust mass", .value = mean_mass},
                                   {.name = "dust x1 Mom.", .value = mean_momentum_1},
                                   {.name = "dust x2 Mom.", .value = mean_momentum_2},
                                   {.name = "dust x3 Mom.", .value = mean_momentum_3},
                                   {.name = "dust KE", .value = mean_energy},
                                   {.name = "dust Ang.Mom.", .value = mean_spin},
                                   {.name = "lost grains", .value = lost},
                                   {0}};

static const Variable variables[] = {{.name = "dust_d", .value = density}, {0}};

static const Trial trials[] = {
    {"dust", "dust/stopping_time=0.003,0.3 dust/dust_to_gas=0.2 dust/feedback=1", ""}, {0}};

static double count_reals(const void *data, const World *world) {
  const Self *self = data;
  return 16 + 36.0 * self->dust.species * self->per_cell;
}

const Module module_dust = {
    .name = "dust",
    .summary = "Grains that feel the drag of the gas",
    .size = sizeof(Self),
    .trials = trials,
    .keys = keys,
    .choose = choose,
    .count_reals = count_reals,
    .start = start,
    .limit_step = limit_step,
    .before = before,
    .after = after,
    .keeps_way_back = true,
    .resume = resume,
    .leave_blocks = leave_blocks,
    .save = save,
    .load = load,
    .record_size = GRAIN_WIDTH * sizeof(double),
    .save_records = save_records,
    .load_records = load_records,
    .history = history,
    .variables = variables,
    .prepare_output = prepare_output,
    .call_roll = call_roll,
    .release = release,
};
