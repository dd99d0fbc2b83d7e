#include "mesh/exchange.h"

#include "mesh/fields.h"
#include "mesh/poles/across.h"
#include "mesh/refine/neighbours.h"

/* The offsets of the blocks that hold a block's ghost cells. A domain that is thinner than the
 * ghost layers is one block thick, and takes them from more than one of its images. */
static Box neighbourhood(const Domain *domain) {
  Box offsets = box_of_cell(index_make(0, 0, 0));
  for (int dir = 0; dir < domain->ndim; dir++) {
    const int reach = int_ceiling(NGHOST + 1, domain->nx[dir]);
    offsets = box_extend(offsets, dir, reach, reach);
  }
  return offsets;
}

static bool has_neighbour(const Mesh *mesh, const Block *block, int dir, int steps) {
  return mesh_find(mesh, index_step(block->place, dir, steps), NULL) >= 0;
}

/* What a block gives to others in the main stage, of one of its arrays. */
static Box owned_by(const Mesh *mesh, const Block *block, int part) {
  const Domain *domain = &mesh->domain;
  Box owned = block->box;
  if (!domain->periodic[0]) {
    owned = box_extend(owned, 0, owned.lo.i == 0 ? NGHOST : 0,
                       owned.hi.i == domain->nx[0] ? NGHOST : 0);
  }
  if (part != PART_CELLS && part < domain->ndim && !has_neighbour(mesh, block, part, 1)) {
    owned.hi.n[part] = int_max(owned.hi.n[part], block->box.hi.n[part] + 1);
  }
  return owned;
}

/* The ghost cells or faces of a block beyond one x2 side of the domain, if it touches that. */
static Box beyond_x2(const Mesh *mesh, const Block *block, int part, bool upper) {
  const int nx = mesh->domain.nx[1];
  const Box all = box_extend(box_grow(block->box, 2, NGHOST), 2, 0,
                             part == 2 && !has_neighbour(mesh, block, 2, 1));
  return box_intersect(all, upper ? box_slab(all, 1, nx + (part == 1), nx + NGHOST)
                                  : box_slab(all, 1, -NGHOST, 0));
}

/* The boundary conditions along x1 come before the main stage, and may set the faces on a wall. */
static Box early_cells(const Domain *domain, Box cells) {
  cells.hi.j = exchange_first_late_row(cells);
  return domain->periodic[0] ? cells : box_extend(cells, 0, -(cells.lo.i == 0), 0);
}

static void plan_main(Exchange *exchange, const Block *from, const Block *to, int part, Box box,
                      Index shift) {
  const Mesh *mesh = exchange->mesh;
  const Box early = box_intersect(box, box_shift(early_cells(&mesh->domain, from->box), shift));
  courier_add(&exchange->stage[EXCHANGE_MAIN], mesh, from, to, part, box, shift);
  const int ndim = mesh->domain.ndim;
  const Box near =
      part == PART_CELLS ? box_grow(to->box, ndim, 1) : grid_part_box(ndim, part, to->box);
  courier_add(&exchange->nearest, mesh, from, to, part, box_intersect(box, near), shift);
  if (from->rank == to->rank || box_volume(early) == 0) {
    courier_add(&exchange->late, mesh, from, to, part, box, shift);
    return;
  }
  courier_add(&exchange->early, mesh, from, to, part, early, shift);
  for (int dir = 2; dir >= 0; dir--) { /* The rest of the box. */
    courier_add(&exchange->late, mesh, from, to, part,
                box_slab(box, dir, box.lo.n[dir], early.lo.n[dir]), shift);
    courier_add(&exchange->late, mesh, from, to, part,
                box_slab(box, dir, early.hi.n[dir], box.hi.n[dir]), shift);
    box = box_slab(box, dir, early.lo.n[dir], early.hi.n[dir]);
  }
}

static void plan_receiver(Exchange *exchange, const Block *to) {
  const Mesh *mesh = exchange->mesh;
  const Domain *domain = &mesh->domain;
  const Box offsets = neighbourhood(domain);
  const Box wanted = box_grow(to->box, domain->ndim, NGHOST);
  for (Index offset = offsets.lo; box_has(offsets, offset); offset = box_next(offsets, offset)) {
    Index shift;
    const int number = mesh_find(mesh, index_add(to->place, offset), &shift);
    if (number < 0 || !(offset.i || offset.j || offset.k)) {
      continue;
    }
    const Block *from = &mesh->blocks[number];
    const bool corners = domain->ndim == 3 && !domain->periodic[1] && !offset.i && !offset.j;
    for (int part = FIRST_PART; part < PART_COUNT; part++) {
      plan_main(exchange, from, to, part,
                box_intersect(wanted, box_shift(owned_by(mesh, from, part), shift)), shift);
      for (int upper = 0; upper < 2 && corners; upper++) {
        courier_add(&exchange->stage[EXCHANGE_CORNERS], mesh, from, to, part,
                    box_intersect(wanted, box_shift(beyond_x2(mesh, from, part, upper), shift)),
                    shift);
      }
    }
  }
}

