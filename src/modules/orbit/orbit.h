/* Orbital advection: the background flow of a shearing box carries the cells along x2, and the
 * faces by constrained transport. Stone & Gardiner (2010), section 3. It does not limit the time
 * step. */
#ifndef ATHENA_MODULES_ORBIT_ORBIT_H
#define ATHENA_MODULES_ORBIT_ORBIT_H

#include "mesh/courier.h"
#include "modules/orbit/shear.h"

/* Start from {0}. */
typedef struct {
  int count, margin;
  Shelf (
      *wide)[PART_COUNT]; /* For each grid: a copy with `margin` more cells at both ends of x2. */
  Courier courier;
} Orbit;

/* Collective. It needs no ghost cells, and leaves them stale. */
void orbit_advect(Orbit *orbit, const Shear *shear, Mesh *mesh, double dt);
void orbit_free(Orbit *orbit);

#endif
