/* The work of gravity in a step, such that the gas gains what the potential energy loses.
 *
 * The mass that crosses each face falls through the mean of the old and the new potential (Mullen,
 * Hanawa & Gammie 2021). That is exact if each cell has the same potential at another as that one
 * has at it. Across the edges of levels this holds only to second order, so there the work of all
 * cells is scaled a little to make up the rest. All ranks call these. */
#ifndef ATHENA_MODULES_GRAVITY_WORK_H
#define ATHENA_MODULES_GRAVITY_WORK_H

#include "modules/gravity/gravity.h"

/* Start from {0}. Each has an array for each grid. */
typedef struct {
  Real **owed;           /* The `work` of pull_kick(). */
  Real **phi, **density; /* At the start of the step. */
} Work;

/* Before the first kick. */
void work_begin(Work *work, const SelfGravity *gravity, World *world);

/* After the solve at the end of the step. Returns the surplus of the second kick. */
double work_finish(Work *work, const SelfGravity *gravity, World *world, double dt);

void work_leave_blocks(Work *work, const Mesh *mesh);

#endif
