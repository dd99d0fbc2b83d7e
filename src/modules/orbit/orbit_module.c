#include "input/number.h"
#include "mesh/refine/deal.h"
#include "modules/module.h"
#include "modules/orbit/orbit.h"
#include "modules/orbit/shear_sides.h"

typedef struct {
  Shear shear;
  bool full_velocity, stratified;
  Orbit orbit;
  ShearSides sides;
  bool stepping; /* The sides slide with the orbital advection, and not with the clock. */
  bool relative; /* The background flow has been taken out of the full velocity. */
} Self;

static const Key keys[] = {
    KEY(Physics, omega, "0", KEY_ANY, "The angular velocity of a shearing box"),
    KEY(Physics, qshear, "1.5", KEY_ANY, "Its background flow is -qshear omega x1"),
    KEY(Physics, shear_plane, "xy", "xy|xz",
        "A 2D box's plane. In xz, x2 is vertical and the third components are azimuthal"),
    KEY(Physics, stratified, "0", "0|1", "1: add the vertical gravity, -omega^2 z"),
    KEY(Physics, full_velocity, "0", "0|1",
        "1: the velocity in the grids and the outputs includes the background flow"),
    KEY_END,
};

static void check_restart(const World *world) {
  const Entry *stored =
      world->stored_input ? input_peek(world->stored_input, "physics", "full_velocity") : NULL;
  double before = 0;
  if (stored && (number_real(stored->value, &before) || before != world->physics->full_velocity)) {
    input_fail(world->input, "physics", "full_velocity", "cannot change on a restart: %s has %s",
               stored->source, stored->value);
  }
}

static bool choose(void *data, World *world) {
  Self *self = data;
  const Physics *physics = world->physics;
  Domain *domain = &world->mesh->domain;
  const Shear shear = shear_describe(physics, domain->ndim);
  self->stratified = physics->stratified;
  if (world->running) {
    if (shear.omega != self->shear.omega ||
        (shear.omega != 0 &&
         (shear.qshear != self->shear.qshear || shear.azimuth != self->shear.azimuth ||
          physics->full_velocity != self->full_velocity))) {
      error_all("the problem has changed the rotation or the shear, which must stay as they began");
    }
    return shear.omega != 0;
  }
  self->shear = shear;
  self->full_velocity = physics->full_velocity;
  shear_check(physics, world->input, world->mesh);
  if (shear.omega == 0) {
    return false;
  }
  check_restart(world);
  if (boundary_is_periodic(world->boundaries, 0)) {
    if (domain->nx[0] < NGHOST) {
      input_fail(world->input, "physics", "omega", "a shearing box needs %d cells along x1",
                 NGHOST);
    }
    world->boundaries->sheared = true;
    domain->periodic[0] = false;
  }
  if (world->boundaries->sheared && mesh_is_refined(world->mesh)) {
    world->mesh->tree.sides = shear.slides ? SIDES_SLIDE : SIDES_MATCH;
    deal_list_partners(world->mesh);
  }
  return true;
}

static void start(void *data, World *world) {
  Self *self = data;
  Stepper *stepper = world->stepper;
  if (world->boundaries->sheared) {
    stepper->sides = (SideRule){shear_sides_find_excess, &self->sides};
    correction_free(&stepper->correction);
    stepper->correction = correction_plan(world->mesh, stepper->sides);
  }
}

/* The background flow need not limit the step. It is taken out of a copy, so that the state keeps
 * its bits. */
static double limit_step(void *data, World *world) {
  const Self *self = data;
  Mesh *mesh = world->mesh;
  if (self->full_velocity) {
    mesh_copy_grids(mesh, mesh->grids, mesh->spares);
    for (int n = 0; n < mesh->grid_count; n++) {
      shear_add_background(&self->shear, &mesh->spares[n], -1);
    }
    stepper_check(world->stepper, mesh->spares);
  }
  return 0.25 / fmax(fabs(self->shear.omega), fabs(self->shear.rate));
}

