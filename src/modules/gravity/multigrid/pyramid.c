#include "modules/gravity/multigrid/pyramid.h"

#include "mesh/refine/deal.h"

/* A tier is not halved if it has fewer cells, or if they are so far from cubes that the direct
 * solver is quicker than relaxing them. */
enum { FEW_CELLS = 4096, MOST_HALVINGS = 8 };
static const double flat_share = 0.08;

static const Block *first_block(const Tier *tier) {
  return (const Block *)tier->blocks.bytes;
}

static const Block *end_block(const Tier *tier) {
  return first_block(tier) + tier->blocks.size / sizeof(Block);
}

/* The Blocks of all ranks, on all levels. */
static Buffer gather_blocks(const Mesh *mesh) {
  Buffer nodes = {0};
  for (int n = 0; n < mesh->deal.own_count; n++) {
    Node node = mesh->deal.own[n].node;
    buffer_append(&nodes, &node, sizeof node);
    while (node.level > 0 && (node.place.i | node.place.j | node.place.k) % 2 == 0) {
      node = tree_parent(node);
      buffer_append(&nodes, &node, sizeof node);
    }
  }
  Buffer blocks = {0};
  deal_join(&mesh->tree, &nodes, mesh->comm.rank, &blocks);
  free(nodes.bytes);
  comm_gather(mesh->comm, &blocks);
  return blocks;
}

/* Takes those of one level, with their cells halved some `times`. A courier must not let them rest,
 * so all are put on level 0. */
static void list_blocks(Tier *tier, const Buffer *all, int level, int times) {
  for (size_t at = 0; at < all->size; at += sizeof(Block)) {
    const Block *block = (const Block *)(all->bytes + at);
    if (block->level == level) {
      const Block *last = tier->blocks.size > 0 ? end_block(tier) - 1 : NULL;
      const Block listed = {.box = box_coarsen(block->box, tier->domain.ndim, times),
                            .rank = block->rank,
                            .local = last && last->rank == block->rank ? last->local + 1 : 0};
      buffer_append(&tier->blocks, &listed, sizeof listed);
    }
  }
}

static Domain halve_domain(Domain domain, int times) {
  for (int dir = 0; dir < domain.ndim; dir++) {
    domain.nx[dir] >>= times;
    domain.dx.c[dir] = domain.length.c[dir] / domain.nx[dir];
  }
  return domain;
}

/* It depends on the root grid and on the size of a leaf, and so is the same for every tree. */
static int count_halvings(const Mesh *mesh, const Rim *rim) {
  const Domain *domain = &mesh->domain;
  const Box plane = box_slab(box_of_size(domain->nx), 2, 0, 1);
  Patch sample = patch_create(domain, NULL, rim, domain->dx.x, plane);
  const bool suits = patch_least_share(&sample) > flat_share && !rim->thin;
  patch_free(&sample);
  int times = 0;
  for (bool halves = suits; halves && times < MOST_HALVINGS; times += halves) {
    halves = box_volume(box_of_size(domain->nx)) >> domain->ndim * times > FEW_CELLS;
    for (int dir = 0; dir < domain->ndim; dir++) {
      halves =
          halves && (mesh->tree.leaf_nx[dir] >> times) % 2 == 0 && domain->nx[dir] >> times >= 8;
    }
  }
  return times;
}

/* Appends the Brinks of a block of some `level`. */
static void list_brinks(const Pyramid *pyramid, int level, Box cells, Buffer *brinks) {
  const Tree *tree = &pyramid->mesh->tree;
  bool periodic[3];
  for (int dir = 0; dir < 3; dir++) {
    periodic[dir] = rim_both(pyramid->rim, dir, RIM_PERIODIC);
  }
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < tree->ndim && level > 0; side++) {
    const Box ghosts = patch_beyond(cells, side);
    const Box places = tree_places(tree, ghosts);
    for (Index place = places.lo; box_has(places, place); place = box_next(places, place)) {
      Node node = {level, place};
      Index shift;
      if (tree_wrap(tree, periodic, &node, &shift) && !tree_is_split(tree, tree_parent(node))) {
        buffer_append(brinks, &(Brink){box_intersect(ghosts, tree_cells(tree, place)), side},
                      sizeof(Brink));
      }
    }
  }
}

