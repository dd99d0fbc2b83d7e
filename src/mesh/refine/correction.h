/* Where two levels meet, the coarse side must use the fine side's fluxes and emfs. Otherwise the
 * step would not be conservative, and the two sides would disagree on the field between them.
 * Each block is advanced on its own, and this then corrects the coarse cells and faces. The two x1
 * sides of a shearing box are made to agree in the same way.
 *
 * If the levels take turns, each books what it has used, and a level is corrected once the next has
 * caught up with it (Berger & Colella 1989; Balsara 2001). */
#ifndef ATHENA_MESH_REFINE_CORRECTION_H
#define ATHENA_MESH_REFINE_CORRECTION_H

#include "mesh/courier.h"
#include "mesh/refine/contact.h"

typedef struct Correction Correction;

/* Sets the side_excess from the kept fluxes and emfs. */
typedef struct {
  void (*find_excess)(void *context, Correction *correction);
  void *context;
} SideRule;

struct Correction {
  const Mesh *mesh;     /* NULL if there is nothing to correct. */
  Surface *kept;        /* For each grid: what the step used. */
  Surface *excess;      /* What the fine side used, less that, over the time of the step. */
  Surface *side_excess; /* What the x1 sides of the domain should have used, less that. */
  SideRule sides;
  Buffer contacts;
  Courier courier;
  Buffer changes; /* What the last correction replaced. */
};

/* `sides` may be {0}. */
Correction correction_plan(const Mesh *mesh, SideRule sides);
void correction_free(Correction *correction);

/* Where a step of grid number `n` must keep its fluxes and emfs; NULL if it need not. */
static inline Surface *correction_surface(const Correction *correction, int n) {
  return correction->kept && correction->kept[n].ndim ? &correction->kept[n] : NULL;
}

typedef enum { CORRECTS_NOTHING, CORRECTS_ENDS, CORRECTS_ANY } Corrects;

/* Which cells of grid number `n` correction_apply() may change. The ends are those of its rows. */
static inline Corrects correction_changes(const Correction *correction, int n) {
  if (!correction->mesh) {
    return CORRECTS_NOTHING;
  }
  return correction->excess[n].ndim && !correction->mesh->turn.resting ? CORRECTS_ANY
         : correction->side_excess[n].ndim                             ? CORRECTS_ENDS
                                                                       : CORRECTS_NOTHING;
}

/* What the kept fluxes and emfs have done. */
typedef struct {
  double dt;                 /* They have advanced the grids by this. */
  double booked;             /* In the end they count for this much of the step in hand. */
  const MeshLandscape *land; /* NULL unless they are those of the gas dynamics. */
  bool along_sides;          /* They pass nothing through a shearing box's sides. */
} FluxUse;

/* Collective: corrects `grids`. While a level has its turn, it only books what passed between the
 * levels, and books nothing if `booked` is 0. */
void correction_apply(Correction *correction, GridS *grids, FluxUse use);

/* Takes the last correction back, so that a part of the step can be redone. */
void correction_undo(Correction *correction);

/* Call before a new step, whose grids the last correction does not concern. */
static inline void correction_forget(Correction *correction) {
  correction->changes.size = 0;
}

/* Other values that the fine side of each coarse face has for the coarse side: `width` of them. */
typedef struct {
  int width;
  void (*give)(void *context, const Contact *contact, Real *values);
  void (*take)(void *context, const Contact *contact, const Real *values);
  void *context;
} Relay;

/* Collective, when all levels are at one time. The faces are taken in the order of their
 * directions.
 */
void correction_relay(Correction *correction, Relay relay);

/* The rest are for levels that take turns. This clears the books for a step of `level`, or if
 * that is negative of all. */
void correction_open_books(Correction *correction, int level);

/* Books `dt` of what was last applied, if a level has its turn. */
void correction_book(Correction *correction, double dt, const MeshLandscape *land);

/* Collective, in the turn of a level, after a good step of the next: takes over its books. */
void correction_collect(Correction *correction);

/* Corrects `grids` of `level`, which have come `share` of the way through its step. The next level
 * must have come as far. */
void correction_settle(Correction *correction, GridS *grids, int level, double share);

#endif
