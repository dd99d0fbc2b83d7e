#include "mesh/refine/deal.h"

#include <string.h>

typedef struct {
  int level;
  Box places;
  int along; /* The direction in which they are being joined. */
} Group;

/* Equal if two groups lie in one line along `along`, with the same cross-section. */
static int compare_lines(const Group *a, const Group *b) {
  int order = a->level - b->level;
  for (int dir = 2; dir >= 0; dir--) {
    if (dir != a->along) {
      order = order ? order : a->places.lo.n[dir] - b->places.lo.n[dir];
      order = order ? order : a->places.hi.n[dir] - b->places.hi.n[dir];
    }
  }
  return order;
}

static int compare_groups(const void *first, const void *second) {
  const Group *a = first;
  const Group *b = second;
  const int order = compare_lines(a, b);
  return order ? order : a->places.lo.n[a->along] - b->places.lo.n[a->along];
}

/* Returns how many groups are left. */
static int join_along(Group *groups, int count, int dir) {
  for (int n = 0; n < count; n++) {
    groups[n].along = dir;
  }
  qsort(groups, (size_t)count, sizeof *groups, compare_groups);
  int kept = 0;
  for (int n = 0; n < count; n++) {
    if (kept > 0 && compare_lines(&groups[kept - 1], &groups[n]) == 0 &&
        groups[kept - 1].places.hi.n[dir] == groups[n].places.lo.n[dir]) {
      groups[kept - 1].places.hi.n[dir] = groups[n].places.hi.n[dir];
    } else {
      groups[kept++] = groups[n];
    }
  }
  return kept;
}

static void deal_to_rank(Tree *tree, int rank, int ranks, Buffer *blocks) {
  const int first = deal_first_leaf(tree, rank, ranks);
  int count = deal_first_leaf(tree, rank + 1, ranks) - first;
  Tree share = *tree;
  share.leaves += first;
  share.count = count;
  Group *groups = memory_allocate((size_t)count, sizeof *groups);
  for (int n = 0; n < count; n++) {
    groups[n] = (Group){share.leaves[n].node.level, box_of_cell(share.leaves[n].node.place), 0};
  }
  for (int dir = 0; dir < tree->ndim; dir++) {
    count = join_along(groups, count, dir);
  }
  for (int n = 0; n < count; n++) {
    const Box places = groups[n].places;
    for (Index place = places.lo; box_has(places, place); place = box_next(places, place)) {
      const ptrdiff_t leaf = tree_find(&share, (Node){groups[n].level, place}) - share.leaves;
      share.leaves[leaf].block = (int)(blocks->size / sizeof(Block));
    }
    const Block block = {.box = {tree_cells(tree, places.lo).lo, tree_cells(tree, places.hi).lo},
                         .level = groups[n].level,
                         .rank = rank,
                         .local = n};
    buffer_append(blocks, &block, sizeof block);
  }
  free(groups);
}

void deal_tree(Mesh *mesh, Tree tree, int ranks) {
  Buffer blocks = {0};
  for (int rank = 0; rank < ranks; rank++) {
    deal_to_rank(&tree, rank, ranks, &blocks);
  }
  memcpy(mesh->layout, tree.roots, sizeof mesh->layout);
  mesh->tree = tree;
  mesh->ranks = ranks;
  mesh->blocks = (Block *)blocks.bytes;
  mesh->block_count = (int)(blocks.size / sizeof(Block));
  mesh->grid_count = 0;
  for (int n = 0; n < mesh->block_count; n++) {
    mesh->grid_count += mesh->blocks[n].rank == mesh->comm.rank;
  }
}
