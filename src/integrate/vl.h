/* The second half of the VL integrator, which is also a stage of the Runge-Kutta method. */
#ifndef ATHENA_INTEGRATE_VL_H
#define ATHENA_INTEGRATE_VL_H

#include "integrate/tile.h"

/* Adds half_cells for the stage at tile->delay, and the rings of the stages that follow it. */
void vl_lay_out_corrector(Tile *tile);

/* With half_cells known up to `row`, takes the rows behind it through the whole step. */
void vl_correct(Tile *tile, Row row);

#endif
