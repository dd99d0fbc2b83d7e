/* The part of a repair that runs inside a tile: around each marked cell, the corrector's fluxes
 * and emfs are replaced by first-order ones from a positive solver. Both cells of a face, and all
 * four of an edge, see the same replacement, so the step stays conservative and divergence-free.
 * Without marks these do nothing. */
#ifndef ATHENA_INTEGRATE_PATCH_H
#define ATHENA_INTEGRATE_PATCH_H

#include "integrate/tile.h"

void patch_lay_out(Tile *tile);

/* Call once the corrector has the row. */
void patch_row(Tile *tile, Row row);

/* The energy flux of a Riemann solver goes with its own emf, but constrained transport moves the
 * field with those of the edges. Where the magnetic energy dwarfs the thermal, the difference can
 * exceed all of a cell's heat, at any order and step size. This adds it to tile->change, for a row
 * one cell behind. The old cells must be kept one cell further back than that. */
void patch_energy(Tile *tile, Row row);

#endif
