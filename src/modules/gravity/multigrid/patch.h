/* A patch: a box of cells on one tier of the pyramid, and the work that is done within it.
 *
 * Values are means over the cells. Indices are the tier's global ones. The tier below has half as
 * many cells along each direction, and a patch has a `shadow` there: a copy of the same region with
 * two more layers, through which all values pass between the two. */
#ifndef ATHENA_MODULES_GRAVITY_MULTIGRID_PATCH_H
#define ATHENA_MODULES_GRAVITY_MULTIGRID_PATCH_H

#include "mesh/courier.h"
#include "modules/gravity/rung.h"

typedef enum {
  PATCH_PHI,
  PATCH_SOURCE, /* Beyond an open side, it has the potential on that side. */
  PATCH_RESIDUAL,
  PATCH_CHANGE, /* What a cycle adds to the potential. */
  PATCH_SPARE,  /* That, one sweep earlier. */
  PATCH_ARRAYS,
} PatchArray;

/* Along one direction, from the patch's first cell. */
typedef struct {
  Real *pull[2];     /* link / volume */
  Real *reach[3];    /* Its factor in the term of each direction. */
  Real *share;       /* Of the volume of the cell on the tier below. It has two more at each end. */
  Real *reach_below; /* That of each cell there. */
  double *volume;
} Ladder;

/* Ghost cells that have no patch of this tier, but lie in a leaf of the one below. */
typedef struct {
  Box cells;
  Side side;
} Brink;

typedef struct {
  const Domain *domain, *below; /* Of its tier, and of the one below or NULL. */
  double unit;
  Box cells, all; /* Without and with one layer of ghost cells. */
  Real *array[PATCH_ARRAYS];
  Ladder ladder[3];
  Shelf shadow;
  Real *row; /* Room for one. */
  Buffer brinks;
  Shelf strips[2]; /* If it is on a sliding side, the cells opposite, all along x2. */
} Patch;

Patch patch_create(const Domain *domain, const Domain *below, const Rim *rim, double unit,
                   Box cells);
void patch_free(Patch *patch);

static inline Shelf patch_shelf(const Patch *patch, PatchArray which) {
  return (Shelf){patch->array[which], 1, patch->all};
}

static inline Real *patch_value(const Patch *patch, PatchArray which, Index c) {
  return patch->array[which] + box_offset(patch->all, c);
}

static inline Real *patch_shadow(const Patch *patch, Index c) {
  return patch->shadow.values + box_offset(patch->shadow.box, c);
}

/* From one cell of a box to the next along `dir`; 0 in an unused direction. */
static inline ptrdiff_t patch_stride(const Patch *patch, Box box, int dir) {
  return dir < patch->domain->ndim ? box_offset(box, index_step(box.lo, dir, 1)) : 0;
}

/* The layer of cells beyond one side of a box. */
static inline Box patch_beyond(Box box, Side side) {
  const int dir = side_direction(side);
  const int at = side_is_upper(side) ? box.hi.n[dir] : box.lo.n[dir] - 1;
  return box_slab(box, dir, at, at + 1);
}

/* The least share that one direction has in the Laplacian of any cell. */
double patch_least_share(const Patch *patch);

/* Sets the residual to the source less the Laplacian of the potential; or `adds` that Laplacian to
 * the residual. */
void patch_find_residual(const Patch *patch, bool adds);

/* One sweep towards the change whose Laplacian is the residual: `step` times Jacobi's, and
 * `inertia` times the last. */
void patch_relax(Patch *patch, double step, double inertia);

/* Adds a `share` of the change to the potential. Raises most[0] and most[1] to the largest size of
 * each, which is infinite if any is NaN. */
void patch_take_change(const Patch *patch, double share, double most[2]);

/* The largest size in an array. */
double patch_largest(const Patch *patch, PatchArray which);

#endif
