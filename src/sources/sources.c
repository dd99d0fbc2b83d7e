#include "sources/sources.h"

#include "base/error.h"
#include "integrate/repair.h"

static bool rotates(const Sources *sources) {
  return sources->shear.omega != 0;
}

static bool has_full_velocity(const Sources *sources) {
  return rotates(sources) && sources->physics.full_velocity;
}

static bool diffuses(const Sources *sources) {
  return diffusion_has(&sources->diffusion, TERMS_PARABOLIC) ||
         diffusion_has(&sources->diffusion, TERMS_HALL);
}

static bool takes_super_steps(const Sources *sources) {
  return sources->physics.sts && diffusion_has(&sources->diffusion, TERMS_PARABOLIC);
}

static bool any_on(const Sources *sources) {
  return rotates(sources) || diffuses(sources) || cooling_is_on(&sources->cooling) ||
         sources->gravity.mesh;
}

void sources_choose(Sources *sources, const Input *input) {
  const Physics *physics = &sources->physics;
  Mesh *mesh = sources->mesh;
  sources->input = input;
  sources->shear = shear_describe(physics, mesh->domain.ndim);
  shear_check(physics, input, mesh);
  if (rotates(sources) && boundary_is_periodic(sources->boundaries, 0)) {
    if (mesh->domain.nx[0] < NGHOST) {
      input_fail(input, "physics", "omega", "a shearing box needs %d cells along x1", NGHOST);
    }
    sources->boundaries->sheared = true;
    mesh->domain.periodic[0] = false;
  }
  sources->diffusion =
      (Diffusion){physics, sources->own_resistivity, sources->data, sources->shear.azimuth, NULL};
  diffusion_check(&sources->diffusion, input);
  if (physics->eta_hall != 0) {
    diffusion_check_hall_walls(sources->boundaries, sources->mesh->domain.ndim);
  }
  cooling_free(&sources->cooling);
  sources->cooling =
      cooling_create(physics, input, &mesh->gas, sources->own_cooling, sources->data);
  if (physics->four_pi_G > 0) {
    sources->gravity_kind = gravity_choose(physics, input, mesh, sources->boundaries);
  }
}

void sources_connect(Sources *sources) {
  if (sources->boundaries->sheared && !sources->sides.mesh) {
    sources->sides = shear_sides_create(sources->mesh, sources->shear);
  }
}

static void add_background(Sources *sources, int sign) {
  for (int n = 0; n < sources->mesh->grid_count; n++) {
    shear_add_background(&sources->shear, &sources->mesh->grids[n], sign);
  }
  sources->relative = sign < 0;
}

/* A problem's own boundaries see the velocity that the problem was written for. */
static void fill_ghosts(void *context) {
  Sources *sources = context;
  const bool converts = sources->relative && boundary_any_function(sources->boundaries);
  if (!sources->ghosts_stale) {
    return;
  }
  if (converts) {
    add_background(sources, 1);
  }
  if (sources->sides.mesh) {
    shear_sides_fill(&sources->sides, has_full_velocity(sources) && !sources->relative);
  }
  boundary_fill_all(sources->boundaries, sources->exchange, sources->mesh);
  if (converts) {
    add_background(sources, -1);
  }
}

static void fill_ghosts_for_stage(void *context) {
  Sources *sources = context;
  fill_ghosts(sources);
  sources->ghosts_stale = true;
}

static void fill_ghosts_of_gas_stage(void *context) {
  Sources *sources = context;
  boundary_carry_over(sources->boundaries, sources->mesh);
  sources->ghosts_stale = true;
  fill_ghosts(sources);
}

void sources_fill_ghosts(Sources *sources) {
  shear_sides_set_time(&sources->sides, sources->mesh->time);
  sources->ghosts_stale = true;
  fill_ghosts(sources);
  sources->ghosts_stale = false;
}

static void start_gravity(Sources *sources) {
  sources->gravity = gravity_create(&sources->physics, sources->mesh, sources->gravity_kind,
                                    sources->sides.mesh && sources->shear.slides);
  gravity_solve(&sources->gravity, sources->sides.slide);
}

