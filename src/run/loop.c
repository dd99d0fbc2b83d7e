/* The stages of the main loop. */
#include "base/signals.h"
#include "output/error_norms.h"
#include "run/advance.h"
#include "run/health.h"
#include "run/notes.h"
#include "run/report.h"
#include "run/turns.h"

#include <string.h>

void run_fill_ghosts(Run *run) {
  run->modules.world.ghosts_stale = true;
  run->modules.world.fill_ghosts(&run->modules.world);
}

void run_renew_ghosts(Run *run) {
  run->modules.world.ghosts_stale = true;
  if (!advance_can_start_stale(run) || outputs_are_due(&run->outputs) || run->checkpoint_wanted) {
    run_fill_ghosts(run);
  }
}

/* The problem's own data, as it writes it to a stream. */
static Buffer save_own(Run *run) {
  Buffer own = {0};
  FILE *stream = open_memstream(&own.bytes, &own.size);
  if (stream && run->problem.save) {
    run->problem.save(run->data, &run->mesh, stream);
  }
  if (!stream || fclose(stream) != 0) {
    error_here("out of memory for the problem's part of a checkpoint");
  }
  return own;
}

/* Returns a new string with its name. */
static char *write_checkpoint(Run *run, bool finished) {
  const double start = comm_wall_time();
  int *next = run->outputs.checkpoints ? &run->outputs.checkpoints->number : &run->next_checkpoint;
  const Extras extras = {(*next)++,     run->last_dt,     finished,
                         save_own(run), notes_write(run), modules_save(&run->modules)};
  char *path = memory_format("%s.%04d.rst", run->outputs.base, extras.number);
  checkpoint_write(path, &run->outputs, &extras);
  checkpoint_free_extras(&extras);
  run->checkpoint_cycle = run->mesh.cycle;
  run->clocks.checkpoint = comm_wall_time() - start;
  return path;
}

/* The grids still hold the last good state. */
static _Noreturn void fail_step(Run *run, const char *fault) {
  report_interrupt(run);
  if (run->mesh.cycle == run->first_cycle && !run->restart.path) {
    error_all("in the first step, at time %g, %s", run->mesh.time, fault);
  }
  if (advance_can_start_stale(run)) { /* The problem's `save` may read ghost cells. */
    run_fill_ghosts(run);
  }
  const char *path = write_checkpoint(run, false);
  error_all("in cycle %lld, at time %.9g, %s. The last good state is in %s",
            (long long)run->mesh.cycle + 1, run->mesh.time, fault, path);
}

void run_take_requests(Run *run, double shown) {
  Mesh *mesh = &run->mesh;
  const double cour_no = run->method.cour_no;
  double most[] = {mesh->dt == shown ? -INFINITY : -mesh->dt, isnan(mesh->dt + cour_no), cour_no,
                   -cour_no};
  comm_max(mesh->comm, most, COUNT_OF(most));
  if (most[0] >= 0 || most[1] > 0) {
    error_all("the problem has asked for a time step or a Courant number that is not positive");
  }
  if (most[2] > run->method.largest_cour_no || most[3] >= 0) {
    error_all("the problem has set the Courant number to %g, and this run needs one in (0, %g]",
              most[3] >= 0 ? -most[3] : most[2], run->method.largest_cour_no);
  }
  run->asked_dt = isfinite(most[0]) ? -most[0] : 0;
  run->method.cour_no = -most[3];
}

/* A step that the problem asks for need not wait to grow by doubling. */
static double obey_problem(Run *run, double allowed) {
  if (run->asked_dt > allowed && !run->health.overruled) {
    run->health.overruled = true;
    report_interrupt(run);
    error_warn("the problem asks for a step of %g at time %g, but no step is made longer than is "
               "stable: here %g",
               run->asked_dt, run->mesh.time, allowed);
  }
  return fmin(allowed, run->asked_dt);
}

/* Stone et al. (2008) section 6.1 step 11, with the limits of Athena 4.2. */
void run_choose_step(Run *run) {
  const double remaining = run->settings.time.tlim - run->mesh.time;
  double dt = modules_limit_step(&run->modules, &run->modules.of_cycle);
  if (run->mesh.deal.by_level) {
    dt = turns_plan(run, dt);
  } else {
    dt = fmin(dt, run->stepper.stable_dt);
  }
  dt = run->asked_dt > 0 ? obey_problem(run, dt) : dt;
  run->longest_dt = dt;
  dt = run->last_dt > 0 && run->asked_dt == 0 ? fmin(dt, 2 * run->last_dt) : dt;
  mesh_set_clock(&run->mesh, run->mesh.time, remaining > 0 ? fmin(dt, remaining) : dt);
}

