/* The physics beyond ideal MHD, split from the gas dynamics in the manner of Strang: half a step of
 * each module before it, and the rest after it in the reverse order. With every module off these
 * calls do nothing. All ranks call them. */
#ifndef ATHENA_SOURCES_SOURCES_H
#define ATHENA_SOURCES_SOURCES_H

#include "integrate/step.h"
#include "sources/cooling.h"
#include "sources/gravity.h"
#include "sources/orbit.h"
#include "sources/shear_sides.h"
#include "sources/stages.h"

typedef struct {
  Physics physics;
  CoolingFunction own_cooling;
  ResistivityFunction own_resistivity;
  const void *data; /* The problem's. */
  Mesh *mesh;
  Boundaries *boundaries;
  Exchange *exchange;
  Stepper *stepper;
  Buffer stored_table; /* The cooling table of the checkpoint. */

  /* The rest is set by the calls below. */
  const Input *input;
  Physics known; /* What the modules were made for. */
  Cooling cooling;
  Diffusion diffusion;
  Stages stages;
  PoissonKind gravity_kind;
  SelfGravity gravity;
  Shear shear;
  Orbit orbit;
  ShearSides sides;

  double limits[TERMS_COUNT]; /* The explicit steps of diffusion. */
  double advice;              /* What the last step's errors allow the next one, or 0. */
  double courant_dt;          /* What the Courant condition allows this one. */
  bool relative;              /* The background flow has been taken out of the full velocity. */
  bool ghosts_stale;
  int64_t repaired, floored; /* The mesh's counts at the start of the step. */
  GridS *before;             /* The state at the start of the step. */
} Sources;

/* Refuses what does not work, and makes periodic x1 sides shear-periodic. It needs no grids. */
void sources_choose(Sources *sources, const Input *input);

/* Once the grids exist: prepares the boundaries for the first ghost cells. */
void sources_connect(Sources *sources);

/* Once the stepper exists, and the state is set. */
void sources_start(Sources *sources);

/* Call before the mesh's blocks change. */
void sources_leave_blocks(Sources *sources);
void sources_free(Sources *sources);

/* Fills the ghost cells, at the mesh's time. */
void sources_fill_ghosts(Sources *sources);

/* The longest step that the modules allow the present state. It may raise the stepper's own. */
double sources_limit_step(Sources *sources);

/* Advances the grids by mesh->dt, which it may shorten, with the problem's forces. If the step
 * cannot be made, it leaves them as they were and returns a new string that says why. */
char *sources_advance(Sources *sources, Potential potential, SourceFunction source);

/* The grids that hold the state from before that step. */
GridS *sources_state_before(const Sources *sources);

/* Call if the problem may have changed the state or the physics at the end of a step. */
void sources_notice_changes(Sources *sources, CoolingFunction cooling,
                            ResistivityFunction resistivity);

#endif
