/* Copies ghost cells from neighbouring blocks, periodic images included.
 *
 * It works a direction at a time. Each takes in the ghost cells of the directions before it, so
 * edges and corners need no messages of their own: Stone et al. (2008) section 7. */
#ifndef ATHENA_MESH_EXCHANGE_H
#define ATHENA_MESH_EXCHANGE_H

#include "mesh/mesh.h"

typedef struct Exchange Exchange;

/* Plans the transfers of an allocated mesh, which must outlive the plan. */
Exchange *exchange_create(const Mesh *mesh);
void exchange_free(Exchange *exchange);

/* The ghost cells that one side of a grid receives. */
Box exchange_ghost_cells(const GridS *grid, Side side);

/* How often a direction must be filled: more than once if the domain is thinner than NGHOST. */
int exchange_passes(const Domain *domain, int dir);

/* Collective: one pass over cells and faces along `dir`. A face belongs to the cell above it. */
void exchange_state(Exchange *exchange, int dir);

/* Collective: all passes, for an array from grid_allocate_values() on each grid of this rank. */
void exchange_values(Exchange *exchange, Real *const *values, int width);

#endif
