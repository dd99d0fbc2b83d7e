/* From the leaves of a tree to the blocks that store them. */
#ifndef ATHENA_MESH_REFINE_DEAL_H
#define ATHENA_MESH_REFINE_DEAL_H

#include "mesh/mesh.h"

/* Gives each of `ranks` ranks an equal stretch of the tree's curve, and joins a rank's adjacent
 * leaves of one level into larger blocks: these have fewer ghost cells and longer rows. No result
 * depends on how the leaves are joined. The mesh takes the tree over. It allocates no grid. */
void deal_tree(Mesh *mesh, Tree tree, int ranks);

/* The number of a rank's first leaf. */
static inline int deal_first_leaf(const Tree *tree, int rank, int ranks) {
  return (int)(((int64_t)tree->count * rank + ranks - 1) / ranks);
}

#endif
