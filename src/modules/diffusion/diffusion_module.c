#include "modules/diffusion/stages.h"
#include "modules/diffusion/transport.h"

typedef struct {
  Diffusion diffusion;
  Stages stages;
  double limits[TERMS_COUNT]; /* The explicit steps. */
  bool chosen;
} Self;

static const Key keys[] = {
    KEY(Physics, nu_iso, "0", "[0, inf)", "Isotropic kinematic viscosity"),
    KEY(Physics, nu_aniso, "0", "[0, inf)", "Braginskii viscosity, along the field"),
    KEY(Physics, nu_alpha, "0", "[0, inf)",
        "On a curved grid, adds the viscosity alpha (P/d) / Omega, for orbits about `gm`"),
    KEY(Physics, kappa_iso, "0", "[0, inf)",
        "Isotropic conduction: the heat flux is -d kappa grad(P/d)"),
    KEY(Physics, kappa_aniso, "0", "[0, inf)", "Conduction along the field"),
    KEY(Physics, nu_power, "0", KEY_ANY,
        "The viscosities are multiplied by (P/d)^nu_power d^nu_d_power"),
    KEY(Physics, nu_d_power, "0", KEY_ANY, "For a plasma these powers are 2.5 and -1"),
    KEY(Physics, kappa_power, "0", KEY_ANY,
        "The conductivities are multiplied by (P/d)^kappa_power d^kappa_d_power"),
    KEY(Physics, kappa_d_power, "0", KEY_ANY, "For Spitzer's law these powers are 2.5 and -1"),
    KEY(Physics, saturation, "0", "[0, inf)",
        "The heat flux saturates at 5 times this times d (P/d)^1.5. 0: it does not"),
    KEY(Physics, eta_ohm, "0", "[0, inf)", "Ohmic diffusivity"),
    KEY(Physics, eta_ambipolar, "0", "[0, inf)",
        "The ambipolar diffusivity is this times B^2 / d^(1 + d_ind)"),
    KEY(Physics, eta_hall, "0", KEY_ANY, "The Hall diffusivity is this times B / d^d_ind"),
    KEY(Physics, d_ind, "0", KEY_ANY, "The density of ions goes as d^d_ind"),
    KEY(Physics, sts, "0", "0|1",
        "1: super-time-stepping, so that diffusion need not limit the step"),
    KEY(Physics, sts_ratio, "10000", "[1, 1e6]",
        "With `sts`, the most explicit steps that one step may stand for"),
    KEY(Physics, sts_tolerance, "1e-3", "[0, inf)",
        "With `sts`, the error allowed in a super-step, as a share of what the velocity, the "
        "temperature or the field varies by. 0: no limit"),
    KEY_END,
};

static bool takes_super_steps(const Self *self) {
  return self->diffusion.physics->sts && diffusion_has(&self->diffusion, TERMS_PARABOLIC);
}

/* A super-step of one level would be too long for the correction at its edge to be stable. */
static bool takes_turns(const void *self) {
  return !takes_super_steps(self);
}

static bool choose(void *data, World *world) {
  Self *self = data;
  const int ndim = world->mesh->domain.ndim;
  self->diffusion = (Diffusion){world->physics,
                                world->hooks.resistivity,
                                world->hooks.transport,
                                world->hooks.data,
                                physics_azimuth(world->physics, ndim),
                                self->diffusion.workspace,
                                self->diffusion.forms,
                                self->diffusion.form_count};
  self->stages.world = world;
  self->stages.diffusion = &self->diffusion;
  diffusion_check(&self->diffusion, world->input);
  if (world->physics->nu_alpha > 0 &&
      !(world->physics->gm > 0 && world->mesh->domain.coordinates != COORDINATES_CARTESIAN)) {
    input_fail(world->input, "physics", "nu_alpha", "needs gm, and coordinates that have an axis");
  }
  if (diffusion_is_viscous(&self->diffusion) && world->mesh->spin.orbit &&
      world->mesh->spin.stores_relative) {
    error_all("viscosity needs the whole velocity, and this problem's leaves out the orbits");
  }
  if (!self->chosen) {
    diffusion_warn_of_idle_keys(&self->diffusion, world->input);
  }
  self->chosen = true;
  if (world->physics->eta_hall != 0) {
    diffusion_check_hall_walls(world->boundaries, ndim);
  }
  return diffusion_has(&self->diffusion, TERMS_PARABOLIC) ||
         diffusion_has(&self->diffusion, TERMS_HALL);
}

static void start(void *data, World *world) {
  if (world->physics->eta_hall != 0 && world->physics->omega != 0 &&
      ((Self *)data)->diffusion.azimuth == 2) {
    error_warn(
        "in the xz plane the rotation points along -x2, so for the Hall term it is a negative "
        "B2 that is aligned with a positive omega");
  }
}

