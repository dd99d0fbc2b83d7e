#include "run/criterion.h"

#include "mesh/refine/regions.h"

#include <string.h>

/* A block looks this far into its neighbours, so that it is refined before a front arrives. */
enum { REACH = NGHOST - 1 };

/* It is coarsened only after asking this many times in a row. */
enum { PATIENCE = 3 };

Criterion criterion_choose(const Settings *settings, const Input *input, RefineFunction own,
                           const Variable *variables, const void *data) {
  Criterion criterion = {.amr = settings->refinement.amr, .data = data};
  criterion.own = criterion.amr.variable ? NULL : own;
  const char *name = criterion.amr.variable ? criterion.amr.variable : "d";
  if (!(quantity_find(name, &criterion.quantity) ||
        quantity_find_own(variables, data, name, &criterion.quantity)) ||
      criterion.quantity.width != 1) {
    input_fail(input, "amr", "variable", "must be one of %s",
               quantity_names(variables) + strlen("cons, prim, "));
  }
  return criterion;
}

static bool is_member(const Quantity *quantity, int member) {
  return quantity->kind != QUANTITY_VARIABLE && quantity->first == member;
}

static Box surroundings(const GridS *grid, Box cells) {
  const Domain *domain = grid->domain;
  cells = box_grow(cells, domain->ndim, REACH);
  for (int dir = 0; dir < domain->ndim; dir++) {
    if (!domain->periodic[dir]) {
      cells = box_intersect(cells, box_slab(cells, dir, 0, domain->nx[dir]));
    }
  }
  return grid_local_box(grid, cells);
}

static double *sample(const Quantity *quantity, const GridS *grid, Box box, Buffer *values) {
  const Box rows = box_row_starts(box);
  values->size = 0;
  double *first = buffer_extend(values, sizeof(double) * box_volume(box));
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    quantity_sample(quantity, grid, c, box_size(box, 0), first + box_offset(box, c));
  }
  return first;
}

/* A variable that passes through 0, or fades to it, has large relative changes that mean nothing.
 * So all but density and pressure count as no smaller than a share of their largest size. */
static double least_size(const Quantity *quantity, const Mesh *mesh) {
  if (is_member(quantity, CONS_D) || (HAS_ENERGY && is_member(quantity, CONS_E))) {
    return 0;
  }
  Buffer buffer = {0};
  double largest = 0;
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    const double *values = sample(quantity, grid, grid->cells, &buffer);
    for (int64_t n = 0; n < box_volume(grid->cells); n++) {
      largest = fabs(values[n]) > largest ? fabs(values[n]) : largest;
    }
  }
  free(buffer.bytes);
  comm_max(mesh->comm, &largest, 1);
  return 0.1 * largest;
}

static Verdict judge_values(const AmrSettings *amr, const double *values, Box box, int ndim,
                            double least) {
  int steep = 0;
  int uneven = 0;
  for (int dir = 0; dir < ndim; dir++) {
    const int64_t stride = box_offset(box, index_step(box.lo, dir, 1));
    const Box pairs = box_extend(box, dir, 0, -1);
    const Box rows = box_row_starts(pairs);
    for (Index c = rows.lo; box_has(rows, c) && !steep; c = box_next(rows, c)) {
      const double *a = values + box_offset(box, c);
      for (int i = 0; i < box_size(pairs, 0); i++) {
        const double larger = fabs(a[i]) > fabs(a[i + stride]) ? fabs(a[i]) : fabs(a[i + stride]);
        const double size = larger > least ? larger : least;
        steep |= fabs(a[i + stride] - a[i]) > amr->refine * size;
        uneven |= fabs(a[i + stride] - a[i]) > amr->coarsen * size;
      }
    }
  }
  return steep ? VERDICT_REFINE : uneven ? VERDICT_KEEP : VERDICT_COARSEN;
}

/* Raises the verdict on each of this rank's leaves to that of one quantity. */
static void judge_leaves(const Criterion *criterion, const Quantity *quantity, const Mesh *mesh,
                         int64_t *verdicts) {
  const Tree *tree = &mesh->tree;
  const double least = criterion->own ? 0 : least_size(quantity, mesh);
  Buffer values = {0};
  for (int n = 0; n < tree->count; n++) {
    const Block *block = &mesh->blocks[tree->leaves[n].block];
    if (block->rank != mesh->comm.rank) {
      continue;
    }
    const GridS *grid = &mesh->grids[block->local];
    const Box cells = tree_cells(tree, tree->leaves[n].node.place);
    const Box box = surroundings(grid, cells);
    const Verdict verdict =
        criterion->own ? criterion->own(criterion->data, grid, grid_local_box(grid, cells))
                       : judge_values(&criterion->amr, sample(quantity, grid, box, &values), box,
                                      tree->ndim, least);
    verdicts[n] =
        int_max((int)verdicts[n], (verdict >= VERDICT_KEEP) + (verdict >= VERDICT_REFINE));
  }
  free(values.bytes);
}

Tree criterion_next_tree(const Criterion *criterion, Mesh *mesh, const Refinement *refinement,
                         bool initial) {
  Tree *tree = &mesh->tree;
  int64_t *verdicts = memory_allocate((size_t)tree->count, sizeof *verdicts); /* From 0 to 2. */
  judge_leaves(criterion, &criterion->quantity, mesh, verdicts);

  /* A jump in pressure, as at the start of a blast, is about to become one in density. */
  if (initial && HAS_ENERGY && !criterion->own && is_member(&criterion->quantity, CONS_D)) {
    judge_leaves(criterion, &(Quantity){.kind = QUANTITY_PRIMITIVE, .first = CONS_E, .width = 1},
                 mesh, verdicts);
  }
  comm_sum(mesh->comm, verdicts, tree->count);

  Buffer splits = {0};
  for (int n = 0; n < tree->count; n++) {
    Leaf *leaf = &tree->leaves[n];
    const int verdict = (int)verdicts[n] + VERDICT_COARSEN;
    leaf->calm = verdict == VERDICT_COARSEN && !initial ? int_min(leaf->calm + 1, PATIENCE) : 0;
    const int wish = leaf->calm == PATIENCE ? -1 : verdict == VERDICT_REFINE;
    tree_wish(&splits, leaf->node,
              int_min(wish, int_max(criterion->amr.max_level - leaf->node.level, -1)));
  }
  free(verdicts);
  regions_require(tree, refinement, &splits);
  return tree_grow(tree, &splits);
}
