/* Moves the state of a refined mesh onto another tree. */
#ifndef ATHENA_MESH_REFINE_REGRID_H
#define ATHENA_MESH_REFINE_REGRID_H

#include "mesh/mesh.h"

/* Collective: a new mesh, which takes the tree over and has grids but no spares. Each of its leaves
 * must lie within one level of the old leaves there. Where it is finer, the old ghost cells must
 * be up to date. It sets the active cells and faces, and adds to `floored` those that could not
 * keep both their energy and a positive pressure. The two meshes share their `geometry`. */
Mesh regrid_mesh(const Mesh *old, Tree tree);

/* A new tree that comes as near to `goal` as one regrid of `tree` can. */
Tree regrid_towards(const Tree *tree, const Tree *goal);

/* Collective: copies the active cells and faces where two meshes have blocks on the same level. */
void regrid_copy(const Mesh *from, Mesh *to);

#endif
