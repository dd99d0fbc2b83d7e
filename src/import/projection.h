/* Takes the divergence out of the field by the least change: B - grad phi, where the Laplacian of
 * phi is div B (Brackbill & Barnes 1980). It borrows the solvers of self-gravity. */
#ifndef ATHENA_IMPORT_PROJECTION_H
#define ATHENA_IMPORT_PROJECTION_H

#include "mesh/mesh.h"

/* Collective. It sets the active faces, and the cells' field to their mean. No field then crosses a
 * side that is `closed`. Returns the largest change over the largest field. */
double projection_apply(Mesh *mesh, const bool closed[SIDE_COUNT]);

#endif