static double limit_step(void *data, World *world) {
  Self *self = data;
  if (takes_super_steps(self) || transport_varies(&self->diffusion) || self->diffusion.own) {
    world->fill_ghosts(world);
  }
  diffusion_find_limits(&self->diffusion, world, self->limits);
  if (isfinite(
          self->limits[TERMS_HALL])) { /* The problem's own resistivity may have a Hall part. */
    diffusion_check_hall_walls(world->boundaries, world->mesh->domain.ndim);
  }
  return fmin(2 * self->limits[TERMS_HALL],
              self->limits[TERMS_PARABOLIC] *
                  (world->physics->sts ? world->physics->sts_ratio : 1));
}

/* The error goes as the cube of the step. Halves within the explicit limit are always taken. */
static void take_super_step(Self *self, World *world, double half) {
  const double limit = self->limits[TERMS_PARABOLIC];
  const double error = stages_rkl2(&self->stages, half, limit);
  world_advise(world, 2 * fmax(half * fmax(0.8 / cbrt(error), 0.1), limit),
               error > 1 && half > 1.1 * limit);
}

static void take_hall_step(Self *self, double half) {
  if (isfinite(self->limits[TERMS_HALL]) && diffusion_has(&self->diffusion, TERMS_HALL)) {
    stages_hall(&self->stages, half);
  }
}

static void before(void *data, World *world, double dt) {
  Self *self = data;
  world->needs_check = true;
  if (takes_super_steps(self)) {
    take_super_step(self, world, 0.5 * dt);
  } else if (diffusion_has(&self->diffusion, TERMS_PARABOLIC)) {
    stages_heun_open(&self->stages, dt, !diffusion_has(&self->diffusion, TERMS_HALL));
  }
  take_hall_step(self, 0.5 * dt);
}

static void find_limits(Self *self, World *world) {
  if (transport_varies(&self->diffusion)) {
    world->fill_ghosts(world);
  }
  diffusion_find_limits(&self->diffusion, world, self->limits);
}

/* Super-steps count their stages by the limit of the state that they start from. */
static void resume(void *data, World *world) {
  if (takes_super_steps(data) && !world->ghosts_stale) {
    find_limits(data, world);
  }
}

/* A shock may have raised a coefficient that varies so much that the step is no longer stable. The
 * explicit limit has a margin of 2. */
static void after(void *data, World *world, double dt) {
  Self *self = data;
  if (takes_super_steps(self) || transport_varies(&self->diffusion)) {
    find_limits(self, world);
  }
  const double limit = self->limits[TERMS_PARABOLIC];
  if (transport_varies(&self->diffusion) &&
      dt > 2 * limit * (world->physics->sts ? world->physics->sts_ratio : 1)) {
    world_advise(world, fmax(limit, 0.25 * dt), true);
    return;
  }
  take_hall_step(self, 0.5 * dt);
  if (takes_super_steps(self)) {
    take_super_step(self, world, 0.5 * dt);
  } else if (diffusion_has(&self->diffusion, TERMS_PARABOLIC)) {
    stages_heun_close(&self->stages, dt);
  }
}

static void leave_blocks(void *data) {
  stages_release(&((Self *)data)->stages);
  diffusion_leave_blocks(&((Self *)data)->diffusion);
}

static void release(void *data) {
  leave_blocks(data);
  diffusion_free(&((Self *)data)->diffusion);
}

static const Trial trials[] = {
    {"viscosity", "physics/nu_iso=0.01", ""},
    {"conduction", "physics/kappa_iso=0.02", ""},
    {"Spitzer",
     "physics/kappa_iso=0.02 physics/kappa_power=2.5 physics/kappa_d_power=-1 "
     "physics/saturation=0.3",
     ""},
    {"resistivity", "physics/eta_ohm=0.01 physics/eta_ambipolar=0.005", ""},
    {"Hall", "physics/eta_hall=0.005", ""},
    {"super-steps", "physics/sts=1 physics/nu_iso=0.2 physics/sts_tolerance=0.05", ""},
    {0}};

static double count_reals(const void *data, const World *world) {
  return world->physics->sts ? 5 * (NCONS + 3 * HAS_FIELD) : 4;
}

const Module module_diffusion = {
    .name = "diffusion",
    .summary = "Viscosity, conduction and resistivity",
    .size = sizeof(Self),
    .trials = trials,
    .physics_keys = keys,
    .choose = choose,
    .count_reals = count_reals,
    .start = start,
    .limit_step = limit_step,
    .before = before,
    .after = after,
    .takes_turns = takes_turns,
    .keeps_way_back = true,
    .asks_for_ghosts = true,
    .resume = resume,
    .leave_blocks = leave_blocks,
    .release = release,
};
