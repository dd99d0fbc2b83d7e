/* What a module may use, and the quick ways for it to change the gas. */
#ifndef ATHENA_MODULES_WORLD_H
#define ATHENA_MODULES_WORLD_H

#include "integrate/stepper.h"
#include "modules/hooks.h"
#include "modules/physics.h"
#include "modules/way_back.h"

typedef struct World World;

struct World {
  Mesh *mesh;
  Boundaries *boundaries;
  Stepper *stepper;
  Input *input;
  const Input *stored_input; /* That of the checkpoint, on a restart; otherwise NULL. */
  Physics *physics;
  ModuleHooks hooks;     /* The problem's. */
  struct Bodies *bodies; /* NULL unless there may be any: see particles/bodies/bodies.h. */
  bool fresh;            /* The run is not a restart. */
  bool running;          /* The modules have been started. */

  /* For the step in hand. */
  double courant_dt; /* What the Courant condition allowed at its start. */
  double advice;     /* The longest that the next should be. */
  bool too_long;     /* This one must be taken again, as long as the advice. */
  char *fault;       /* A new string on why it cannot be taken at all. The run then stops. */
  bool needs_check;  /* Set it if `before` may have left cells without pressure, or much faster. */
  bool heats;   /* Set it in `after` to have a step shortened that has made the gas much faster. */
  bool checked; /* Set it if the hook has called stepper_check_box() on all its new cells. */
  bool is_last; /* No other hook follows in this half of the step. */
  WayBack way_back;

  /* The core marks the ghost cells stale after each `before` and `after`. A module that changes
   * cells and then needs ghost cells sets the mark itself, and calls this. */
  bool ghosts_stale;
  void (*fill_ghosts)(World *world);
};

/* Advises a length for the next step. If this one was `too_long`, it is taken again that long. */
static inline void world_advise(World *world, double dt, bool too_long) {
  world->advice = fmin(world->advice, dt);
  world->too_long |= too_long;
}

/* Collective: fills stale ghost cells, but perhaps just their first layer and the faces on the
 * blocks' sides. The mesh must have one level, and the problem no boundaries of its own. */
void world_fill_nearest(World *world);

/* The rest serve the hooks of a step. All ranks call them, and they leave the ghost cells stale. */

/* Changes each cell by itself: `change` is called for bands of rows that fit in the cache, and
 * works in place on the grid that it is given, which stands for number `n`. One trip through memory
 * also keeps the way back and checks the cells. The next band waits in the stepper's queue,
 * `ahead`. */
typedef void (*CellChange)(void *context, int n, const GridS *grid, Box cells);
void world_change_cells(World *world, CellChange change, void *context);

/* A change that reads a cell's neighbours goes into other grids, which this gives. If it is the
 * hook's `last` change, call world_check() on each new box while that is in the cache. */
GridS *world_open_spares(World *world, bool last);
void world_check(World *world, int n, Box cells);

/* Makes their active cells, and perhaps their `faces`, those of the mesh. */
void world_take_spares(World *world, bool faces);

/* Call before any other change of the gas, in a module that `keeps_way_back`. */
void world_copy_way_back(World *world);

#endif
