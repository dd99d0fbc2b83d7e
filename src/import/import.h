/* Starts a run from a snapshot. All ranks call these, and a fault ends the run. */
#ifndef ATHENA_IMPORT_IMPORT_H
#define ATHENA_IMPORT_IMPORT_H

#include "import/snapshot.h"
#include "input/settings.h"
#include "mesh/mesh.h"

/* Refuses a snapshot that lacks a variable of this build, or a part of the run's domain. Where the
 * two domains differ only in the digits that the file has lost, it takes the run's. */
void import_check(Snapshot *snapshot, const Settings *settings, const Input *input);

typedef struct {
  double field_change; /* See projection.h. */
  double cold_cells;   /* How many could not pay for their new kinetic and magnetic energy, */
  double heat_change;  /* and the share of all heat that has paid for them. */
} ImportReport;

/* Sets the active cells and faces of all grids. */
ImportReport import_state(Snapshot *snapshot, Mesh *mesh, const Settings *settings);

#endif
