/* The part of a repair that runs inside a tile: around each marked cell, the corrector's fluxes
 * and emfs are replaced by first-order ones from a positive solver. Both cells of a face, and all
 * four of an edge, see the same replacement, so the step stays conservative and divergence-free.
 * Without marks these do nothing. */
#ifndef ATHENA_INTEGRATE_PATCH_H
#define ATHENA_INTEGRATE_PATCH_H

#include "integrate/tile.h"

void patch_lay_out(Tile *tile);

/* Call once the corrector has the row. The old cells must be kept one `plane` further back. */
void patch_row(Tile *tile, Row row);

#endif
