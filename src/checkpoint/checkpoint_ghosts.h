/* The ghost cells beyond a problem's own boundaries, in a checkpoint. What such a boundary leaves
 * alone keeps its value, so they are part of the state. `sides` has a bit for each Side. */
#ifndef ATHENA_CHECKPOINT_CHECKPOINT_GHOSTS_H
#define ATHENA_CHECKPOINT_CHECKPOINT_GHOSTS_H

#include "boundary/boundary.h"
#include "checkpoint/archive.h"

/* A refined mesh has none: there, new blocks get the initial values. */
int checkpoint_ghosts_sides(const Mesh *mesh, const Boundaries *boundaries);

void checkpoint_ghosts_plan(Contents *contents, const Mesh *mesh, int sides);
void checkpoint_ghosts_write(ArchiveWriter *writer, const Mesh *mesh, int sides);
void checkpoint_ghosts_load(const Archive *archive, const Mesh *mesh, int sides);

#endif