void sources_start(Sources *sources) {
  Mesh *mesh = sources->mesh;
  Correction *correction = &sources->stepper->correction;
  sources->stages =
      (Stages){mesh, &sources->diffusion, correction, fill_ghosts_for_stage, sources, {NULL}};
  sources->stepper->fill_stage = fill_ghosts_of_gas_stage;
  sources->stepper->context = sources;
  if (sources->sides.mesh) {
    *correction = correction_plan_sides(mesh, shear_sides_find_excess, &sources->sides);
  }
  if (sources->physics.four_pi_G > 0) {
    start_gravity(sources);
  }
  if (sources->physics.eta_hall != 0 && rotates(sources) && sources->shear.azimuth == 2) {
    error_warn(
        "in the xz plane the rotation points along -x2, so for the Hall term it is a negative "
        "B2 that is aligned with a positive omega");
  }
}

void sources_leave_blocks(Sources *sources) {
  stages_release(&sources->stages);
  mesh_free_grids(sources->mesh, &sources->before);
}

void sources_free(Sources *sources) {
  sources_leave_blocks(sources);
  cooling_free(&sources->cooling);
  diffusion_free(&sources->diffusion);
  gravity_free(&sources->gravity);
  orbit_free(&sources->orbit);
  shear_sides_free(&sources->sides);
}

static void keep_state(Sources *sources) {
  Mesh *mesh = sources->mesh;
  sources->before = sources->before ? sources->before : mesh_allocate_grids(mesh);
  mesh_copy_grids(mesh, mesh->grids, sources->before);
  sources->repaired = mesh->repaired;
  sources->floored = mesh->floored;
}

/* The background flow need not limit the step. It is taken out of a copy, so that the state keeps
 * its bits. */
static void find_relative_speeds(Sources *sources) {
  keep_state(sources);
  for (int n = 0; n < sources->mesh->grid_count; n++) {
    shear_add_background(&sources->shear, &sources->before[n], -1);
  }
  step_check(sources->stepper, sources->before);
}

double sources_limit_step(Sources *sources) {
  double dt = INFINITY;
  if (has_full_velocity(sources)) {
    find_relative_speeds(sources);
  }
  if (diffuses(sources)) {
    diffusion_find_limits(&sources->diffusion, sources->mesh, sources->limits);
    /* The problem's own resistivity may have a Hall part. */
    if (isfinite(sources->limits[TERMS_HALL])) {
      diffusion_check_hall_walls(sources->boundaries, sources->mesh->domain.ndim);
    }
    dt = fmin(sources->limits[TERMS_HALL],
              sources->limits[TERMS_PARABOLIC] *
                  (sources->physics.sts ? sources->physics.sts_ratio : 1));
  }
  if (sources->gravity.mesh) {
    dt = fmin(dt, sources->stepper->method.cour_no * sources->gravity.free_fall);
  }
  return rotates(sources)
             ? fmin(dt, 0.25 / fmax(fabs(sources->shear.omega), fabs(sources->shear.rate)))
             : dt;
}

/* The modules that act on each cell alone. */
static void act_locally(Sources *sources, double dt, bool backwards) {
  const Mesh *mesh = sources->mesh;
  for (GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    if (rotates(sources) && backwards) {
      shear_turn(&sources->shear, grid, dt);
    }
    if (sources->gravity.mesh) {
      gravity_kick(grid, dt);
    }
    if (rotates(sources) && !backwards) {
      shear_turn(&sources->shear, grid, dt);
    }
    if (cooling_is_on(&sources->cooling)) {
      cooling_apply(&sources->cooling, grid, dt);
    }
  }
  sources->ghosts_stale |=
      rotates(sources) || sources->gravity.mesh || cooling_is_on(&sources->cooling);
}

static void advect_in_orbit(Sources *sources, double dt, double end) {
  if (rotates(sources) && sources->shear.slides) {
    orbit_advect(&sources->orbit, &sources->shear, sources->mesh, dt);
    shear_sides_set_time(&sources->sides, end);
  }
}

/* Checks the grids after the modules. What they leave without pressure is mended as after a step.
 */
static char *mend(Sources *sources) {
  return repair_changed_grids(sources->stepper, sources->before);
}

static char *take_first_half(Sources *sources) {
  const Mesh *mesh = sources->mesh;
  const double half = 0.5 * mesh->dt;
  if (has_full_velocity(sources)) {
    add_background(sources, -1);
    sources->ghosts_stale = true; /* The limiter of the remap depends on the frame. */
  }
  if (takes_super_steps(sources)) {
    stages_rkl2(&sources->stages, half, sources->limits[TERMS_PARABOLIC]);
  }
  act_locally(sources, half, false);
  advect_in_orbit(sources, half, mesh->time + half);
  const bool may_spoil = takes_super_steps(sources) || cooling_is_on(&sources->cooling) ||
                         (HAS_ENERGY && rotates(sources));
  char *fault = may_spoil ? mend(sources) : NULL;
  fill_ghosts(sources);
  return fault;
}

