/* Optically thin cooling and heating, at constant density. */
#ifndef ATHENA_MODULES_COOLING_COOLING_H
#define ATHENA_MODULES_COOLING_COOLING_H

#include "input/table.h"
#include "mesh/mesh.h"
#include "modules/cooling/cooling_curve.h"
#include "modules/hooks.h"
#include "modules/physics.h"

typedef struct World World;

static const TableKey cooling_table_key = {"physics", "cooling_table", "cooling table"};

typedef struct {
  Curve curve;  /* It has no nodes if the problem's function is used, or none. */
  Buffer table; /* The text that the curve was read from, if any. */
  CoolingFunction own;
  const void *data;
  double kelvin;         /* T for P/d = 1. It is 1 without units. */
  double floor;          /* Of T. */
  double density;        /* n for d = 1. */
  double span;           /* dT/dt is this times n times (Gamma / n - Lambda). */
  const double *heating; /* Gamma. It is that of <physics>, which a problem may vary. */
  const Physics *physics;
} Cooling;

/* Collective. It refuses keys that do not suffice, or do not suit the build. `stored` is the text
 * that a checkpoint holds for the table of this name, and may be empty. */
Cooling cooling_create(const Physics *physics, const Input *input, const Gas *gas,
                       CoolingFunction own, const void *data, const Buffer *stored);
void cooling_free(Cooling *cooling);

static inline bool cooling_is_on(const Cooling *cooling) {
  return cooling->own || cooling->curve.count > 0;
}

/* Collective: cools the active cells for `dt`. Returns the longest step that follows the growth of
 * thermal instability. That needs the step which the Courant condition allows: give infinity to
 * spare the work. */
double cooling_apply(const Cooling *cooling, World *world, double dt, double courant_dt);

#endif
