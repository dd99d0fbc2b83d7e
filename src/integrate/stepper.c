#include "integrate/stepper.h"

#include "integrate/check.h"

Stepper stepper_create(Mesh *mesh, const Boundaries *boundaries, Exchange *exchange,
                       const Method *method, const MeshSettings *tiles, const void *data,
                       Ledger *ledger) {
  Stepper stepper = {.mesh = mesh,
                     .boundaries = boundaries,
                     .exchange = exchange,
                     .method = method,
                     .data = data,
                     .ledger = ledger,
                     .sweeper = sweep_create(tiles)};
  stepper_take_blocks(&stepper);
  return stepper;
}

void stepper_take_blocks(Stepper *stepper) {
  const size_t count = (size_t)stepper->mesh->grid_count;
  stepper->findings = memory_allocate(count, sizeof(Findings));
  stepper->gravity = memory_allocate(count, sizeof(Real *));
  stepper->marks = memory_allocate(count, sizeof(Real *));
  stepper->tabulated = 0;
  stepper->sound = memory_allocate(count, sizeof(Real *));
  for (size_t n = 0; n < count && stepper->mesh->gas.sound_speed; n++) {
    stepper->sound[n] = sound_tabulate(stepper->boundaries, &stepper->mesh->grids[n]);
  }
  for (size_t n = 0; n < count && stepper->mesh->gas.pressure; n++) {
    stepper->sound[n] = sound_allocate_barotropic(&stepper->mesh->grids[n]);
  }
  stepper->gauges =
      stepper->mesh->domain.curved ? memory_allocate(count, sizeof(GaugeTables)) : NULL;
  for (size_t n = 0; n < count && stepper->gauges; n++) {
    stepper->gauges[n] = gauge_tabulate(&stepper->mesh->grids[n], &stepper->mesh->spin);
  }
  stepper->correction = correction_plan(stepper->mesh, stepper->sides);
}

void stepper_leave_blocks(Stepper *stepper) {
  for (int n = 0; stepper->mesh && n < stepper->mesh->grid_count; n++) {
    free(stepper->findings[n].failed.bytes);
    free(stepper->gravity[n]);
    free(stepper->marks[n]);
    free(stepper->sound[n]);
    if (stepper->gauges) {
      gauge_free(&stepper->gauges[n]);
    }
  }
  free(stepper->gauges);
  free(stepper->findings);
  free(stepper->gravity);
  free(stepper->marks);
  free(stepper->sound);
  mesh_free_grids(stepper->mesh, &stepper->stage);
  correction_free(&stepper->correction);
  flow_free(&stepper->flow, stepper->mesh);
  rings_free(&stepper->rings);
}

void stepper_free(Stepper *stepper) {
  stepper_leave_blocks(stepper);
  sweep_free(&stepper->sweeper);
}

void stepper_forget(Findings *findings) {
  findings->failed.size = 0;
  findings->speed[0] = findings->speed[1] = findings->speed[2] = findings->flow = 0;
}

/* In the plane of its orbits, rotation holds a disk up, and pressure does not. */
static unsigned balanced_directions(const Stepper *stepper) {
  const Mesh *mesh = stepper->mesh;
  const unsigned vertical = 1U << (3 - coordinates_azimuth(mesh->domain.coordinates));
  return !stepper->method->well_balanced ? 0 : mesh->spin.orbit ? vertical : 7;
}

static Screen screen_of(const Stepper *stepper, const GridS *grid) {
  const Method *method = stepper->method;
  const double dt = stepper->enough_dt;
  return dt > 0 ? screen_for(grid, (Pace){method->cour_no / dt, method->largest_flow / dt})
                : (Screen){0};
}

Task stepper_task(const Stepper *stepper, int n) {
  const Mesh *mesh = stepper->mesh;
  const unsigned pulls = stepper->pulls[mesh->grids[n].domain->level];
  return (Task){.method = stepper->method,
                .old = &mesh->grids[n],
                .stage = stepper->stage ? &stepper->stage[n] : NULL,
                .next = &mesh->spares[n],
                .time = mesh->time,
                .dt = mesh->dt,
                .gauges = stepper->gauges ? &stepper->gauges[n] : NULL,
                .spin = spin_exists(&mesh->spin) ? &mesh->spin : NULL,
                .gravity = pulls ? stepper->gravity[n] : NULL,
                .pulls = pulls,
                .sound = stepper->sound[n],
                .balanced = pulls & balanced_directions(stepper),
                .surface = correction_surface(&stepper->correction, n),
                .flow = stepper->flow.last ? stepper->flow.last[n] : NULL,
                .unchecked = correction_changes(&stepper->correction, n) == CORRECTS_ANY,
                .ends_unchecked = correction_changes(&stepper->correction, n) == CORRECTS_ENDS,
                .screen = screen_of(stepper, &mesh->grids[n]),
                .boundaries = stepper->boundaries,
                .source = stepper->source,
                .data = stepper->data};
}

