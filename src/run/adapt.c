/* The stages of a run that change its tree. */
#include "mesh/layout.h"
#include "mesh/refine/regrid.h"
#include "run/advance.h"
#include "run/load.h"

/* All but the grids themselves. */
static void leave_blocks(Run *run) {
  advance_leave_blocks(run);
  stepper_leave_blocks(&run->stepper);
  exchange_free(&run->exchange);
  mesh_free_grids(&run->mesh, &run->mesh.spares);
}

static void take_blocks(Run *run, Mesh next) {
  Mesh *mesh = &run->mesh;
  mesh_free_blocks(mesh);
  *mesh = next;
  if (mesh->tree.count > 1.1 * run->leaves_that_fit) {
    layout_check_memory(mesh, &run->settings, run->input);
    run->leaves_that_fit = mesh->tree.count;
  }
  mesh->spares = mesh_allocate_spares(mesh);
  run->exchange = exchange_plan(mesh);
  boundary_fill_new(&run->boundaries, &run->exchange, mesh);
  if (run->boundaries.sheared) {
    run_fill_ghosts(run);
  }
  stepper_take_blocks(&run->stepper);
}

void run_take_mesh(Run *run, Mesh mesh) {
  leave_blocks(run);
  take_blocks(run, mesh);
}

static void move_to(Run *run, Tree tree, int *cuts) {
  leave_blocks(run);
  take_blocks(run, regrid_mesh(&run->mesh, tree, cuts));
}

bool run_change_tree(Run *run, Buffer changes) {
  if (changes.size == 0) {
    free(changes.bytes);
    return false;
  }
  const Tree tree = tree_change(&run->mesh.tree, &changes);
  move_to(run, tree, load_find_cuts(run, &tree));
  run->regrids++;
  return true;
}

static bool deal_anew(Run *run) {
  int *cuts = load_find_better_cuts(run);
  if (cuts) {
    move_to(run, tree_change(&run->mesh.tree, &(Buffer){0}), cuts);
  }
  return cuts != NULL;
}

/* If the levels take turns: would another such cycle overrun the interval? */
static bool check_is_due(Run *run) {
  const AmrSettings *amr = &run->settings.refinement.amr;
  Turns *turns = &run->turns;
  if (!run->mesh.deal.by_level || amr->max_level == 0) {
    return amr->max_level > 0 && run->mesh.cycle % amr->interval == 0;
  }
  const int steps = turns->steps[run->mesh.tree.finest];
  const bool due = turns->unchecked + 2 * steps > amr->interval;
  turns->unchecked = due ? 0 : turns->unchecked + steps;
  return due;
}

void run_adapt(Run *run) {
  Mesh *mesh = &run->mesh;
  if (!mesh_is_refined(mesh)) {
    return;
  }
  const int account = ledger_open(&run->clocks.ledger, ACCOUNT_REGRID);
  const int64_t floored = mesh->floored;
  const bool regridded =
      check_is_due(run) &&
      run_change_tree(
          run, criterion_find_changes(&run->criterion, mesh, &run->settings.refinement, false));
  if (regridded || deal_anew(run)) {
    const char *fault = stepper_inspect(&run->stepper);
    if (fault) {
      error_all("the regrid after cycle %lld left a state that is not physical: %s",
                (long long)mesh->cycle, fault);
    }
    run_warn_of_floors(run, floored);
  }
  ledger_open(&run->clocks.ledger, account);
}

bool run_refine_initial_tree(Run *run) {
  Mesh *mesh = &run->mesh;
  const Refinement *refinement = &run->settings.refinement;
  Buffer splits = {0};
  if (refinement->amr.max_level > 0 && mesh->grids) {
    splits = criterion_find_changes(&run->criterion, mesh, refinement, true);
  }
  if (mesh->tree.sides != SIDES_FREE) {
    tree_list_splits(&mesh->tree, &splits);
  }
  Tree tree = (mesh->tree.sides != SIDES_FREE ? tree_grow : tree_change)(&mesh->tree, &splits);
  if (tree.count == mesh->tree.count) {
    tree_free(&tree);
    return false;
  }
  const bool had_grids = mesh->grids;
  advance_leave_blocks(run);
  exchange_free(&run->exchange);
  mesh_free_blocks(mesh);
  layout_tree(mesh, tree, &run->settings, run->input, run->line.dry_run);
  if (had_grids) {
    mesh_allocate(mesh);
  }
  return true;
}
