/* The fields of modules: further values for each cell.
 *
 * They begin at 0 and have all the ghost layers. The core exchanges them, takes them between levels
 * conservatively, writes them on request, keeps them in checkpoints, and restores them if a step is
 * redone. Beyond a wall they are mirrored, and beyond any other side they copy the last cell. */
#ifndef ATHENA_MESH_FIELDS_H
#define ATHENA_MESH_FIELDS_H

#include "mesh/courier.h"

typedef struct ModuleField {
  const char *name; /* For `out`, and for the checkpoint. Under 14 bytes. */
  int component;    /* 1 to 3 for that of a vector, which is odd at a wall across it; else 0. */
  bool carried;     /* It is an amount per unit mass, which moves with the gas. */

  /* With this it has so many values, for as many directions. Bit n of a value's number is set if
   * its direction points down along x(n+1). The core swaps them across a pole, but not at a wall.
   */
  int (*directions)(const void *self);
  int width; /* Set by the core. A mesh lists a wide field's further values with a width of 0. */
} Field;

static inline Real *grid_field(const GridS *grid, int number, Index c) {
  return grid->fields + grid->field_count * box_offset(grid->all, c) + number;
}

/* The number of a field, for grid_field(); or -1. */
int fields_look_for(const Mesh *mesh, const char *name);

/* The same for one that must exist. */
int fields_find(const Mesh *mesh, const char *name);

/* Delivers them for each of a courier's parcels of cells. One whose part is PART_COUNT higher goes
 * to `copies`. */
void fields_deliver(const Mesh *mesh, Courier *courier, const GridS *from, const GridS *to,
                    const GridS *copies);

#endif
