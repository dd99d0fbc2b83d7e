#include "integrate/step.h"

#include "integrate/repair.h"
#include "integrate/rk3.h"

void step_set_forces(Stepper *stepper, Potential potential, SourceFunction source) {
  stepper->tabulated *= potential.given == stepper->potential.given &&
                        potential.moving == stepper->potential.moving &&
                        potential.gm == stepper->potential.gm;
  stepper->potential = potential;
  stepper->source = source;
  stepper->steps++;
}

static bool has_tables(const Stepper *stepper) {
  return stepper->tabulated >> stepper->mesh->turn.lowest & 1;
}

static int layers_wanted(const Method *method) {
  return method->well_balanced ? method->ghosts_read : method->ghosts_felt;
}

/* Most potentials are static, though none has said so. Does it differ at any cell's centre? */
static bool has_changed(Stepper *stepper) {
  const Mesh *mesh = stepper->mesh;
  uint64_t digest = 0;
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    digest = potential_digest(&stepper->potential, mesh->time + 0.5 * mesh->dt, stepper->boundaries,
                              &mesh->grids[n], layers_wanted(stepper->method), digest);
  }
  double changed = has_tables(stepper) && digest != stepper->digest[mesh->turn.lowest];
  stepper->digest[mesh->turn.lowest] = digest;
  comm_max(mesh->comm, &changed, 1);
  return changed > 0;
}

/* A potential that is said or seen to be static is still looked at now and then, in full. */
static bool needs_tables(Stepper *stepper) {
  const Potential *potential = &stepper->potential;
  if (!potential_is_static(potential)) {
    stepper->varies = stepper->varies || potential->moving || has_changed(stepper);
  }
  const int64_t steps = stepper->steps;
  const bool looks = (steps & (steps - 1)) == 0 || steps % 256 == 0;
  return !has_tables(stepper) || stepper->varies || (potential->given && looks);
}

static char *tabulate_potential(Stepper *stepper) {
  const Mesh *mesh = stepper->mesh;
  const Method *method = stepper->method;
  const Potential *potential = &stepper->potential;
  if (!potential_exists(potential)) {
    memset(stepper->pulls, 0, sizeof stepper->pulls);
  }
  if (!potential_exists(potential) || !needs_tables(stepper)) {
    return NULL;
  }
  Tabulation found = {0};
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    const GridS *grid = &mesh->grids[n];
    Real **table = &stepper->gravity[n];
    *table = *table ? *table : potential_allocate_table(grid);
    potential_tabulate(potential, mesh->time + 0.5 * mesh->dt, stepper->boundaries, grid,
                       method->ghosts_pulled, layers_wanted(method), *table, &found);
  }
  if (!found.fault && found.changed && has_tables(stepper) && potential_is_static(potential)) {
    found.fault = memory_format("the potential has changed, though it was said to be static");
  }
  double any[] = {found.pulls[0], found.pulls[1], found.pulls[2], found.fault != NULL,
                  found.changed && has_tables(stepper)};
  comm_max(mesh->comm, any, COUNT_OF(any));
  stepper->varies |= any[4] > 0 && !potential_is_static(potential);
  stepper->tabulated |= ~mesh->turn.resting;
  for (int level = 0; level <= MAX_LEVEL; level++) {
    if (!mesh_level_rests(mesh, level)) {
      stepper->pulls[level] = (unsigned)(any[0] + 2 * any[1] + 4 * any[2]);
    }
  }
  char *fault = any[3] > 0 ? comm_first_text(mesh->comm, found.fault) : NULL;
  free(found.fault);
  return fault;
}

static void tabulate_sound(const Stepper *stepper) {
  const Mesh *mesh = stepper->mesh;
  for (int n = mesh_first(mesh); n < mesh_end(mesh) && mesh->gas.pressure; n++) {
    sound_follow_density(&mesh->grids[n], stepper->sound[n]);
  }
}

static void send_when_ready(void *context, int j) {
  const Stepper *stepper = context;
  const Mesh *mesh = stepper->mesh;
  if (j >= exchange_first_late_row(mesh->grids[mesh->grid_count - 1].cells)) {
    exchange_send_early(stepper->exchange);
  }
}

