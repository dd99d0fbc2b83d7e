/* The sections of a checkpoint that hold a refined mesh: "leaves", and their "leaf_data".
 * All ranks call these. */
#ifndef ATHENA_CHECKPOINT_CHECKPOINT_TREE_H
#define ATHENA_CHECKPOINT_CHECKPOINT_TREE_H

#include "checkpoint/archive.h"
#include "mesh/mesh.h"

void checkpoint_tree_plan(Contents *contents, const Tree *tree);
void checkpoint_tree_write(ArchiveWriter *writer, const Mesh *mesh);

/* The stored leaves, on the roots of `shape`. It refuses any that are not a balanced tree. */
Tree checkpoint_tree_read(const Archive *archive, const Tree *shape);

/* Sets the active cells and faces of a mesh that has that tree. */
void checkpoint_tree_load(const Archive *archive, Mesh *mesh);

#endif
