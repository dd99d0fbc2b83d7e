#include "mesh/refine/levels.h"

#include "mesh/fields.h"
#include "mesh/refine/landscape.h"
#include "mesh/refine/neighbours.h"
#include "mesh/refine/prolong.h"
#include "mesh/refine/restrict.h"

/* A parcel's part is PART_COUNT higher if it is bound for a coarse copy. */
enum { TO_COPY = PART_COUNT };

typedef struct {
  int local;
  Prolongation region; /* A restriction uses only its cells. */
} Piece;

/* Cells and all the faces that bound them, as far as `held` reaches. */
static void send_closed(Courier *courier, const Mesh *mesh, const Neighbour *neighbour, Box cells,
                        Box held, bool to_copy) {
  const Index shift = to_copy ? index_halve(neighbour->shift) : neighbour->shift;
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    courier_add(courier, mesh, neighbour->from, neighbour->to, part + (to_copy ? TO_COPY : 0),
                box_intersect(grid_part_box(mesh->domain.ndim, part, cells), held), shift);
  }
}

static void plan_prolongation(Levels *levels, const Neighbour *neighbour) {
  const Mesh *mesh = levels->mesh;
  const int ndim = mesh->domain.ndim;
  const Box ghosts = box_intersect(neighbour->cells, box_grow(neighbour->to->box, ndim, NGHOST));
  Piece piece = {neighbour->to->local, {.cells = box_coarsen(ghosts, ndim, 1)}};
  neighbours_on_level(mesh, neighbour->node, piece.region.kept);
  for (int dir = 0; dir < ndim; dir++) {
    piece.region.kept[side_make(dir, false)] &= ghosts.lo.n[dir] == neighbour->cells.lo.n[dir];
    piece.region.kept[side_make(dir, true)] &= ghosts.hi.n[dir] == neighbour->cells.hi.n[dir];
  }
  buffer_append(&levels->prolongations, &piece, sizeof piece);
}

static void plan_neighbour(void *context, const Neighbour *neighbour) {
  Levels *levels = context;
  const Mesh *mesh = levels->mesh;
  const int ndim = mesh->domain.ndim;
  const Box to = neighbour->to->box;
  const Box coarse = box_coarsen(neighbour->cells, ndim, 1);
  const Box wanted = box_grow(box_coarsen(to, ndim, 1), ndim, NGHOST / 2 + 1);
  if (neighbour->finer > 0) {
    send_closed(&levels->from_copies, mesh, neighbour, neighbour->cells, box_grow(to, ndim, NGHOST),
                false);
  } else if (neighbour->finer < 0) {
    send_closed(&levels->from_coarser, mesh, neighbour, coarse, wanted, true);
    if (neighbour->to->rank == mesh->comm.rank) {
      plan_prolongation(levels, neighbour);
    }
  } else if (neighbours_any_coarser(mesh, neighbour->node)) {
    mesh_allocate_copy(mesh, neighbour->to, levels->copies);
    send_closed(&levels->from_copies, mesh, neighbour, coarse, wanted, true);
  }
}

static void plan_restrictions(Levels *levels) {
  const Mesh *mesh = levels->mesh;
  const Tree *tree = &mesh->tree;
  for (const Leaf *leaf = tree->leaves; leaf < tree->leaves + tree->count; leaf++) {
    const Block *block = &mesh->blocks[leaf->block];
    if (block->rank == mesh->comm.rank && neighbours_any_coarser(mesh, leaf->node)) {
      const Piece piece = {
          block->local, {.cells = box_coarsen(tree_cells(tree, leaf->node.place), tree->ndim, 1)}};
      buffer_append(&levels->restrictions, &piece, sizeof piece);
      mesh_allocate_copy(mesh, block, levels->copies);
    }
  }
}

