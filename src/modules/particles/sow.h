/* Where the particles of a new run begin. */
#ifndef ATHENA_MODULES_PARTICLES_SOW_H
#define ATHENA_MODULES_PARTICLES_SOW_H

#include "base/random.h"
#include "modules/particles/swarm.h"

/* Calls `visit` for each active cell of this rank, with its number among those of all ranks. */
void sow_visit_cells(const Mesh *mesh, void (*visit)(void *context, const GridS *, Index, int64_t),
                     void *context);

/* The point of a cell that has these `shares` of its volume below it, along each direction. */
Vector sow_point(const GridS *grid, Index c, Vector shares);

/* Three shares for it, drawn from `seed`. */
static inline Vector sow_at_random(uint64_t seed) {
  return vector_make(random_uniform(seed, 0), random_uniform(seed, 1), random_uniform(seed, 2));
}

/* Those of point number `n` on the evenest lattice of `count`. */
Vector sow_on_lattice(int ndim, int count, int n);

/* Ends the run if so many particles would not fit in memory. */
void sow_check_memory(const World *world, const char *block, double count, int doubles_each);

#endif
