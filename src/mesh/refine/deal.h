/* From the leaves of a tree to the ranks, and to the blocks that store them.
 *
 * Each rank gets a stretch of the curve through all leaves; or, if the levels take turns, of each
 * level's. It joins its adjacent leaves of one level into larger blocks: these have fewer ghost
 * cells and longer rows. Any rank can work out another's blocks, and lists those of the ranks that
 * it exchanges cells with. No result depends on how the leaves are dealt or joined. */
#ifndef ATHENA_MESH_REFINE_DEAL_H
#define ATHENA_MESH_REFINE_DEAL_H

#include "mesh/mesh.h"
#include "mesh/refine/curve.h"

/* The mesh takes the tree over, and the `cuts` of its MeshDeal. It allocates no grid. */
void deal_tree(Mesh *mesh, Tree tree, int ranks, int *cuts);

/* Joins some Nodes, and appends the Blocks of a rank that they make, in order of level. */
void deal_join(const Tree *tree, const Buffer *nodes, int rank, Buffer *blocks);

/* Call if the tree's sides have been tied since then. */
void deal_list_partners(Mesh *mesh);

/* Sees that a mesh lists the blocks and the leaves of every rank. That takes time and memory in
 * proportion to them all. */
void deal_list_all(Mesh *mesh);

/* The block of any leaf. If it is not listed, only its rank and its level are set. */
Block deal_holder(const Mesh *mesh, Node leaf);

/* Curves are numbered from 0. */
static inline int deal_curve_count(const Mesh *mesh, const Tree *tree) {
  return mesh->deal.by_level ? tree->finest + 1 : 1;
}

/* For the functions of curve.h. */
static inline int deal_level_of(const Mesh *mesh, int curve) {
  return mesh->deal.by_level ? curve : ALL_LEVELS;
}

/* The number on a curve of a rank's first leaf. */
int deal_first_leaf(const Mesh *mesh, int curve, int rank);

/* How many of this rank's leaves, from number `first` of them, follow each other in a file. */
int deal_run_length(const Mesh *mesh, int first);

#endif
