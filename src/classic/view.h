/* The mesh as a problem file of Athena 4.2 sees it.
 *
 * Such a file expects each Domain to be a box with at most one Grid on a rank, and Domain[0][0] to
 * cover everything. So on a refined mesh each grid above level 0 is a Domain of its own, on this
 * rank alone, and Domain[0][0] is a restricted copy of the whole mesh. A file may keep pointers to
 * the MeshS, to Domain[0][0] and to its Grid. */
#ifndef ATHENA_CLASSIC_VIEW_H
#define ATHENA_CLASSIC_VIEW_H

#include "classic/adapter.h"

/* Domain[0][0] for problem() to fill. On a refined mesh its cells are zeroed. */
DomainS *classic_view_root(Mesh *mesh);
const GridS *classic_view_root_grid(void);

/* One grid of a refined mesh as a Domain. It lasts until the next call. */
DomainS *classic_view_alone(const Mesh *mesh, GridS *grid);

/* Collective. */
MeshS *classic_view_mesh(Mesh *mesh);

/* Collective: takes into a refined mesh what a hook has changed in Domain[0][0]. */
void classic_view_keep_changes(Mesh *mesh);

/* Sets the time and the step that the file sees through the pointers that it has kept. */
void classic_view_set_clock(double time, double dt, int64_t cycle);

void classic_view_free(void);

#endif
