/* The moves of values within a tier, and between two. All are collective. */
#ifndef ATHENA_MODULES_GRAVITY_MULTIGRID_TIER_H
#define ATHENA_MODULES_GRAVITY_MULTIGRID_TIER_H

#include "modules/gravity/multigrid/pyramid.h"

/* One array of each patch, as an end of a courier's parcels. */
typedef struct {
  const Tier *tier;
  PatchArray which;
} TierArray;

Store tier_store(const TierArray *array);

/* Fills the ghost cells beside the faces of each patch, but for its brinks. An open side counts as
 * fixed: the potential has the value that is kept for it there, and a change has 0. */
void tier_fill_ghosts(Tier *tier, const Rim *rim, PatchArray which, double slide);

/* Fills the shadows from an array of the tier below. */
void tier_fetch_shadows(Tier *tier, const Rim *rim, PatchArray which);

/* Sets the cells under a tier to its means. For the residual, those beside it also take their
 * shadow_find_excess(), if it `has_excess`. */
void tier_restrict(Tier *tier, PatchArray which, bool has_excess);

#endif
