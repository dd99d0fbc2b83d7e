/* What a potential and a problem's own source terms do to a tile. Like the potential, the source
 * acts on a ghost cell exactly as on the cell that it is an image of: see potential.h. */
#ifndef ATHENA_INTEGRATE_FORCES_H
#define ATHENA_INTEGRATE_FORCES_H

#include "integrate/tile.h"

/* Accelerates a row's traced face states along `dir` for half a step. */
void forces_accelerate_states(const Tile *tile, Pass *pass, int dir, Row row);

/* The momentum along `dir` that gravity takes from a row of `cells` in `fraction` of the step. It
 * is balanced where the fluxes of `pass` come near to bearing it. */
void forces_find_weight(const Tile *tile, const Pass *pass, const Ring *cells, Real fraction,
                        int dir, Row row, VReal *weight);

/* Adds that to tile->change, with its work. The work is the mass that crosses each face times its
 * fall from the cell's centre, so that E + d Phi is conserved to round-off. */
void forces_add_gravity(Tile *tile, const Pass *pass, const Ring *cells, Real fraction, Row row);

/* The change that the problem's sources make in `fraction` of the step, at their rate for `cells`.
 * The half step takes the rate at its start and the whole step at its middle. */
void forces_source_change(const Tile *tile, const Ring *cells, Real fraction, Row row,
                          Fluid *change);

#endif