/* The periodic images of a tier that `box` reaches into, as multiples of its size. */
static Box images_under(const Pyramid *pyramid, const Tier *tier, Box box, bool across_slide) {
  Box images = box_of_cell(index_make(0, 0, 0));
  for (int dir = 0; dir < tier->domain.ndim; dir++) {
    if (rim_both(pyramid->rim, dir, RIM_PERIODIC) &&
        (across_slide || dir > 0 || !pyramid->rim->slides)) {
      images = box_extend(images, dir, box.lo.n[dir]<0, box.hi.n[dir]> tier->domain.nx[dir]);
    }
  }
  return images;
}

/* A block of a tier, or an image of it. */
typedef struct {
  const Block *block;
  Box cells;
  Index shift;
} Sighting;

/* The Sightings that overlap a `box` of block `from`, if either is this rank's. */
static Buffer look_around(const Pyramid *pyramid, const Tier *tier, const Block *from, Box box,
                          bool across_slide) {
  const int me = pyramid->mesh->comm.rank;
  const int *nx = tier->domain.nx;
  const Box images = images_under(pyramid, tier, box, across_slide);
  const Block *first = first_block(tier);
  const Block *end = end_block(tier);
  if (from->rank != me) {
    first += tier->first_own;
    end = first + tier->count;
  }
  Buffer seen = {0};
  for (Index image = images.lo; box_has(images, image); image = box_next(images, image)) {
    const Index shift = index_make(image.i * nx[0], image.j * nx[1], image.k * nx[2]);
    for (const Block *block = first; block < end; block++) {
      const Box cells = box_intersect(box, box_shift(block->box, shift));
      if (box_volume(cells) > 0) {
        buffer_append(&seen, &(Sighting){block, cells, shift}, sizeof(Sighting));
      }
    }
  }
  return seen;
}

static const Sighting *end_of(const Buffer *seen) {
  return (const Sighting *)(seen->bytes + seen->size);
}

static void plan_strip(const Pyramid *pyramid, Tier *tier, const Block *to, bool upper) {
  const Mesh *mesh = pyramid->mesh;
  const Box strip = box_slab(patch_beyond(to->box, side_make(0, upper)), 1, 0, tier->domain.nx[1]);
  if (strip.lo.i != (upper ? tier->domain.nx[0] : -1)) {
    return;
  }
  if (to->rank == mesh->comm.rank) {
    tier->patches[to->local].strips[upper] =
        (Shelf){memory_allocate((size_t)box_volume(strip), sizeof(Real)), 1, strip};
  }
  const Buffer seen = look_around(pyramid, tier, to, strip, true);
  for (const Sighting *s = (const Sighting *)seen.bytes; seen.size && s < end_of(&seen); s++) {
    courier_add(&tier->beside, mesh, s->block, to, 1 + upper, s->cells, s->shift);
  }
  free(seen.bytes);
}

static void plan_ghosts(const Pyramid *pyramid, Tier *tier, const Block *to) {
  const int ndim = tier->domain.ndim;
  const Buffer seen = look_around(pyramid, tier, to, box_grow(to->box, ndim, 1), false);
  for (const Sighting *s = (const Sighting *)seen.bytes; seen.size && s < end_of(&seen); s++) {
    for (Side side = 0; side < SIDE_COUNT && side_direction(side) < ndim; side++) {
      courier_add(&tier->beside, pyramid->mesh, s->block, to, 0,
                  box_intersect(s->cells, patch_beyond(to->box, side)), s->shift);
    }
  }
  free(seen.bytes);
  for (int upper = 0; upper < 2 && pyramid->rim->slides; upper++) {
    plan_strip(pyramid, tier, to, upper);
  }
}

static void plan_inlet(const Pyramid *pyramid, Tier *tier, const Block *from, const Brink *brink,
                       const Sighting *to) {
  const Index back = index_subtract(index_make(0, 0, 0), to->shift);
  const Box cells =
      box_shift(box_intersect(box_coarsen(brink->cells, tier->domain.ndim, 1), to->cells), back);
  Buffer *inlets = &tier[-1].inlets;
  courier_add(&tier->down, pyramid->mesh, from, to->block, 1 + (int)(inlets->size / sizeof(Inlet)),
              cells, back);
  if (box_volume(cells) > 0 && to->block->rank == pyramid->mesh->comm.rank) {
    const Inlet inlet = {to->block->local,
                         side_direction(brink->side),
                         {memory_allocate((size_t)box_volume(cells), sizeof(Real)), 1, cells}};
    buffer_append(inlets, &inlet, sizeof inlet);
  }
}

