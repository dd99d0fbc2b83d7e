/* The fluxes of CTU's predictor, which come straight from the old cells.
 *
 * Where the flow is smooth a face takes the flux of the two-step Lax-Wendroff state
 *
 *   w* = (w_L + w_R) / 2 - (dt / 2dx) A . (w_R - w_L),
 *
 * which needs no wave speed, eigenvector or root. Across a large jump that state means nothing, and
 * the run's Riemann solver takes over.
 *
 * With parabolas in 2D MHD, the velocity and field out of the plane take a parabola's value in
 * place of the mean. The predictor then sees where the limiter flattens a crest; otherwise a quick
 * Alfven wave gets a third more error.
 *
 * Each stage does nothing for a row that is not wanted. */
#ifndef ATHENA_INTEGRATE_LAX_WENDROFF_H
#define ATHENA_INTEGRATE_LAX_WENDROFF_H

#include "integrate/tile.h"

/* Two fluxes of a smooth face that the drifts weigh for themselves. Each is 0 at a rough one. */
typedef struct {
  VReal mass;   /* What the flux has from the entropy wave, beyond an upwind flux. */
  VReal stress; /* What it lacks of HLLD's dissipation of the normal momentum. */
} Surplus;

/* Adds the predictor's rings: fluxes for the drifts, and emfs all around the cells within one of
 * the box. */
void lax_wendroff_lay_out(Tile *tile);

/* The fluxes on the lower faces of a row. */
void lax_wendroff_fluxes(Tile *tile, int dir, Row row);

/* The emfs on its lower edges, once it has all its fluxes. */
void lax_wendroff_emfs(Tile *tile, Row row);

#endif
