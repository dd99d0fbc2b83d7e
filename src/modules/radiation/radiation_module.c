#include "input/table.h"
#include "modules/module.h"
#include "modules/radiation/radiation.h"

/* Of the crossing time. */
static const double courant_number = 0.8;

static const TableKey table_key = {"radiation", "opacity_table", "opacity table"};

#define SIDE_KEY(name, side, help)                                                                 \
  KEY_NAMED(name, Radiation, sides[side], KEY_OPTIONAL, KEY_ANY, help)

static const Key keys[] = {
    KEY(Radiation, rays, "48", "[8, 4096]", "Directions in the whole sphere: a multiple of 8"),
    KEY(Radiation, light_speed, KEY_REQUIRED, "(0, inf)",
        "c, in the code's units like all these keys"),
    KEY(Radiation, reduced_light_speed, KEY_OPTIONAL, "(0, inf)",
        "A lower speed for the radiation to move at"),
    KEY(Radiation, a_rad, KEY_REQUIRED, "[0, inf)",
        "A black body has the energy density a_rad (P/d)^4"),
    KEY(Radiation, kappa_a, "0", "[0, inf)", "The opacity of absorption, per unit mass"),
    KEY(Radiation, kappa_s, "0", "[0, inf)", "That of scattering"),
    KEY(Radiation, opacity_table, KEY_OPTIONAL, KEY_ANY,
        "In place of those, a file with rows of d, P/d, kappa_a and kappa_s"),
    KEY(Radiation, initial_energy, KEY_OPTIONAL, "[0, inf)",
        "The energy density at the start. Left out: the problem's, or else that of the gas's black "
        "body"),
    KEY(Radiation, substeps, "10", "[1, 1000000]",
        "The most steps of the radiation in one of the gas"),
    SIDE_KEY("bc_ix1", SIDE_IX1,
             "vacuum, reflecting, outflow, prescribed, or the energy density of what enters. Left "
             "out, it reflects at a wall, and is vacuum where the gas may leave"),
    SIDE_KEY("bc_ox1", SIDE_OX1, "The same"),
    SIDE_KEY("bc_ix2", SIDE_IX2, "The same"),
    SIDE_KEY("bc_ox2", SIDE_OX2, "The same"),
    SIDE_KEY("bc_ix3", SIDE_IX3, "The same"),
    SIDE_KEY("bc_ox3", SIDE_OX3, "The same"),
    KEY_END,
};

static int count_rays(const void *self) {
  return ((const Radiation *)self)->rays;
}

static const Field fields[] = {{.name = "intensity", .directions = count_rays}, {0}};

static void read_table(Radiation *self, const World *world) {
  table_locate(world->input, table_key, &self->opacity_table);
  Buffer stored = self->table_text;
  stored.size *= table_is_the_stored_one(world->input, world->stored_input, table_key);
  self->table_text = table_read(world->input, table_key, self->opacity_table, &stored);
  self->table = opacity_table_parse(self->table_text.bytes, self->opacity_table);
  free(stored.bytes);
}

static void check_keys(const Radiation *self, const World *world) {
  const Input *input = world->input;
  if (self->rays % 8 != 0) {
    input_fail(input, "radiation", "rays", "must be a multiple of 8, such as 8, 24, 48 or 80");
  }
  if (self->reduced_light_speed > self->light_speed) {
    input_fail(input, "radiation", "reduced_light_speed", "is above light_speed");
  }
  if (world->physics->frame_omega != 0 || world->physics->orbital_advection ||
      world->physics->omega != 0) {
    input_fail(
        input, "radiation", "light_speed",
        "radiation needs an inertial frame: no shearing box, frame_omega or orbital_advection");
  }
  if ((self->opacity_table || world->hooks.opacity) && (self->kappa_a > 0 || self->kappa_s > 0)) {
    input_fail(input, "radiation", self->kappa_a > 0 ? "kappa_a" : "kappa_s",
               "the opacities already come from %s",
               self->opacity_table ? "a table" : "the problem");
  }
}