static void plan_leaf(void *context, const Neighbour *neighbour) {
  Exchange *exchange = context;
  const Mesh *mesh = exchange->mesh;
  const int ndim = mesh->domain.ndim;
  if (neighbour->finer != 0) {
    return;
  }
  bool beside[SIDE_COUNT];
  neighbours_on_level(mesh, neighbour->node, beside);
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    const bool yields_top = part == PART_CELLS || part >= ndim || beside[side_make(part, true)];
    const Box owned = yields_top ? neighbour->cells : grid_part_box(ndim, part, neighbour->cells);
    courier_add(&exchange->stage[EXCHANGE_MAIN], mesh, neighbour->from, neighbour->to, part,
                box_intersect(owned, box_grow(neighbour->to->box, ndim, NGHOST)), neighbour->shift);
  }
}

Exchange exchange_plan(const Mesh *mesh) {
  Exchange exchange = {.mesh = mesh, .across = across_plan(mesh)};
  if (mesh_is_refined(mesh)) {
    neighbours_visit(mesh, plan_leaf, &exchange);
    exchange.levels = levels_plan(mesh);
    return exchange;
  }
  const Box offsets = neighbourhood(&mesh->domain);
  bool *concerned = memory_allocate((size_t)mesh->block_count, sizeof *concerned);
  for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++) {
    for (Index offset = offsets.lo; block->rank == mesh->comm.rank && box_has(offsets, offset);
         offset = box_next(offsets, offset)) {
      const int number = mesh_find(mesh, index_add(block->place, offset), NULL);
      if (number >= 0) {
        concerned[number] = true;
      }
    }
  }
  for (int n = 0; n < mesh->block_count; n++) {
    if (concerned[n]) {
      plan_receiver(&exchange, &mesh->blocks[n]);
    }
  }
  free(concerned);
  return exchange;
}

void exchange_free(Exchange *exchange) {
  for (int stage = 0; stage < EXCHANGE_STAGES; stage++) {
    courier_free(&exchange->stage[stage]);
  }
  courier_free(&exchange->early);
  courier_free(&exchange->late);
  courier_free(&exchange->nearest);
  courier_free(&exchange->across);
  levels_free(&exchange->levels);
}

void exchange_send_early(Exchange *exchange) {
  const Store spares = courier_grids(exchange->mesh->spares);
  if (!exchange->under_way) {
    courier_send(&exchange->early, spares, spares);
  }
  exchange->under_way = true;
  comm_nudge(&exchange->early.flight);
}

void exchange_recall(Exchange *exchange) {
  if (exchange->under_way) {
    comm_wait(&exchange->early.flight);
  }
  exchange->under_way = false;
}

static Shelf cells_shelf(const void *grids, int local, int part) {
  return part == PART_CELLS ? courier_shelf((const GridS *)grids + local, part) : (Shelf){0};
}

void exchange_state(Exchange *exchange, ExchangeStage stage) {
  const Store grids = exchange->cells_only ? (Store){cells_shelf, exchange->mesh->grids}
                                           : courier_grids(exchange->mesh->grids);
  Courier *all =
      exchange->shallow && stage == EXCHANGE_MAIN ? &exchange->nearest : &exchange->stage[stage];
  courier_deliver(exchange->under_way ? &exchange->late : all, grids, grids);
  if (exchange->under_way) {
    courier_receive(&exchange->early, grids);
  }
  exchange->under_way = false;
  fields_deliver(exchange->mesh, &exchange->stage[stage], exchange->mesh->grids,
                 exchange->mesh->grids, NULL);
  if (mesh_is_refined(exchange->mesh)) {
    levels_fill_ghosts(&exchange->levels);
  }
}

typedef struct {
  Store grids;
  Real *const *values;
  int width;
} Values;

static Shelf values_shelf(const void *context, int local, int part) {
  const Values *values = context;
  return (Shelf){part == PART_CELLS ? values->values[local] : NULL, values->width,
                 values->grids.shelf(values->grids.context, local, part).box};
}

void exchange_values(Exchange *exchange, Real *const *values, int width) {
  const Values context = {courier_grids(exchange->mesh->grids), values, width};
  const Store store = {values_shelf, &context};
  courier_deliver(&exchange->stage[EXCHANGE_MAIN], store, store);
}
