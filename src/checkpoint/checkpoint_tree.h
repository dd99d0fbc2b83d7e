/* The sections of a checkpoint that hold a refined mesh: "leaves", and their "leaf_data".
 * All ranks call these. */
#ifndef ATHENA_CHECKPOINT_CHECKPOINT_TREE_H
#define ATHENA_CHECKPOINT_CHECKPOINT_TREE_H

#include "checkpoint/archive.h"
#include "mesh/mesh.h"

/* An item of the section "leaves". */
typedef struct {
  int64_t level, place[3], calm;
} LeafRecord;

void checkpoint_tree_plan(Contents *contents, const Tree *tree);
void checkpoint_tree_write(ArchiveWriter *writer, const Mesh *mesh);

/* The stored leaves, on the roots of `shape`. It refuses any that are not a balanced tree. */
Tree checkpoint_tree_read(const Archive *archive, const Tree *shape);

/* Sets the active cells and faces of a mesh that has that tree. */
void checkpoint_tree_load(const Archive *archive, Mesh *mesh);

/* Moves something of a leaf to `bytes`, or if `storing` from them. */
typedef struct {
  void (*move)(const Mesh *mesh, int which, OwnLeaf *leaf, void *bytes, bool storing);
  int which;
} LeafMover;

/* For a section with `size` bytes for each leaf, in the order of the curve. */
void checkpoint_leaves_write(ArchiveWriter *writer, const Mesh *mesh, int64_t size,
                             LeafMover mover);
void checkpoint_leaves_load(const Archive *archive, const Mesh *mesh, int64_t start, int64_t size,
                            LeafMover mover);

#endif
