/* The mesh as a problem file of Athena 4.2 sees it.
 *
 * Such a file expects each Domain to be a box with at most one Grid on a rank. So each grid of a
 * refined mesh is a Domain of its own, on this rank alone. Files also expect Domain[0][0] to cover
 * everything, so where they only read, level 0 is a restricted copy of the whole mesh. */
#ifndef ATHENA_CLASSIC_VIEW_H
#define ATHENA_CLASSIC_VIEW_H

#include "classic/adapter.h"

/* The Domain of one grid of `mesh`. */
DomainS classic_view_domain(const Mesh *mesh, GridS *grid);

/* Level 0 of a refined mesh as a uniform one, with one zeroed grid on each rank. */
Mesh classic_view_root(const Mesh *mesh);

/* The view lasts until the next call. With `whole_root` it is collective, and changes to a refined
 * mesh's level 0 are not kept. */
MeshS *classic_view_mesh(Mesh *mesh, bool whole_root);

void classic_view_free(void);

#endif
