#include "run/advance.h"

#include "run/turns.h"

static void fill_ghosts(World *world) {
  Run *run = (Run *)((char *)world - offsetof(Run, modules.world));
  const Modules *modules = &run->modules;
  if (!world->ghosts_stale) {
    return;
  }
  const int account = ledger_open(&run->clocks.ledger, ACCOUNT_EXCHANGE);
  turns_show_parent(run);
  boundary_fill_inside(&run->exchange);
  for (int n = 0; n < modules->count_on; n++) {
    if (modules->on[n]->module->before_ghosts) {
      modules->on[n]->module->before_ghosts(modules->on[n]->self, world);
    }
  }
  boundary_fill_sides(&run->boundaries, &run->exchange, &run->mesh);
  for (int n = modules->count_on - 1; n >= 0; n--) {
    if (modules->on[n]->module->after_ghosts) {
      modules->on[n]->module->after_ghosts(modules->on[n]->self, world);
    }
  }
  world->ghosts_stale = false;
  ledger_open(&run->clocks.ledger, account);
}

static void fill_ghosts_of_stage(void *context) {
  World *world = context;
  boundary_carry_over(world->boundaries, world->mesh, true);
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
  way_back_free(&run->modules.world.way_back, &run->mesh);
  way_back_free(&run->turns.way_back, &run->mesh);
}

GridS *advance_state_before(Run *run) {
  return way_back_state(&run->modules.world.way_back, &run->mesh);
}

static double height_at(const void *context, Vector x) {
  const Run *run = context;
  return potential_at(&run->potential, x, run->mesh.time);
}

void advance_set_potential(Run *run) {
  const Problem *problem = &run->problem;
  Potential potential = {problem->potential,
                         problem->moving_potential,
                         run->data,
                         .given_along = problem->potential_along,
                         .given_is_static =
                             problem->static_potential || run->modules.physics.static_potential,
                         .gm = run->modules.physics.gm,
                         .domain = &run->mesh.domain,
                         .spin = &run->mesh.spin};
  for (int n = 0; n < run->modules.count_on && !potential.background; n++) {
    const Instance *instance = run->modules.on[n];
    potential.background =
        instance->module->potential ? instance->module->potential(instance->self) : NULL;
    potential.context = instance->self;
  }
  const bool matters = potential_exists(&potential) && mesh_is_refined(&run->mesh);
  run->potential = potential;
  run->mesh.landscape =
      (MeshLandscape){matters ? height_at : NULL, run, matters && run->method.well_balanced,
                      run->mesh.domain.coordinates != COORDINATES_CARTESIAN};
}

static bool works_in_loop(const Problem *problem) {
  return problem->in_loop && !problem->habits.idle_in_loop;
}

bool advance_can_start_stale(const Run *run) {
  bool can = run->modules.count_on > 0 && !mesh_is_refined(&run->mesh) &&
             !works_in_loop(&run->problem) && !boundary_any_function(&run->boundaries);
  for (int n = 0; n < run->modules.count_on; n++) {
    can &= run->modules.on[n]->module->asks_for_ghosts;
  }
  for (Side side = 0; side < SIDE_COUNT; side++) {
    can &= !boundary_clears_wall(run->boundaries.kind[side]);
  }
  return can;
}

static bool can_send_early(const Run *run) {
  return run->mesh.comm.size > 1 && !mesh_is_refined(&run->mesh) && !hoops_exist(&run->mesh) &&
         run->modules.count_on == 0 && !works_in_loop(&run->problem) &&
         !run->boundaries.function[SIDE_IX1] && !run->boundaries.function[SIDE_OX1];
}

char *advance_state(Run *run) {
  advance_set_potential(run);
  step_set_forces(&run->stepper, run->potential, run->problem.source);
  run->stepper.sends_early = can_send_early(run);
  return splitting_step(run, &run->modules.of_cycle,
                        run->mesh.deal.by_level ? turns_choose_motion(run) : splitting_gas);
}
