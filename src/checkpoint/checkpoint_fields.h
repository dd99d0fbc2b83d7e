/* The sections of a checkpoint that hold the modules' fields. All ranks call these. */
#ifndef ATHENA_CHECKPOINT_CHECKPOINT_FIELDS_H
#define ATHENA_CHECKPOINT_CHECKPOINT_FIELDS_H

#include "checkpoint/archive.h"
#include "mesh/fields.h"

void checkpoint_fields_plan(Contents *contents, const Mesh *mesh);
void checkpoint_fields_write(ArchiveWriter *writer, const Mesh *mesh);

/* A field that the checkpoint lacks stays 0. One that the mesh lacks draws a warning. A refined
 * mesh may be loaded from a uniform one. */
void checkpoint_fields_load(const Archive *archive, const Mesh *mesh, bool from_tree);

#endif
