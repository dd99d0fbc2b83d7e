#include "import/import.h"

#include "base/error.h"
#include "base/exact_sum.h"
#include "import/projection.h"
#include "import/remap.h"

#include <string.h>

static const char *name_of(int slot) {
  static const char *const names[] = {"density",
                                      "velocity or momentum along x1",
                                      "velocity or momentum along x2",
                                      "velocity or momentum along x3",
                                      "pressure or energy",
                                      "field along x1",
                                      "field along x2",
                                      "field along x3"};
  return names[slot];
}

static void check_variables(const Snapshot *snapshot, const Input *input) {
  for (int slot = 0; slot < SLOT_LOWER; slot++) {
    const bool is_needed = slot < SLOT_E || (slot == SLOT_E ? HAS_ENERGY : HAS_FIELD);
    if (is_needed && !snapshot_has(snapshot, slot)) {
      input_fail(input, "problem", "file", "has no %s, which this build needs%s", name_of(slot),
                 slot < SLOT_B ? "" : ". For none, give write_start() b=(0, 0, 0)");
    }
    if (!is_needed && snapshot_has(snapshot, slot) && slot <= SLOT_B) {
      input_warn(input, "problem", "file", "its %s is left out, as this build has none",
                 slot == SLOT_E ? "pressure" : "field");
    }
    if (is_needed && slot > SLOT_M && slot <= SLOT_E &&
        snapshot->is_primitive[slot] != snapshot->is_primitive[SLOT_M]) {
      input_fail(input, "problem", "file", "mixes conserved and primitive variables");
    }
  }
  for (int slot = SLOT_S; slot < SLOT_COUNT; slot++) {
    if (!snapshot_has(snapshot, slot)) {
      input_warn(input, "problem", "file", "has no scalar %d, which starts at 0", slot - SLOT_S);
    }
  }
  if (snapshot->has_more_scalars) {
    input_warn(input, "problem", "file",
               "has more scalars than this build's %d, and those are left out", NSCALARS);
  }
}

static void check_physics(const Snapshot *snapshot, const Settings *settings, const Input *input) {
  const bool is_primitive = snapshot->is_primitive[SLOT_M];
  if (snapshot->relativistic == (HAS_RELATIVITY ? -1 : 1)) {
    input_fail(input, "problem", "file", "is from a run %s relativity, unlike this build",
               HAS_RELATIVITY ? "without" : "with");
  }
  if (HAS_RELATIVITY && is_primitive && snapshot->may_hold_four_velocity) {
    input_fail(input, "problem", "file", "may hold either kind of velocity. Give a cons dump");
  }
  if (HAS_ENERGY && snapshot->gamma > 0 && fabs(snapshot->gamma - settings->gas.gamma) > 1e-5) {
    input_warn(input, "problem", "gamma", "differs from the %g of %s, whose %s is kept",
               snapshot->gamma, snapshot->path, is_primitive ? "pressure" : "energy");
  }
}

/* What gave the old state its meaning, but does not come along with it. */
static void check_old_run(const Snapshot *snapshot, const Input *input) {
  static const char *const frames[] = {"omega", "qshear", "full_velocity", "frame_omega"};
  const Input *old = snapshot->parameters;
  const Entry *problem = input_peek(old, "job", "problem");
  if (problem && strcmp(problem->value, "from_file") != 0) {
    input_warn(input, "problem", "file",
               "any potential, source or side of its problem, %.64s, does not come along",
               problem->value);
  }
  for (int n = 0; n < COUNT_OF(frames); n++) {
    if (input_number(old, "physics", frames[n]) != input_number(input, "physics", frames[n])) {
      input_warn(input, "physics", frames[n],
                 "was %g in %s, whose velocities are taken as they are",
                 input_number(old, "physics", frames[n]), snapshot->path);
    }
  }
  const Domain *domain = &snapshot->domain;
  const Entry *plane = input_peek(old, "physics", "shear_plane");
  const bool slides =
      domain->ndim == 3 || (domain->ndim == 2 && plane && strcmp(plane->value, "xy") == 0);
  const double turns = input_number(old, "physics", "omega") *
                       input_number(old, "physics", "qshear") * snapshot->time * domain->length.x /
                       domain->length.y;
  if (slides && fabs(turns - round(turns)) * domain->nx[1] > 0.5) {
    input_warn(input, "problem", "file",
               "its sheared sides have slid by %.3f of x2, and the new run's have not",
               turns - floor(turns));
  }
}

