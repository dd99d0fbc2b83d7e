/* Checkpoints: all that a run needs to go on to the same bytes, on any number of ranks.
 * All ranks call these. */
#ifndef ATHENA_CHECKPOINT_CHECKPOINT_H
#define ATHENA_CHECKPOINT_CHECKPOINT_H

#include "checkpoint/archive.h"
#include "output/outputs.h"

/* A section that is the same on all ranks. If it is empty, it is left out. */
typedef struct {
  const char *name;
  Buffer bytes;
  bool has_records; /* A second section has these, of each rank in turn: whole words of 8 bytes. */
  Buffer records;
} Keepsake;

/* What a checkpoint holds besides the mesh, the parameters and the outputs' counters. */
typedef struct {
  int number;     /* Of the checkpoint. */
  double last_dt; /* The step that led to this state, or 0. */
  bool finished;  /* The run had reached its end and written its last outputs. */
  Buffer own;     /* This rank's bytes from the problem. */
  Buffer notes;   /* Further blocks for the section "state". They are read from Checkpoint.state. */
  Buffer keepsakes; /* A list of them. They are read with checkpoint_section(). */
} Extras;

void checkpoint_free_extras(const Extras *extras);

void checkpoint_write(const char *path, const Outputs *outputs, const Extras *extras);

typedef struct {
  Archive archive;
  Input *parameters;
  Input *state;
} Checkpoint;

/* Returns NULL, or a new string on why the file is not intact. One from other physics ends the run.
 */
char *checkpoint_open(Checkpoint *checkpoint, const char *path);
void checkpoint_close(Checkpoint *checkpoint);

/* A section that is in input syntax, as a new Input. */
Input *checkpoint_text(const Archive *archive, const char *name);

/* A new copy of a section. It is empty if there is none. */
Buffer checkpoint_section(const Checkpoint *checkpoint, const char *name);

/* A new copy of this rank's share of a Keepsake's records. */
Buffer checkpoint_share(const Checkpoint *checkpoint, const char *name, size_t record_size);

bool checkpoint_is_refined(const Checkpoint *checkpoint);

/* If so, the cells of its leaves. */
void checkpoint_leaf_size(const Checkpoint *checkpoint, int cells[3]);

/* Refuses settings whose grid is not the checkpoint's, and gives them the size of its leaves. */
void checkpoint_check_grid(const Checkpoint *checkpoint, Settings *settings, const Input *input);

/* Sets the active cells and faces, the stored ghost cells, the clock, and the outputs' counters. */
Extras checkpoint_load(const Checkpoint *checkpoint, Outputs *outputs);

/* Takes out of the history, and of other files that grow, the rows written after the checkpoint.
 * Without a checkpoint that is all rows. They are kept in a file beside it. Call it in the run
 * folder. */
void checkpoint_rewind_tables(const Checkpoint *checkpoint, const Outputs *outputs);

#endif
