/* Heat from its neighbours for a cell whose pressure is not positive. Unlike a floor, it conserves
 * energy. */
#ifndef ATHENA_INTEGRATE_LEND_H
#define ATHENA_INTEGRATE_LEND_H

#include "integrate/stepper.h"

/* Collective: one round, on the new grids. A cell gives at most half of its heat. If `forced` it
 * gives all that is asked, and may then have to borrow in the next round. */
void lend_heat(Stepper *stepper, bool forced);

/* The thermal energy to aim for in a failed cell, given its state before the step and now. */
double lend_least_heat(const Gas *gas, Primitive before, Conserved now);

#endif