static void check_extent(Snapshot *snapshot, const Settings *settings, const Input *input,
                         int dir) {
  Domain *old = &snapshot->domain;
  const Domain *domain = &settings->shape;
  const double slack =
      fmin(2e-6 * (fabs(old->min.c[dir]) + fabs(old->max.c[dir])), 0.1 * old->dx.c[dir]);
  int matches = 0;
  for (int side = 0; side < 2; side++) {
    double *end = &(side ? &old->max : &old->min)->c[dir];
    const double wanted = (side ? domain->max : domain->min).c[dir];
    if ((side ? wanted - *end : *end - wanted) > slack) {
      char key[24];
      snprintf(key, sizeof key, "x%d%s", dir + 1, side ? "max" : "min");
      input_fail(input, settings->root, key, "lies outside %s, whose x%d runs from %.9g to %.9g",
                 snapshot->path, dir + 1, old->min.c[dir], old->max.c[dir]);
    }
    matches += fabs(wanted - *end) <= slack;
    *end = fabs(wanted - *end) <= slack ? wanted : *end;
  }
  old->length.c[dir] = old->max.c[dir] - old->min.c[dir];
  old->dx.c[dir] = old->length.c[dir] / old->nx[dir];
  old->periodic[dir] = matches == 2 && domain->periodic[dir];
  if (matches == 2 && fabs(old->stretch[dir] - domain->stretch[dir]) < 1e-5 + 1e-7 * old->nx[dir]) {
    old->stretch[dir] = domain->stretch[dir];
  }
  if (matches < 2 && domain->periodic[dir]) {
    input_warn(input, "problem", "file", "the run is periodic along x%d, but has only a part of it",
               dir + 1);
  }
}

void import_check(Snapshot *snapshot, const Settings *settings, const Input *input) {
  Domain *old = &snapshot->domain;
  const Domain *domain = &settings->shape;
  check_variables(snapshot, input);
  check_physics(snapshot, settings, input);
  if (snapshot->parameters) {
    check_old_run(snapshot, input);
  }
  if (!snapshot->names_coordinates && domain->coordinates == COORDINATES_CYLINDRICAL) {
    input_warn(input, "problem", "file", "names no coordinates, and is taken for cylindrical");
    old->coordinates = COORDINATES_CYLINDRICAL;
    old->curved = true;
  }
  if (old->coordinates != domain->coordinates) {
    input_fail(input, "problem", "file", "is in %s coordinates, and this grid's are %s",
               coordinates_name(old->coordinates), coordinates_name(domain->coordinates));
  }
  if (old->ndim > domain->ndim) {
    input_fail(input, "problem", "file",
               "has %d x %d x %d cells, and this grid has only %d dimension%s", old->nx[0],
               old->nx[1], old->nx[2], domain->ndim, domain->ndim > 1 ? "s" : "");
  }
  for (int dir = 0; dir < old->ndim; dir++) {
    check_extent(snapshot, settings, input, dir);
  }
}

/* A cell pays for its new kinetic and magnetic energy from its own heat, but with no more than half
 * of that. With a `share` below 1, it keeps only so much of the rest. */
static void settle_heat(const Mesh *mesh, Real *const *heats, double share, ExactSum sums[3]) {
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      Conserved u = state_read(grid_cell(grid, c));
      const double bulk = state_bulk_energy(u);
      const double least = fmax(0.5 * heats[n][box_offset(grid->all, c)], 2 * state_least_heat(u));
      const double heat = fmax(u.e - bulk, least);
      if (sums) {
        exact_sum_add(&sums[0], mesh_weight_of_cell(mesh, grid, c) * (heat - (u.e - bulk)));
        exact_sum_add(&sums[1], mesh_weight_of_cell(mesh, grid, c) * heat);
        exact_sum_add(&sums[2], heat > u.e - bulk);
      } else {
        u.e = bulk + fmax(share * heat, 2 * state_least_heat(u));
        state_write(grid_cell(grid, c), u);
      }
    }
  }
}

ImportReport import_state(Snapshot *snapshot, Mesh *mesh, const Settings *settings) {
  Real **heats = memory_allocate((size_t)mesh->grid_count, sizeof *heats);
  char *fault = NULL;
  mesh_update_geometry(mesh);
  for (int n = 0; n < mesh->grid_count; n++) {
    heats[n] = grid_allocate_values(&mesh->grids[n], 1);
    remap_grid(snapshot, &mesh->grids[n], heats[n], &fault);
  }
  error_if_any(fault);
  ImportReport report = {0};
  if (HAS_FIELD) {
    bool closed[SIDE_COUNT];
    for (Side side = 0; side < SIDE_COUNT; side++) {
      closed[side] = settings->domain.bc[side] == BOUNDARY_REFLECTING;
    }
    report.field_change = projection_apply(mesh, closed);
  }
  if (HAS_ENERGY) {
    ExactSum sums[3] = {0};
    settle_heat(mesh, heats, 1, sums);
    exact_sum_reduce(mesh->comm, sums, 3);
    report.cold_cells = exact_sum_value(sums[2]);
    report.heat_change = exact_sum_value(sums[0]) / exact_sum_value(sums[1]);
  }
  if (report.heat_change > 0) {
    settle_heat(mesh, heats, 1 - fmin(report.heat_change, 0.5), NULL);
  }
  for (int n = 0; n < mesh->grid_count; n++) {
    free(heats[n]);
  }
  free(heats);
  return report;
}
