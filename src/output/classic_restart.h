/* The restart files of Athena 4.2, for a uniform grid: one file, or one for each of its ranks.
 * All ranks call these, and a fault ends the run. */
#ifndef ATHENA_OUTPUT_CLASSIC_RESTART_H
#define ATHENA_OUTPUT_CLASSIC_RESTART_H

#include "output/checkpoint.h"

typedef struct {
  const char *path;
  Input *parameters;
} ClassicRestart;

/* Does the file start as they do? */
bool classic_restart_is(const char *path);

void classic_restart_open(ClassicRestart *restart, const char *path);
void classic_restart_close(ClassicRestart *restart);

/* Refuses settings whose grid is not the file's. */
void classic_restart_check_grid(const ClassicRestart *restart, const Settings *settings,
                                const Input *input);

/* Sets the active cells and faces, the clock, and the outputs' counters. */
Extras classic_restart_load(const ClassicRestart *restart, Outputs *outputs);

/* Drops the rows that Athena 4.2 added to its tables after the state that was loaded. */
void classic_restart_rewind_tables(const Outputs *outputs);

#endif
