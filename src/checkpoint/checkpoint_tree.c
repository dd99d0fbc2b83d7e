#include "checkpoint/checkpoint_tree.h"

#include "base/error.h"
#include "mesh/refine/deal.h"
#include "output/quantity.h"

typedef struct {
  int64_t level, place[3], calm;
} Record;

static int64_t leaf_bytes(const Tree *tree) {
  int64_t values = 0;
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    values +=
        grid_width(part) * box_volume(grid_part_box(tree->ndim, part, box_of_size(tree->leaf_nx)));
  }
  return values * (int64_t)sizeof(double);
}

void checkpoint_tree_plan(Contents *contents, const Tree *tree) {
  archive_plan(contents, "leaves", (int64_t)sizeof(Record) * tree->count);
  archive_plan(contents, "leaf_data", leaf_bytes(tree) * tree->count);
}

/* Moves a leaf between its grid and `values`: the faces along each direction, then the cells. */
static void move_leaf(const Mesh *mesh, const Leaf *leaf, double *values, bool storing) {
  const GridS *grid = &mesh->grids[mesh->blocks[leaf->block].local];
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
  const Tree *tree = &mesh->tree;
  const int first = deal_first_leaf(tree, mesh->comm.rank, mesh->ranks);
  const int end = deal_first_leaf(tree, mesh->comm.rank + 1, mesh->ranks);
  Buffer bytes = {0};
  for (const Leaf *leaf = tree->leaves + first; leaf < tree->leaves + end; leaf++) {
    const Index place = leaf->node.place;
    buffer_append(&bytes, &(Record){leaf->node.level, {place.i, place.j, place.k}, leaf->calm},
                  sizeof(Record));
  }
  archive_append(writer, bytes.bytes, bytes.size);

  const int64_t size = leaf_bytes(tree);
  int64_t offset = shared_file_reserve(writer->file, size * (end - first));
  bytes.size = 0;
  for (int n = first; n < end; n++) {
    move_leaf(mesh, &tree->leaves[n], buffer_extend(&bytes, (size_t)size), false);
    if (bytes.size >= 1 << 20 || n + 1 == end) {
      archive_write_at(writer, offset, bytes.bytes, bytes.size);
      offset += (int64_t)bytes.size;
      bytes.size = 0;
    }
  }
  free(bytes.bytes);
}

static bool is_within(const Tree *shape, const Record *record) {
  bool within =
      record->level >= 0 && record->level <= MAX_LEVEL && record->calm >= 0 && record->calm < 1000;
  for (int dir = 0; dir < 3 && within; dir++) {
    const int64_t places = dir < shape->ndim ? (int64_t)shape->roots[dir] << record->level : 1;
    within = record->place[dir] >= 0 && record->place[dir] < places &&
             places * shape->leaf_nx[dir] <= 1000000000;
  }
  return within;
}

Tree checkpoint_tree_read(const Archive *archive, const Tree *shape) {
  const Section section = archive_find(archive, "leaves");
  const int64_t count = section.size / (int64_t)sizeof(Record);
  bool sound = count <= TREE_MAX_LEAVES &&
               archive_find(archive, "leaf_data").size / leaf_bytes(shape) == count;
  Tree stored = *shape;
  stored.count = sound ? (int)count : 0;
  stored.leaves = memory_allocate((size_t)stored.count, sizeof(Leaf));
  Record *records = memory_allocate((size_t)stored.count, sizeof(Record));
  archive_read(archive, section.offset, records, sizeof(Record) * stored.count);
  Buffer splits = {0};
  for (int n = 0; n < stored.count && sound; n++) {
    const Record *record = &records[n];
    const Index place =
        index_make((int)record->place[0], (int)record->place[1], (int)record->place[2]);
    stored.leaves[n] = (Leaf){.node = {(int)record->level, place}, .calm = (int)record->calm};
    sound = is_within(shape, record);
    if (sound) {
      tree_wish(&splits, stored.leaves[n].node, 0);
    }
  }
  const Tree grown = tree_grow(shape, &splits);
  if (!sound || !tree_same_leaves(&grown, &stored)) {
    error_all("%s: its blocks are not a balanced tree on this grid. Has a side become periodic?",
              archive->path);
  }
  stored.finest = grown.finest;
  free(grown.leaves);
  free(records);
  return stored;
}

void checkpoint_tree_load(const Archive *archive, Mesh *mesh) {
  const Tree *tree = &mesh->tree;
  const int64_t start = archive_find(archive, "leaf_data").offset;
  const int64_t size = leaf_bytes(tree);
  double *values = memory_allocate((size_t)size, 1);
  for (int n = 0; n < tree->count; n++) {
    if (mesh->blocks[tree->leaves[n].block].rank == mesh->comm.rank) {
      archive_read(archive, start + n * size, values, (size_t)size);
      move_leaf(mesh, &tree->leaves[n], values, true);
    }
  }
  free(values);
}
