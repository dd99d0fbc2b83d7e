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

static inline Real prolong_least(Real a, Real b) {
  return a < b ? a : b;
}

static inline Real prolong_most(Real a, Real b) {
  return a > b ? a : b;
}

/* The step from a cell's value to its upper child's: a quarter of the centred difference, limited
 * so that the steps along all directions together make no new extremum. */
static inline Real prolong_quarter_slope(const Real *value, ptrdiff_t stride, Real steepest) {
  const Real left = value[0] - value[-stride];
  const Real right = value[stride] - value[0];
  return prolong_least(
      prolong_most(0.125f * (left + right), steepest * prolong_least(prolong_most(left, right), 0)),
      steepest * prolong_most(prolong_least(left, right), 0));
}

static inline Real prolong_steepest(const Domain *domain) {
  return domain->ndim == 3 ? 0.3125f : 0.4375f;
}

/* Has the global cell `c` a neighbour on both sides along `dir`? */
static inline bool prolong_has_slope(const Domain *domain, Index c, int dir) {
  return domain->periodic[dir] || (c.n[dir] > 0 && c.n[dir] < domain->nx[dir] - 1);
}

#endif