void stepper_queue(Stepper *stepper, int n, Box box, bool marked) {
  Task task = stepper_task(stepper, n);
  task.marks = marked ? stepper->marks[n] : NULL;
  sweep_add(&stepper->sweeper, &task, box, &stepper->findings[n]);
}

static Task check_task(const Stepper *stepper, const GridS *grids, int n) {
  const Task step = stepper_task(stepper, n);
  return (Task){.old = &grids[n],
                .gauges = step.gauges,
                .spin = step.spin,
                .sound = step.sound,
                .screen = step.screen};
}

static void queue_box(Stepper *stepper, const GridS *grids, int n, Box box, Findings *findings) {
  const Task task = check_task(stepper, grids, n);
  sweep_add(&stepper->sweeper, &task, box, findings);
}

static void queue_check(Stepper *stepper, const GridS *grids, int n) {
  stepper_forget(&stepper->findings[n]);
  queue_box(stepper, grids, n, grids[n].cells, &stepper->findings[n]);
}

void stepper_sweep(Stepper *stepper) {
  Mesh *mesh = stepper->mesh;
  correction_undo(&stepper->correction);
  sweep_run(&stepper->sweeper, stepper->method->advance);
  if (!stepper->correction.mesh) {
    return;
  }
  const int account = ledger_open(stepper->ledger, ACCOUNT_EXCHANGE);
  correction_apply(&stepper->correction, mesh->spares,
                   (FluxUse){.dt = mesh->dt, .land = &mesh->landscape});
  ledger_open(stepper->ledger, account);
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    const Corrects corrects = correction_changes(&stepper->correction, n);
    const Box cells = mesh->spares[n].cells;
    if (corrects == CORRECTS_ANY) {
      queue_check(stepper, mesh->spares, n);
    }
    for (int upper = 0; upper < 2 && corrects == CORRECTS_ENDS; upper++) {
      const int i = upper ? cells.hi.i - 1 : cells.lo.i;
      queue_box(stepper, mesh->spares, n, box_slab(cells, 0, i, i + 1), &stepper->findings[n]);
    }
  }
  sweep_run(&stepper->sweeper, check_old_grid);
}

void stepper_book(Stepper *stepper) {
  const Mesh *mesh = stepper->mesh;
  const int account = ledger_open(stepper->ledger, ACCOUNT_EXCHANGE);
  correction_book(&stepper->correction, mesh->dt, &mesh->landscape);
  ledger_open(stepper->ledger, account);
}

void stepper_average_rings(Stepper *stepper, GridS *grids, Smoothing kind, double booked) {
  rings_average(&stepper->rings, stepper->mesh, grids, kind, &stepper->correction, booked);
  correction_forget(&stepper->correction);
}

void stepper_check(Stepper *stepper, const GridS *grids) {
  for (int n = mesh_first(stepper->mesh); n < mesh_end(stepper->mesh); n++) {
    queue_check(stepper, grids, n);
  }
  sweep_run(&stepper->sweeper, check_old_grid);
  stepper_survey(stepper);
}

void stepper_check_box(Stepper *stepper, const GridS *grids, int n, Box box) {
  Task task = check_task(stepper, grids, n); /* Threads cannot share a queue. */
  task.ahead = stepper->sweeper.worker_count == 1 && !prefetch_is_done(&stepper->ahead)
                   ? &stepper->ahead
                   : NULL;
  sweep_add(&stepper->sweeper, &task, box, &stepper->findings[n]);
  sweep_run(&stepper->sweeper, check_old_grid);
}

static void note_pace(const Domain *domain, const Findings *findings, Pace *pace) {
  const Vector dx = domain->curved ? vector_make(1, 1, 1) : domain->dx;
  for (int dir = 0; dir < (domain->curved ? 3 : domain->ndim); dir++) {
    pace->signal = fmax(pace->signal, findings->speed[dir] / dx.c[dir]);
  }
  pace->flow = fmax(pace->flow, findings->flow / dx.x);
}

static double step_at(const Method *method, Pace pace) {
  return fmin(method->cour_no / pace.signal, method->largest_flow / pace.flow);
}

static void reduce(const Stepper *stepper, void *values, size_t bytes) {
  const int account = ledger_open(stepper->ledger, ACCOUNT_EXCHANGE);
  comm_max(stepper->mesh->comm, values, (int)(bytes / sizeof(double)));
  ledger_open(stepper->ledger, account);
}

