#include "run/turns.h"

#include "integrate/repair.h"
#include "run/pace.h"

void turns_start(Turns *turns) {
  for (int level = 0; level <= MAX_LEVEL; level++) {
    turns->advice[level] = INFINITY;
    turns->steps[level] = 1;
  }
}

static void fill_ghosts(World *world) {
  world->ghosts_stale = true;
  world->fill_ghosts(world);
}

/* It gives the level its turn. Its ghost cells in finer leaves count as its own. */
static double find_limit(Run *run, int level) {
  Mesh *mesh = &run->mesh;
  Stepper *stepper = &run->stepper;
  double overlap_dt[MAX_LEVEL + 1];
  double limit = pace_courant_limit(mesh, stepper->level_dt, level);
  mesh_give_turn(mesh, level, level);
  if (level < mesh->tree.finest) {
    stepper_survey_overlaps(stepper, overlap_dt);
    limit = fmin(limit, overlap_dt[level]);
  }
  run->modules.world.advice = run->turns.advice[level];
  return fmin(limit, modules_limit_step(&run->modules, &run->modules.of_levels));
}

/* An adaptive mesh changes only between cycles, so a cycle is no longer than its interval. */
static double longest_between_checks(const Run *run, const double *limits) {
  const AmrSettings *amr = &run->settings.refinement.amr;
  double least = INFINITY;
  for (int level = 0; level <= run->mesh.tree.finest && amr->max_level > 0; level++) {
    least = fmin(least, limits[level]);
  }
  return amr->interval * least;
}

double turns_plan(Run *run, double longest) {
  double *planned = run->turns.planned;
  const double advice = run->modules.world.advice;
  for (int level = 0; level <= run->mesh.tree.finest; level++) {
    planned[level] = find_limit(run, level);
  }
  mesh_give_turn(&run->mesh, 0, MAX_LEVEL);
  run->modules.world.advice = advice;
  return pace_best_cycle(&run->mesh, planned, fmin(longest, longest_between_checks(run, planned)));
}

double turns_find_gain(const Run *run) {
  const Mesh *mesh = &run->mesh;
  double limits[MAX_LEVEL + 1];
  for (int level = 0; level <= mesh->tree.finest; level++) {
    limits[level] = pace_courant_limit(mesh, run->stepper.level_dt, level);
  }
  return pace_cost(mesh, limits, run->stepper.stable_dt) /
         pace_cost(mesh, limits,
                   pace_best_cycle(mesh, limits, longest_between_checks(run, limits)));
}

void turns_show_parent(Run *run) {
  const int parent = run->mesh.turn.lowest - 1;
  if (parent >= 0) {
    Levels *levels = &run->exchange.levels;
    const Turns *turns = &run->turns;
    const double time = turns->last[parent].time;
    const double dt = turns->last[parent].dt;
    const double caught_up = turns->last[parent].caught_up;
    levels_interpolate(levels, turns->last[parent].old,
                       (caught_up + (run->mesh.time - (time + caught_up))) / dt);

    /* This makes the faces agree, but shifts the cells at first order, so it is left out within a
     * step, where they cannot agree. */
    if (caught_up > 0 && run->mesh.time == time + caught_up) {
      correction_settle(&run->stepper.correction, levels->between, parent, caught_up / dt);
    }
  }
}

/* The signals may speed up in a cycle. A level keeps to its plan while it is not much too bold. */
static double choose_step(Run *run, int level, double remaining) {
  const Method *method = &run->method;
  const double leeway = fmin(1.1, method->largest_cour_no / method->cour_no);
  const double limit = fmin(run->turns.planned[level], leeway * find_limit(run, level));
  return remaining / pace_step_count(remaining, limit);
}

static char *describe_collapse(Run *run) {
  return memory_format("the time step collapsed: %s", stepper_describe_fastest(&run->stepper));
}

/* The ghost cells of the level and of those above it must be up to date. */
static char *take_step(Run *run, int level, double time, double remaining) {
  Mesh *mesh = &run->mesh;
  Turns *turns = &run->turns;
  World *world = &run->modules.world;
  world->ghosts_stale = false;
  mesh_set_clock(mesh, time, mesh->dt);
  mesh_set_clock(mesh, time, choose_step(run, level, remaining));
  if (!(mesh->dt > 1e-6 * turns->planned[level] || mesh->dt > 1e-3 * remaining)) {
    return describe_collapse(run);
  }
  if (level < mesh->tree.finest) {
    mesh_give_turn(mesh, level + 1, level + 1);
    step_foresee(&run->stepper);
    mesh_give_turn(mesh, level, level);
  }
  run->stepper.stable_dt = run->stepper.level_dt[level];
  char *fault = splitting_step(run, &run->modules.of_levels, splitting_gas);
  turns->advice[level] = world->advice;
  turns->steps[level]++;
  flow_add_to_mean(&run->stepper.flow, mesh, mesh->dt / turns->cycle_dt);
  turns->last[level] = (LevelStep){way_back_state(&world->way_back, mesh), time, mesh->dt, 0};
  return fault;
}

