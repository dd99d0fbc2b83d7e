/* One cycle, and what it needs of the run: ghost cells and potentials. All ranks call these. */
#ifndef ATHENA_RUN_ADVANCE_H
#define ATHENA_RUN_ADVANCE_H

#include "run/run.h"

/* Gives the modules their way to fill the ghost cells. */
void advance_connect(Run *run);

/* Likewise the stepper, once it exists. */
void advance_connect_stepper(Run *run);

/* The modules change the cells before the gas dynamics, which then needs new ghost cells anyway.
 * Can the next step do without those of the last, and give the same bytes? */
bool advance_can_start_stale(const Run *run);

/* Advances the grids by mesh->dt, which it may shorten. If the step cannot be made, it leaves them
 * as they were and returns a new string that says why. It does not change the time. */
char *advance_state(Run *run);

/* The grids that hold the state from before that step. */
GridS *advance_state_before(Run *run);

/* Call before the mesh's blocks change, and at the end. */
void advance_leave_blocks(Run *run);

/* Takes up the potentials that the problem and the modules now have. */
void advance_set_potential(Run *run);

#endif
