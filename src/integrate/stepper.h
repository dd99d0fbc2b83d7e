/* What a step of the whole mesh keeps, and the sweeps and checks that it is made of. All ranks call
 * these, and they pass over the levels that rest. */
#ifndef ATHENA_INTEGRATE_STEPPER_H
#define ATHENA_INTEGRATE_STEPPER_H

#include "base/ledger.h"
#include "integrate/flow.h"
#include "integrate/potential.h"
#include "integrate/sweep.h"
#include "mesh/exchange.h"
#include "mesh/poles/rings.h"

typedef struct {
  Mesh *mesh;
  const Boundaries *boundaries;
  Exchange *exchange;
  const Method *method;
  SourceFunction source;
  const void *data;
  Potential potential;
  unsigned tabulated;             /* A bit for each level that has tables. */
  unsigned pulls[MAX_LEVEL + 1];  /* A bit for each direction in which they have a slope. */
  uint64_t digest[MAX_LEVEL + 1]; /* Of the potential in them: see potential_digest(). */
  bool varies;                    /* It has been seen to change. */
  int64_t steps;                  /* Of this launch. */
  bool sends_early; /* Nothing will change the new cells before their ghost cells are filled. */
  double enough_dt; /* While it is positive, any stable_dt above it is as good as the true one. */
  Sweeper sweeper;
  Prefetch ahead; /* What a module will need next. Its loops and stepper_check_box() request it. */
  Ledger *ledger;

  Correction correction;
  SideRule sides; /* For that. */
  Rings rings;
  Flow flow;

  /* Fills the ghost cells of a Runge-Kutta stage. The stage is then in the mesh's grids, and the
   * old state in its spares. */
  void (*fill_stage)(void *context);
  void *context;

  /* One for each grid of this rank. */
  Findings *findings;
  GaugeTables *gauges; /* NULL unless the grids are curved. */
  Real **gravity;      /* The potential's tables; NULL until there is one. */
  Real **sound;        /* NULL unless the gas is locally isothermal, or barotropic. */
  Real **marks;        /* NULL until a step has needed repair. */
  GridS *stage;        /* NULL unless the integrator is rk3. */

  /* From stepper_survey(). Within a step with modules the steps may be too long: see enough_dt. */
  double stable_dt; /* What the Courant condition allows the cells that are physical. */
  bool failed;      /* Are there others? */
  double level_dt[MAX_LEVEL + 1]; /* stable_dt for each level, as of its last turn. */
  double strain[STRAIN_COUNT];
} Stepper;

Stepper stepper_create(Mesh *mesh, const Boundaries *boundaries, Exchange *exchange,
                       const Method *method, const MeshSettings *tiles, const void *data,
                       Ledger *ledger);
void stepper_free(Stepper *stepper);

/* Call these before and after the mesh's blocks change. */
void stepper_leave_blocks(Stepper *stepper);
void stepper_take_blocks(Stepper *stepper);

/* Checks grids that something other than a step has set, and finds stable_dt. Returns NULL, or a
 * new string on a cell that is not physical. */
char *stepper_inspect(Stepper *stepper);

/* A new string on the cell that limits the time step. */
char *stepper_describe_fastest(const Stepper *stepper);

/* A new string on the cell that the source pressed hardest in the last step. */
char *stepper_describe_strain(const Stepper *stepper, Strain kind);

void stepper_forget(Findings *findings);

/* The whole step of grid number `n`. */
Task stepper_task(const Stepper *stepper, int n);

/* Queues `box` of grid number `n` for a step, with first order around the marked cells or not. */
void stepper_queue(Stepper *stepper, int n, Box box, bool marked);

/* Runs what is queued, and corrects the new grids where levels meet. */
void stepper_sweep(Stepper *stepper);

/* In a level's turn, books the fluxes and emfs of the last sweep: see correction.h. */
void stepper_book(Stepper *stepper);

/* Averages the rings of `grids` near the poles, if there are any. `booked` is as in FluxUse. */
void stepper_average_rings(Stepper *stepper, GridS *grids, Smoothing kind, double booked);

/* Forgets what was found, and checks every cell of `grids`. */
void stepper_check(Stepper *stepper, const GridS *grids);

/* On this rank alone: checks `box` of grid number `n`, and adds to its findings. */
void stepper_check_box(Stepper *stepper, const GridS *grids, int n, Box box);

/* Sets what the Courant condition allows each level's ghost cells that lie in finer leaves. */
void stepper_survey_overlaps(Stepper *stepper, double level_dt[MAX_LEVEL + 1]);

/* Combines the findings of all ranks. */
void stepper_survey(Stepper *stepper);

/* A new string on the first of the failed cells of `grids`: its place and its values. */
char *stepper_describe_failure(const Stepper *stepper, const GridS *grids);

#endif
