#include "run/run.h"

#include "checkpoint/checkpoint_tree.h"
#include "integrate/repair.h"
#include "mesh/layout.h"
#include "mesh/refine/deal.h"
#include "mesh/refine/finest.h"
#include "mesh/refine/regions.h"
#include "prob/registry.h"
#include "run/advance.h"
#include "run/health.h"
#include "run/notes.h"
#include "run/report.h"
#include "run/turns.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Before the main loop there is no run folder yet, and the first outputs are still to come. */
static void write_on_request(void *context, bool all) {
  Run *run = context;
  if (run->clocks.loop_start > 0) {
    run->checkpoint_wanted |= outputs_write(&run->outputs, all);
  }
}

static bool is_refined(const Run *run) {
  return run->settings.refinement.finest > 0 || restart_is_refined(&run->restart);
}

static void choose_gas(Run *run) {
  const Problem *problem = &run->problem;
  if (problem->sound_speed && problem->pressure) {
    input_fail(run->input, "job", "problem",
               "gives both a sound speed for each place and a pressure for each density");
  }
  if (HAS_ENERGY && (problem->sound_speed || problem->pressure)) {
    input_fail(run->input, "job", "problem",
               "gives %s, which needs a build with --with-eos=isothermal",
               problem->pressure ? "a pressure for each density" : "a sound speed for each place");
  }
  run->mesh.gas.sound_speed = problem->sound_speed;
  run->mesh.gas.pressure = problem->pressure;
  run->mesh.gas.data = run->data;
}

static void choose_problem(Run *run) {
  run->problem = registry_choose(&run->settings, run->input);
  run->data = memory_allocate(1, run->problem.data_size);
  run->modules.world =
      (World){.mesh = &run->mesh,
              .boundaries = &run->boundaries,
              .stepper = &run->stepper,
              .input = run->input,
              .stored_input = run->restart.is_ours ? run->restart.checkpoint.parameters : NULL,
              .fresh = !run->restart.path,
              .advice = INFINITY};
  advance_connect(run);
  turns_start(&run->turns);
  modules_create(&run->modules);
  run->amend_physics(run->input, &run->modules.physics, !run->problem.habits.chooses_late);
  if (run->problem.keys) {
    keys_read(run->input, "problem", run->problem.keys, run->data);
  }
  if (run->problem.setup) {
    run->problem.setup(run->data, &(Setup){.domain = &run->mesh.domain,
                                           .gas = &run->mesh.gas,
                                           .tlim = run->settings.time.tlim,
                                           .refined = is_refined(run),
                                           .settings = &run->settings,
                                           .input = run->input,
                                           .physics = &run->modules.physics,
                                           .problem = &run->problem,
                                           .mesh = &run->mesh,
                                           .boundaries = &run->boundaries,
                                           .write_outputs = write_on_request,
                                           .run = run,
                                           .restarts = run->restart.path != NULL});
  }
  if (HAS_RELATIVITY && !run->problem.exact_with_relativity) {
    run->problem.exact = (Solution){0};
  }
  choose_gas(run);
}

static void choose_boundaries(Run *run) {
  run->boundaries = boundary_choose(&run->settings, run->input, run->problem.boundary, run->data,
                                    &run->mesh.domain);
  run->boundaries.initial = &run->problem.initial;
}

static Tree stored_tree(const Run *run) {
  Settings *stored = memory_allocate(1, sizeof *stored);
  *stored = run->settings;
  checkpoint_leaf_size(&run->restart.checkpoint, stored->mesh.block_nx);
  const Tree shape = regions_choose_shape(&run->mesh.domain, stored, run->input);
  free(stored);
  return checkpoint_tree_read(&run->restart.checkpoint.archive, &shape);
}

static bool may_read_all_blocks(const Problem *problem) {
  return !problem->reads_own_blocks &&
         (problem->before_loop || problem->in_loop || problem->after_loop || problem->save ||
          problem->load || problem->writers || problem->after_initial);
}

/* A restart begins with the mesh that it stored, and changes that once it is loaded. */
static void divide_domain(Run *run) {
  if (!is_refined(run)) {
    layout_blocks(&run->mesh, &run->settings, run->input, run->line.dry_run,
                  run->problem.habits.one_block_a_rank);
    return;
  }
  const Tree shape = regions_choose_shape(&run->mesh.domain, &run->settings, run->input);
  if (run->settings.refinement.amr.max_level > 0) {
    memory_keep_freed();
  }
  Buffer splits = {0};
  if (!run->restart.path) {
    regions_require(&shape, &run->settings.refinement, &splits);
  }
  const Tree tree =
      restart_is_refined(&run->restart) ? stored_tree(run) : tree_grow(&shape, &splits);
  run->mesh.deal = (MeshDeal){.by_level = run->settings.time.by_level,
                              .lists_all = may_read_all_blocks(&run->problem)};
  layout_tree(&run->mesh, tree, &run->settings, run->input, run->line.dry_run);
}

