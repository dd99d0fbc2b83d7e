/* Prolongation: from a grid to one on the next finer level, at second order. */
#ifndef ATHENA_MESH_REFINE_PROLONG_H
#define ATHENA_MESH_REFINE_PROLONG_H

#include "mesh/grid.h"

typedef struct {
  Box cells;             /* In the global indices of the coarse grid. */
  bool kept[SIDE_COUNT]; /* The sides of the box on which the fine faces already exist. */
} Prolongation;

/* Sets the children of the cells, and their faces. The coarse grid must hold one more cell on each
 * side, except beyond a physical boundary. Every variable is conserved, each child has the
 * divergence of its parent, and density and pressure stay positive. Where the fine field has more
 * energy than the parent can pay for, the children get its pressure; it returns their number. */
int64_t prolong_cells(const GridS *coarse, GridS *fine, const Prolongation *region);

#endif
