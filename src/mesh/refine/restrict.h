/* Restriction: from a grid to one on the next coarser level. Boxes are in the global indices of the
 * coarse grid. */
#ifndef ATHENA_MESH_REFINE_RESTRICT_H
#define ATHENA_MESH_REFINE_RESTRICT_H

#include "mesh/grid.h"

/* Sets `cells`, and the faces that bound them, to the means of the fine ones. That conserves every
 * variable and the flux through every face, and keeps the pressure positive. */
void restrict_cells(const GridS *fine, GridS *coarse, Box cells);

/* The field of a cell that will be advanced must be the mean of its faces, and this makes it so.
 * It returns how many cells would then have had no pressure, and keep theirs instead. */
int64_t restrict_centre_fields(GridS *coarse, Box cells);

/* The mean of the values at 0 or 1 steps along each direction; a step may be 0. The grouping gives
 * the same bits for a mirror image, or with x1 and x2 swapped. */
static inline Real restrict_mean(const Real *first, const ptrdiff_t step[3]) {
  const Real *above = first + step[2];
  const ptrdiff_t both = step[0] + step[1];
  return 0.125f * (((first[0] + first[both]) + (first[step[0]] + first[step[1]])) +
                   ((above[0] + above[both]) + (above[step[0]] + above[step[1]])));
}

#endif
