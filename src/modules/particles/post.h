/* Where a point belongs: within the domain, in which cell, and on which rank. */
#ifndef ATHENA_MODULES_PARTICLES_POST_H
#define ATHENA_MODULES_PARTICLES_POST_H

#include "base/error.h"
#include "modules/world.h"

/* A record is a row of doubles that begins with these. */
enum { RECORD_ID, RECORD_X, RECORD_MORE = RECORD_X + 3 };

/* The sides of the domain at one time. */
typedef struct {
  const Domain *domain;
  const Boundaries *boundaries;
  double slide; /* What a point gains along x2 as it leaves by the upper x1 side. */
} Fence;

Fence post_fence(const World *world, double time);

/* Brings a point into the domain, through periodic sides, walls and the axis. It multiplies
 * `factors` by what that does to the components of a velocity, whose angular momentum a curved wall
 * keeps. Returns false if the point has left by another side, unless those `bounce` it back. */
bool post_fold(const Fence *fence, Vector *x, Vector *factors, bool bounce);

/* How many cells of a grid's level lie below a coordinate within the domain. Levels agree on it to
 * the bit, and it stays below their number. */
typedef struct {
  const Domain *root;
  int dir;
  double min, per_cell, scale, most;
} Ruler;

Ruler post_ruler(const Mesh *mesh, int level, int dir);

static inline double post_measure(const Ruler *ruler, double x) {
  const double cells = ruler->scale * (ruler->root ? domain_cells_to(ruler->root, ruler->dir, x)
                                                   : (x - ruler->min) * ruler->per_cell);
  return cells < ruler->most ? (cells > 0 ? cells : 0) : ruler->most;
}

/* The global indices of the cell that holds a point. */
static inline Index post_measure_cell(const Ruler rulers[3], const double *x) {
  return index_make((int)post_measure(&rulers[0], x[0]), (int)post_measure(&rulers[1], x[1]),
                    (int)post_measure(&rulers[2], x[2]));
}

/* The local indices of the cell of a grid that holds a point. */
Index post_cell_of(const Mesh *mesh, const GridS *grid, Vector x);

/* Collective: takes each record of `width` doubles to the rank that holds its point, which must lie
 * in the domain. Calls `take` there with the number of its grid, and empties `records`. */
void post_deliver(const Mesh *mesh, Buffer *records, int width,
                  void (*take)(void *context, int grid, const double *record), void *context);

/* Collective: sorts records by their ids, which are whole numbers, through all the ranks. */
void post_sort(Comm comm, Buffer *records, int width);

#endif
