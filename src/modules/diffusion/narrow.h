/* A change of just some members of a grid's cells, which is quicker to keep than whole cells. */
#ifndef ATHENA_MODULES_DIFFUSION_NARROW_H
#define ATHENA_MODULES_DIFFUSION_NARROW_H

#include "modules/world.h"

/* An array for each member, or NULL. Its ghost cells hold -0, whose addition changes no bit. */
typedef struct {
  Real *member[NCONS];
} Narrow;

/* Gives it the members from `first` up to the field, unless it has them. */
void narrow_allocate(Narrow *narrow, const GridS *grid, int first);
void narrow_free(Narrow *narrow);

void narrow_add(const Narrow *change, const GridS *grid, Box cells);

/* As world_fill_nearest(), but as if the grids had had their `changes`. The active cells stay as
 * they are. It uses the spares. */
void narrow_fill_ghosts(const Narrow *changes, World *world);

#endif
