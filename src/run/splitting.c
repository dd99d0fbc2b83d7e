#include "run/splitting.h"

#include "integrate/repair.h"

/* What a step that fails goes back to, besides the grids. */
typedef struct {
  int64_t repaired, floored;
  double advice, stable_dt;
  double level_advice[MAX_LEVEL + 1], level_dt[MAX_LEVEL + 1];
  bool ghosts_stale;
} Tallies;

static Tallies take_tallies(const Run *run) {
  Tallies tallies = {.repaired = run->mesh.repaired,
                     .floored = run->mesh.floored,
                     .advice = run->modules.world.advice,
                     .stable_dt = run->stepper.stable_dt,
                     .ghosts_stale = run->modules.world.ghosts_stale};
  memcpy(tallies.level_advice, run->turns.advice, sizeof tallies.level_advice);
  memcpy(tallies.level_dt, run->stepper.level_dt, sizeof tallies.level_dt);
  return tallies;
}

static void go_back(Run *run, const Roster *roster, const Tallies *tallies) {
  World *world = &run->modules.world;
  exchange_recall(&run->exchange);
  way_back_take(&world->way_back, &run->mesh);
  run->mesh.repaired = tallies->repaired;
  run->mesh.floored = tallies->floored;
  world->advice = tallies->advice;
  /* The coarse copies of levels that have taken turns must go back too. */
  world->ghosts_stale =
      tallies->ghosts_stale || (run->mesh.deal.by_level && !run->mesh.turn.resting);
  run->stepper.stable_dt = tallies->stable_dt;
  memcpy(run->turns.advice, tallies->level_advice, sizeof tallies->level_advice);
  memcpy(run->stepper.level_dt, tallies->level_dt, sizeof tallies->level_dt);
  modules_resume(&run->modules, roster);
}

/* Checks the grids after the modules. What they leave without pressure is mended as after a step.
 */
static Outcome mend(Run *run) {
  World *world = &run->modules.world;
  char *fault = world->fault;
  world->fault = NULL;
  if (fault) {
    return (Outcome){.fault = fault};
  }
  if (world->too_long) {
    return (Outcome){.shorter = world->advice};
  }
  if (world->checked) {
    stepper_survey(&run->stepper);
  }
  if (world->checked && !run->stepper.failed) {
    return (Outcome){0};
  }
  const char *cell =
      repair_changed_grids(&run->stepper, way_back_state(&world->way_back, &run->mesh), true);
  return (Outcome){.fault = cell ? memory_format("the step gave NaN or infinity: %s", cell) : NULL};
}

static void prepare_for(Modules *modules, const Roster *roster, int n, bool is_last) {
  World *world = &modules->world;
  ledger_open(world->stepper->ledger, ACCOUNT_MODULES + (int)(roster->members[n] - modules->all));
  world->checked = false;
  world->is_last = is_last;
  if (!roster->members[n]->module->keeps_way_back) {
    way_back_copy(&world->way_back, world->mesh);
  }
}

/* The numbers of the modules whose hooks end the two halves of a step. */
static int last_before(const Roster *roster) {
  int n = roster->count - 1;
  while (n >= 0 && !roster->members[n]->module->before) {
    n--;
  }
  return n;
}

static int last_after(const Roster *roster) {
  int n = 0;
  while (n < roster->count &&
         (!roster->members[n]->module->after || roster->members[n]->module->only_watches)) {
    n++;
  }
  return n;
}

/* Heating can raise the sound speed so much that the step is not stable, or after the gas dynamics,
 * that the gas has stood still for too long. */
static Outcome heed_heating(const Run *run, Motion motion, Outcome outcome, double margin) {
  if (step_is_good(outcome) && motion == splitting_gas && !run->modules.world.physics->frozen &&
      run->mesh.dt > margin * run->stepper.stable_dt) {
    outcome.shorter = fmax(run->stepper.stable_dt, 0.25 * run->mesh.dt);
  }
  return outcome;
}

/* Most modules leave the faces alone. The ghost faces then stay too, unless they are computed: at a
 * level's edge, on a sliding side, or by the problem. */
static bool keeps_ghost_faces(const Run *run) {
  return run->modules.world.way_back.faces == HELD_IN_GRIDS && !mesh_is_refined(&run->mesh) &&
         !run->boundaries.sheared && !boundary_any_function(&run->boundaries);
}

