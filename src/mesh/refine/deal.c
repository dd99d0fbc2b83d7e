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

int deal_first_leaf(const Mesh *mesh, int curve, int rank) {
  const int64_t length = curve_length(&mesh->tree, deal_level_of(mesh, curve));
  return mesh->deal.cuts ? mesh->deal.cuts[curve * (mesh->ranks + 1) + rank]
                         : (int)((length * rank + mesh->ranks - 1) / mesh->ranks);
}

static int owner_of(const Mesh *mesh, Node leaf) {
  const int curve = mesh->deal.by_level ? leaf.level : 0;
  const int number = curve_before(&mesh->tree, deal_level_of(mesh, curve), leaf);
  int low = 0;
  for (int high = mesh->ranks; high - low > 1;) {
    const int middle = low + (high - low) / 2;
    *(deal_first_leaf(mesh, curve, middle) <= number ? &low : &high) = middle;
  }
  return low;
}

Block deal_holder(const Mesh *mesh, Node leaf) {
  const Leaf *listed = tree_find(&mesh->tree, leaf);
  return listed ? mesh->blocks[listed->block]
                : (Block){.level = leaf.level, .rank = owner_of(mesh, leaf)};
}

void deal_join(const Tree *tree, const Buffer *nodes, int rank, Buffer *blocks) {
  int count = node_count(nodes);
  Group *groups = memory_allocate((size_t)count, sizeof *groups);
  for (int n = 0; n < count; n++) {
    groups[n] = (Group){node_in(nodes, n).level, box_of_cell(node_in(nodes, n).place), 0};
  }
  for (int dir = 0; dir < tree->ndim; dir++) {
    count = join_along(groups, count, dir);
  }
  for (int n = 0; n < count; n++) {
    const Box places = groups[n].places;
    const Block block = {.box = {tree_cells(tree, places.lo).lo, tree_cells(tree, places.hi).lo},
                         .level = groups[n].level,
                         .rank = rank,
                         .local = n};
    buffer_append(blocks, &block, sizeof block);
  }
  free(groups);
}

/* Appends the Blocks of a rank, and its Leaves. */
static void add_rank(const Mesh *mesh, int rank, Buffer *blocks, Buffer *leaves) {
  const Tree *tree = &mesh->tree;
  Buffer nodes = {0};
  for (int curve = 0; curve < deal_curve_count(mesh, tree); curve++) {
    curve_list(tree, deal_level_of(mesh, curve), deal_first_leaf(mesh, curve, rank),
               deal_first_leaf(mesh, curve, rank + 1), &nodes);
  }
  const int first = (int)(blocks->size / sizeof(Block));
  deal_join(tree, &nodes, rank, blocks);
  for (int n = first; n < (int)(blocks->size / sizeof(Block)); n++) {
    const Block *block = (const Block *)blocks->bytes + n;
    const Box places = tree_places(tree, block->box);
    for (Index place = places.lo; box_has(places, place); place = box_next(places, place)) {
      buffer_append(leaves, &(Leaf){{block->level, place}, n, -1}, sizeof(Leaf));
    }
  }
  free(nodes.bytes);
}

/* Lists the blocks and the leaves of this rank and the `wanted` ones, or with NULL of all. */
static void list_ranks(Mesh *mesh, const bool *wanted) {
  Buffer blocks = {0};
  Buffer leaves = {0};
  for (int rank = 0; rank < mesh->ranks; rank++) {
    if (!wanted || wanted[rank] || rank == mesh->comm.rank) {
      add_rank(mesh, rank, &blocks, &leaves);
    }
  }
  Tree *tree = &mesh->tree;
  free(mesh->blocks);
  mesh->blocks = (Block *)blocks.bytes;
  mesh->block_count = (int)(blocks.size / sizeof(Block));
  tree_take_leaves(tree, leaves);
  for (int n = 0, own = 0; n < tree->listed; n++) {
    if (mesh->blocks[tree->leaves[n].block].rank == mesh->comm.rank) {
      tree->leaves[n].own = own++;
    }
  }
}

/* Appends the leaves that touch one of this rank's blocks, and those that are tied to its own. */
static void list_partners(const Mesh *mesh, const Block *block, Buffer *partners) {
  const Tree *tree = &mesh->tree;
  const Box inside = tree_places(tree, block->box);
  const Box around = box_grow(inside, tree->ndim, 1);
  const Box touching = box_grow(box_refine(inside, tree->ndim, 1), tree->ndim, 1);
  for (Index place = around.lo; box_has(around, place); place = box_next(around, place)) {
    Node node = {block->level, place};
    const Box children = box_intersect(tree_children(tree, node), touching);
    Index shift;
    if (box_has(inside, place)) {
      tree_list_tied(tree, node, partners);
    } else if (tree_wrap(tree, tree->periodic, &node, &shift) && !tree_is_split(tree, node)) {
      node = tree_leaf_at(tree, node);
      buffer_append(partners, &node, sizeof node);
    } else {
      for (Index child = children.lo; box_has(children, child); child = box_next(children, child)) {
        node = (Node){block->level + 1, child};
        if (tree_wrap(tree, tree->periodic, &node, &shift)) {
          buffer_append(partners, &node, sizeof node);
        }
      }
    }
  }
}

void deal_list_partners(Mesh *mesh) {
  if (mesh->deal.lists_all || mesh->ranks == 1) {
    deal_list_all(mesh);
    return;
  }
  Buffer partners = {0};
  for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++) {
    if (block->rank == mesh->comm.rank) {
      list_partners(mesh, block, &partners);
    }
  }
  tree_sort(&partners);
  bool *wanted = memory_allocate((size_t)mesh->ranks, sizeof *wanted);
  for (int n = 0; n < node_count(&partners); n++) {
    wanted[deal_holder(mesh, node_in(&partners, n)).rank] = true;
  }
  list_ranks(mesh, wanted);
  free(wanted);
  free(partners.bytes);
}

void deal_tree(Mesh *mesh, Tree tree, int ranks, int *cuts) {
  memcpy(mesh->layout, tree.roots, sizeof mesh->layout);
  mesh->tree = tree;
  mesh->ranks = ranks;
  mesh->blocks = NULL;
  mesh->deal.cuts = cuts;
  bool *none = memory_allocate((size_t)ranks, sizeof *none);
  list_ranks(mesh, none);
  free(none);

  mesh->grid_count = mesh->block_count;
  mesh->deal.own_count = mesh->tree.listed;
  mesh->deal.own = memory_allocate((size_t)mesh->tree.listed, sizeof(OwnLeaf));
  for (int n = 0; n < mesh->tree.listed; n++) {
    const Leaf *leaf = &mesh->tree.leaves[n];
    mesh->deal.own[n] =
        (OwnLeaf){leaf->node, leaf->block, curve_before(&tree, ALL_LEVELS, leaf->node), 0};
  }
  deal_list_partners(mesh);
}

void deal_list_all(Mesh *mesh) {
  if (mesh->tree.listed < mesh->tree.count) {
    list_ranks(mesh, NULL);
  }
}

int deal_run_length(const Mesh *mesh, int first) {
  const OwnLeaf *own = mesh->deal.own + first;
  int length = 1;
  while (first + length < mesh->deal.own_count && own[length].number == own->number + length) {
    length++;
  }
  return length;
}