static StopReason reason_to_stop(const Run *run) {
  const TimeSettings *limits = &run->settings.time;
  if (limits->nlim >= 0 && run->mesh.cycle >= limits->nlim) {
    return STOP_CYCLES;
  }
  return run->mesh.time >= limits->tlim ? STOP_TIME : STOP_NONE;
}

/* Twice what the last one took. The first is guessed, for a slow shared disk. */
static double time_for_checkpoint(const Run *run) {
  const double bytes_per_second = 2e8;
  const double bytes =
      (double)mesh_cell_count(&run->mesh) * sizeof(double) * (NCONS + 3 * HAS_FIELD);
  return run->clocks.checkpoint > 0 ? 2 * run->clocks.checkpoint
                                    : fmin(bytes / bytes_per_second, 0.1 * run->line.wall_limit);
}

/* Another step must leave time for the checkpoint. */
static StopReason reason_to_pause(Run *run) {
  Clocks *clocks = &run->clocks;
  const double now = comm_wall_time();
  clocks->last_cycle = clocks->cycle_end > 0 ? now - clocks->cycle_end : 0;
  clocks->cycle_end = now;
  const double needed = 5 * clocks->last_cycle + time_for_checkpoint(run);
  double reason = signals_caught()                                        ? STOP_SIGNAL
                  : now - clocks->launch + needed >= run->line.wall_limit ? STOP_WALL_TIME
                                                                          : STOP_NONE;
  const int account = ledger_open(&clocks->ledger, ACCOUNT_EXCHANGE);
  comm_max(run->mesh.comm, &reason, 1);
  ledger_open(&clocks->ledger, account);
  return (StopReason)reason;
}

/* A restart does not repeat the outputs of the cycle that its checkpoint was written in. */
static bool has_news(const Run *run) {
  return !run->restart.path || run->mesh.cycle > run->first_cycle;
}

void run_write_outputs(Run *run) {
  health_check_field(run, false);
  const int account = ledger_open(&run->clocks.ledger, ACCOUNT_OUTPUT);
  if (reason_to_stop(run) == STOP_NONE && has_news(run) &&
      (outputs_write(&run->outputs, false) || run->checkpoint_wanted)) {
    free(write_checkpoint(run, false));
    run->checkpoint_wanted = false;
  }
  ledger_open(&run->clocks.ledger, account);
}

bool run_goes_on(Run *run) {
  run->stop = reason_to_stop(run);
  run->stop = run->stop == STOP_NONE ? reason_to_pause(run) : run->stop;
  return run->stop == STOP_NONE;
}

static void adopt_boundaries(Run *run) {
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < run->mesh.domain.ndim; side++) {
    const BoundaryFunction wanted = run->problem.boundary[side];
    const int kind = run->boundaries.kind[side];
    if (!wanted != !run->boundaries.function[side] && (kind == BOUNDARY_PERIODIC || kind == 0)) {
      error_all("the problem has changed which sides it sets itself, which in the loop it can do "
                "only for a side with a flag that is not periodic");
    }
    if (!wanted != !run->boundaries.function[side] && run->mesh.domain.curved &&
        kind != BOUNDARY_OUTFLOW) {
      error_all("the problem has changed which sides it sets itself, which on a curved grid it can "
                "do in the loop only for an outflow side");
    }
    run->boundaries.function[side] = wanted;
  }
}

/* The hook may change cells, so they are checked again. */
static void call_problem(Run *run) {
  Mesh *mesh = &run->mesh;
  const ProblemHabits *habits = &run->problem.habits;
  if (habits->reads_old_ghosts && !habits->idle_in_loop) {
    boundary_keep_ghosts(mesh, advance_state_before(run));
  }

  /* A step that was asked for is shown a hair longer, so that asking for it again is seen. */
  const double time = mesh->time;
  const double dt = mesh->dt;
  const double shown = dt == run->asked_dt ? dt * (1 + 2 * REAL_EPSILON) : dt;
  mesh_set_clock(mesh, time, shown);
  run->problem.in_loop(run->data, mesh);
  if (mesh->time != time) {
    error_here("the problem has changed the time in the loop, which this athena cannot follow");
  }
  run_take_requests(run, shown);
  mesh_set_clock(mesh, time, dt);

  if (habits->idle_in_loop) {
    stepper_survey(&run->stepper); /* Its other functions may have changed the Courant number. */
  }
  const char *fault = habits->idle_in_loop ? NULL : health_inspect_state(run);
  if (fault) {
    way_back_take(&run->modules.world.way_back, mesh);
    fail_step(run,
              memory_format("the problem's work in the loop left a state that is not physical: %s",
                            fault));
  }
  adopt_boundaries(run);
}

