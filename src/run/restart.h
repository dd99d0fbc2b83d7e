/* Where a run starts from: an input file, or a checkpoint of ours or of Athena 4.2.
 * All ranks call these. */
#ifndef ATHENA_RUN_RESTART_H
#define ATHENA_RUN_RESTART_H

#include "checkpoint/athena42.h"
#include "checkpoint/checkpoint.h"
#include "input/command_line.h"

typedef struct {
  char *path;   /* NULL for a fresh run. */
  bool is_ours; /* Otherwise there is no file, or it is one of Athena 4.2. */
  Checkpoint checkpoint;
  Athena42Restart old;
} Restart;

/* Opens the checkpoint that the command line asks for, if any, and returns the run's parameters. */
Input *restart_begin(Restart *restart, const CommandLine *line);
void restart_end(Restart *restart);

/* These suit any start. The first refuses settings whose grid is not the file's. */
void restart_check_grid(const Restart *restart, Settings *settings, const Input *input);
bool restart_is_refined(const Restart *restart);
Buffer restart_section(const Restart *restart, const char *name);
bool restart_has(const Restart *restart, const char *name);

/* These need a file. They do as checkpoint_load() and checkpoint_rewind_tables(). */
Extras restart_load(const Restart *restart, Outputs *outputs);
void restart_rewind_tables(const Restart *restart, const Outputs *outputs);

/* The highest number among the checkpoints of a run in `folder` (NULL for the current), or -1. */
int restart_highest_number(const char *folder, const char *id);

#endif
