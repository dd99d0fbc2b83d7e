/* The mesh: a list of blocks that tile the domain, each owned by one rank. */
#ifndef ATHENA_MESH_MESH_H
#define ATHENA_MESH_MESH_H

#include "base/comm.h"
#include "mesh/grid.h"

typedef struct {
  Box box;     /* Global cells. */
  Index place; /* Its position among the blocks. */
  int rank;    /* The owner. */
  int local;   /* The owner's index into `grids`. */
} Block;

typedef struct Mesh {
  Comm comm;
  Domain domain;
  Gas gas;

  int layout[3]; /* Blocks along each direction. */
  int block_count;
  Block *blocks; /* Those of every rank, x1 fastest. */

  int grid_count;
  GridS *grids;  /* This rank's blocks. */
  GridS *spares; /* A second copy of each, into which a step writes. */

  double time;
  double dt; /* The coming step. */
  int64_t cycle;
  int64_t repaired, floored; /* Running counts of cells, over all ranks. */
} Mesh;

/* Cuts the domain into `layout` blocks and deals them to `ranks` ranks. It allocates no grid. */
void mesh_lay_out(Mesh *mesh, const int layout[3], int ranks);

/* Allocates this rank's grids, zeroed. The mesh must not move afterwards. */
void mesh_allocate(Mesh *mesh);
void mesh_free(Mesh *mesh);

/* The number of the block at `place`, or -1. A place beyond a periodic side wraps around, and
 * `shift` (which may be NULL) is then how many cells from the block its image lies. */
int mesh_find(const Mesh *mesh, Index place, Index *shift);

/* The bytes that both copies of a block take. */
double mesh_block_bytes(const Mesh *mesh, const Block *block);

/* Sets the time and the coming step, in the mesh and in its grids. */
void mesh_set_clock(Mesh *mesh, double time, double dt);

static inline int64_t mesh_cell_count(const Mesh *mesh) {
  return box_volume(box_of_size(mesh->domain.nx));
}

/* Collective: max |div B| dx / max |B|, with dx the smallest cell width; 0 without a field. */
double mesh_max_divergence(const Mesh *mesh);

#endif