static void protect_checkpoints(Run *run) {
  const char *id = run->settings.job.problem_id;
  const int highest = restart_highest_number(run->line.directory, id);
  if (!run->restart.path && highest >= 0 && run->outputs.checkpoints) {
    error_all("%s/%s.%04d.rst is a checkpoint of an earlier run, which this one would overwrite or "
              "be mistaken for. Continue that with -r latest, choose another folder with -d or "
              "another job/problem_id, or remove its checkpoints",
              run->line.directory ? run->line.directory : ".", id, highest);
  }
  run->next_checkpoint = highest + 1;
}

void run_plan(Run *run) {
  run->input = restart_begin(&run->restart, &run->line);
  run->settings = settings_read(run->input);
  restart_check_grid(&run->restart, &run->settings, run->input);
  run->method = method_choose(&run->settings, run->input);
  run->mesh = (Mesh){.comm = comm_world(),
                     .domain = layout_domain(&run->settings),
                     .gas = {.gamma = run->settings.gas.gamma,
                             .iso_csound = run->settings.gas.iso_csound,
                             .taub_mathews = settings_has_taub_mathews(&run->settings)}};
  choose_problem(run);
  run->method.well_balanced &=
      !run->problem.habits.plain_gravity || strcmp(run->settings.method.well_balanced, "1") == 0;
  modules_read(&run->modules, &run->problem, &run->restart);
  if (!run->problem.habits.chooses_late) {
    choose_boundaries(run);
  }
  divide_domain(run);
  if (!run->problem.habits.chooses_late) {
    modules_choose(&run->modules, &run->problem, run->data);
  }
  if (!run->restart.path && run->mesh.tree.sides != SIDES_FREE) {
    run_refine_initial_tree(run);
  }
  const Variable *variables = (const Variable *)run->modules.variables.bytes;
  run->criterion = criterion_choose(&run->settings, run->input, &run->modules.physics,
                                    run->problem.refine, variables, run->data);
  run->outputs = outputs_read(run->input, &run->settings, &run->mesh, &run->boundaries,
                              modules_output_hooks(&run->modules, &run->problem, run->data));
  protect_checkpoints(run);
  if (!run->problem.habits.chooses_late || run->line.dry_run) {
    input_warn_unread(run->input);
  }
}

static void connect_blocks(Run *run) {
  if (run->problem.habits.chooses_late) {
    choose_boundaries(run);
    modules_choose(&run->modules, &run->problem, run->data);
  }
  mesh_update_geometry(&run->mesh);
  exchange_free(&run->exchange);
  run->exchange = exchange_plan(&run->mesh);
  run_fill_ghosts(run);
}

static void finish_initial_state(Run *run) {
  if (run->problem.after_initial) {
    run->problem.after_initial(run->data, &run->mesh);
  }
  connect_blocks(run);
}

/* Each level samples the problem for itself, and none is interpolated. */
static void set_initial_state(Run *run) {
  Mesh *mesh = &run->mesh;
  const bool fresh_tree = mesh_is_refined(mesh) && !run->restart.path;
  double divergence = 0;
  do {
    for (GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
      solution_apply(&run->problem.initial, run->data, grid, grid->all, (Box){0}, 0);
      if (!run->problem.habits.fills_as_stored) {
        modules_adapt_solution(&run->modules, grid);
      }
    }
    divergence = fresh_tree ? mesh_max_divergence(mesh) : 0;
    finish_initial_state(run);
  } while (fresh_tree && run_refine_initial_tree(run));

  /* The coarse cells have now taken the fine field on the faces between them. */
  if (fresh_tree && mesh_max_divergence(mesh) > 4 * divergence + 256 * REAL_EPSILON) {
    finest_apply(&run->problem.initial, run->data, mesh);
    finish_initial_state(run);
  }
  if (run->problem.before_loop) {
    run->problem.before_loop(run->data, mesh);
  }
}

