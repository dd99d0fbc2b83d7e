/* The ghost cells where two levels meet.
 *
 * A block beside a coarser leaf has a coarse copy: the same region, one level down. The copy gives
 * the coarser blocks their ghost cells. Its own ghost cells come from those blocks and from the
 * other copies, and the block's are prolonged from them. So a ghost cell depends only on where it
 * is, and not on which block holds it. On a face between two levels the fine field is the true one.
 */
#ifndef ATHENA_MESH_REFINE_LEVELS_H
#define ATHENA_MESH_REFINE_LEVELS_H

#include "mesh/courier.h"

typedef struct {
  const Mesh *mesh;
  GridS *copies; /* One for each grid, with no arrays where none is needed. */
  Buffer restrictions, prolongations;
  Courier from_copies, from_coarser;
} Levels;

Levels levels_plan(const Mesh *mesh);
void levels_free(Levels *levels);

/* Collective. Call it after the exchange between blocks of the same level. */
void levels_fill_ghosts(Levels *levels);

/* Collective: for an array of one Real a cell on each grid, sets each ghost cell that lies in a
 * coarser leaf to that leaf's value. */
void levels_inject(Levels *levels, Real *const *values);

#endif
