/* An integral over the cells of a mesh, whose bits do not depend on their order. */
#ifndef ATHENA_MODULES_GRAVITY_TALLY_H
#define ATHENA_MODULES_GRAVITY_TALLY_H

#include "base/exact_sum.h"
#include "mesh/mesh.h"

enum { TALLY_BATCH = 512 };

/* Start from {0}. */
typedef struct {
  ExactSum sum;
  int filled;
  double terms[TALLY_BATCH];
} Tally;

/* Adds the products of two rows of active cells that begin at `c`, each times the cell's
 * mesh_weight_of_cell(). `b` may be NULL, for 1. */
void tally_add_row(Tally *tally, const Mesh *mesh, const GridS *grid, Index c, const Real *a,
                   const Real *b);

/* Collective: the totals of up to four. */
void tally_finish(Comm comm, Tally *tallies, int count, double *totals);

#endif