/* Once the next level has caught up. It sets no floors. */
static char *correct_level(Run *run, int level) {
  Mesh *mesh = &run->mesh;
  const int account = ledger_open(&run->clocks.ledger, ACCOUNT_EXCHANGE);
  mesh_give_turn(mesh, level, level);
  correction_settle(&run->stepper.correction, mesh->grids, level, 1);
  ledger_open(&run->clocks.ledger, account);
  return repair_changed_grids(&run->stepper, run->turns.last[level].old, false);
}

/* After a step of a level and of all above it. Returns whether it has caught up with its parent. */
static bool hand_up(Run *run, int level, LevelStep *parent) {
  const double dt = run->turns.last[level].dt;
  const bool done = dt == parent->dt - parent->caught_up;
  parent->caught_up += dt;
  if (level > 0) {
    const int account = ledger_open(&run->clocks.ledger, ACCOUNT_EXCHANGE);
    mesh_give_turn(&run->mesh, level - 1, level - 1);
    correction_collect(&run->stepper.correction);
    ledger_open(&run->clocks.ledger, account);
  }
  if (!done) {
    mesh_give_turn(&run->mesh, level, MAX_LEVEL);
    mesh_set_clock(&run->mesh, parent->time + parent->caught_up, dt);
    fill_ghosts(&run->modules.world);
  }
  return done;
}

/* It goes up a level after each step, and down from each level that has caught up. */
static char *take_turns(Run *run, LevelStep *cycle) {
  LevelStep *last = run->turns.last;
  for (int level = 0;;) {
    char *fault = NULL;
    for (; level <= run->mesh.tree.finest && !fault; level++) {
      const LevelStep *parent = level > 0 ? &last[level - 1] : cycle;
      fault =
          take_step(run, level, parent->time + parent->caught_up, parent->dt - parent->caught_up);
    }
    for (level--; !fault && hand_up(run, level, level > 0 ? &last[level - 1] : cycle); level--) {
      if (level == 0) {
        return NULL;
      }
      fault = correct_level(run, level - 1);
    }
    if (fault) {
      return fault;
    }
  }
}

static char *step_together(Run *run, const LevelStep *cycle) {
  Mesh *mesh = &run->mesh;
  Turns *turns = &run->turns;
  World *world = &run->modules.world;
  const Roster *roster = &run->modules.of_levels;
  world->advice = INFINITY;
  for (int level = 0; level <= mesh->tree.finest; level++) {
    world->advice = fmin(world->advice, turns->advice[level]);
  }
  for (double remaining = cycle->dt;;) {
    const double limit = fmin(run->stepper.stable_dt, modules_limit_step(&run->modules, roster));
    if (!(limit > 1e-6 * cycle->dt / (1 << mesh->tree.finest))) {
      return describe_collapse(run);
    }
    mesh_set_clock(mesh, mesh->time, remaining / pace_step_count(remaining, limit));
    char *fault = splitting_step(run, roster, splitting_gas);
    for (int level = 0; level <= mesh->tree.finest; level++) {
      turns->advice[level] = world->advice;
      turns->steps[level]++;
    }
    flow_add_to_mean(&run->stepper.flow, mesh, mesh->dt / turns->cycle_dt);
    remaining -= mesh->dt;
    if (fault || remaining == 0) {
      return fault;
    }
    mesh_set_clock(mesh, mesh->time + mesh->dt, mesh->dt);
    fill_ghosts(&run->modules.world);
  }
}

static bool one_step_serves(const Run *run) {
  bool serves = true;
  for (int level = 0; level <= run->mesh.tree.finest; level++) {
    serves = serves && pace_step_count(run->mesh.dt, run->turns.planned[level]) == 1;
  }
  return serves;
}

static Outcome take_cycle(Run *run) {
  Mesh *mesh = &run->mesh;
  Turns *turns = &run->turns;
  World *world = &run->modules.world;
  LevelStep cycle = {.time = mesh->time, .dt = mesh->dt};
  way_back_clear_spares(&world->way_back, mesh);
  way_back_copy(&world->way_back, mesh);
  const World outer = *world;
  world->way_back = turns->way_back;
  memset(turns->steps, 0, sizeof turns->steps);
  turns->cycle_dt = cycle.dt;
  flow_clear_mean(&run->stepper.flow, mesh);

  const bool together = cycle.dt == turns->failed_dt || one_step_serves(run);
  char *fault = together ? step_together(run, &cycle) : take_turns(run, &cycle);

  turns->way_back = world->way_back;
  *world = outer;
  mesh_give_turn(mesh, 0, MAX_LEVEL);
  mesh_set_clock(mesh, cycle.time, cycle.dt);
  if (fault && !together) {
    free(fault);
    turns->failed_dt = cycle.dt;
    return (Outcome){.shorter = cycle.dt};
  }
  stepper_survey(&run->stepper);
  return (Outcome){.fault = fault};
}

Motion turns_choose_motion(Run *run) {
  run->turns.failed_dt = 0;
  for (int level = 0; level <= MAX_LEVEL; level++) {
    run->turns.steps[level] = 1;
  }
  return run->modules.of_levels.count == 0 && one_step_serves(run) ? splitting_gas : take_cycle;
}
