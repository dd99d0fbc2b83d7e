/* Copies ghost cells from neighbouring blocks, across faces, edges and corners, periodic images
 * included. A face belongs to the cell above it, if there is one.
 *
 * The ghost cells beyond a physical boundary are filled in the order x1, x2, x3, each side taking
 * in the ghost cells of the directions before it. So the exchange has two stages. A refined mesh
 * has only the first, and fills just the ghost cells that lie within the domain. */
#ifndef ATHENA_MESH_EXCHANGE_H
#define ATHENA_MESH_EXCHANGE_H

#include "mesh/refine/levels.h"

typedef enum {
  EXCHANGE_MAIN,    /* The cells of the domain, and those beyond its x1 sides. */
  EXCHANGE_CORNERS, /* Those beyond its x2 sides, along x3. */
  EXCHANGE_STAGES,
} ExchangeStage;

typedef struct {
  const Mesh *mesh;
  Courier stage[EXCHANGE_STAGES]; /* Between blocks of the same level. */
  Courier early, late;            /* The main stage of a uniform mesh again, in two parts. */
  Courier nearest; /* Of that stage, one layer of cells and the faces on the blocks' sides. */
  bool under_way;  /* The early part has been sent. */
  bool shallow;    /* While this is set, the main stage is just the nearest. */
  bool cells_only; /* While this is, both stages leave out the faces. */
  Levels levels;
  Courier across; /* The poles. */
} Exchange;

/* Plans the copies for a mesh, which must outlive the plan. */
Exchange exchange_plan(const Mesh *mesh);
void exchange_free(Exchange *exchange);

/* Collective: cells and faces. */
void exchange_state(Exchange *exchange, ExchangeStage stage);

/* Two thirds of a step's messages can travel while its last rows are advanced. They come from the
 * rows of a block below this one. */
static inline int exchange_first_late_row(Box cells) {
  return cells.hi.j - int_ceiling(box_size(cells, 1), 4);
}

/* Collective: sends them from the spares, unless that has been done. The next main stage completes
 * the exchange, so until then the spares must become the grids, and keep those cells as they are.
 */
void exchange_send_early(Exchange *exchange);

/* Collective: forgets what was sent early, if anything. */
void exchange_recall(Exchange *exchange);

/* Collective: the main stage, for an array from grid_allocate_values() on each grid. Nothing passes
 * between levels. */
void exchange_values(Exchange *exchange, Real *const *values, int width);

#endif