/* The gas dynamics may have shortened its step, so `rest` need not be half of it. */
static char *take_second_half(Sources *sources, double rest) {
  Mesh *mesh = sources->mesh;
  sources->ghosts_stale = true;
  advect_in_orbit(sources, rest, mesh->time + mesh->dt);
  if (sources->gravity.mesh) {
    gravity_solve(&sources->gravity, sources->sides.slide);
  }
  act_locally(sources, rest, true);
  if (takes_super_steps(sources)) {
    diffusion_find_limits(&sources->diffusion, mesh, sources->limits);
    stages_rkl2(&sources->stages, rest, sources->limits[TERMS_PARABOLIC]);
  } else if (diffusion_has(&sources->diffusion, TERMS_PARABOLIC)) {
    stages_euler(&sources->stages, mesh->dt);
  }
  if (diffusion_has(&sources->diffusion, TERMS_HALL) && isfinite(sources->limits[TERMS_HALL])) {
    stages_hall(&sources->stages, mesh->dt);
  }
  if (sources->relative) {
    add_background(sources, 1);
  }
  return mend(sources);
}

static double stratified_potential(const void *context, Vector x) {
  const Sources *sources = context;
  const double omega = sources->shear.omega;
  const double z = x.c[sources->shear.vertical];
  return 0.5 * omega * omega * (z * z) +
         (sources->potential ? sources->potential(sources->data, x) : 0);
}

static void go_back(Sources *sources) {
  Mesh *mesh = sources->mesh;
  mesh_copy_grids(mesh, sources->before, mesh->grids);
  mesh->repaired = sources->repaired;
  mesh->floored = sources->floored;
  sources->relative = false;
  sources->ghosts_stale = false;
  shear_sides_set_time(&sources->sides, mesh->time);
}

static char *advance_gas(Sources *sources) {
  char *fault = step_advance(sources->stepper);
  if (!fault) {
    boundary_carry_over(sources->boundaries, sources->mesh);
  }
  return fault;
}

char *sources_advance(Sources *sources, PotentialFunction potential, SourceFunction source) {
  Mesh *mesh = sources->mesh;
  Stepper *stepper = sources->stepper;
  const bool stratified = sources->physics.stratified;
  sources->potential = potential;
  step_set_forces(stepper, stratified ? stratified_potential : potential,
                  stratified ? sources : sources->data, source);
  if (!any_on(sources)) {
    return advance_gas(sources);
  }
  keep_state(sources);
  char *fault = take_first_half(sources);

  /* Heating can raise the sound speed so much that the step is no longer stable. */
  while (!fault && mesh->dt > 1.1 * stepper->stable_dt) {
    go_back(sources);
    mesh_set_clock(mesh, mesh->time, fmax(stepper->stable_dt, 0.25 * mesh->dt));
    fault = take_first_half(sources);
  }
  const double done = 0.5 * mesh->dt;
  fault = fault ? fault : advance_gas(sources);
  fault = fault ? fault : take_second_half(sources, fmax(mesh->dt - done, 0));
  if (fault) {
    go_back(sources);
  }
  return fault;
}

GridS *sources_state_before(const Sources *sources) {
  return any_on(sources) ? sources->before : sources->mesh->spares;
}

void sources_notice_changes(Sources *sources) {
  const Physics *physics = &sources->physics;
  if (physics->omega != sources->shear.omega ||
      (rotates(sources) && physics->qshear != sources->shear.qshear)) {
    error_all("the problem has changed the rotation or the shear, which must stay as they began");
  }
  diffusion_check(&sources->diffusion, sources->input);
  if (!sources->gravity.mesh && physics->four_pi_G > 0) {
    sources->gravity_kind =
        gravity_choose(physics, sources->input, sources->mesh, sources->boundaries);
    start_gravity(sources);
  } else if (sources->gravity.mesh && !gravity_is_current(&sources->gravity)) {
    gravity_solve(&sources->gravity, sources->sides.slide);
  }
}
