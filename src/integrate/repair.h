/* What is done when a step leaves cells without a positive density and pressure.
 * Both work on the new grids, end with a fresh survey, and return a count over all ranks. */
#ifndef ATHENA_INTEGRATE_REPAIR_H
#define ATHENA_INTEGRATE_REPAIR_H

#include "integrate/step.h"

/* Marks the failed cells and redoes the step around them, with first-order fluxes and emfs on
 * their faces and edges. That may spoil a neighbour, so it repeats until no new cell fails.
 * Cells that still lack pressure then take heat from their neighbours. */
int64_t repair_conservatively(Stepper *stepper);

/* Raises the density or pressure of the failed cells. A NaN stays a failure. */
int64_t repair_with_floors(Stepper *stepper);

#endif
