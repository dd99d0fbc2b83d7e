/* The directions on which the intensity is kept, in the local basis. */
#ifndef ATHENA_MODULES_RADIATION_DIRECTIONS_H
#define ATHENA_MODULES_RADIATION_DIRECTIONS_H

#include "base/simd.h"
#include "geometry/domain.h"

/* Where cells widen along a direction of the grid, a straight ray turns towards that. It passes
 * through a chain of directions. */
typedef struct {
  int before, after; /* Its neighbours; at an end, itself. */
  Real passed;       /* What crosses to the next, for a unit intensity and a unit widening. */
} Link;

/* Bit n of a direction's number is set if it points down along x(n+1). The arrays have a vector of
 * zeros at their end. */
typedef struct {
  int count;
  Real *along[3]; /* The components. */
  Real *weight;   /* They add up to 1. */
  Link *chain[2]; /* For x1 and x2; NULL unless cells widen along that. */
} Directions;

/* `count` is a multiple of 8. The mean of n_i n_j is exact. */
Directions directions_choose(const Domain *domain, int count);
void directions_free(Directions *directions);

#endif
