/* The modules of a run. All ranks call these. */
#ifndef ATHENA_RUN_MODULES_H
#define ATHENA_RUN_MODULES_H

#include "modules/module.h"
#include "prob/problem.h"
#include "run/restart.h"

typedef struct {
  const Module *module;
  void *self;
  bool present; /* It has no block of its own, or the input has that. */
  bool on, started;
} Instance;

/* Some of those that are on, in the order of the table. */
typedef struct {
  Instance *members[ACCOUNT_COUNT - ACCOUNT_MODULES];
  int count;
} Roster;

enum { MOST_FIELDS = 12 }; /* Each is a section of a checkpoint. */

typedef struct {
  World world;
  Physics physics;
  int count, count_on;
  Instance *all, **on;        /* In the order of the table. */
  Roster of_cycle, of_levels; /* The second go around each step of a level, if those take turns. */
  Buffer history, variables;  /* Lists of Variables, of the problem and the modules. */
  Buffer rolls;               /* Of RollCalls. */
  Buffer fields;              /* Of Fields, for the mesh. */
  int named_fields;
  int field_numbers[MOST_FIELDS]; /* For their Variables to point to. */
} Modules;

/* Reads <physics>. The world's pointers into the run must be set. */
void modules_create(Modules *modules);

/* Reads the modules' own blocks, which the problem may have added to, and their parts of the
 * checkpoint. */
void modules_read(Modules *modules, const Problem *problem, const Restart *restart);

/* Finds which are on. Once the run is under way, it also starts those that are new. */
void modules_choose(Modules *modules, const Problem *problem, const void *data);
void modules_start(Modules *modules);

/* A new string with their lines for the log; or NULL. */
char *modules_describe(Modules *modules);

/* What they and the problem add to the outputs. */
OutputHooks modules_output_hooks(Modules *modules, const Problem *problem, void *data);

double modules_limit_step(Modules *modules, const Roster *roster);
void modules_adapt_solution(const Modules *modules, GridS *grid);
void modules_resume(Modules *modules, const Roster *roster);
void modules_leave_blocks(Modules *modules);

/* A new list of Keepsakes, whose bytes are new too. */
Buffer modules_save(const Modules *modules);
void modules_free(Modules *modules);

/* Prints their table and their keys, as Markdown. */
void modules_print(FILE *stream);

#endif
