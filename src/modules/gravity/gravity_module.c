/* Self-gravity, as a kick before and after the gas dynamics. */
#include "modules/gravity/work.h"
#include "modules/module.h"

typedef struct {
  const Mesh *mesh; /* NULL until it has started. */
  SelfGravity gravity;
  Work work;
  Kick kick; /* The one in hand. */
  bool too_cold, warned;
} Self;

#define SIDE_KEY(name, side, help)                                                                 \
  KEY_NAMED(name, Physics, gravity_sides[side], KEY_OPTIONAL, "periodic|open|mirror|fixed", help)

static const Key keys[] = {
    KEY(Physics, four_pi_G, "0", "[0, inf)", "4 pi G, for self-gravity"),
    KEY(Physics, gravity_bc, KEY_OPTIONAL, "periodic|open|disk|mirror|fixed",
        "The potential's boundaries; disk is open along the last direction only. Left out, they "
        "follow the gas's"),
    SIDE_KEY("gravity_ix1", SIDE_IX1, "The same for the lower x1 side alone"),
    SIDE_KEY("gravity_ox1", SIDE_OX1, "For the upper"),
    SIDE_KEY("gravity_ix2", SIDE_IX2, "For the lower x2 side"),
    SIDE_KEY("gravity_ox2", SIDE_OX2, "For the upper"),
    SIDE_KEY("gravity_ix3", SIDE_IX3, "For the lower x3 side"),
    SIDE_KEY("gravity_ox3", SIDE_OX3, "For the upper"),
    KEY(Physics, gravity_softening, KEY_OPTIONAL, "[0, inf)",
        "Given, a 2D grid is a thin sheet, whose gravity is softened over this length; or on a "
        "cylindrical grid, over this share of the radius"),
    KEY(Physics, gravity_tolerance, "1e-6", "(0, 0.1]",
        "On a refined mesh, a solve ends when a cycle changes the potential by less than this "
        "share"),
    KEY(Physics, gravity_cycles, "50", "[3, inf)", "The run stops if a solve needs more cycles"),
    KEY(Physics, gravity_keeps, "energy", "energy|heat",
        "What self-gravity leaves exactly as it was: the total energy, or each cell's heat"),
    KEY_END,
};

static void warn_of_cylinders(const World *world, const Rim *rim) {
  const Domain *domain = &world->mesh->domain;
  if (domain->coordinates == COORDINATES_CYLINDRICAL && domain->ndim == 2 && !rim->thin &&
      !world->physics->gravity_bc) {
    input_warn(world->input, "physics", "four_pi_G",
               "this 2D grid has the gravity of endless cylinders, as gravity_bc = open would say. "
               "For that of a thin disk, give gravity_softening");
  }
}

/* Once it has started it stays on, so that the outputs keep their potential. */
static bool choose(void *data, World *world) {
  Self *self = data;
  if (!(world->physics->four_pi_G > 0 || self->mesh)) {
    return false;
  }
  const Rim rim = rim_choose(world);
  if (self->mesh && !rim_equal(&rim, &self->gravity.rim)) {
    error_all("the problem has changed gravity_bc, which must stay as it began");
  }
  self->gravity.rim = rim;
  return true;
}

/* Outside a step there is no good state to go back to. */
static void solve_or_stop(Self *self, World *world) {
  if (!self->gravity.pulls) {
    gravity_take_blocks(&self->gravity, world->mesh);
  }
  const char *fault = gravity_solve(&self->gravity, world);
  if (fault) {
    error_all("at time %g, %s", world->mesh->time, fault);
  }
}

static void start(void *data, World *world) {
  Self *self = data;
  self->mesh = world->mesh;
  warn_of_cylinders(world, &self->gravity.rim);
  solve_or_stop(self, world);
}

static char *describe(void *data) {
  Self *self = data;
  return gravity_describe(&self->gravity, self->mesh);
}

/* It follows each regrid. */
static double limit_step(void *data, World *world) {
  Self *self = data;
  if (!self->gravity.pulls) {
    solve_or_stop(self, world);
  }
  return world->stepper->method->cour_no * self->gravity.free_fall;
}

/* Orbital advection moves the gas without fluxes, and a turning frame has an energy of its own. */
static bool keeps_energy(const World *world) {
  return HAS_ENERGY && strcmp(world->physics->gravity_keeps, "energy") == 0 &&
         world->physics->omega == 0 && !spin_exists(&world->mesh->spin);
}

static void kick_band(void *data, int n, const GridS *grid, Box band) {
  Self *self = data;
  self->too_cold |= pull_kick(&self->gravity.pulls[n], &self->kick, grid, band,
                              self->work.owed ? self->work.owed[n] : NULL);
}

static void before(void *data, World *world, double dt) {
  Self *self = data;
  self->kick = (Kick){.dt = 0.5 * dt, .bias = self->gravity.bias, .ahead = &world->stepper->ahead};
  if (keeps_energy(world)) {
    work_begin(&self->work, &self->gravity, world);
    self->kick.energy = KICK_BORROWS;
  }
  world_change_cells(world, kick_band, self);
}

static void after(void *data, World *world, double dt) {
  Self *self = data;
  world->fault = gravity_solve(&self->gravity, world);
  self->kick.bias = self->gravity.bias;
  if (self->kick.energy == KICK_BORROWS) {
    self->kick.energy = KICK_SETTLES;
    self->kick.surplus = work_finish(&self->work, &self->gravity, world, dt);
  }
  world_change_cells(world, kick_band, self);
  if (self->kick.energy == KICK_SETTLES && !self->warned &&
      comm_any(world->mesh->comm, self->too_cold)) {
    self->warned = true;
    error_warn("at time %g some gas is too cold to bear the truncation error of gravity's work. "
               "There the total energy is kept only to second order",
               world->mesh->time);
  }
}

static void resume(void *data, World *world) {
  Self *self = data;
  if (!self->gravity.pulls || !gravity_is_current(&self->gravity, world)) {
    solve_or_stop(self, world);
  }
}

static void leave_blocks(void *data) {
  Self *self = data;
  if (self->mesh) {
    work_leave_blocks(&self->work, self->mesh);
    gravity_leave_blocks(&self->gravity, self->mesh);
  }
}

static void release(void *data) {
  gravity_free(&((Self *)data)->gravity);
}

static const Trial trials[] = {
    {"self-gravity", "physics/four_pi_G=2 physics/gravity_bc=mirror", "energy"}, {0}};

static double count_reals(const void *data, const World *world) {
  const bool *periodic = world->mesh->domain.periodic;
  return periodic[0] && periodic[1] ? 11 : 20;
}

const Module module_gravity = {
    .name = "gravity",
    .summary = "Self-gravity",
    .size = sizeof(Self),
    .trials = trials,
    .physics_keys = keys,
    .choose = choose,
    .count_reals = count_reals,
    .start = start,
    .describe = describe,
    .limit_step = limit_step,
    .before = before,
    .after = after,
    .keeps_way_back = true,
    .asks_for_ghosts = true,
    .resume = resume,
    .leave_blocks = leave_blocks,
    .release = release,
};
