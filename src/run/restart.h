/* Where a run starts from: an input file, or a checkpoint of ours or of Athena 4.2.
 * All ranks call these. */
#ifndef ATHENA_RUN_RESTART_H
#define ATHENA_RUN_RESTART_H

#include "input/command_line.h"
#include "output/checkpoint.h"
#include "output/classic_restart.h"

typedef struct {
  char *path; /* NULL for a fresh run. */
  bool classic;
  Checkpoint checkpoint;
  ClassicRestart old;
} Restart;

/* Opens the checkpoint that the command line asks for, if any, and returns the run's parameters. */
Input *restart_begin(Restart *restart, const CommandLine *line);
void restart_end(Restart *restart);

/* The highest number among the checkpoints of a run in `folder` (NULL for the current), or -1. */
int restart_highest_number(const char *folder, const char *id);

#endif
