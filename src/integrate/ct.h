/* Constrained transport: Stone et al. (2008) sections 3.2 and 5.3.
 * Each stage does nothing for a row that is not wanted, or without MHD. */
#ifndef ATHENA_INTEGRATE_CT_H
#define ATHENA_INTEGRATE_CT_H

#include "integrate/tile.h"

/* Adds rings for the faces of the cells within `margin` of the box, to be kept for `age` cells. */
void ct_lay_out_faces(Tile *tile, Ring faces[3], int margin, int age);

/* The emfs on the lower edges of a row, from the pass's fluxes and the primitive `cells`. */
void ct_edge_emfs(const Tile *tile, Pass *pass, const Ring *cells, Row row);

/* The same, if the pass has its reference emfs already. */
void ct_upwind_emfs(const Tile *tile, Pass *pass, Row row);

/* Advances the old field by `fraction` of the step, on the faces that complete those of `row`:
 * its x1 faces, and its upper x2 and x3 faces. The emfs must be known one cell ahead. */
void ct_advance_faces(const Tile *tile, const Pass *pass, Real fraction, Row row, Ring faces[3]);

#endif