static bool choose(void *data, World *world) {
  Radiation *self = data;
  check_keys(self, world);
  if (!self->world) {
    self->directions = directions_choose(&world->mesh->domain, self->rays);
  }
  if (!self->world && self->opacity_table) {
    read_table(self, world);
  }
  self->world = world;
  self->field = fields_find(world->mesh, "intensity");
  self->speed = fmin(self->reduced_light_speed, self->light_speed);
  rims_choose(self);
  return true;
}

static void start(void *data, World *world) {
  if (!world->stored_input || !input_has_block(world->stored_input, "radiation")) {
    for (int n = 0; n < world->mesh->grid_count; n++) {
      rims_set_initial(data, &world->mesh->grids[n]);
    }
    world->ghosts_stale = true;
  }
}

static char *describe(void *data) {
  const Radiation *self = data;
  return memory_format("Radiation: %d directions, at the speed %g", self->rays, self->speed);
}

static void take_blocks(Radiation *self) {
  const Mesh *mesh = self->world->mesh;
  self->grids = memory_allocate((size_t)mesh->grid_count, sizeof(RadiantGrid));
  self->crossing_time = transport_crossing_time(self);
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    self->grids[n].medium = memory_allocate((size_t)box_volume(grid->all), sizeof(Medium));
    for (Side side = 0; side_direction(side) < mesh->domain.ndim && mesh_is_refined(mesh); side++) {
      self->grids[n].kept[side] =
          memory_allocate((size_t)(box_volume(grid->cells) / grid->Nx[side_direction(side)]),
                          self->rays * sizeof(Real));
    }
  }
}

static void leave_blocks(void *data) {
  Radiation *self = data;
  for (int n = 0; self->grids && n < self->world->mesh->grid_count; n++) {
    free(self->grids[n].medium);
    for (Side side = 0; side < SIDE_COUNT; side++) {
      free(self->grids[n].kept[side]);
    }
  }
  free(self->grids);
  self->grids = NULL;
}

static double limit_step(void *data, World *world) {
  Radiation *self = data;
  if (!self->grids) {
    take_blocks(self);
  }
  return self->substeps * courant_number * self->crossing_time;
}

/* Returns the rate of the radiation's sound, on this rank. */
static double take_substep(Radiation *self, World *world, double time, double dt) {
  const Mesh *mesh = world->mesh;
  Real *const *next = way_back_open_fields(&world->way_back, mesh);
  double rate = 0;
  for (int n = 0; n < mesh->grid_count; n++) {
    rims_fill(self, n, time + 0.5 * dt);
    rate = fmax(rate, transport_advance(self, n, dt, next[n]));
  }
  if (mesh_is_refined(mesh)) {
    level_edges_correct(self, next, dt);
  }
  matter_couple(self, next, dt);
  way_back_swap_fields(&world->way_back, mesh);
  return rate;
}

/* Trapped radiation adds to the speed of sound, which the gas dynamics does not know. */
static void before(void *data, World *world, double dt) {
  Radiation *self = data;
  const Mesh *mesh = world->mesh;
  const double longest = limit_step(self, world) / self->substeps;
  const int count = (int)ceil(dt / longest * (1 - 1e-12));
  double rate = 0;
  world->needs_check = true;
  for (int n = 0; n < count && !world->fault; n++) {
    world->fill_ghosts(world);
    world->fault = medium_find(self);
    if (!world->fault) {
      rate = fmax(rate, take_substep(self, world, mesh->time + n * dt / count, dt / count));
    }
  }
  if (!world->fault && !self->has_warned && mesh->cycle % 32 == 0) {
    medium_check_speeds(self);
  }
  comm_max(mesh->comm, &rate, 1);
  const double advice = fmax(0.3 / rate, longest);
  world_advise(world, world->physics->frozen ? INFINITY : advice,
               !world->physics->frozen && dt > 2 * advice);
}

