/* The output variable `color`: the concentration of the first passive scalar. */
#ifndef ATHENA_PROB_COLOR_H
#define ATHENA_PROB_COLOR_H

#include "prob/problem.h"

static inline double color_value(const void *data, const GridS *grid, Index c) {
  return grid_primitive(grid, c).r[0];
}

/* A row for `variables`. Put it last: in a build without scalars it ends the list. */
#define COLOR_VARIABLE                                                                             \
  { .name = NSCALARS > 0 ? "color" : NULL, .value = color_value }

#endif
