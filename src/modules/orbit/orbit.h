/* Orbital advection: the background flow of a shearing box carries the cells along x2, and the
 * faces by constrained transport. Stone & Gardiner (2010), section 3. It does not limit the time
 * step. */
#ifndef ATHENA_MODULES_ORBIT_ORBIT_H
#define ATHENA_MODULES_ORBIT_ORBIT_H

#include "modules/orbit/shear.h"
#include "modules/world.h"

/* Start from {0}. */
typedef struct {
  int count, margin;
  Shelf (
      *ends)[2 * PART_COUNT]; /* For each grid: the `margin` rows below it along x2, and above. */
  Courier courier;
} Orbit;

/* Collective. It also turns the cells on their epicycles, which commutes with the advection. It
 * needs no ghost cells, and leaves them stale. */
void orbit_advect(Orbit *orbit, const Shear *shear, World *world, double dt);
void orbit_free(Orbit *orbit);

#endif