static void save(const void *data, Buffer *bytes) {
  const Radiation *self = data;
  buffer_append(bytes, self->table_text.bytes, self->table_text.size);
}

static void load(void *data, const Buffer *bytes) {
  buffer_append(&((Radiation *)data)->table_text, bytes->bytes, bytes->size);
}

static void release(void *data) {
  Radiation *self = data;
  directions_free(&self->directions);
  opacity_table_free(&self->table);
  free(self->table_text.bytes);
}

/* The mean of the intensity times the components `a` and `b` of its direction, where -1 is none. */
static double moment(const Radiation *self, const GridS *grid, Index c, int a, int b) {
  const Directions *directions = &self->directions;
  const Real *intensity = grid_field(grid, self->field, c);
  double sum = 0;
  for (int n = 0; n < self->rays; n++) {
    sum += (double)directions->weight[n] * intensity[n] * (a < 0 ? 1 : directions->along[a][n]) *
           (b < 0 ? 1 : directions->along[b][n]);
  }
  return sum;
}

#define MOMENT(name, a, b, power)                                                                  \
  static double name(const void *data, const GridS *grid, Index c) {                               \
    const Radiation *self = data;                                                                  \
    const double sum = moment(self, grid, c, a, b);                                                \
    return (power) > 0 ? sum * self->light_speed : (power) < 0 ? sum / self->light_speed : sum;    \
  }

MOMENT(energy, -1, -1, 0)
MOMENT(flux_1, 0, -1, 1)
MOMENT(flux_2, 1, -1, 1)
MOMENT(flux_3, 2, -1, 1)
MOMENT(momentum_1, 0, -1, -1)
MOMENT(momentum_2, 1, -1, -1)
MOMENT(momentum_3, 2, -1, -1)
MOMENT(pressure_11, 0, 0, 0)
MOMENT(pressure_22, 1, 1, 0)
MOMENT(pressure_33, 2, 2, 0)
MOMENT(pressure_12, 0, 1, 0)
MOMENT(pressure_13, 0, 2, 0)
MOMENT(pressure_23, 1, 2, 0)

static const Variable variables[] = {{"Er", energy, NULL},
                                     {"Fr1", flux_1, NULL},
                                     {"Fr2", flux_2, NULL},
                                     {"Fr3", flux_3, NULL},
                                     {"Pr11", pressure_11, NULL},
                                     {"Pr22", pressure_22, NULL},
                                     {"Pr33", pressure_33, NULL},
                                     {"Pr12", pressure_12, NULL},
                                     {"Pr13", pressure_13, NULL},
                                     {"Pr23", pressure_23, NULL},
                                     {0}};

static const Variable history[] = {{"Er", energy, NULL},
                                   {"rad x1 Mom.", momentum_1, NULL},
                                   {"rad x2 Mom.", momentum_2, NULL},
                                   {"rad x3 Mom.", momentum_3, NULL},
                                   {0}};

static const Trial trials[] = {{"radiation",
                                "radiation/rays=24 radiation/light_speed=10 radiation/a_rad=1 "
                                "radiation/kappa_a=3 radiation/kappa_s=2",
                                ""},
                               {0}};

static double count_reals(const void *data, const World *world) {
  const Radiation *self = data;
  return self->directions.count + (double)sizeof(Medium) / sizeof(Real);
}

const Module module_radiation = {
    .name = "radiation",
    .summary = "Grey radiation on discrete directions",
    .size = sizeof(Radiation),
    .trials = trials,
    .keys = keys,
    .fields = fields,
    .choose = choose,
    .count_reals = count_reals,
    .start = start,
    .describe = describe,
    .limit_step = limit_step,
    .before = before,
    .keeps_way_back = true,
    .leave_blocks = leave_blocks,
    .save = save,
    .load = load,
    .history = history,
    .variables = variables,
    .release = release,
};
