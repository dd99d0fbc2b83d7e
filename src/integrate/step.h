/* One time step of the whole mesh. All ranks call these. */
#ifndef ATHENA_INTEGRATE_STEP_H
#define ATHENA_INTEGRATE_STEP_H

#include "integrate/potential.h"
#include "integrate/sweep.h"
#include "mesh/correction.h"
#include "mesh/exchange.h"

typedef struct {
  Mesh *mesh;
  const Boundaries *boundaries;
  Exchange *exchange;
  const Method *method;
  SourceFunction source;
  const void *data;
  Potential potential;
  bool tabulated, pulls; /* Are there tables for these blocks? Is any slope in them not 0? */
  int64_t steps;         /* Of this launch. */
  Sweeper sweeper;
  double communication; /* Seconds spent waiting for other ranks. */

  Correction correction;

  /* Fills the ghost cells of a Runge-Kutta stage. The stage is then in the mesh's grids, and the
   * old state in its spares. */
  void (*fill_stage)(void *context);
  void *context;

  /* One for each grid of this rank. */
  Findings *findings;
  Real **gravity; /* The potential's tables; NULL until there is one. */
  Real **marks;   /* NULL until a step has needed repair. */
  GridS *stage;   /* NULL unless the integrator is rk3. */

  /* From step_survey(). */
  double stable_dt; /* What the Courant condition allows the cells that are physical. */
  bool failed;      /* Are there others? */
  double strain[STRAIN_COUNT];
} Stepper;

/* How an attempt at a step ended. If either member is set, it must be taken back. */
typedef struct {
  char *fault;    /* A new string on why the run cannot go on. */
  double shorter; /* A step to try in its place. */
} Outcome;

static inline bool step_is_good(Outcome outcome) {
  return !outcome.fault && outcome.shorter == 0;
}

Stepper step_create(Mesh *mesh, const Boundaries *boundaries, Exchange *exchange,
                    const Method *method, const MeshSettings *tiles, const void *data);
void step_free(Stepper *stepper);

/* Call these before and after the mesh's blocks change. */
void step_leave_blocks(Stepper *stepper);
void step_take_blocks(Stepper *stepper);

/* Call before each step. */
void step_set_forces(Stepper *stepper, Potential potential, SourceFunction source);

/* Advances the grids by mesh->dt, and finds the next stable_dt. It changes neither the time nor the
 * ghost cells, and unless the outcome is good, nor the grids. `courant_dt` is what the Courant
 * condition allowed the state at the start of the cycle. */
Outcome step_advance(Stepper *stepper, double courant_dt);

/* Checks grids that something other than a step has set, and finds stable_dt. Returns NULL, or a
 * new string on a cell that is not physical. */
char *step_inspect(Stepper *stepper);

/* A new string on the cell that limits the time step. */
char *step_describe_fastest(const Stepper *stepper);

/* A new string on the cell that the source pressed hardest in the last step. */
char *step_describe_strain(const Stepper *stepper, Strain kind);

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
