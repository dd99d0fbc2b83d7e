/* Between a patch and its shadow on the tier below. */
#ifndef ATHENA_MODULES_GRAVITY_MULTIGRID_SHADOW_H
#define ATHENA_MODULES_GRAVITY_MULTIGRID_SHADOW_H

#include "modules/gravity/multigrid/patch.h"

/* Sets the part under the patch to the means of an array. */
void shadow_restrict(const Patch *patch, PatchArray which);

/* Fills the part beyond the sides of the domain, once the rest has been delivered. */
void shadow_fill_sides(const Patch *patch, const Rim *rim);

/* Sets some `cells` of an array, which may be ghost cells. It keeps the means, and is of third
 * order: so a gradient across a level's edge is of second. */
void shadow_prolong(const Patch *patch, PatchArray which, Box cells);

/* The shadow must hold the potential. In each cell beyond a brink, this replaces that by what the
 * cell's residual gains if it takes the fine gradients on the face, and not its own. */
void shadow_find_excess(const Patch *patch, const Rim *rim);

#endif
