#include "run/advance.h"

#include "integrate/repair.h"

static void fill_ghosts(World *world) {
  Run *run = (Run *)((char *)world - offsetof(Run, modules.world));
  const Modules *modules = &run->modules;
  if (!world->ghosts_stale) {
    return;
  }
  for (int n = 0; n < modules->count_on; n++) {
    if (modules->on[n]->module->before_ghosts) {
      modules->on[n]->module->before_ghosts(modules->on[n]->self, world);
    }
  }
  boundary_fill_all(&run->boundaries, &run->exchange, &run->mesh);
  for (int n = modules->count_on - 1; n >= 0; n--) {
    if (modules->on[n]->module->after_ghosts) {
      modules->on[n]->module->after_ghosts(modules->on[n]->self, world);
    }
  }
  world->ghosts_stale = false;
}

static void fill_ghosts_of_stage(void *context) {
  World *world = context;
  boundary_carry_over(world->boundaries, world->mesh);
  world->ghosts_stale = true;
  fill_ghosts(world);
}

void advance_connect(Run *run) {
  run->modules.world.fill_ghosts = fill_ghosts;
}

void advance_connect_stepper(Run *run) {
  run->stepper.fill_stage = fill_ghosts_of_stage;
  run->stepper.context = &run->modules.world;
}

void advance_leave_blocks(Run *run) {
  modules_leave_blocks(&run->modules);
  mesh_free_grids(&run->mesh, &run->way_back.copy);
}

/* The gas dynamics leaves the old state in the spares. A copy is needed only if a module changes
 * that state first, or has fields. */
static void keep_way_back(Run *run) {
  WayBack *way = &run->way_back;
  Mesh *mesh = &run->mesh;
  way->copied = mesh->field_count > 0;
  for (int n = 0; n < run->modules.count_on; n++) {
    way->copied |= run->modules.on[n]->module->enter || run->modules.on[n]->module->before;
  }
  if (way->copied) {
    way->copy = way->copy ? way->copy : mesh_allocate_grids(mesh);
    mesh_copy_grids(mesh, mesh->grids, way->copy);
  }
  way->repaired = mesh->repaired;
  way->floored = mesh->floored;
  way->advice = run->modules.world.advice;
  way->swapped = false;
}

GridS *advance_state_before(const Run *run) {
  return run->way_back.copied ? run->way_back.copy : run->mesh.spares;
}

static void go_back(Run *run) {
  WayBack *way = &run->way_back;
  World *world = &run->modules.world;
  Mesh *mesh = &run->mesh;
  if (way->copied) {
    mesh_copy_grids(mesh, way->copy, mesh->grids);
  }
  for (int n = 0; n < mesh->grid_count && !way->copied && way->swapped; n++) {
    grid_swap(&mesh->grids[n], &mesh->spares[n]);
  }
  way->swapped = false;
  mesh->repaired = way->repaired;
  mesh->floored = way->floored;
  world->advice = way->advice;
  world->ghosts_stale = false;
  run->stepper.stable_dt = world->courant_dt;
  modules_resume(&run->modules);
}

/* Checks the grids after the modules. What they leave without pressure is mended as after a step.
 */
static Outcome mend(Run *run) {
  const World *world = &run->modules.world;
  if (world->too_long) {
    return (Outcome){.shorter = world->advice};
  }
  if (world->checked) {
    stepper_survey(&run->stepper);
  }
  if (world->checked && !run->stepper.failed) {
    return (Outcome){0};
  }
  const char *cell = repair_changed_grids(&run->stepper, advance_state_before(run));
  return (Outcome){.fault = cell ? memory_format("the step gave NaN or infinity: %s", cell) : NULL};
}