static void load_state(Run *run) {
  if (!restart_is_refined(&run->restart)) {
    deal_list_all(&run->mesh);
  }
  const Extras extras = restart_load(&run->restart, &run->outputs);
  run->last_dt = extras.last_dt;
  run->had_finished = extras.finished;
  run->checkpoint_cycle = run->mesh.cycle;
  if (run->next_checkpoint > extras.number + 1 && run->outputs.checkpoints &&
      strcmp(run->line.restart, "latest") != 0) {
    error_warn("the run folder has checkpoints later than %s. This run replaces them as it goes, "
               "and until it has, -r latest would choose the last of them",
               run->restart.path);
  }
  run->next_checkpoint = int_max(run->next_checkpoint, extras.number + 1);
  if (run->outputs.checkpoints && run->outputs.checkpoints->number <= extras.number) {
    run->outputs.checkpoints->number = run->next_checkpoint; /* The output is new. */
  }
  if (run->problem.load) {
    FILE *stream = tmpfile();
    if (!stream || fwrite(extras.own.bytes, 1, extras.own.size, stream) != extras.own.size) {
      error_here("cannot make a temporary file for the problem's data: %s", strerror(errno));
    }
    rewind(stream);
    const double shown = run->mesh.dt;
    run->problem.load(run->data, &run->mesh, stream);
    fclose(stream);
    run_take_requests(run, shown);
    mesh_set_clock(&run->mesh, run->mesh.time, shown);
  }
  free(extras.own.bytes);
  if (run->restart.is_ours) {
    notes_read(run, run->restart.checkpoint.state);
  }
  if (!run->problem.habits.chooses_late) { /* The problem may have switched a module on. */
    modules_choose(&run->modules, &run->problem, run->data);
  }
  connect_blocks(run);
}

static void start_modules(Run *run) {
  modules_start(&run->modules);
  advance_set_potential(run);
  if (run->modules.world.ghosts_stale || run->mesh.landscape.balanced) {
    run_fill_ghosts(run);
    const char *fault = health_inspect_state(run);
    if (fault) {
      error_all("the modules have made the initial state unphysical: %s", fault);
    }
  }
}

/* The first step, like any other, needs the rings near a pole to be smooth. */
static void average_initial_rings(Run *run) {
  Mesh *mesh = &run->mesh;
  mesh_copy_grids(mesh, mesh->grids, mesh->spares);
  stepper_average_rings(&run->stepper, mesh->grids, SMOOTH_STATE, 0);
  const char *fault = repair_changed_grids(&run->stepper, mesh->spares, true);
  if (fault) {
    error_all("the initial state is not physical once its rings are averaged: %s", fault);
  }
  run_fill_ghosts(run);
}

/* Makes the folders above it too. */
static void enter_folder(const char *path) {
  char *part = memory_format("%s/", path);
  int fault = 0;
  for (char *slash = strchr(part + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    fault = mkdir(part, 0777) != 0 && errno != EEXIST && !fault ? errno : fault;
    *slash = '/';
  }
  free(part);
  const bool failed = chdir(path) != 0;
  error_if_any(
      failed ? memory_format("cannot use the folder %s: %s", path, strerror(fault ? fault : errno))
             : NULL);
}

void run_set_up(Run *run) {
  run->checkpoint_cycle = -1;
  mesh_allocate(&run->mesh);
  set_initial_state(run);
  run_take_requests(run, run->mesh.dt);
  notes_start(run);
  if (run->restart.path) {
    load_state(run);
  } else if (run->problem.before_loop) {
    run_fill_ghosts(run);
  }
  if (run->problem.habits.chooses_late) { /* By now it has read most of its keys. */
    input_warn_unread(run->input);
  }
  run->stepper = stepper_create(&run->mesh, &run->boundaries, &run->exchange, &run->method,
                                &run->settings.mesh, run->data, &run->clocks.ledger);
  if (run->restart.path && mesh_is_refined(&run->mesh)) {
    advance_set_potential(run);
    run_remesh(run);
  }
  health_check_start(run);
  if (!run->restart.path && hoops_exist(&run->mesh)) {
    average_initial_rings(run);
  }
  advance_connect_stepper(run);
  start_modules(run);
  run_choose_step(run);
  run->first_time = run->mesh.time;
  run->first_cycle = run->mesh.cycle;

  if (run->line.directory) {
    enter_folder(run->line.directory);
  }
  outputs_start(&run->outputs);
  if (run->restart.path) {
    restart_rewind_tables(&run->restart, &run->outputs);
  } else if (run->line.restart) {
    checkpoint_rewind_tables(NULL, &run->outputs); /* An earlier launch may have been killed. */
  }
  report_start(run);
}

void run_free(Run *run) {
  if (run->problem.release) {
    run->problem.release(run->data);
  }
  outputs_free(&run->outputs);
  advance_leave_blocks(run);
  modules_free(&run->modules);
  stepper_free(&run->stepper);
  exchange_free(&run->exchange);
  mesh_free(&run->mesh);
  restart_end(&run->restart);
  input_free(run->input);
  free(run->data);
}
