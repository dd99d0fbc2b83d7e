#include "sources/sources.h"

#include "base/error.h"
#include "integrate/repair.h"

#include <string.h>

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
  sources->known = *physics;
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
  sources->cooling = cooling_create(physics, input, &mesh->gas, sources->own_cooling, sources->data,
                                    &sources->stored_table);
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
  free(sources->stored_table.bytes);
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
  double dt = sources->advice > 0 ? sources->advice : INFINITY;
  if (has_full_velocity(sources)) {
    find_relative_speeds(sources);
  }
  if (diffuses(sources)) {
    diffusion_find_limits(&sources->diffusion, sources->mesh, sources->limits);
    /* The problem's own resistivity may have a Hall part. */
    if (isfinite(sources->limits[TERMS_HALL])) {
      diffusion_check_hall_walls(sources->boundaries, sources->mesh->domain.ndim);
    }
    dt = fmin(fmin(dt, 2 * sources->limits[TERMS_HALL]),
              sources->limits[TERMS_PARABOLIC] *
                  (sources->physics.sts ? sources->physics.sts_ratio : 1));
  }
  if (sources->gravity.mesh) {
    dt = fmin(dt, sources->stepper->method->cour_no * sources->gravity.free_fall);
  }
  return rotates(sources)
             ? fmin(dt, 0.25 / fmax(fabs(sources->shear.omega), fabs(sources->shear.rate)))
             : dt;
}

/* The forces that act on each cell alone. */
static void accelerate(Sources *sources, double dt, bool backwards) {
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
  }
  sources->ghosts_stale |= rotates(sources) || sources->gravity.mesh;
}

/* What the modules think of the length of the step in hand. */
typedef struct {
  double next;    /* The longest that they advise for the next. */
  double shorter; /* If this one was too long, what to try in its place; otherwise 0. */
} Advice;

static void advise(Advice *advice, double dt, bool too_long) {
  advice->next = fmin(advice->next, dt);
  advice->shorter = too_long ? advice->next : advice->shorter;
}

/* It is enough to look for instability once a step. */
static void cool(Sources *sources, double half, bool backwards, Advice *advice) {
  if (cooling_is_on(&sources->cooling)) {
    const double dt = cooling_apply(&sources->cooling, sources->mesh, half,
                                    backwards ? INFINITY : sources->courant_dt);
    advise(advice, dt, dt < half);
    sources->ghosts_stale = true;
  }
}

/* The error goes as the cube of the step. Halves within the explicit limit are always taken. */
static void take_super_step(Sources *sources, double half, Advice *advice) {
  const double limit = sources->limits[TERMS_PARABOLIC];
  const double error = stages_rkl2(&sources->stages, half, limit);
  advise(advice, 2 * fmax(half * fmax(0.8 / cbrt(error), 0.1), limit),
         error > 1 && half > 1.1 * limit);
}

static void diffuse(Sources *sources, double half, bool backwards, Advice *advice) {
  const bool hall =
      isfinite(sources->limits[TERMS_HALL]) && diffusion_has(&sources->diffusion, TERMS_HALL);
  if (hall && backwards) {
    stages_hall(&sources->stages, half);
  }
  if (takes_super_steps(sources)) {
    take_super_step(sources, half, advice);
  } else if (diffusion_has(&sources->diffusion, TERMS_PARABOLIC)) {
    (backwards ? stages_heun_close : stages_heun_open)(&sources->stages, 2 * half);
  }
  if (hall && !backwards) {
    stages_hall(&sources->stages, half);
  }
}

static void advect_in_orbit(Sources *sources, double dt, double end) {
  if (rotates(sources) && sources->shear.slides) {
    orbit_advect(&sources->orbit, &sources->shear, sources->mesh, dt);
    shear_sides_set_time(&sources->sides, end);
  }
}

/* Checks the grids after the modules. What they leave without pressure is mended as after a step.
 */
static Outcome mend(Sources *sources, Advice advice) {
  if (advice.shorter > 0) {
    return (Outcome){.shorter = advice.shorter};
  }
  const char *cell = repair_changed_grids(sources->stepper, sources->before);
  return (Outcome){.fault = cell ? memory_format("the step gave NaN or infinity: %s", cell) : NULL};
}

static Outcome take_first_half(Sources *sources, Advice *advice) {
  const Mesh *mesh = sources->mesh;
  const double half = 0.5 * mesh->dt;
  if (has_full_velocity(sources)) {
    add_background(sources, -1);
    sources->ghosts_stale = true; /* The limiter of the remap depends on the frame. */
  }
  diffuse(sources, half, false, advice);
  cool(sources, half, false, advice);
  accelerate(sources, half, false);
  advect_in_orbit(sources, half, mesh->time + half);
  const bool may_spoil =
      diffuses(sources) || cooling_is_on(&sources->cooling) || (HAS_ENERGY && rotates(sources));
  Outcome outcome = may_spoil ? mend(sources, *advice) : (Outcome){0};

  /* Heating can raise the sound speed so much that the step is no longer stable. */
  if (step_is_good(outcome) && mesh->dt > 1.1 * sources->stepper->stable_dt) {
    outcome.shorter = fmax(sources->stepper->stable_dt, 0.25 * mesh->dt);
  }
  fill_ghosts(sources);
  return outcome;
}

