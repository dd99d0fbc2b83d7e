/* The force of the modes at the centres of a grid's cells, a row at a time. The modes are summed
 * over n.k once a plane and over n.j once a row, which leaves a cell a short series in x1. */
#ifndef ATHENA_MODULES_DRIVING_PATTERN_H
#define ATHENA_MODULES_DRIVING_PATTERN_H

#include "mesh/grid.h"
#include "modules/driving/modes.h"

typedef struct {
  const Modes *modes;
  const Domain *domain;
  Box box;          /* The grid's active cells, in global indices. */
  double time;      /* Of the modes. */
  Index row;        /* The first cell of the one in hand, likewise. */
  ptrdiff_t length; /* Of a row, with padding. */
  Real *waves[3];   /* Along each direction, for each n >= 0: a row of cosines and one of sines. */
  Amplitude *plane; /* For each n.i and n.j. */
  Real *series;     /* For each n.i: three cosines' and three sines' coefficients. */
  Real *force[3];   /* The result. */
} Pattern;

/* Start from {0}. Sets `force` for the row of active cells that holds `c`. */
void pattern_find_row(Pattern *pattern, const Modes *modes, const GridS *grid, Index c);
void pattern_free(Pattern *pattern);

#endif