Levels levels_plan(const Mesh *mesh) {
  Levels levels = {.mesh = mesh,
                   .copies = memory_allocate((size_t)mesh->grid_count, sizeof(GridS))};
  plan_restrictions(&levels);
  neighbours_visit(mesh, plan_neighbour, &levels);
  return levels;
}

void levels_free(Levels *levels) {
  mesh_free_grids(levels->mesh, &levels->copies);
  free(levels->restrictions.bytes);
  free(levels->prolongations.bytes);
  courier_free(&levels->from_copies);
  courier_free(&levels->from_coarser);
  *levels = (Levels){0};
}

static Shelf sender_shelf(const void *grids, int local, int part) {
  return courier_shelf((const GridS *)grids + local, part % TO_COPY);
}

static Shelf receiver_shelf(const void *context, int local, int part) {
  const Levels *levels = context;
  return sender_shelf(part >= TO_COPY ? levels->copies : levels->mesh->grids, local, part);
}

void levels_fill_ghosts(Levels *levels) {
  GridS *grids = levels->mesh->grids;
  const MeshLandscape *land = &levels->mesh->landscape;
  const Store receivers = {receiver_shelf, levels};
  for (size_t at = 0; at < levels->restrictions.size; at += sizeof(Piece)) {
    const Piece *piece = (const Piece *)(levels->restrictions.bytes + at);
    restrict_cells(&grids[piece->local], &levels->copies[piece->local], piece->region.cells);
    landscape_balance_parents(land, &grids[piece->local], &levels->copies[piece->local],
                              piece->region.cells);
  }
  courier_deliver(&levels->from_copies, (Store){sender_shelf, levels->copies}, receivers);
  courier_deliver(&levels->from_coarser, (Store){sender_shelf, grids}, receivers);
  fields_deliver(levels->mesh, &levels->from_copies, levels->copies, grids, levels->copies);
  fields_deliver(levels->mesh, &levels->from_coarser, grids, grids, levels->copies);
  for (size_t at = 0; at < levels->prolongations.size; at += sizeof(Piece)) {
    const Piece *piece = (const Piece *)(levels->prolongations.bytes + at);
    prolong_cells(&levels->copies[piece->local], &grids[piece->local], &piece->region);
    landscape_balance_children(land, &levels->copies[piece->local], &grids[piece->local],
                               piece->region.cells);
  }
}

/* One Real for each cell of each of some grids. */
typedef struct {
  const GridS *grids;
  Real *const *values;
} Values;

static Shelf values_shelf(const void *context, int local, int part) {
  const Values *values = context;
  return (Shelf){part % TO_COPY == PART_CELLS ? values->values[local] : NULL, 1,
                 courier_shelf(&values->grids[local], PART_CELLS).box};
}

void levels_inject(Levels *levels, Real *const *values) {
  const Mesh *mesh = levels->mesh;
  Real **coarse = memory_allocate((size_t)mesh->grid_count, sizeof(Real *));
  for (int n = 0; n < mesh->grid_count; n++) {
    coarse[n] = grid_allocate_values(&levels->copies[n], 1);
  }
  courier_deliver(&levels->from_coarser, (Store){values_shelf, &(Values){mesh->grids, values}},
                  (Store){values_shelf, &(Values){levels->copies, coarse}});
  for (size_t at = 0; at < levels->prolongations.size; at += sizeof(Piece)) {
    const Piece *piece = (const Piece *)(levels->prolongations.bytes + at);
    const GridS *grid = &mesh->grids[piece->local];
    const GridS *copy = &levels->copies[piece->local];
    const Box cells = box_refine(piece->region.cells, mesh->domain.ndim, 1);
    for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
      values[piece->local][box_offset(grid->all, grid_local_index(grid, c))] =
          coarse[piece->local][box_offset(copy->all, grid_local_index(copy, index_halve(c)))];
    }
  }
  for (int n = 0; n < mesh->grid_count; n++) {
    free(coarse[n]);
  }
  free(coarse);
}