static void attempt(Stepper *stepper) {
  for (int n = mesh_first(stepper->mesh); n < mesh_end(stepper->mesh); n++) {
    memset(stepper->findings[n].strain, 0, sizeof stepper->findings[n].strain);
  }
  if (stepper->method->advance == rk3_advance) {
    rk3_take_early_stages(stepper);
  }
  for (int n = mesh_first(stepper->mesh); n < mesh_end(stepper->mesh); n++) {
    stepper_forget(&stepper->findings[n]);
    stepper_queue(stepper, n, stepper->mesh->grids[n].cells, false);
  }
  correction_forget(&stepper->correction);
  stepper->sweeper.watcher = (TileWatcher){stepper->sends_early ? send_when_ready : NULL, stepper};
  stepper_sweep(stepper);
  if (stepper->sends_early) {
    exchange_send_early(stepper->exchange);
  }
  stepper_survey(stepper);
  if (stepper->failed) {
    exchange_recall(stepper->exchange);
  }
}

/* A floor would let a sink run on and on, in a cell whose signals get ever faster. */
static Outcome judge_source(const Stepper *stepper, double courant_dt) {
  const double drained = stepper->strain[STRAIN_MASS];
  const double shorter = 0.5 * stepper->mesh->dt / drained;
  if (stepper->strain[STRAIN_NOT_FINITE] > 0) {
    return (Outcome){.fault = memory_format("the problem's source is NaN or infinite where %s",
                                            stepper_describe_strain(stepper, STRAIN_NOT_FINITE))};
  }
  if (drained > 1 && shorter < 1e-3 * courant_dt) {
    return (Outcome){
        .fault = memory_format("the problem's source drains more mass than a cell holds, even in a "
                               "thousandth of the usual step: %s",
                               stepper_describe_strain(stepper, STRAIN_MASS))};
  }
  return (Outcome){.shorter = drained > 1 ? shorter : 0};
}

/* What is left once the conservative remedies have been tried. A step that is already short is not
 * halved, or the run might never reach its end. */
static Outcome settle(Stepper *stepper, double courant_dt, int64_t *floored) {
  Mesh *mesh = stepper->mesh;
  if (stepper->failed && mesh->dt > 0.6 * courant_dt) {
    return (Outcome){.shorter = 0.5 * mesh->dt};
  }
  *floored += stepper->failed ? repair_with_floors(stepper) : 0;
  return (Outcome){.fault = stepper->failed
                                ? memory_format("the step gave NaN or infinity: %s",
                                                stepper_describe_failure(stepper, mesh->spares))
                                : NULL};
}

/* The sweep has left the signal speeds of the rings to this. */
static void average_rings(Stepper *stepper, bool was_repaired) {
  const Mesh *mesh = stepper->mesh;
  stepper_average_rings(stepper, mesh->spares, SMOOTH_STATE, 1);
  if (was_repaired || mesh_is_refined(mesh)) {
    stepper_check(stepper, mesh->spares);
    return;
  }
  for (int n = 0; n < 2 * mesh->grid_count; n++) {
    stepper_check_box(stepper, mesh->spares, n / 2, rings_cells(&mesh->spares[n / 2], n % 2));
  }
  stepper_survey(stepper);
}

Outcome step_advance(Stepper *stepper, double courant_dt) {
  Mesh *mesh = stepper->mesh;
  Outcome outcome = {.fault = tabulate_potential(stepper)};
  if (step_is_good(outcome)) {
    tabulate_sound(stepper);
    attempt(stepper);
    outcome = judge_source(stepper, courant_dt);
  }
  if (!step_is_good(outcome)) {
    return outcome;
  }
  int64_t repaired = stepper->failed ? repair_conservatively(stepper) : 0;
  int64_t floored = 0;
  outcome = settle(stepper, courant_dt, &floored);
  if (step_is_good(outcome)) {
    stepper_book(stepper);
  }
  if (step_is_good(outcome) && hoops_exist(mesh)) {
    average_rings(stepper, repaired > 0);
    repaired += repair_by_lending(stepper);
    outcome = settle(stepper, courant_dt, &floored);
  }
  if (step_is_good(outcome)) {
    mesh->repaired += repaired;
    mesh->floored += floored;
  }
  return outcome;
}

void step_foresee(Stepper *stepper) {
  const Mesh *mesh = stepper->mesh;
  if (stepper->method->advance == rk3_advance) {
    free(tabulate_potential(stepper)); /* The level's own step will report a fault. */
    tabulate_sound(stepper);
    rk3_find_stage(stepper, mesh->grids, mesh->dt);
    levels_foresee(&stepper->exchange->levels, mesh->spares);
  }
}
