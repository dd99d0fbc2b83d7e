/* The pyramid: the tiers on which the multigrid method works, and the copies between their patches.
 *
 * There is a tier for each level of the tree, with all its nodes, split or not. Below the roots,
 * more tiers halve them for as long as that pays. A node belongs to the rank of its first leaf,
 * which joins its nodes into patches. No result depends on how they are dealt or joined. */
#ifndef ATHENA_MODULES_GRAVITY_MULTIGRID_PYRAMID_H
#define ATHENA_MODULES_GRAVITY_MULTIGRID_PYRAMID_H

#include "modules/gravity/multigrid/patch.h"

/* Cells of a patch that lie beyond a brink of the tier above, and their shadow_find_excess(). */
typedef struct {
  int patch, dir;
  Shelf excess;
} Inlet;

/* Cells of one of this rank's grids that lie in a patch. */
typedef struct {
  int grid, patch;
  Box cells;
} Overlap;

typedef struct {
  Domain domain;
  Buffer blocks; /* A Block for each patch of every rank. */
  Patch *patches;
  int count, first_own; /* This rank's, and where they begin among the blocks. */
  double least_share;   /* See patch.h. */
  Buffer inlets, overlaps;

  Courier beside;  /* To the ghost cells (part 0), and to the strips (1 and 2). */
  Courier shadows; /* To them, from the tier below. */
  Courier down;    /* From them to that tier (part 0), and to its inlets (from 1). */
} Tier;

typedef struct {
  const Mesh *mesh;
  const Rim *rim;
  Tier *tiers; /* From the bottom. */
  int count, root;
} Pyramid;

/* Collective. Lengths are in units of a root cell's mean width along x1. */
Pyramid pyramid_build(const Mesh *mesh, const Rim *rim);
void pyramid_free(Pyramid *pyramid);

#endif
