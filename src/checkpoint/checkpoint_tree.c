#include "checkpoint/checkpoint_tree.h"

#include "base/error.h"
#include "mesh/refine/deal.h"
#include "output/quantity.h"

static int64_t leaf_bytes(const Tree *tree) {
  int64_t values = 0;
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    values +=
        grid_width(part) * box_volume(grid_part_box(tree->ndim, part, box_of_size(tree->leaf_nx)));
  }
  return values * (int64_t)sizeof(double);
}

void checkpoint_tree_plan(Contents *contents, const Tree *tree) {
  archive_plan(contents, "leaves", (int64_t)sizeof(LeafRecord) * tree->count);
  archive_plan(contents, "leaf_data", leaf_bytes(tree) * tree->count);
}

void checkpoint_leaves_write(ArchiveWriter *writer, const Mesh *mesh, int64_t size,
                             LeafMover mover) {
  const int64_t total = size * mesh->tree.count;
  const bool claims = mesh->comm.rank == 0;
  const int64_t start =
      shared_file_reserve(writer->file, claims ? total : 0) - (claims ? 0 : total);
  Buffer bytes = {0};
  for (int first = 0, count = 0; first < mesh->deal.own_count; first += count) {
    const OwnLeaf *own = mesh->deal.own + first;
    count = deal_run_length(mesh, first);
    for (int n = 0; n < count; n++) {
      mover.move(mesh, mover.which, &mesh->deal.own[first + n], buffer_extend(&bytes, (size_t)size),
                 false);
      if (bytes.size >= 1 << 20 || n + 1 == count) {
        archive_write_at(writer, start + size * (own[n].number + 1) - (int64_t)bytes.size,
                         bytes.bytes, bytes.size);
        bytes.size = 0;
      }
    }
  }
  free(bytes.bytes);
}

void checkpoint_leaves_load(const Archive *archive, const Mesh *mesh, int64_t start, int64_t size,
                            LeafMover mover) {
  void *bytes = memory_allocate((size_t)size, 1);
  for (OwnLeaf *leaf = mesh->deal.own; leaf < mesh->deal.own + mesh->deal.own_count; leaf++) {
    archive_read(archive, start + leaf->number * size, bytes, (size_t)size);
    mover.move(mesh, mover.which, leaf, bytes, true);
  }
  free(bytes);
}

static void move_record(const Mesh *mesh, int which, OwnLeaf *leaf, void *bytes, bool storing) {
  const Index place = leaf->node.place;
  if (storing) {
    leaf->calm = (Real)((const LeafRecord *)bytes)->calm;
  } else {
    *(LeafRecord *)bytes =
        (LeafRecord){leaf->node.level, {place.i, place.j, place.k}, (int64_t)leaf->calm};
  }
}

/* The faces along each direction, then the cells. */
static void move_state(const Mesh *mesh, int which, OwnLeaf *leaf, void *bytes, bool storing) {
  const GridS *grid = &mesh->grids[leaf->local];
  double *values = bytes;
  const Box cells = grid_local_box(grid, tree_cells(&mesh->tree, leaf->node.place));
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    const Quantity quantity = quantity_of_part(part);
    const Box box = grid_part_box(mesh->domain.ndim, part, cells);
    const Box rows = box_row_starts(box);
    for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
      if (storing) {
        quantity_store(&quantity, grid, c, box_size(box, 0), values);
      } else {
        quantity_sample(&quantity, grid, c, box_size(box, 0), values);
      }
      values += (ptrdiff_t)quantity.width * box_size(box, 0);
    }
  }
}

void checkpoint_tree_write(ArchiveWriter *writer, const Mesh *mesh) {
  checkpoint_leaves_write(writer, mesh, sizeof(LeafRecord), (LeafMover){move_record, 0});
  checkpoint_leaves_write(writer, mesh, leaf_bytes(&mesh->tree), (LeafMover){move_state, 0});
}

static bool is_within(const Tree *shape, const LeafRecord *record) {
  bool within =
      record->level >= 0 && record->level <= MAX_LEVEL && record->calm >= 0 && record->calm < 1000;
  for (int dir = 0; dir < 3 && within; dir++) {
    const int64_t places = dir < shape->ndim ? (int64_t)shape->roots[dir] << record->level : 1;
    within = record->place[dir] >= 0 && record->place[dir] < places &&
             places * shape->leaf_nx[dir] <= 1000000000;
  }
  return within;
}

/* A new list of the stored Nodes; it is empty if one of them cannot be a leaf. */
static Buffer read_leaves(const Archive *archive, const Tree *shape) {
  enum { BATCH = 1024 };
  const Section section = archive_find(archive, "leaves");
  const int64_t count = section.size / (int64_t)sizeof(LeafRecord);
  bool sound = count <= TREE_MAX_LEAVES &&
               archive_find(archive, "leaf_data").size / leaf_bytes(shape) == count;
  Buffer nodes = {0};
  LeafRecord *records = memory_allocate(BATCH, sizeof *records);
  for (int n = 0; n < count && sound; n++) {
    if (n % BATCH == 0) {
      archive_read(archive, section.offset + n * (int64_t)sizeof(LeafRecord), records,
                   sizeof(LeafRecord) * int_min(BATCH, (int)count - n));
    }
    const LeafRecord *record = &records[n % BATCH];
    const Node node = {(int)record->level, index_make((int)record->place[0], (int)record->place[1],
                                                      (int)record->place[2])};
    sound = is_within(shape, record);
    buffer_append(&nodes, &node, sizeof node);
  }
  free(records);
  nodes.size *= sound;
  return nodes;
}

Tree checkpoint_tree_read(const Archive *archive, const Tree *shape) {
  const Buffer stored = read_leaves(archive, shape);
  Buffer splits = {0};
  for (int n = 0; n < node_count(&stored); n++) {
    const Node parent = tree_parent(node_in(&stored, n));
    const bool repeats = n > 0 && splits.size > 0 &&
                         tree_compare(&parent, splits.bytes + splits.size - sizeof parent) == 0;
    if (parent.level >= 0 && !repeats) {
      buffer_append(&splits, &parent, sizeof parent);
    }
  }
  const Tree tree = tree_grow(shape, &splits);
  bool sound = tree.count == node_count(&stored);
  for (int n = 0; n < tree.count && sound; n++) {
    const Node node = node_in(&stored, n);
    sound = tree_is_leaf(&tree, node) &&
            (n == 0 || tree_compare(&node, stored.bytes + sizeof node * (n - 1)) > 0);
  }
  if (!sound) {
    error_all("%s: its blocks are not a balanced tree on this grid. Has a side become periodic?",
              archive->path);
  }
  free(stored.bytes);
  return tree;
}

void checkpoint_tree_load(const Archive *archive, Mesh *mesh) {
  checkpoint_leaves_load(archive, mesh, archive_find(archive, "leaves").offset, sizeof(LeafRecord),
                         (LeafMover){move_record, 0});
  checkpoint_leaves_load(archive, mesh, archive_find(archive, "leaf_data").offset,
                         leaf_bytes(&mesh->tree), (LeafMover){move_state, 0});
}