static void add_background(const Self *self, const Mesh *mesh, int sign) {
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    shear_add_background(&self->shear, &mesh->grids[n], sign);
  }
}

static void slide_to(Self *self, World *world, double time) {
  shear_sides_set_time(&self->sides, time);
  world->boundaries->slide = self->sides.slide;
}

static void enter(void *data, World *world) {
  Self *self = data;
  self->stepping = true;
  self->relative = self->full_velocity;
  if (self->relative) {
    world_copy_way_back(world);
    add_background(self, world->mesh, -1);
    world->ghosts_stale = true; /* The limiter of the remap depends on the frame. */
  }
}

static void leave(void *data, World *world) {
  Self *self = data;
  if (self->relative) {
    add_background(self, world->mesh, 1);
    world->checked = false;
  }
  self->stepping = self->relative = false;
}

static void advance(Self *self, World *world, double dt, double end) {
  if (self->shear.slides) {
    orbit_advect(&self->orbit, &self->shear, world, dt);
    slide_to(self, world, end);
    return;
  }
  world_copy_way_back(world);
  for (int n = 0; n < world->mesh->grid_count; n++) {
    shear_turn_upright(&self->shear, &world->mesh->grids[n], dt);
  }
}

static void before(void *data, World *world, double dt) {
  world->needs_check |= HAS_ENERGY;
  advance(data, world, 0.5 * dt, world->mesh->time + 0.5 * dt);
}

static void after(void *data, World *world, double dt) {
  advance(data, world, 0.5 * dt, world->mesh->time);
}

static double vertical_potential(const void *data, Vector x) {
  const Shear *shear = &((const Self *)data)->shear;
  const double z = x.c[shear->vertical];
  return 0.5 * shear->omega * shear->omega * (z * z);
}

static PotentialFunction potential(const void *data) {
  return ((const Self *)data)->stratified ? vertical_potential : NULL;
}

/* A problem's own boundaries see the velocity that the problem was written for. */
static bool converts_for_problem(const Self *self, const World *world) {
  return self->relative && boundary_any_function(world->boundaries);
}

static void before_ghosts(void *data, World *world) {
  Self *self = data;
  if (world->boundaries->sheared && !self->sides.mesh) {
    self->sides = shear_sides_create(world->mesh, self->shear);
  }
  if (!self->stepping) {
    slide_to(self, world, world->mesh->time);
  }
  if (converts_for_problem(self, world)) {
    add_background(self, world->mesh, 1);
  }
  if (self->sides.mesh) {
    shear_sides_fill(&self->sides,
                     self->full_velocity && (!self->relative || converts_for_problem(self, world)));
  }
}

static void after_ghosts(void *data, World *world) {
  if (converts_for_problem(data, world)) {
    add_background(data, world->mesh, -1);
  }
}

static void adapt_solution(const void *data, GridS *grid) {
  const Self *self = data;
  if (self->full_velocity) {
    shear_add_background(&self->shear, grid, 1);
  }
}

static void resume(void *data, World *world) {
  Self *self = data;
  self->stepping = self->relative = false;
  slide_to(self, world, world->mesh->time);
}

static void leave_blocks(void *data) {
  Self *self = data;
  shear_sides_free(&self->sides);
}

static void release(void *data) {
  Self *self = data;
  orbit_free(&self->orbit);
  shear_sides_free(&self->sides);
}

static const Trial trials[] = {{"shearing box", "physics/omega=1", "momentum energy"}, {0}};

const Module module_orbit = {
    .name = "orbit",
    .summary = "The shearing box, with orbital advection",
    .size = sizeof(Self),
    .trials = trials,
    .physics_keys = keys,
    .choose = choose,
    .start = start,
    .limit_step = limit_step,
    .enter = enter,
    .before = before,
    .after = after,
    .leave = leave,
    .keeps_way_back = true,
    .asks_for_ghosts = true,
    .potential = potential,
    .before_ghosts = before_ghosts,
    .after_ghosts = after_ghosts,
    .adapt_solution = adapt_solution,
    .resume = resume,
    .leave_blocks = leave_blocks,
    .release = release,
};
