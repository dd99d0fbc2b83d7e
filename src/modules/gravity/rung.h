/* The difference Laplacian on any grid. It is the flux of the gradient through a cell's faces, over
 * the cell's volume, and is a sum of one term for each direction:
 *
 *   reach (link[1] (Phi_above - Phi) - link[0] (Phi - Phi_below)) / volume
 *
 * Here `link` and `volume` are the direction's own, and `reach` is a factor from each radius that
 * scales it. A rung has those of one direction. */
#ifndef ATHENA_MODULES_GRAVITY_RUNG_H
#define ATHENA_MODULES_GRAVITY_RUNG_H

#include "modules/gravity/rim.h"

typedef struct {
  double volume;
  double link[2]; /* A face's area over its gap. */
  double reach;   /* About 1 / radius^2. A uniform field has no divergence with it. */
  double gap[2];  /* To the centroid beyond each face; or beyond a side, to its mirror image. */
  double part[2]; /* The share of those gaps that lies within the cell. */
} Rung;

/* For cell number `n`, which must lie in the domain. Lengths are counted in `unit`, so that single
 * precision can hold them. */
Rung rung_of_cell(const Domain *domain, const Rim *rim, double unit, int dir, int n);

/* What that makes the unit of the coordinate along `dir`. */
static inline double rung_unit_along(const Domain *domain, double unit, int dir) {
  return coordinates_is_angle(domain->coordinates, dir) ? 1 : unit;
}

#endif
