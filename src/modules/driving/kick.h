/* A kick by the force a: each velocity gains s (a - mean a). The mean is weighted by mass, so the
 * total momentum stays. The kinetic energy gained is a quadratic in s, which fixes s. */
#ifndef ATHENA_MODULES_DRIVING_KICK_H
#define ATHENA_MODULES_DRIVING_KICK_H

#include "integrate/stepper.h"
#include "modules/driving/pattern.h"

/* Start from {0}. */
typedef struct {
  Pattern pattern;
  int exponent[2]; /* Of the bounds on the terms of the last sums: a guess for the next. */
} Kicker;

/* Collective: adds `energy` per unit volume, leaves the heat as it is, and checks the new cells.
 * Returns the mean density. */
double kick_mesh(Kicker *kicker, const Modes *modes, Stepper *stepper, double energy);

#endif
