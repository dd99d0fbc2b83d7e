/* A run: everything that main() carries from step to step. All ranks call these. */
#ifndef ATHENA_RUN_RUN_H
#define ATHENA_RUN_RUN_H

#include "input/command_line.h"
#include "integrate/step.h"
#include "output/outputs.h"
#include "prob/problem.h"
#include "run/criterion.h"
#include "run/modules.h"
#include "run/restart.h"

typedef enum { STOP_NONE, STOP_TIME, STOP_CYCLES, STOP_WALL_TIME, STOP_SIGNAL } StopReason;

/* Seconds on the wall clock, unless named otherwise. */
typedef struct {
  double launch, loop_start, cpu_start;
  Ledger ledger;
  double warm_cpu, warm_updates;            /* After the first cycle, which must map its memory. */
  double cycle_end, last_cycle, checkpoint; /* For the wall-time limit. */
  double shown;                             /* When the progress line was last drawn. */
} Clocks;

/* What the checks of health.h remember. Each warning is given once. */
typedef struct {
  bool diverges, source_is_stiff, crawls, overruled, wastes_steps, mends_much;
  double longest_step; /* That the Courant condition has allowed. */
} Health;

/* A step of one level, which the next is catching up with. */
typedef struct {
  GridS *old;
  double time, dt;
  double caught_up; /* How much of it. */
} LevelStep;

/* What the levels need in order to take turns: see turns.h. */
typedef struct {
  double advice[MAX_LEVEL + 1];  /* As in the World, from each level's last step. */
  double planned[MAX_LEVEL + 1]; /* The longest step of each in this cycle. */
  double cycle_dt;               /* Its length. */
  double failed_dt;              /* The length of an attempt at it that has failed; or 0. */
  int steps[MAX_LEVEL + 1];      /* That each took in the last cycle. */
  int unchecked;                 /* Steps of the finest since the mesh was last checked. */
  WayBack way_back;
  LevelStep last[MAX_LEVEL + 1];
} Turns;

/* This rank's work, since the load was last looked at. */
typedef struct {
  double seconds, updates; /* Where that began. */
  double cost;             /* Of an update; 0 while the ranks get equal numbers of leaves. */
  int64_t count;           /* How often the leaves have been dealt anew for it. */
} Load;

typedef struct {
  /* Has its say on <physics> before the problem. `old_keys` is for a problem that does not choose
   * its own physics. */
  void (*amend_physics)(Input *input, Physics *physics, bool old_keys);

  CommandLine line;
  Input *input;
  Settings settings;
  Restart restart;

  Problem problem;
  void *data;
  Method method;
  Potential potential;
  Mesh mesh;
  Boundaries boundaries;
  Exchange exchange;
  Stepper stepper;
  Modules modules;
  Turns turns;
  Load load;
  Criterion criterion;
  Outputs outputs;

  double longest_dt;   /* What the gas and the modules allow the coming step. */
  double step_taken;   /* The last step. */
  double last_dt;      /* The same, unless that was cut short to end at tlim. */
  double asked_dt;     /* The most that the problem allows the coming step, or 0. */
  Method first_method; /* These two as they were before the problem's work in the loop. */
  Physics first_physics;
  double first_time; /* Where this launch began. */
  int64_t first_cycle;
  double updates[2]; /* Of cells since then: on this rank, and on all. */
  int64_t regrids;
  int leaves_that_fit; /* The most for which the memory has been checked. */
  int next_checkpoint;
  bool checkpoint_wanted;   /* By the problem, in the middle of a cycle. */
  int64_t checkpoint_cycle; /* Of the last checkpoint, or -1. */
  bool had_finished;        /* It restarted from the end of a run. */
  Health health;
  StopReason stop;
  Clocks clocks;
} Run;

/* set_up.c: reads and checks the input, and divides the domain. It writes nothing. */
void run_plan(Run *run);

/* Allocates the grids, sets the first state, and enters the run folder. */
void run_set_up(Run *run);
void run_free(Run *run);

/* loop.c: the stages of the main loop. */
void run_fill_ghosts(Run *run);
void run_renew_ghosts(Run *run); /* The same after a step, unless nothing will read them. */
void run_choose_step(Run *run);
bool run_goes_on(Run *run);
void run_write_outputs(Run *run);
void run_advance(Run *run);
void run_finish(Run *run);

/* Call after a hook that was shown `shown` as mesh->dt. If it has put another there, that becomes
 * the limit of the next step. */
void run_take_requests(Run *run, double shown);

/* Warns if the first floor has been used since the count was `before`. */
void run_warn_of_floors(Run *run, int64_t before);

/* adapt.c: regrids an adaptive mesh, or deals its leaves anew, if that is due. It leaves the ghost
 * cells up to date. */
void run_adapt(Run *run);

/* Moves the run onto the tree with these `changes`, which it empties. Returns whether there were
 * any. */
bool run_change_tree(Run *run, Buffer changes);

/* Replaces the mesh by one with the same geometry, which has its grids but no spares. */
void run_take_mesh(Run *run, Mesh mesh);

/* If the initial state asks for a finer tree, or its sides need one, gives the mesh that. Its grids
 * are then empty. */
bool run_refine_initial_tree(Run *run);

/* remesh.c: gives the mesh of a restart the size of blocks and the levels that are now asked for.
 */
void run_remesh(Run *run);

#endif
