#include "modules/ionization/ionization.h"
#include "modules/ionization/stars.h"
#include "modules/module.h"

static const Key keys[] = {
    KEY(Ionization, flux, "0", "[0, inf)",
        "Photons a cm^2 and second that enter by the lower x1 side"),
    KEY(Ionization, cross_section, "6.3e-18", "(0, inf)", "Of an atom, in cm^2"),
    KEY(Ionization, recombination, KEY_OPTIONAL, "[0, inf)",
        "alpha, in cm^3/s. Left out, 2.59e-13 (T / 1e4 K)^-0.7"),
    KEY(Ionization, metals, "1", "[0, inf)",
        "Their abundance in solar units, for the cooling of ionized gas"),
    KEY(Ionization, initial, "0", "[0, 1]",
        "The share of the hydrogen that is ionized at the start"),
    KEY(Ionization, temperature, KEY_OPTIONAL, "(0, inf)",
        "In place of heating and cooling, ionized gas has this many kelvins"),
    KEY(Ionization, neutral_temperature, KEY_OPTIONAL, "(0, inf)", "And neutral gas this many"),
    KEY_NAMED("rays_per_cell", Ionization, light.rays_per_cell, "3", "[1, 1000]",
              "The fewest of a star's rays that cross a cell's face"),
    KEY(Ionization, tolerance, "0.003", "[1e-5, 0.1]",
        "The share of all photons on which a step's rays and its cells may disagree; ten times "
        "that in ionized gas"),
    KEY_END,
};

static const KeyBlock blocks[] = {{"star", "A point source of ionizing photons", star_keys, true},
                                  {0}};

/* Gamma is the rate at which one atom is ionized, in 1/s. */
static const Field fields[] = {{.name = "ionized", .carried = true}, {.name = "Gamma"}, {0}};

static bool choose(void *data, World *world) {
  Ionization *self = data;
  const Domain *domain = &world->mesh->domain;
  if (!HAS_ENERGY) {
    input_fail(world->input, "ionization", "flux", "needs a build with --with-eos=adiabatic");
  }
  physics_need_units(world->physics, world->input, "Ionization");
  if (isnan(self->temperature) != isnan(self->neutral_temperature)) {
    input_fail(world->input, "ionization",
               isnan(self->temperature) ? "neutral_temperature" : "temperature",
               "temperature and neutral_temperature go together");
  }
  if (self->flux > 0 && domain_side_is_degenerate(domain, SIDE_IX1)) {
    input_fail(world->input, "ionization", "flux", "the lower x1 side has no area. Give a <star1>");
  }
  if (!self->physics) {
    stars_read(&self->light, world);
  }
  self->physics = world->physics;
  self->light.mesh = world->mesh;
  self->ionized = fields_find(world->mesh, "ionized");
  self->gamma = fields_find(world->mesh, "Gamma");
  const char *fault = world->running ? NULL : stars_follow_bodies(&self->light, world);
  if (fault) {
    error_all("%s", fault);
  }
  return true;
}

/* It adds to what the problem has set. A run that had no ionization may gain it on a restart. */
static void start(void *data, World *world) {
  const Ionization *self = data;
  const bool is_new = !world->stored_input || !input_has_block(world->stored_input, "ionization");
  for (int n = 0; n < world->mesh->grid_count && is_new && self->initial > 0; n++) {
    const GridS *grid = &world->mesh->grids[n];
    for (Index c = grid->all.lo; box_has(grid->all, c); c = box_next(grid->all, c)) {
      Real *ionized = grid_field(grid, self->ionized, c);
      *ionized = (Real)fmax(*ionized, self->initial);
    }
  }
}

static char *describe(void *data) {
  const Ionization *self = data;
  return memory_format("Ionization: a flux of %g, a central source of %g, and %d other stars",
                       self->flux, self->light.central, self->light.star_count);
}

/* The whole step comes after the gas dynamics, where the cells can be changed in place. */
static void after(void *data, World *world, double dt) {
  Ionization *self = data;
  char *fault = stars_follow_bodies(&self->light, world);
  if (fault) {
    world->fault = fault;
    return;
  }
  world->heats = true;
  ionization_advance(self, world, dt);
}

static double ionized(const void *data, const GridS *grid, Index c) {
  return *grid_field(grid, ((const Ionization *)data)->ionized, c);
}

static double ionized_mass(const void *data, const GridS *grid, Index c) {
  return ionized(data, grid, c) * grid_cell(grid, c)->d;
}

static double escaping(const void *data, const GridS *grid, Index c) {
  return ((const Ionization *)data)->escaping;
}

static double temperature(const void *data, const GridS *grid, Index c) {
  const Primitive w = grid_primitive(grid, c);
  return ionization_kelvin(data) * w.p / (w.d * ionization_particles(data, ionized(data, grid, c)));
}

static void leave_blocks(void *data) {
  ionization_leave_blocks(data);
}

static void release(void *data) {
  free(((Ionization *)data)->light.stars);
}

static const Variable history[] = {{.name = "ionized", .value = ionized},
                                   {.name = "ionized mass", .value = ionized_mass},
                                   {.name = "escaping", .value = escaping},
                                   {0}};
static const Variable variables[] = {{.name = "T", .value = temperature}, {0}};

static const Trial trials[] = {{"ionization",
                                "star1/rate=1e46 star1/x1=0.45 physics/unit_length=3e18 "
                                "physics/unit_velocity=5e5 physics/unit_density=1e-23",
                                "energy"},
                               {0}};

static double count_reals(const void *data, const World *world) {
  return (double)sizeof(Hydrogen) / sizeof(VReal) + (double)sizeof(LitCell) / sizeof(Real);
}

const Module module_ionization = {
    .name = "ionization",
    .summary = "Hydrogen under ionizing light",
    .size = sizeof(Ionization),
    .trials = trials,
    .keys = keys,
    .blocks = blocks,
    .fields = fields,
    .choose = choose,
    .count_reals = count_reals,
    .start = start,
    .describe = describe,
    .after = after,
    .keeps_way_back = true,
    .leave_blocks = leave_blocks,
    .history = history,
    .variables = variables,
    .release = release,
};
