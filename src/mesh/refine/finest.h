/* Sets a refined mesh from the finest level alone. */
#ifndef ATHENA_MESH_REFINE_FINEST_H
#define ATHENA_MESH_REFINE_FINEST_H

#include "mesh/mesh.h"
#include "mesh/solution.h"

/* Replaces each coarser leaf by the restriction of the solution, at time 0, on the tree's finest
 * level. Then the levels agree on the flux through their common faces, however the field is given.
 * It takes as long as setting a uniform grid of that level. */
void finest_apply(const Solution *solution, const void *data, Mesh *mesh);

#endif
