#include "modules/cooling/cooling.h"
#include "modules/module.h"

typedef struct {
  Cooling cooling;
  Physics known; /* What it was made for. */
  CoolingFunction known_function;
  Buffer stored; /* The table of the checkpoint. */
} Self;

static const Key keys[] = {
    KEY(Physics, cooling, KEY_OPTIONAL, "none|koyama-inutsuka|table",
        "The cooling curve. Left out: the table if one is given, or else the problem's own "
        "function if it has one"),
    KEY(Physics, cooling_table, KEY_OPTIONAL, KEY_ANY,
        "A file with rows of T in K and Lambda in erg cm^3/s. In an input file, a path starts "
        "from that file's folder"),
    KEY(Physics, heating, KEY_OPTIONAL, "[0, inf)",
        "Gamma, in erg/s a particle. Left out: 2e-26 for koyama-inutsuka, and 0 for a table"),
    KEY(Physics, t_floor, KEY_OPTIONAL, "(0, inf)",
        "Gas does not cool below this, in K; without units it is P/d. Left out: 10 K for "
        "koyama-inutsuka, and a table's first row"),
    KEY(Physics, cooling_cfl, "0.004", "[0, inf)",
        "The most that a step may be, in growth times of thermal instability; the rate is the mean "
        "over the cells. 0: no limit"),
    KEY(Physics, unit_length, KEY_OPTIONAL, "(0, inf)",
        "The code's unit of length, in cm. A cooling curve and ionization need all three units"),
    KEY(Physics, unit_velocity, KEY_OPTIONAL, "(0, inf)", "Of velocity, in cm/s"),
    KEY(Physics, unit_density, KEY_OPTIONAL, "(0, inf)", "Of density, in g/cm^3"),
    KEY(Physics, mu, "1.27", "(0, inf)",
        "The mean mass of a particle in hydrogen masses, which turns P/d into T"),
    KEY(Physics, mu_n, KEY_OPTIONAL, "(0, inf)",
        "The same for the n of n^2 Lambda and n Gamma, which with ionization counts the hydrogen; "
        "left out, `mu`"),
    KEY_END,
};

static bool same_text(const char *a, const char *b) {
  return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool same_real(double a, double b) {
  return a == b || (isnan(a) && isnan(b));
}

/* The rate of heating is read afresh in each step, so only its presence matters. */
static bool cools_alike(const Physics *a, const Physics *b) {
  return same_text(a->cooling, b->cooling) && same_text(a->cooling_table, b->cooling_table) &&
         same_real(a->heating > 0 ? 1 : a->heating, b->heating > 0 ? 1 : b->heating) &&
         same_real(a->t_floor, b->t_floor) && same_real(a->unit_length, b->unit_length) &&
         same_real(a->unit_velocity, b->unit_velocity) &&
         same_real(a->unit_density, b->unit_density) && same_real(a->mu, b->mu) &&
         same_real(a->mu_n, b->mu_n);
}

static bool choose(void *data, World *world) {
  Self *self = data;
  const Physics *physics = world->physics;
  if (!self->cooling.physics) {
    table_locate(world->input, cooling_table_key, &world->physics->cooling_table);
  }
  if (!world->running || world->hooks.cooling != self->known_function ||
      !cools_alike(physics, &self->known)) {
    Cooling old = self->cooling;
    const bool same_table =
        world->running
            ? same_text(physics->cooling_table, self->known.cooling_table)
            : table_is_the_stored_one(world->input, world->stored_input, cooling_table_key);
    self->cooling = cooling_create(physics, world->input, &world->mesh->gas, world->hooks.cooling,
                                   world->hooks.data,
                                   !same_table      ? &(Buffer){0}
                                   : world->running ? &old.table
                                                    : &self->stored);
    cooling_free(&old);
    self->known = *physics;
    self->known_function = world->hooks.cooling;
  }
  return cooling_is_on(&self->cooling);
}

/* It is enough to look for instability once a step. */
static void before(void *data, World *world, double dt) {
  world->needs_check = true;
  const double longest =
      cooling_apply(&((Self *)data)->cooling, world, 0.5 * dt, world->courant_dt);
  world_advise(world, longest, longest < 0.5 * dt);
}

static void after(void *data, World *world, double dt) {
  cooling_apply(&((Self *)data)->cooling, world, 0.5 * dt, INFINITY);
}

static void save(const void *data, Buffer *bytes) {
  const Buffer *table = &((const Self *)data)->cooling.table;
  buffer_append(bytes, table->bytes, table->size);
}

static void load(void *data, const Buffer *bytes) {
  buffer_append(&((Self *)data)->stored, bytes->bytes, bytes->size);
}

static void release(void *data) {
  Self *self = data;
  cooling_free(&self->cooling);
  free(self->stored.bytes);
}

static const Trial trials[] = {{"cooling",
                                "physics/cooling=koyama-inutsuka physics/unit_length=3e18 "
                                "physics/unit_velocity=5e5 physics/unit_density=1e-23",
                                "energy"},
                               {0}};

const Module module_cooling = {
    .name = "cooling",
    .summary = "Optically thin cooling and heating",
    .size = sizeof(Self),
    .trials = trials,
    .physics_keys = keys,
    .choose = choose,
    .before = before,
    .after = after,
    .takes_turns = module_always,
    .keeps_way_back = true,
    .asks_for_ghosts = true,
    .save = save,
    .load = load,
    .release = release,
};
