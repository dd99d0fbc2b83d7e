/* Keeps what the task asks for of the corrector's fluxes and emfs, for a row of the tile's box that
 * has just been updated. */
#ifndef ATHENA_INTEGRATE_KEEP_H
#define ATHENA_INTEGRATE_KEEP_H

#include "integrate/tile.h"

/* Those on the sides of the block. */
void keep_surface(const Tile *tile, Row row);

/* The mass fluxes. */
void keep_flow(const Tile *tile, Row row);

#endif
