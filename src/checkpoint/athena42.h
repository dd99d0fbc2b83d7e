/* The restart files of Athena 4.2, for a uniform grid: one file, or one for each of its ranks.
 * All ranks call these, and a fault ends the run. */
#ifndef ATHENA_CHECKPOINT_ATHENA42_H
#define ATHENA_CHECKPOINT_ATHENA42_H

#include "checkpoint/checkpoint.h"

typedef struct {
  double phase[6]; /* Its place and its velocity. */
  int64_t id;
  int species, rank;
} Athena42Grain;

typedef struct {
  Buffer species; /* Doubles: their number, alamcoeff, and m, rad, rho, tstop0, grrhoa of each. */
  Buffer grains;  /* Each is on one rank. */
} Athena42Grains;

typedef struct {
  const char *path;
  Input *parameters;
  Athena42Grains *grains; /* Once it is loaded. */
} Athena42Restart;

/* Does the file start as they do? */
bool athena42_is(const char *path);

void athena42_open(Athena42Restart *restart, const char *path);
void athena42_close(Athena42Restart *restart);

/* Refuses settings whose grid is not the file's. */
void athena42_check_grid(const Athena42Restart *restart, const Settings *settings,
                         const Input *input);

/* Sets the active cells and faces, the clock, and the outputs' counters. */
Extras athena42_load(const Athena42Restart *restart, Outputs *outputs);

/* Drops the rows that Athena 4.2 added to its tables after the state that was loaded. */
void athena42_rewind_tables(const Outputs *outputs);

#endif
