#include "integrate/step.h"

#include "integrate/forces.h"
#include "integrate/repair.h"
#include "integrate/rk3.h"
#include "integrate/update.h"

Stepper step_create(Mesh *mesh, const Boundaries *boundaries, Exchange *exchange, Method method,
                    const MeshSettings *tiles, const void *data) {
  Stepper stepper = {.mesh = mesh,
                     .boundaries = boundaries,
                     .exchange = exchange,
                     .method = method,
                     .data = data,
                     .sweeper = sweep_create(tiles)};
  step_take_blocks(&stepper);
  return stepper;
}

void step_take_blocks(Stepper *stepper) {
  const size_t count = (size_t)stepper->mesh->grid_count;
  stepper->findings = memory_allocate(count, sizeof(Findings));
  stepper->gravity = memory_allocate(count, sizeof(Real *));
  stepper->marks = memory_allocate(count, sizeof(Real *));
  stepper->potential_print = 0;
  if (mesh_is_refined(stepper->mesh)) {
    stepper->correction = correction_plan(stepper->mesh);
  }
}

void step_set_forces(Stepper *stepper, PotentialFunction potential, const void *data,
                     SourceFunction source) {
  const Mesh *mesh = stepper->mesh;
  const uint64_t print = potential ? forces_fingerprint(&mesh->domain, potential, data) : 0;
  for (int n = 0; n < mesh->grid_count && print != stepper->potential_print; n++) {
    free(stepper->gravity[n]);
    stepper->gravity[n] =
        potential ? forces_tabulate_gravity(stepper->boundaries, &mesh->grids[n], potential, data)
                  : NULL;
  }
  stepper->potential_print = print;
  stepper->source = source;
}

void step_leave_blocks(Stepper *stepper) {
  for (int n = 0; stepper->mesh && n < stepper->mesh->grid_count; n++) {
    free(stepper->findings[n].failed.bytes);
    free(stepper->gravity[n]);
    free(stepper->marks[n]);
  }
  free(stepper->findings);
  free(stepper->gravity);
  free(stepper->marks);
  mesh_free_grids(stepper->mesh, &stepper->stage);
  correction_free(&stepper->correction);
}

void step_free(Stepper *stepper) {
  step_leave_blocks(stepper);
  sweep_free(&stepper->sweeper);
}

static void forget(Findings *findings) {
  findings->failed.size = 0;
  findings->speed[0] = findings->speed[1] = findings->speed[2] = 0;
}

Task step_task(const Stepper *stepper, int n) {
  const Mesh *mesh = stepper->mesh;
  return (Task){.method = &stepper->method,
                .old = &mesh->grids[n],
                .stage = stepper->stage ? &stepper->stage[n] : NULL,
                .next = &mesh->spares[n],
                .time = mesh->time,
                .dt = mesh->dt,
                .gravity = stepper->gravity[n],
                .surface = correction_surface(&stepper->correction, n),
                .unchecked = correction_changes(&stepper->correction, n),
                .boundaries = stepper->boundaries,
                .source = stepper->source,
                .data = stepper->data};
}

void step_queue(Stepper *stepper, int n, Box box, bool marked) {
  Task task = step_task(stepper, n);
  task.marks = marked ? stepper->marks[n] : NULL;
  sweep_add(&stepper->sweeper, &task, box, &stepper->findings[n]);
}

static void queue_check(Stepper *stepper, const GridS *grids, int n) {
  forget(&stepper->findings[n]);
  sweep_add(&stepper->sweeper, &(Task){.old = &grids[n]}, grids[n].cells, &stepper->findings[n]);
}

void step_sweep(Stepper *stepper) {
  Mesh *mesh = stepper->mesh;
  correction_undo(&stepper->correction);
  sweep_run(&stepper->sweeper, stepper->method.advance);
  if (!stepper->correction.mesh) {
    return;
  }
  const double start = comm_wall_time();
  correction_apply(&stepper->correction, mesh->spares, mesh->dt);
  stepper->communication += comm_wall_time() - start;
  for (int n = 0; n < mesh->grid_count; n++) {
    if (correction_changes(&stepper->correction, n)) {
      queue_check(stepper, mesh->spares, n);
    }
  }
  sweep_run(&stepper->sweeper, update_check_only);
}

void step_check(Stepper *stepper, const GridS *grids) {
  for (int n = 0; n < stepper->mesh->grid_count; n++) {
    queue_check(stepper, grids, n);
  }
  sweep_run(&stepper->sweeper, update_check_only);
  step_survey(stepper);
}

void step_survey(Stepper *stepper) {
  enum { RATE, FAILED };
  const Mesh *mesh = stepper->mesh;
  double most[2] = {0, 0};
  for (int n = 0; n < mesh->grid_count; n++) {
    const Domain *domain = mesh->grids[n].domain;
    for (int dir = 0; dir < domain->ndim; dir++) {
      most[RATE] = fmax(most[RATE], stepper->findings[n].speed[dir] / domain->dx.c[dir]);
    }
    most[FAILED] += stepper->findings[n].failed.size > 0;
  }
  const double start = comm_wall_time();
  comm_max(mesh->comm, most, 2);
  stepper->communication += comm_wall_time() - start;
  stepper->stable_dt = stepper->method.cour_no / most[RATE];
  stepper->failed = most[FAILED] > 0;
}