static void plan_shadow(const Pyramid *pyramid, Tier *tier, const Block *block) {
  const Mesh *mesh = pyramid->mesh;
  const Box under = box_coarsen(block->box, tier->domain.ndim, 1);
  const Buffer seen =
      look_around(pyramid, tier - 1, block, box_grow(under, tier->domain.ndim, 2), false);
  Buffer brinks = {0};
  if (seen.size > 0) {
    list_brinks(pyramid, (int)(tier - pyramid->tiers) - pyramid->root, block->box, &brinks);
  }
  for (const Sighting *s = (const Sighting *)seen.bytes; seen.size && s < end_of(&seen); s++) {
    courier_add(&tier->shadows, mesh, s->block, block, 0, s->cells, s->shift);
    courier_add(&tier->down, mesh, block, s->block, 0, box_intersect(s->cells, under), s->shift);
    for (size_t at = 0; at < brinks.size; at += sizeof(Brink)) {
      plan_inlet(pyramid, tier, block, (const Brink *)(brinks.bytes + at), s);
    }
  }
  if (block->rank == mesh->comm.rank) {
    tier->patches[block->local].brinks = brinks;
  } else {
    free(brinks.bytes);
  }
  free(seen.bytes);
}

static void make_patches(const Pyramid *pyramid, Tier *tier) {
  const Mesh *mesh = pyramid->mesh;
  for (const Block *block = first_block(tier); block < end_block(tier); block++) {
    tier->first_own += block->rank < mesh->comm.rank;
    tier->count += block->rank == mesh->comm.rank;
  }
  tier->patches = memory_allocate((size_t)tier->count, sizeof(Patch));
  double flattest = -1;
  for (int n = 0; n < tier->count; n++) {
    const Box cells = first_block(tier)[tier->first_own + n].box;
    tier->patches[n] = patch_create(&tier->domain, tier > pyramid->tiers ? &tier[-1].domain : NULL,
                                    pyramid->rim, mesh->domain.dx.x, cells);
    flattest = fmax(flattest, -patch_least_share(&tier->patches[n]));
    for (int grid = 0; grid < mesh->grid_count; grid++) {
      if (mesh->grids[grid].domain->level == tier - pyramid->tiers - pyramid->root) {
        const Overlap overlap = {grid, n,
                                 box_intersect(grid_global_box(&mesh->grids[grid]), cells)};
        buffer_append(&tier->overlaps, &overlap,
                      box_volume(overlap.cells) > 0 ? sizeof overlap : 0);
      }
    }
  }
  comm_max(mesh->comm, &flattest, 1);
  tier->least_share = -flattest;
}

Pyramid pyramid_build(const Mesh *mesh, const Rim *rim) {
  Pyramid pyramid = {.mesh = mesh, .rim = rim, .root = count_halvings(mesh, rim)};
  pyramid.count = pyramid.root + 1 + mesh->tree.finest;
  pyramid.tiers = memory_allocate((size_t)pyramid.count, sizeof(Tier));
  const Buffer blocks = gather_blocks(mesh);
  for (int n = 0; n < pyramid.count; n++) {
    Tier *tier = &pyramid.tiers[n];
    const int level = int_max(n - pyramid.root, 0);
    const int times = int_max(pyramid.root - n, 0);
    tier->domain = halve_domain(mesh->geometry->domain[level], times);
    list_blocks(tier, &blocks, level, times);
    make_patches(&pyramid, tier);
    for (const Block *block = first_block(tier); block < end_block(tier); block++) {
      plan_ghosts(&pyramid, tier, block);
      if (n > 0) {
        plan_shadow(&pyramid, tier, block);
      }
    }
  }
  free(blocks.bytes);
  return pyramid;
}

void pyramid_free(Pyramid *pyramid) {
  for (int n = 0; n < pyramid->count; n++) {
    Tier *tier = &pyramid->tiers[n];
    for (int patch = 0; patch < tier->count; patch++) {
      patch_free(&tier->patches[patch]);
    }
    for (size_t at = 0; at < tier->inlets.size; at += sizeof(Inlet)) {
      free(((Inlet *)(tier->inlets.bytes + at))->excess.values);
    }
    free(tier->blocks.bytes);
    free(tier->patches);
    free(tier->inlets.bytes);
    free(tier->overlaps.bytes);
    courier_free(&tier->beside);
    courier_free(&tier->shadows);
    courier_free(&tier->down);
  }
  free(pyramid->tiers);
  *pyramid = (Pyramid){0};
}
