/* What a problem may add to the equations. `data` is the problem's own struct. */
#ifndef ATHENA_INTEGRATE_HOOKS_H
#define ATHENA_INTEGRATE_HOOKS_H

#include "physics/state.h"

/* A gravitational potential. It is also evaluated in the ghost cells. */
typedef double (*PotentialFunction)(const void *data, Vector x);

/* One that depends on time. A step takes it at its middle, which is of second order. */
typedef double (*MovingPotentialFunction)(const void *data, Vector x, double time);

/* The rate of change of density, momentum, total energy and scalars, per unit volume and time.
 * The field has no source, so `b` of the result is ignored. It is called more than once a step
 * for each cell, ghost cells included, and must depend on its arguments alone. */
typedef Conserved (*SourceFunction)(const void *data, Vector x, double time, Primitive w);

/* For adapters: the same as a PotentialFunction at `count` points along x1, in one call. */
typedef void (*PotentialLineFunction)(const void *data, const double *x1, double x2, double x3,
                                      int count, double *phi);

#endif
