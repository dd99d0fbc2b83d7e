/* A refined mesh on one level, for the formats that hold a uniform grid. */
#ifndef ATHENA_OUTPUT_FLATTEN_H
#define ATHENA_OUTPUT_FLATTEN_H

#include "boundary/boundary.h"

/* Collective: a mesh with no leaf above `level`; and if `whole`, with none below it either. The
 * state is restricted and prolonged as by regrids, and has its ghost cells.
 * It is `mesh` itself if that will do. */
Mesh *flatten_mesh(Mesh *mesh, const Boundaries *boundaries, int level, bool whole);
void flatten_free(const Mesh *mesh, Mesh *flat);

#endif
