/* All the <outputN> blocks of a run, and when they write. All ranks call these. */
#ifndef ATHENA_OUTPUT_OUTPUTS_H
#define ATHENA_OUTPUT_OUTPUTS_H

#include "boundary/boundary.h"
#include "output/series.h"

typedef struct {
  Mesh *mesh;
  const Boundaries *boundaries;
  const Input *input;
  const char *base; /* problem_id */
  bool per_rank;
  OutputHooks hooks;
  int count;
  Series *series;
  Series *checkpoints; /* The one whose format is rst, or NULL. It is not written from here. */
} Outputs;

Outputs outputs_read(Input *input, const Settings *settings, Mesh *mesh,
                     const Boundaries *boundaries, OutputHooks hooks);
void outputs_free(Outputs *outputs);

/* Makes the folders of the ranks and levels, in the current one, and starts the clocks that are not
 * set. */
void outputs_start(Outputs *outputs);

bool outputs_are_due(const Outputs *outputs);

/* Writes the outputs that are due, or `all`. Returns whether a checkpoint is due as well; its
 * time is then moved on, but not its number. */
bool outputs_write(Outputs *outputs, bool all);

/* A new string with the path of the file to which this series adds rows, or NULL. */
char *outputs_table_path(const Outputs *outputs, const Series *series);

#endif
