/* Static gravity and a problem's own source terms.
 *
 * Beyond a wall or a periodic side they act on a ghost cell exactly as on the cell that it is an
 * image of. Otherwise mass would cross the wall, or the two ends of the domain would disagree on a
 * flux. Even round-off would tip the upwinding of an emf there, and give the field a divergence. */
#ifndef ATHENA_INTEGRATE_FORCES_H
#define ATHENA_INTEGRATE_FORCES_H

#include "integrate/tile.h"

/* Samples the potential for one block, as Task.gravity wants it. Release with free(). */
Real *forces_tabulate_gravity(const Boundaries *boundaries, const GridS *grid,
                              PotentialFunction potential, const void *data);

/* A hash of the potential at up to 512 scattered cells, to notice cheaply when it changes. */
uint64_t forces_fingerprint(const Domain *domain, PotentialFunction potential, const void *data);

/* Accelerates a row's traced face states along `dir` for half a step. */
void forces_accelerate_states(const Tile *tile, Pass *pass, int dir, Row row);

/* Adds to tile->change what gravity does in `fraction` of the step, to the density of `cells`
 * and with the mass fluxes of `pass`. The work is the mass that crosses each face times its fall
 * from the cell's centre, so that E + d Phi is conserved to round-off. */
void forces_add_gravity(Tile *tile, const Pass *pass, const Ring *cells, Real fraction, Row row);

/* The change that the problem's sources make in `fraction` of the step, at their rate for `cells`.
 * The half step takes the rate at its start and the whole step at its middle. */
void forces_source_change(const Tile *tile, const Ring *cells, Real fraction, Row row,
                          Fluid *change);

#endif
