/* Solves Poisson's equation on the leaves of a tree.
 *
 * Where levels meet, the fine ghost cells are interpolated from the coarse side, and the coarse
 * cell takes the fine gradients on the face between, so no false mass appears (Martin & Cartwright
 * 1996; Tomida & Stone 2023). A cycle takes the residual down the pyramid, solves for the change
 * directly at the bottom, and relaxes that on each tier on the way up. It relaxes by Chebyshev's
 * polynomials of Jacobi's sweep, which is vector code and has no order of the cells (Adams et al.
 * 2003).
 *
 * Each solve starts from 0. So the potential depends on the density alone, and no checkpoint or
 * regrid need carry it. */
#ifndef ATHENA_MODULES_GRAVITY_MULTIGRID_MULTIGRID_H
#define ATHENA_MODULES_GRAVITY_MULTIGRID_MULTIGRID_H

#include "modules/gravity/direct/poisson.h"
#include "modules/gravity/multigrid/pyramid.h"

/* Start from {0}. */
typedef struct {
  Pyramid pyramid;
  Poisson bottom;
  Poisson outside; /* On the root grid, if any side is open. */
} Multigrid;

/* The Laplacian of the potential is to be `strength` times the source less its `mean`. */
typedef struct {
  Real *const *source; /* For each grid. */
  double strength, mean;
  double slide;     /* As in poisson_solve(). */
  double tolerance; /* For the last cycle's largest change, over the largest potential. */
  int most_cycles;
} MultigridTask;

typedef struct {
  int cycles;
  double change; /* As the tolerance is measured. */
  bool converged;
} MultigridResult;

/* All are collective. Call the first two after and before the mesh's blocks change. */
void multigrid_take_blocks(Multigrid *multigrid, const Mesh *mesh, const Rim *rim);
void multigrid_leave_blocks(Multigrid *multigrid);
void multigrid_free(Multigrid *multigrid);

/* Sets Phi in each grid's active cells, and in the ghost cells beside its faces. That of a thin
 * sheet is found on the root grid, and interpolated. */
MultigridResult multigrid_solve(Multigrid *multigrid, const MultigridTask *task);

/* The largest residual that the last solve left, over the largest source. */
double multigrid_residual(Multigrid *multigrid, double slide);

#endif
