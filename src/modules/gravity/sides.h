/* What the solvers leave undone on the sides of the domain. */
#ifndef ATHENA_MODULES_GRAVITY_SIDES_H
#define ATHENA_MODULES_GRAVITY_SIDES_H

#include "modules/gravity/pull.h"

/* 4 pi G times the density; and beside a fixed side, less what its potential adds to the Laplacian.
 * A solver can then take that potential for 0. */
void sides_make_source(const World *world, const Rim *rim, const Pull *pull, const GridS *grid,
                       const Real *density, Real *source);

/* After a solve, completes the ghost cells of fixed sides and of the axis, and calls the problem's
 * phi_boundary. */
void sides_finish(const World *world, const Rim *rim, const Pull *pull, GridS *grid);

#endif