/* Time passes in the gas dynamics, so the boundaries are now those of the end of the step. */
static Outcome take_second_half(Sources *sources, Advice *advice) {
  Mesh *mesh = sources->mesh;
  const double start = mesh->time;
  const double half = 0.5 * mesh->dt;
  mesh_set_clock(mesh, start + mesh->dt, mesh->dt);
  sources->ghosts_stale = true;
  advect_in_orbit(sources, half, mesh->time);
  if (sources->gravity.mesh) {
    gravity_solve(&sources->gravity, sources->sides.slide);
  }
  accelerate(sources, half, true);
  cool(sources, half, true, advice);
  if (takes_super_steps(sources)) {
    diffusion_find_limits(&sources->diffusion, mesh, sources->limits);
  }
  diffuse(sources, half, true, advice);
  if (sources->relative) {
    add_background(sources, 1);
  }
  mesh_set_clock(mesh, start, mesh->dt);
  return mend(sources, *advice);
}

static double stratified_potential(const void *context, Vector x) {
  const Shear *shear = context;
  const double z = x.c[shear->vertical];
  return 0.5 * shear->omega * shear->omega * (z * z);
}

static void go_back(Sources *sources) {
  Mesh *mesh = sources->mesh;
  mesh_copy_grids(mesh, sources->before, mesh->grids);
  mesh->repaired = sources->repaired;
  mesh->floored = sources->floored;
  sources->relative = false;
  sources->ghosts_stale = false;
  sources->stepper->stable_dt = sources->courant_dt;
  shear_sides_set_time(&sources->sides, mesh->time);
  if (sources->gravity.mesh && !gravity_is_current(&sources->gravity)) {
    gravity_solve(&sources->gravity, sources->sides.slide);
  }
  if (takes_super_steps(sources)) {
    diffusion_find_limits(&sources->diffusion, mesh, sources->limits);
  }
}

static Outcome advance_gas(Sources *sources) {
  const Outcome outcome = step_advance(sources->stepper, sources->courant_dt);
  if (step_is_good(outcome)) {
    boundary_carry_over(sources->boundaries, sources->mesh);
  }
  return outcome;
}

static Outcome advance_all(Sources *sources) {
  Advice advice = {INFINITY, 0};
  Outcome outcome = take_first_half(sources, &advice);
  outcome = step_is_good(outcome) ? advance_gas(sources) : outcome;
  outcome = step_is_good(outcome) ? take_second_half(sources, &advice) : outcome;
  if (step_is_good(outcome)) {
    sources->advice = isfinite(advice.next) ? advice.next : 0;
  } else {
    go_back(sources);
  }
  return outcome;
}

char *sources_advance(Sources *sources, Potential potential, SourceFunction source) {
  Mesh *mesh = sources->mesh;
  const double planned = mesh->dt;
  potential.given_is_static |= sources->physics.static_potential;
  potential.background = sources->physics.stratified ? stratified_potential : NULL;
  potential.context = &sources->shear;
  step_set_forces(sources->stepper, potential, source);
  sources->courant_dt = sources->stepper->stable_dt;
  sources->advice = any_on(sources) ? sources->advice : 0;
  if (any_on(sources)) {
    keep_state(sources);
  }
  for (;;) {
    const Outcome outcome = any_on(sources) ? advance_all(sources) : advance_gas(sources);
    if (outcome.shorter == 0) {
      mesh_set_clock(mesh, mesh->time, outcome.fault ? planned : mesh->dt);
      return outcome.fault;
    }
    mesh_set_clock(mesh, mesh->time, outcome.shorter);
  }
}

GridS *sources_state_before(const Sources *sources) {
  return any_on(sources) ? sources->before : sources->mesh->spares;
}

static bool same_text(const char *a, const char *b) {
  return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool cools_alike(const Physics *a, const Physics *b) {
  return same_text(a->cooling, b->cooling) && same_text(a->cooling_table, b->cooling_table) &&
         (a->heating > 0) == (b->heating > 0) && isnan(a->heating) == isnan(b->heating) &&
         memcmp((const char *)&a->t_floor, (const char *)&b->t_floor,
                offsetof(Physics, static_potential) - offsetof(Physics, t_floor)) == 0;
}

void sources_notice_changes(Sources *sources, CoolingFunction cooling,
                            ResistivityFunction resistivity) {
  const Physics *physics = &sources->physics;
  const Physics *known = &sources->known;
  if (physics->omega != known->omega ||
      (rotates(sources) &&
       (physics->qshear != known->qshear || physics->full_velocity != known->full_velocity ||
        !same_text(physics->shear_plane, known->shear_plane)))) {
    error_all("the problem has changed the rotation or the shear, which must stay as they began");
  }
  if (sources->gravity.mesh && !same_text(physics->gravity_bc, known->gravity_bc)) {
    error_all("the problem has changed gravity_bc, which must stay as it began");
  }
  if (cooling != sources->own_cooling || !cools_alike(physics, known)) {
    Buffer table = sources->cooling.table;
    sources->cooling.table = (Buffer){0};
    cooling_free(&sources->cooling);
    sources->own_cooling = cooling;
    sources->cooling = cooling_create(
        physics, sources->input, &sources->mesh->gas, cooling, sources->data,
        same_text(physics->cooling_table, known->cooling_table) ? &table : &(Buffer){0});
    free(table.bytes);
  }
  sources->known = *physics;
  sources->diffusion.own = resistivity;
  diffusion_check(&sources->diffusion, sources->input);
  if (!sources->gravity.mesh && physics->four_pi_G > 0) {
    sources->gravity_kind =
        gravity_choose(physics, sources->input, sources->mesh, sources->boundaries);
    start_gravity(sources);
  } else if (sources->gravity.mesh && !gravity_is_current(&sources->gravity)) {
    gravity_solve(&sources->gravity, sources->sides.slide);
  }
}
