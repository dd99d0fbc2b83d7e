/* Optically thin cooling and heating, at constant density. It does not limit the time step. */
#ifndef ATHENA_SOURCES_COOLING_H
#define ATHENA_SOURCES_COOLING_H

#include "input/physics.h"
#include "sources/cooling_curve.h"
#include "sources/hooks.h"

typedef struct {
  Curve curve; /* It has no nodes if the problem's function is used, or none. */
  CoolingFunction own;
  const void *data;
  double kelvin;         /* T for P/d = 1. It is 1 without units. */
  double floor;          /* Of T. */
  double density;        /* n for d = 1. */
  double span;           /* dT/dt is this times n times (Gamma / n - Lambda). */
  const double *heating; /* Gamma. It is that of <physics>, which a problem may vary. */
} Cooling;

/* Collective. It refuses keys that do not suffice, or do not suit the build. */
Cooling cooling_create(const Physics *physics, const Input *input, const Gas *gas,
                       CoolingFunction own, const void *data);
void cooling_free(Cooling *cooling);

static inline bool cooling_is_on(const Cooling *cooling) {
  return cooling->own || cooling->curve.count > 0;
}

/* Cools the active cells. */
void cooling_apply(const Cooling *cooling, GridS *grid, double dt);

/* In cgs units. */
#define BOLTZMANN 1.380649e-16
#define HYDROGEN_MASS 1.6735575e-24

#endif
