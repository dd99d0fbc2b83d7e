/* Where two levels meet, the coarse side must use the fine side's fluxes and emfs. Otherwise the
 * step would not be conservative, and the two sides would disagree on the field between them.
 * Each block is advanced on its own, and this then corrects the coarse cells and faces. */
#ifndef ATHENA_MESH_REFINE_CORRECTION_H
#define ATHENA_MESH_REFINE_CORRECTION_H

#include "mesh/courier.h"
#include "mesh/surface.h"

typedef struct Correction Correction;

struct Correction {
  const Mesh *mesh;
  Surface *kept;   /* For each grid: what the step used. */
  Surface *excess; /* What the fine side used, less that. */
  Buffer contacts;
  Courier courier;
  Buffer changes; /* What the last correction replaced. */

  /* In place of the contacts: sets the excess on the x1 sides of the domain. */
  void (*find_excess)(void *context, Correction *correction);
  void *context;
};

Correction correction_plan(const Mesh *mesh);

/* For a uniform mesh whose two x1 sides must agree, as those of a shearing box. */
Correction correction_plan_sides(const Mesh *mesh, void (*find_excess)(void *, Correction *),
                                 void *context);
void correction_free(Correction *correction);

/* Where a step of grid number `n` must keep its fluxes and emfs; NULL if it need not. */
static inline Surface *correction_surface(const Correction *correction, int n) {
  return correction->kept && correction->kept[n].ndim ? &correction->kept[n] : NULL;
}

/* Is grid number `n` corrected? */
static inline bool correction_changes(const Correction *correction, int n) {
  return correction->excess && correction->excess[n].ndim;
}

/* Collective: corrects `grids`, which the kept fluxes and emfs have advanced by `dt`.
 * `land` is NULL unless they are those of the gas dynamics. A Correction that is {0} does nothing.
 */
void correction_apply(Correction *correction, GridS *grids, double dt, const MeshLandscape *land);

/* Takes the last correction back, so that a part of the step can be redone. */
void correction_undo(Correction *correction);

/* Call before a new step, whose grids the last correction does not concern. */
static inline void correction_forget(Correction *correction) {
  correction->changes.size = 0;
}

#endif
