#include "run/health.h"

#include "run/report.h"

enum { CYCLES_BETWEEN_CHECKS = 500 };

static const double largest_divergence = ATHENA_SINGLE ? 1e-3 : 1e-8;

/* The fast speed takes the square of P + B^2, which single precision must be able to hold. */
static void check_range(const Mesh *mesh) {
  double most = 0;
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      const Primitive w = grid_primitive(grid, c);
      most = fmax(most, w.p + vector_dot(w.b, w.b));
    }
  }
  comm_max(mesh->comm, &most, 1);
  if (most < 1e-18 || most > 1e18) {
    error_all("the largest P + B^2 is %.3g, and MHD in single precision needs it between 1e-18 and "
              "1e18. Choose other units, or double precision",
              most);
  }
}

static char *find_bad_face(const GridS *grid, int dir, Box faces) {
  const Box rows = box_row_starts(faces);
  for (Index row = rows.lo; HAS_FIELD && box_volume(faces) > 0 && box_has(rows, row);
       row = box_next(rows, row)) {
    const Real *values = grid_face(grid, dir, row);
    for (int i = 0; i < box_size(faces, 0); i++) {
      if (!isfinite(values[i])) {
        const Vector x = grid_face_centre(grid, dir, index_step(row, 0, i));
        return memory_format("the face at x = (%g, %g, %g) has B%d = %g", x.x, x.y, x.z, dir + 1,
                             values[i]);
      }
    }
  }
  return NULL;
}

/* Takes over this rank's text, and returns the first of any rank's. */
static char *first_fault(const Mesh *mesh, char *own) {
  char *first = comm_first_text(mesh->comm, own);
  free(own);
  return first;
}

char *health_inspect_state(Run *run) {
  const Mesh *mesh = &run->mesh;
  char *fault = stepper_inspect(&run->stepper);
  if (fault || !HAS_FIELD) {
    return fault;
  }
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (int dir = 0; dir < mesh->domain.ndim && !fault; dir++) {
      fault = find_bad_face(grid, dir, grid_faces_of(grid, dir, grid->cells));
    }
  }
  return first_fault(mesh, fault);
}

static bool is_physical(const ConsS *cell) {
  double sum = 0;
  for (int v = 0; v < NCONS; v++) {
    sum += ((const Real *)cell)[v];
  }
  const Conserved u = state_read(cell);
  return isfinite(sum) && u.d > 0 && (!HAS_ENERGY || u.e > state_bulk_energy(u));
}

/* A step reads `depth` layers along a line of cells, on lines up to `aside` outside the block. Old
 * problem files leave the ghost cells beyond those unset. */
static char *inspect_side(const GridS *grid, Side side, int depth, int aside) {
  const int normal = side_direction(side);
  const int first = side_is_upper(side) ? grid->cells.hi.n[normal] : NGHOST - depth;
  const Box box =
      box_slab(box_grow(grid->cells, grid->domain->ndim, aside), normal, first, first + depth);
  char *fault = NULL;
  for (Index c = box.lo; box_has(box, c) && !fault; c = box_next(box, c)) {
    fault = is_physical(grid_cell(grid, c)) ? NULL : grid_describe_cell(grid, c);
  }
  for (int dir = 0; dir < grid->domain->ndim && !fault; dir++) {
    fault = find_bad_face(grid, dir, box);
  }
  return fault ? memory_format("the problem's boundary on the %s x%d side is not physical: %s",
                               side_is_upper(side) ? "upper" : "lower", normal + 1, fault)
               : NULL;
}

static char *inspect_boundaries(const Run *run) {
  const Mesh *mesh = &run->mesh;
  const int depth = run->method.ghosts_read;
  char *fault = NULL;
  if (!boundary_any_function(&run->boundaries)) {
    return NULL;
  }

  /* The cells straight ahead come first, since a corner's fault may be another side's. */
  for (int corners = 0; corners < 2; corners++) {
    for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
      for (Side side = 0; side < SIDE_COUNT && !fault; side++) {
        if (run->boundaries.function[side] && grid_touches(grid, side)) {
          fault = inspect_side(grid, side, depth,
                               corners * (depth - run->method.reconstruction->reach));
        }
      }
    }
  }
  return first_fault(mesh, fault);
}