static char *describe_cell(const GridS *grid, Index c) {
  const Index global = grid_global_index(grid, c);
  const Vector x = grid_centre(grid, c);
  const Primitive w = grid_primitive(grid, c);
  Buffer text = {0};
  if (grid->domain->level > 0) {
    buffer_printf(&text, "on level %d, ", grid->domain->level);
  }
  buffer_printf(&text, "cell (%d, %d, %d) at x = (%g, %g, %g) has d = %g, v = (%g, %g, %g), P = %g",
                global.i, global.j, global.k, x.x, x.y, x.z, w.d, w.v.x, w.v.y, w.v.z, w.p);
  if (HAS_FIELD) {
    buffer_printf(&text, ", B = (%g, %g, %g)", w.b.x, w.b.y, w.b.z);
  }
  for (int n = 0; n < NSCALARS; n++) {
    buffer_printf(&text, ", r%d = %g", n, w.r[n]);
  }
  return text.bytes;
}

/* The first on level 0 in the order of the files, so that every decomposition names the same. */
char *step_describe_failure(const Stepper *stepper, const GridS *grids) {
  const Mesh *mesh = stepper->mesh;
  int64_t first = INT64_MAX;
  char *text = NULL;
  for (int n = 0; n < mesh->grid_count; n++) {
    const Buffer *failed = &stepper->findings[n].failed;
    for (size_t at = 0; at < failed->size; at += sizeof(Index)) {
      const Index c = *(const Index *)(failed->bytes + at);
      const int level = grids[n].domain->level;
      const Index global = grid_global_index(&grids[n], c);
      const Box root = box_coarsen(box_of_cell(global), mesh->domain.ndim, level);
      const int64_t order = box_offset(box_of_size(mesh->domain.nx), root.lo);
      if (order < first) {
        first = order;
        free(text);
        text = describe_cell(&grids[n], c);
      }
    }
  }
  char *chosen = comm_first_text(mesh->comm, comm_least(mesh->comm, first) == first ? text : NULL);
  free(text);
  return chosen;
}

char *step_describe_fastest(const Stepper *stepper) {
  const Mesh *mesh = stepper->mesh;
  double most = 0;
  char *text = NULL;
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      const Primitive w = grid_primitive(grid, c);
      const double stiffness = (HAS_ENERGY ? mesh->gas.gamma : 1) * w.p + vector_dot(w.b, w.b);
      const double speed = ldexp(vector_length(w.v) + sqrt(stiffness / w.d), grid->domain->level);
      if (speed > most) {
        most = speed;
        free(text);
        text = describe_cell(grid, c);
      }
    }
  }
  double overall = most;
  comm_max(mesh->comm, &overall, 1);
  char *chosen = comm_first_text(mesh->comm, most == overall ? text : NULL);
  free(text);
  return chosen;
}

char *step_inspect(Stepper *stepper) {
  step_check(stepper, stepper->mesh->grids);
  return stepper->failed ? step_describe_failure(stepper, stepper->mesh->grids) : NULL;
}

static void attempt(Stepper *stepper) {
  if (stepper->method.advance == rk3_advance) {
    rk3_take_early_stages(stepper);
  }
  for (int n = 0; n < stepper->mesh->grid_count; n++) {
    forget(&stepper->findings[n]);
    step_queue(stepper, n, stepper->mesh->grids[n].cells, false);
  }
  correction_forget(&stepper->correction);
  step_sweep(stepper);
  step_survey(stepper);
}

/* Returns the number of cells that needed repair. */
static int64_t attempt_with_repair(Stepper *stepper, double dt) {
  mesh_set_clock(stepper->mesh, stepper->mesh->time, dt);
  attempt(stepper);
  return stepper->failed ? repair_conservatively(stepper) : 0;
}

char *step_advance(Stepper *stepper) {
  Mesh *mesh = stepper->mesh;
  const double planned = mesh->dt;
  const double stable = stepper->stable_dt;
  int64_t repaired = attempt_with_repair(stepper, planned);

  /* A step that is already short is not halved, or the run might never reach its end. */
  while (stepper->failed && mesh->dt > 0.6 * stable) {
    repaired = attempt_with_repair(stepper, 0.5 * mesh->dt);
  }
  const int64_t floored = stepper->failed ? repair_with_floors(stepper) : 0;
  if (stepper->failed) {
    mesh_set_clock(mesh, mesh->time, planned);
    return step_describe_failure(stepper, mesh->spares);
  }
  mesh->repaired += repaired;
  mesh->floored += floored;
  for (int n = 0; n < mesh->grid_count; n++) {
    grid_swap(&mesh->grids[n], &mesh->spares[n]);
  }
  return NULL;
}
