/* Keeps the corrector's fluxes and emfs on the sides of a block, in the task's Surface. */
#ifndef ATHENA_INTEGRATE_KEEP_H
#define ATHENA_INTEGRATE_KEEP_H

#include "integrate/tile.h"

/* For a row of the tile's box that has just been updated. */
void keep_surface(const Tile *tile, Row row);

#endif