void stepper_survey(Stepper *stepper) {
  const Mesh *mesh = stepper->mesh;
  struct {
    double failed, strain[STRAIN_COUNT];
    Pace pace[MAX_LEVEL + 1];
  } most = {0};
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    const Domain *domain = mesh->grids[n].domain;
    note_pace(domain, &stepper->findings[n], &most.pace[domain->level]);
    most.failed += stepper->findings[n].failed.size > 0;
    for (Strain kind = 0; kind < STRAIN_COUNT; kind++) {
      most.strain[kind] = fmax(most.strain[kind], stepper->findings[n].strain[kind].size);
    }
  }
  reduce(stepper, &most, sizeof most - sizeof(Pace) * (size_t)(MAX_LEVEL - mesh->tree.finest));
  stepper->stable_dt = INFINITY;
  for (int level = 0; level <= mesh->tree.finest; level++) {
    if (!mesh_level_rests(mesh, level)) {
      stepper->level_dt[level] = step_at(stepper->method, most.pace[level]);
      stepper->stable_dt = fmin(stepper->stable_dt, stepper->level_dt[level]);
    }
  }
  stepper->failed = most.failed > 0;
  memcpy(stepper->strain, most.strain, sizeof stepper->strain);
}

void stepper_survey_overlaps(Stepper *stepper, double level_dt[MAX_LEVEL + 1]) {
  const Mesh *mesh = stepper->mesh;
  const Buffer *overlaps = &stepper->exchange->levels.overlaps;
  Findings found[MAX_LEVEL + 1] = {0};
  for (size_t at = 0; at < overlaps->size; at += sizeof(LevelOverlap)) {
    const LevelOverlap *overlap = (const LevelOverlap *)(overlaps->bytes + at);
    const int level = mesh->grids[overlap->local].domain->level;
    if (!mesh_level_rests(mesh, level)) {
      queue_box(stepper, mesh->grids, overlap->local, overlap->cells, &found[level]);
    }
  }
  sweep_run(&stepper->sweeper, check_old_grid);
  Pace pace[MAX_LEVEL + 1] = {{0}};
  for (int level = 0; level < mesh->tree.finest; level++) {
    note_pace(&mesh->geometry->domain[level], &found[level], &pace[level]);
    free(found[level].failed.bytes);
  }
  reduce(stepper, pace, sizeof(Pace) * (size_t)mesh->tree.finest);
  for (int level = 0; level <= mesh->tree.finest; level++) {
    level_dt[level] = step_at(stepper->method, pace[level]);
  }
}

/* The first on level 0 in the order of the files, so that every decomposition names the same. */
char *stepper_describe_failure(const Stepper *stepper, const GridS *grids) {
  const Mesh *mesh = stepper->mesh;
  int64_t first = INT64_MAX;
  char *text = NULL;
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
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
        text = grid_describe_cell(&grids[n], c);
      }
    }
  }
  char *chosen = comm_first_text(mesh->comm, comm_least(mesh->comm, first) == first ? text : NULL);
  free(text);
  return chosen;
}

char *stepper_describe_fastest(const Stepper *stepper) {
  const Mesh *mesh = stepper->mesh;
  double most = 0;
  char *text = NULL;
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      const Primitive w = grid_primitive(grid, c);
      const double stiffness = (HAS_ENERGY ? mesh->gas.gamma : 1) * w.p + vector_dot(w.b, w.b);
      double width = INFINITY;
      for (int dir = 0; dir < mesh->domain.ndim; dir++) {
        width = fmin(width, grid_cell_length(grid, dir, c));
      }
      const double speed = (vector_length(w.v) + sqrt(stiffness / w.d)) / width;
      if (speed > most) {
        most = speed;
        free(text);
        text = grid_describe_cell(grid, c);
      }
    }
  }
  double overall = most;
  comm_max(mesh->comm, &overall, 1);
  char *chosen = comm_first_text(mesh->comm, most == overall ? text : NULL);
  free(text);
  return chosen;
}

char *stepper_describe_strain(const Stepper *stepper, Strain kind) {
  const Mesh *mesh = stepper->mesh;
  char *text = NULL;
  for (int n = mesh_first(mesh); n < mesh_end(mesh) && !text; n++) {
    const Extreme most = stepper->findings[n].strain[kind];
    text =
        most.size == stepper->strain[kind] ? grid_describe_cell(&mesh->grids[n], most.cell) : NULL;
  }
  char *chosen = comm_first_text(mesh->comm, text);
  free(text);
  return chosen;
}

char *stepper_inspect(Stepper *stepper) {
  stepper_check(stepper, stepper->mesh->grids);
  return stepper->failed ? stepper_describe_failure(stepper, stepper->mesh->grids) : NULL;
}