static Outcome take_first_half(Run *run, const Roster *roster, Motion motion) {
  Modules *modules = &run->modules;
  World *world = &modules->world;
  const double dt = run->mesh.dt;
  const bool were_filled = !world->ghosts_stale;
  const double margin = 1.1;
  run->stepper.enough_dt = motion == splitting_gas ? 1.01 * dt / margin : 0;
  for (int n = 0; n < roster->count; n++) {
    if (roster->members[n]->module->enter) {
      prepare_for(modules, roster, n, false);
      roster->members[n]->module->enter(roster->members[n]->self, world);
    }
  }
  for (int n = 0; n < roster->count; n++) {
    if (roster->members[n]->module->before) {
      prepare_for(modules, roster, n, n == last_before(roster));
      roster->members[n]->module->before(roster->members[n]->self, world, dt);
      world->ghosts_stale = true;
    }
  }
  ledger_open(&run->clocks.ledger, ACCOUNT_STEP);
  Outcome outcome =
      world->needs_check || world->too_long || world->fault ? mend(run) : (Outcome){0};

  outcome = heed_heating(run, motion, outcome, margin);
  run->exchange.cells_only = were_filled && keeps_ghost_faces(run);
  world->fill_ghosts(world);
  run->exchange.cells_only = false;
  return outcome;
}

Outcome splitting_gas(Run *run) {
  World *world = &run->modules.world;
  if (world->physics->frozen) {
    way_back_copy_gas(&world->way_back, &run->mesh);
    return (Outcome){0};
  }
  way_back_clear_spares(&world->way_back, &run->mesh);
  const Outcome outcome = step_advance(&run->stepper, world->courant_dt);
  if (step_is_good(outcome)) {
    world_take_spares(world, true);
  }
  return outcome;
}

static bool changes_gas(const Roster *roster) {
  bool any = false;
  for (int n = 0; n < roster->count; n++) {
    any |= !roster->members[n]->module->only_watches;
  }
  return any;
}

/* Time passes in the gas dynamics, so the boundaries are now those of the end of the step. */
static Outcome take_second_half(Run *run, const Roster *roster) {
  Modules *modules = &run->modules;
  World *world = &modules->world;
  Mesh *mesh = &run->mesh;
  const double start = mesh->time;
  mesh_set_clock(mesh, start + mesh->dt, mesh->dt);
  world->needs_check = true;
  world->checked = false;
  for (int n = roster->count - 1; n >= 0; n--) {
    world->ghosts_stale = true;
    if (roster->members[n]->module->after) {
      prepare_for(modules, roster, n, n == last_after(roster));
      roster->members[n]->module->after(roster->members[n]->self, world, mesh->dt);
    }
  }
  for (int n = roster->count - 1; n >= 0; n--) {
    if (roster->members[n]->module->leave) {
      world->checked &= roster->members[n]->module->keeps_way_back;
      roster->members[n]->module->leave(roster->members[n]->self, world);
    }
  }
  ledger_open(&run->clocks.ledger, ACCOUNT_STEP);
  mesh_set_clock(mesh, start, mesh->dt);
  return changes_gas(roster) ? mend(run) : (Outcome){0};
}

/* The check after the modules will time the cells. */
static Outcome move_gas(Run *run, const Roster *roster, Motion motion) {
  run->stepper.enough_dt = motion == splitting_gas && changes_gas(roster) ? 1e-3 * run->mesh.dt : 0;
  return motion(run);
}

static Outcome attempt(Run *run, const Roster *roster, Motion motion, const Tallies *tallies) {
  World *world = &run->modules.world;
  world->courant_dt = tallies->stable_dt;
  world->advice = INFINITY;
  world->too_long = world->needs_check = world->checked = world->heats = false;
  if (run->mesh.turn.resting) {
    correction_open_books(&run->stepper.correction, run->mesh.turn.lowest);
  }
  Outcome outcome = take_first_half(run, roster, motion);
  outcome = step_is_good(outcome) ? move_gas(run, roster, motion) : outcome;
  run->stepper.enough_dt = 0;
  outcome = step_is_good(outcome) ? take_second_half(run, roster) : outcome;
  return world->heats ? heed_heating(run, motion, outcome, 1.5) : outcome;
}

char *splitting_step(Run *run, const Roster *roster, Motion motion) {
  Mesh *mesh = &run->mesh;
  const double planned = mesh->dt;
  const Tallies tallies = take_tallies(run);
  way_back_begin(&run->modules.world.way_back, mesh);
  const int redo_every = run->settings.job.redo_every;
  if (redo_every > 0 && mesh->cycle % redo_every == 0) {
    mesh_set_clock(mesh, mesh->time, 0.75 * planned);
    free(attempt(run, roster, motion, &tallies).fault);
    go_back(run, roster, &tallies);
    mesh_set_clock(mesh, mesh->time, planned);
  }
  for (;;) {
    const Outcome outcome = attempt(run, roster, motion, &tallies);
    if (step_is_good(outcome)) {
      return NULL;
    }
    go_back(run, roster, &tallies);
    mesh_set_clock(mesh, mesh->time, outcome.fault ? planned : outcome.shorter);
    if (outcome.fault) {
      return outcome.fault;
    }
  }
}
