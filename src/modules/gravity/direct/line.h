/* A line of cells across the domain, with the Laplacian of rung.h along it.
 *
 * Beyond an open side it goes on through empty cells, whose widths grow as a hyperbolic cosine. So
 * graded, a few dozen stand for all of space: what they reflect is far below the truncation error
 * (the optimal grids of Ingerman, Druskin & Knizhnerman 2000). */
#ifndef ATHENA_MODULES_GRAVITY_DIRECT_LINE_H
#define ATHENA_MODULES_GRAVITY_DIRECT_LINE_H

#include "modules/gravity/rung.h"

typedef struct {
  double volume, reach;
  double link; /* To the cell below. */
} LineCell;

typedef struct {
  int count;       /* Of all its cells. */
  int first, nx;   /* Those of the domain. */
  LineCell *cells; /* And one more, for the last link. The ends link to a potential of 0, */
  bool straight;   /* It is no radius and no angle. */
  bool cyclic;     /* or to each other. */

  /* Beyond each side, the ghost cell is ghost[side][0] times the last cell of the domain, and
   * ghost[side][1] times the next of the line. */
  double ghost[2][2];
} Line;

/* Lengths are in units of the cells' mean width along x1. Release its cells with free(). */
Line line_create(const Domain *domain, const Rim *rim, int dir);

/* Is a uniform potential a solution? */
static inline bool line_is_closed(const Line *line) {
  return line->cyclic || (line->cells[0].link == 0 && line->cells[line->count].link == 0);
}

#endif