static Outcome take_first_half(Run *run) {
  Modules *modules = &run->modules;
  World *world = &modules->world;
  const double dt = run->mesh.dt;
  for (int n = 0; n < modules->count_on; n++) {
    if (modules->on[n]->module->enter) {
      modules->on[n]->module->enter(modules->on[n]->self, world);
    }
  }
  for (int n = 0; n < modules->count_on; n++) {
    if (modules->on[n]->module->before) {
      modules->on[n]->module->before(modules->on[n]->self, world, dt);
      world->ghosts_stale = true;
    }
  }
  Outcome outcome = world->needs_check || world->too_long ? mend(run) : (Outcome){0};

  /* Heating can raise the sound speed so much that the step is no longer stable. */
  if (step_is_good(outcome) && dt > 1.1 * run->stepper.stable_dt) {
    outcome.shorter = fmax(run->stepper.stable_dt, 0.25 * dt);
  }
  fill_ghosts(world);
  return outcome;
}

static Outcome advance_gas(Run *run) {
  const Outcome outcome = step_advance(&run->stepper, run->modules.world.courant_dt);
  if (step_is_good(outcome)) {
    run->way_back.swapped = true;
    boundary_carry_over(&run->boundaries, &run->mesh);
  }
  return outcome;
}

/* Time passes in the gas dynamics, so the boundaries are now those of the end of the step. */
static Outcome take_second_half(Run *run) {
  Modules *modules = &run->modules;
  World *world = &modules->world;
  Mesh *mesh = &run->mesh;
  const double start = mesh->time;
  mesh_set_clock(mesh, start + mesh->dt, mesh->dt);
  for (int n = modules->count_on - 1; n >= 0; n--) {
    world->ghosts_stale = true;
    if (modules->on[n]->module->after) {
      world->checked = false;
      modules->on[n]->module->after(modules->on[n]->self, world, mesh->dt);
    }
  }
  for (int n = modules->count_on - 1; n >= 0; n--) {
    if (modules->on[n]->module->leave) {
      world->checked = false;
      modules->on[n]->module->leave(modules->on[n]->self, world);
    }
  }
  mesh_set_clock(mesh, start, mesh->dt);
  return modules->count_on > 0 ? mend(run) : (Outcome){0};
}

static Outcome attempt(Run *run) {
  World *world = &run->modules.world;
  world->advice = INFINITY;
  world->too_long = world->needs_check = world->checked = false;
  Outcome outcome = take_first_half(run);
  outcome = step_is_good(outcome) ? advance_gas(run) : outcome;
  return step_is_good(outcome) ? take_second_half(run) : outcome;
}

static double height_at(const void *context, Vector x) {
  const Run *run = context;
  return potential_at(&run->potential, x, run->mesh.time);
}

void advance_set_potential(Run *run) {
  const Problem *problem = &run->problem;
  Potential potential = {problem->potential, problem->moving_potential, run->data,
                         .given_is_static =
                             problem->static_potential || run->modules.physics.static_potential};
  for (int n = 0; n < run->modules.count_on && !potential.background; n++) {
    const Instance *instance = run->modules.on[n];
    potential.background =
        instance->module->potential ? instance->module->potential(instance->self) : NULL;
    potential.context = instance->self;
  }
  const bool matters = potential_exists(&potential) && mesh_is_refined(&run->mesh);
  run->potential = potential;
  run->mesh.landscape =
      (MeshLandscape){matters ? height_at : NULL, run, matters && run->method.well_balanced};
}

char *advance_state(Run *run) {
  Mesh *mesh = &run->mesh;
  const double planned = mesh->dt;
  advance_set_potential(run);
  step_set_forces(&run->stepper, run->potential, run->problem.source);
  run->modules.world.courant_dt = run->stepper.stable_dt;
  keep_way_back(run);
  const int redo_every = run->settings.job.redo_every;
  if (redo_every > 0 && mesh->cycle % redo_every == 0) {
    mesh_set_clock(mesh, mesh->time, 0.75 * planned);
    free(attempt(run).fault);
    go_back(run);
    mesh_set_clock(mesh, mesh->time, planned);
  }
  for (;;) {
    const Outcome outcome = attempt(run);
    if (step_is_good(outcome)) {
      return NULL;
    }
    go_back(run);
    mesh_set_clock(mesh, mesh->time, outcome.fault ? planned : outcome.shorter);
    if (outcome.fault) {
      return outcome.fault;
    }
  }
}
