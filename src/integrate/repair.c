#include "integrate/repair.h"

#include "integrate/lend.h"

enum { MAX_ROUNDS = 8 };

/* A mark is the number of the round in which its cell failed. */
static int64_t mark_failures(Stepper *stepper, int round) {
  const Mesh *mesh = stepper->mesh;
  int64_t marked = 0;
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    const GridS *grid = &mesh->grids[n];
    if (!stepper->marks[n]) {
      stepper->marks[n] = grid_allocate_values(grid, 1);
    } else if (round == 1) {
      memset(stepper->marks[n], 0, sizeof(Real) * box_volume(grid->all));
    }
    Buffer *failed = &stepper->findings[n].failed;
    for (size_t at = 0; at < failed->size; at += sizeof(Index)) {
      Real *mark = &stepper->marks[n][box_offset(grid->all, *(Index *)(failed->bytes + at))];
      marked += *mark == 0;
      *mark = *mark == 0 ? (Real)round : *mark;
    }
    failed->size = 0;
  }
  comm_sum(mesh->comm, &marked, 1);
  return marked;
}

/* Queues the cells that share a face or an edge with those marked in this round. They are taken
 * in patches, so that a few scattered cells do not cost a whole step. */
static void queue_marked(Stepper *stepper, int n, int round) {
  const GridS *grid = &stepper->mesh->grids[n];
  const int ndim = grid->domain->ndim;
  const int pieces[3] = {int_ceiling(grid->Nx[0], 64), int_ceiling(grid->Nx[1], 32),
                         int_ceiling(grid->Nx[2], 32)};
  const Box all = box_of_size(pieces);
  for (Index piece = all.lo; box_has(all, piece); piece = box_next(all, piece)) {
    const Box patch = box_piece(grid->cells, pieces, piece);
    const Box near = box_grow(patch, ndim, 1);
    const Box rows = box_row_starts(near);
    Box redo = {0};
    for (Index row = rows.lo; box_has(rows, row); row = box_next(rows, row)) {
      const Real *marks = &stepper->marks[n][box_offset(grid->all, row)];
      for (int i = 0; i < box_size(near, 0); i++) {
        if (marks[i] == (Real)round) {
          redo = box_enclose(redo, box_grow(box_of_cell(index_step(row, 0, i)), ndim, 1));
        }
      }
    }
    stepper_queue(stepper, n, box_intersect(redo, patch), true);
  }
}

/* A relativistic field may hold 1e4 times the heat, so its errors must be spread more widely. */
static void lend_where_needed(Stepper *stepper) {
  const int rounds = HAS_RELATIVITY ? 8 * MAX_ROUNDS : MAX_ROUNDS;
  for (int round = 0; HAS_ENERGY && stepper->failed && round < rounds; round++) {
    lend_heat(stepper, round >= MAX_ROUNDS && round % 2 == 0);
    stepper_check(stepper, stepper->mesh->spares);
  }
}

int64_t repair_conservatively(Stepper *stepper) {
  const Mesh *mesh = stepper->mesh;
  int64_t total = 0;
  for (int round = 1; round <= MAX_ROUNDS; round++) {
    const int64_t marked = mark_failures(stepper, round);
    if (marked == 0) {
      break;
    }
    total += marked;
    exchange_values(stepper->exchange, stepper->marks, 1);
    if (mesh_is_refined(mesh) && !mesh->turn.resting) {
      levels_inject(&stepper->exchange->levels,
                    stepper->marks); /* The fine fluxes are what count. */
    }
    for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
      queue_marked(stepper, n, round);
    }
    stepper_sweep(stepper);
  }
  stepper_check(stepper, mesh->spares);
  lend_where_needed(stepper);
  return total;
}

/* A floor is a share of what the cell held before the step, so it needs no units. */
static void apply_floor(const GridS *old, GridS *next, Index c) {
  const double share = 1e-3;
  const Primitive before = grid_primitive(old, c);
  Conserved u = state_read(grid_cell(next, c));
  if (u.d <= 0) {
    Primitive w = before;
    w.d *= share;
    w.p *= share;
    w.b = u.b;
    u = state_conserved(old->gas, w);
  }
  if (HAS_ENERGY && isfinite(u.e)) {
    u.e = fmax(u.e, state_bulk_energy(u) + lend_least_heat(old->gas, before, u));
  }
  state_write(grid_cell(next, c), u);
}

static int64_t count_failures(const Stepper *stepper) {
  int64_t count = 0;
  for (int n = mesh_first(stepper->mesh); n < mesh_end(stepper->mesh); n++) {
    count += (int64_t)(stepper->findings[n].failed.size / sizeof(Index));
  }
  comm_sum(stepper->mesh->comm, &count, 1);
  return count;
}

int64_t repair_by_lending(Stepper *stepper) {
  const int64_t count = HAS_ENERGY && stepper->failed ? count_failures(stepper) : 0;
  lend_where_needed(stepper);
  return count;
}

int64_t repair_with_floors(Stepper *stepper) {
  Mesh *mesh = stepper->mesh;
  const int64_t count = count_failures(stepper);
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    const Buffer *failed = &stepper->findings[n].failed;
    for (size_t at = 0; at < failed->size; at += sizeof(Index)) {
      apply_floor(&mesh->grids[n], &mesh->spares[n], *(const Index *)(failed->bytes + at));
    }
  }
  stepper_check(stepper, mesh->spares);
  return count;
}

char *repair_changed_grids(Stepper *stepper, GridS *before, bool may_floor) {
  Mesh *mesh = stepper->mesh;
  GridS *grids = mesh->grids;
  GridS *spares = mesh->spares;
  mesh->grids = before; /* The places that they have in a step. */
  mesh->spares = grids;
  stepper_check(stepper, grids);
  mesh->repaired += repair_by_lending(stepper);
  mesh->floored += stepper->failed && may_floor ? repair_with_floors(stepper) : 0;
  mesh->grids = grids;
  mesh->spares = spares;
  return stepper->failed ? stepper_describe_failure(stepper, grids) : NULL;
}