void run_warn_of_floors(Run *run, int64_t before) {
  if (before == 0 && run->mesh.floored > 0) {
    report_interrupt(run);
    error_warn("a floor on density or pressure was needed at time %g, which is not conservative. "
               "The history counts such cells",
               run->mesh.time);
  }
}

void run_advance(Run *run) {
  Mesh *mesh = &run->mesh;
  const int account = ledger_open(&run->clocks.ledger, ACCOUNT_STEP);
  const double tlim = run->settings.time.tlim;
  if (!(run->longest_dt > 1e-13 * fabs(mesh->time))) {
    fail_step(
        run, memory_format("the time step collapsed: %s", stepper_describe_fastest(&run->stepper)));
  }
  const int64_t floored = mesh->floored;
  const int64_t repaired = mesh->repaired;
  const char *fault = health_inspect_cycle(run);
  fault = fault ? fault : advance_state(run);
  if (fault) {
    fail_step(run, fault);
  }
  health_check_step(run);
  health_check_repairs(run, mesh->repaired - repaired);
  run_warn_of_floors(run, floored);
  if (run->problem.in_loop) {
    ledger_open(&run->clocks.ledger, ACCOUNT_PROBLEM);
    call_problem(run);
  } else {
    run->asked_dt = 0;
  }

  /* A step that was cut short to end at tlim does not hold back those of a longer run. */
  const bool at_end = mesh->dt == tlim - mesh->time;
  run->last_dt = at_end ? fmax(mesh->dt, run->last_dt) : mesh->dt;
  run->step_taken = mesh->dt;
  for (int n = 0; n < mesh->grid_count; n++) {
    run->updates[0] +=
        (double)box_volume(mesh->grids[n].cells) * run->turns.steps[mesh->grids[n].domain->level];
  }
  for (int level = 0; level <= mesh->tree.finest; level++) {
    run->updates[1] += (double)mesh_cells_of_level(mesh, level) * run->turns.steps[level];
  }
  mesh->cycle++;
  mesh_set_clock(mesh, at_end ? tlim : mesh->time + mesh->dt, mesh->dt);
  if (run->problem.in_loop) {
    modules_choose(&run->modules, &run->problem, run->data);
    modules_resume(&run->modules, &run->modules.of_cycle);
    modules_resume(&run->modules, &run->modules.of_levels);
    advance_set_potential(run);
  }
  ledger_open(&run->clocks.ledger, account);
}

static void measure_error(Run *run) {
  const Problem *problem = &run->problem;
  if (problem->exact.state || problem->exact.fill) {
    char *own = memory_format("%s-errors.dat", run->outputs.base);
    for (GridS *grid = run->mesh.spares; grid < run->mesh.spares + run->mesh.grid_count; grid++) {
      solution_apply(&problem->exact, run->data, grid, grid->cells, (Box){0}, run->mesh.time);
      modules_adapt_solution(&run->modules, grid);
    }
    const double error =
        error_norms_write(&run->mesh, problem->error_file ? problem->error_file : own);
    if (problem->error_estimate > 0 && error > problem->error_estimate) {
      report_line(run, "WARNING: rms_error=%e exceeds estimate\n", error);
    }
    free(own);
  }
}

void run_finish(Run *run) {
  run->modules.world.fill_ghosts(&run->modules.world);
  report_end_of_loop(run);
  health_check_field(run, true);
  if (run->stop == STOP_SIGNAL || run->stop == STOP_WALL_TIME) {
    if (run->checkpoint_cycle < run->mesh.cycle) {
      free(write_checkpoint(run, false));
    }
    report_line(run, "\nThe run is not finished. Continue it with -r latest\n");
  } else if (has_news(run) || !run->had_finished) {
    if (run->problem.after_loop) {
      run->problem.after_loop(run->data, &run->mesh);
    }
    measure_error(run);
    /* Even without an rst output, the next -r latest must find that the run has ended. */
    if (outputs_write(&run->outputs, true) || run->checkpoint_wanted ||
        (run->line.restart && strcmp(run->line.restart, "latest") == 0)) {
      free(write_checkpoint(run, true));
    }
  }
  report_end(run);
}
