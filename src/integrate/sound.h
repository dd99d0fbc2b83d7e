/* The sound speed of a gas without an energy equation, where it is not uniform.
 *
 * For a locally isothermal gas the problem gives it for each place. Like a potential it is mirrored
 * beyond a wall, and repeats beyond a periodic side.
 *
 * For a barotropic gas each step replaces P(d) by a straight line in each cell and on each face:
 * the tangent, and the chord between the face's two cells (Glaister 1988). That is an isothermal
 * gas with an offset in its pressure, so every solver serves. The error is of second order. */
#ifndef ATHENA_INTEGRATE_SOUND_H
#define ATHENA_INTEGRATE_SOUND_H

#include "boundary/boundary.h"
#include "physics/eos.h"

enum { SOUND_OF_CELLS = 3 };

/* A new table with an array for the lower faces along each active direction, and one for the cells.
 * A speed that is not positive ends the run, except in the outer ghost cells. */
Real *sound_tabulate(const Boundaries *boundaries, const GridS *grid);

/* The array for a direction, or for SOUND_OF_CELLS. */
static inline const Real *sound_array(const Real *table, const GridS *grid, int which) {
  return table + (which == SOUND_OF_CELLS ? 0 : 1 + which) * box_volume(grid->all);
}

/* The table of a barotropic gas has those arrays again, this far on, for the offsets. */
static inline int64_t sound_to_offsets(const GridS *grid) {
  return (1 + grid->domain->ndim) * box_volume(grid->all);
}

Real *sound_allocate_barotropic(const GridS *grid);

/* Fills it from the grid's densities, ghost cells included. */
void sound_follow_density(const GridS *grid, Real *table);

/* The tangents of a barotropic gas. A lane whose density is not positive and finite gets a
 * stand-in. A pressure that is not positive, or does not rise, ends the run. */
Sound sound_of_density(const Gas *gas, VReal d);

#endif
