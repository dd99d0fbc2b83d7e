/* One time step of the whole mesh. All ranks call these. */
#ifndef ATHENA_INTEGRATE_STEP_H
#define ATHENA_INTEGRATE_STEP_H

#include "integrate/sweep.h"
#include "mesh/correction.h"
#include "mesh/exchange.h"

typedef struct {
  Mesh *mesh;
  const Boundaries *boundaries;
  Exchange *exchange;
  Method method;
  SourceFunction source;
  const void *data;
  uint64_t potential_print; /* Of the one that is tabulated. */
  Sweeper sweeper;
  double communication; /* Seconds spent waiting for other ranks. */

  Correction correction;

  /* Fills the ghost cells of a Runge-Kutta stage. The stage is then in the mesh's grids, and the
   * old state in its spares. */
  void (*fill_stage)(void *context);
  void *context;

  /* One for each grid of this rank. */
  Findings *findings;
  Real **gravity; /* NULL without a potential. */
  Real **marks;   /* NULL until a step has needed repair. */
  GridS *stage;   /* NULL unless the integrator is rk3. */

  /* From step_survey(). */
  double stable_dt; /* What the Courant condition allows the cells that are physical. */
  bool failed;      /* Are there others? */
} Stepper;

Stepper step_create(Mesh *mesh, const Boundaries *boundaries, Exchange *exchange, Method method,
                    const MeshSettings *tiles, const void *data);
void step_free(Stepper *stepper);

/* Call these before and after the mesh's blocks change. */
void step_leave_blocks(Stepper *stepper);
void step_take_blocks(Stepper *stepper);

/* Call before each step. The potential is given `data`. It is tabulated, and again whenever it is
 * seen to change. */
void step_set_forces(Stepper *stepper, PotentialFunction potential, const void *data,
                     SourceFunction source);

/* Advances the grids by mesh->dt, which it may shorten, and finds the next stable_dt. It changes
 * neither the time nor the ghost cells. If the step cannot be made, it leaves the grids as they
 * were and returns a new string that says why; otherwise NULL. */
char *step_advance(Stepper *stepper);

/* Checks grids that something other than a step has set, and finds stable_dt. Returns as above. */
char *step_inspect(Stepper *stepper);

/* A new string on the cell that limits the time step. */
char *step_describe_fastest(const Stepper *stepper);

/* The rest is for repair.c and rk3.c. */

/* The whole step of grid number `n`. */
Task step_task(const Stepper *stepper, int n);

/* Queues `box` of grid number `n` for a step, with first order around the marked cells or not. */
void step_queue(Stepper *stepper, int n, Box box, bool marked);

/* Runs what is queued, and corrects the new grids where levels meet. */
void step_sweep(Stepper *stepper);

/* Forgets what was found, and checks every cell of `grids`. */
void step_check(Stepper *stepper, const GridS *grids);

/* Combines the findings of all ranks. */
void step_survey(Stepper *stepper);

/* A new string on the first of the failed cells of `grids`: its place and its values. */
char *step_describe_failure(const Stepper *stepper, const GridS *grids);

#endif