static bool is_crawling(const Run *run) {
  return run->stepper.stable_dt < 1e-3 * run->health.longest_step;
}

/* A sink that empties its cells leaves their momentum and field to ever less mass. */
char *health_inspect_cycle(const Run *run) {
  if (is_crawling(run) && run->stepper.strain[STRAIN_MASS] > 0.1) {
    return memory_format(
        "the problem's source drains more mass than a cell holds, and has made the "
        "time step collapse: %s",
        stepper_describe_strain(&run->stepper, STRAIN_MASS));
  }
  return inspect_boundaries(run);
}

void health_check_repairs(Run *run, int64_t count) {
  if (HAS_RELATIVITY && !run->health.mends_much && count > 100 + mesh_cell_count(&run->mesh) / 50) {
    run->health.mends_much = true;
    report_interrupt(run);
    error_warn("at time %g one step had to repair %lld cells. Their gas has less energy than the "
               "errors in the field's, so its pressure and its speed cannot be trusted",
               run->mesh.time, (long long)count);
  }
}

void health_check_step(Run *run) {
  Health *health = &run->health;
  const Stepper *stepper = &run->stepper;
  const Strain worse =
      stepper->strain[STRAIN_MASS] > stepper->strain[STRAIN_HEAT] ? STRAIN_MASS : STRAIN_HEAT;
  if (!health->source_is_stiff && stepper->strain[worse] > 0.5) {
    health->source_is_stiff = true;
    char *cell = stepper_describe_strain(stepper, worse);
    report_interrupt(run);
    error_warn("at time %g the problem's source takes %.0f%% of a cell's %s in one step, which is "
               "too much to be accurate. Lower cour_no. The step left this: %s",
               run->mesh.time, 100 * stepper->strain[worse], worse == STRAIN_MASS ? "mass" : "heat",
               cell);
    free(cell);
  }
  health->longest_step = fmax(health->longest_step, stepper->stable_dt);
  if (!health->crawls && is_crawling(run)) {
    health->crawls = true;
    char *cell = stepper_describe_fastest(stepper);
    report_interrupt(run);
    error_warn("by time %g the time step has fallen a thousandfold. It is set by this: %s",
               run->mesh.time, cell);
    free(cell);
  }
}

/* Constrained transport keeps whatever divergence the field starts with. */
void health_check_start(Run *run) {
  const char *fault = health_inspect_state(run);
  if (fault) {
    error_all("the state at time %g is not physical: %s", run->mesh.time, fault);
  }
  if (ATHENA_SINGLE && HAS_FIELD) {
    check_range(&run->mesh);
  }
  const double divergence = mesh_max_divergence(&run->mesh);
  run->health.diverges = divergence > largest_divergence;
  if (run->health.diverges) {
    (run->problem.habits.may_diverge || run->restart.path ? error_warn : error_all)(
        "the initial field has a divergence: |div B| dx / |B| reaches %.3g. Give it as a vector "
        "potential, and see that it suits the boundaries: a wall that it crosses must be "
        "conducting",
        divergence);
  }
}

void health_check_field(Run *run, bool at_end) {
  const int64_t cycles = run->mesh.cycle - run->first_cycle;
  if (!HAS_FIELD || run->health.diverges || cycles == 0 ||
      !(at_end || cycles % CYCLES_BETWEEN_CHECKS == 0)) {
    return;
  }
  const double divergence = mesh_max_divergence(&run->mesh);
  run->health.diverges = divergence > largest_divergence;
  if (run->health.diverges) {
    report_interrupt(run);
    error_warn(
        "the field has gained a divergence: |div B| dx / |B| reaches %.3g at time %g. Look at "
        "the problem's boundaries and its work in the loop",
        divergence, run->mesh.time);
  }
}
