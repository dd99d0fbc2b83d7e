/* How a body is seen from a point, and from a row of cells. It is its nearest image that counts. */
#ifndef ATHENA_MODULES_PARTICLES_BODIES_SIGHT_H
#define ATHENA_MODULES_PARTICLES_BODIES_SIGHT_H

#include "modules/particles/bodies/bodies.h"

/* What turns a difference of places into a separation. Its components are Cartesian. */
typedef struct {
  Vector used;               /* 0 along a straight direction that is not. */
  Vector period, per_period; /* 0 along one that is not periodic. */
  double slide;
} Horizon;

Horizon sight_horizon(const World *world, double time);

/* The Cartesian axis that a straight direction of the grid runs along; or -1. */
int sight_axis_of(const Domain *domain, int dir);

static inline double sight_turns(double distance, double per_period) {
  return (distance * per_period + 0x1.8p52) - 0x1.8p52;
}

static inline Vector sight_nearest(const Horizon *horizon, double x, double y, double z) {
  const double turns = sight_turns(x, horizon->per_period.x);
  y += turns * horizon->slide;
  return vector_make(
      horizon->used.x * (x - turns * horizon->period.x),
      horizon->used.y * (y - sight_turns(y, horizon->per_period.y) * horizon->period.y),
      horizon->used.z * (z - sight_turns(z, horizon->per_period.z) * horizon->period.z));
}

/* From one Cartesian point to another. */
static inline Vector sight_between(const Horizon *horizon, Vector from, Vector to) {
  return sight_nearest(horizon, to.x - from.x, to.y - from.y, to.z - from.z);
}

enum { SIGHT_LENGTH = 256 };

/* Some cells of a row. In every system they lie on a straight line, and share their basis. */
typedef struct {
  const GridS *grid;
  Index first;
  int count;
  Vector start; /* Cartesian: the point of that line at x1 = 0. */
  LocalBasis basis;
  Horizon horizon; /* In that basis. */
  double x1[SIGHT_LENGTH], volume[SIGHT_LENGTH];
} Stretch;

/* Calls `visit` for all the rows of `cells`. */
void sight_visit_rows(const Horizon *horizon, const GridS *grid, Box cells,
                      void (*visit)(void *context, const Stretch *), void *context);

/* A body's place in the basis of a row, from its start. */
static inline Vector sight_place(const Stretch *row, const Body *body) {
  return coordinates_project(&row->basis, vector_add(body->state.x, vector_scale(-1, row->start)));
}

/* From cell number `i` to a body at that place, in the same basis. */
static inline Vector sight_from_cell(const Stretch *row, int i, Vector place) {
  return sight_nearest(&row->horizon, place.x - row->x1[i], place.y, place.z);
}

/* The lever arm of the cell's angular momentum, over its centroid's distance from the axis. It is 1
 * on a Cartesian grid. */
double sight_leverage(const Stretch *row, int i);

#endif
