/* Puts a snapshot on a grid of any cells that lie within it, at second order.
 *
 * Each of its cells has a linear profile in the volume, with limited slopes, and a new cell gets
 * the integral of those. So what they hold is conserved. The faces are found in the same way across
 * their direction, and are interpolated along it, which leaves a small divergence. */
#ifndef ATHENA_IMPORT_REMAP_H
#define ATHENA_IMPORT_REMAP_H

#include "import/snapshot.h"
#include "mesh/grid.h"

/* Sets the active cells but for their field, their faces, and their `heat` in an array from
 * grid_allocate_values(). It reads only those parts of the file. `fault` is that of sample_take().
 */
void remap_grid(Snapshot *snapshot, GridS *grid, Real *heat, char **fault);

#endif
