/* The mesh: a list of blocks that tile the domain, each owned by one rank. */
#ifndef ATHENA_MESH_MESH_H
#define ATHENA_MESH_MESH_H

#include "base/comm.h"
#include "geometry/spin.h"
#include "input/refinement.h"
#include "mesh/grid.h"
#include "mesh/refine/tree.h"

typedef struct {
  Box box;     /* Global cells of its level. */
  Index place; /* On a uniform mesh, its position among the blocks. */
  int level;
  int rank;  /* The owner. */
  int local; /* The owner's index into `grids`. */
} Block;

/* What the grids point to. It outlasts any one tree. */
typedef struct {
  Domain domain[MAX_LEVEL + 1];
  Gas gas;
} Geometry;

/* The potential that the gas lies in, for the places where levels meet: see refine/landscape.h. */
typedef struct {
  double (*at)(const void *context, Vector x); /* NULL if there is none. */
  const void *context;
  bool balanced;
  bool has_levers; /* A regrid must keep angular momentum: see refine/levers.h. */
} MeshLandscape;

/* One of this rank's leaves. */
typedef struct {
  Node node;
  int local;  /* The index of its grid. */
  int number; /* Among all leaves, as in a file. */
  Real calm;  /* For how many checks in a row it has asked to be coarsened. */
} OwnLeaf;

/* How the leaves of a tree are dealt to the ranks: see refine/deal.h. */
typedef struct {
  bool by_level;  /* Each level has a curve of its own. */
  bool lists_all; /* The mesh is to list the blocks of every rank. */
  int *cuts;      /* For each curve, each rank's first leaf and then the end; or NULL if even. */
  OwnLeaf *own;   /* Along the Z-order curve. */
  int own_count;
} MeshDeal;

/* With a time step for each level, the levels take turns, and all the work of a step passes over
 * those that rest. {0} is the turn of all. */
typedef struct {
  unsigned resting; /* A bit for each level. */
  int lowest;       /* The first level that does not rest. */
  int below, above; /* How many of this rank's grids rest, at each end of their list. */
} MeshTurn;

typedef struct Mesh {
  Comm comm;
  Domain domain; /* On level 0. */
  Gas gas;
  Geometry *geometry;
  MeshLandscape landscape;
  MeshSpin spin;
  const struct ModuleField *fields; /* See fields.h. */
  int field_count;
  int ranks; /* That the blocks are dealt to. A dry run plans for more than it has. */

  Tree tree;     /* It has no leaves if the mesh is uniform. */
  int layout[3]; /* Blocks along each direction; or the tree's roots. */
  int block_count;
  Block *blocks; /* In order of rank. A refined mesh may list only those of the ranks near by. */
  MeshDeal deal;
  MeshTurn turn;
  bool has_potential; /* Its grids have Phi. */

  int grid_count;
  GridS *grids;  /* This rank's blocks, in order of level. */
  GridS *spares; /* A second copy of each, into which a step writes. */

  double time;
  double dt; /* The coming step. */
  int64_t cycle;
  int64_t repaired, floored; /* Running counts of cells, over all ranks. */
} Mesh;

/* Cuts the domain into `layout` blocks and deals them to `ranks` ranks. It allocates no grid. */
void mesh_lay_out(Mesh *mesh, const int layout[3], int ranks);

/* Allocates this rank's grids and their spares, zeroed. */
void mesh_allocate(Mesh *mesh);

/* Call if `domain` has changed. */
void mesh_update_geometry(Mesh *mesh);

/* One set of this rank's grids; and one without the modules' fields. */
GridS *mesh_allocate_grids(const Mesh *mesh);
GridS *mesh_allocate_spares(const Mesh *mesh);
void mesh_free_grids(const Mesh *mesh, GridS **grids);

/* Copies all values, ghost cells included, between two such sets; but none of a level that rests.
 */
void mesh_copy_grids(const Mesh *mesh, const GridS *from, GridS *to);

/* If the block is this rank's, sees that `copies` has a grid for its region, one level down. */
void mesh_allocate_copy(const Mesh *mesh, const Block *block, GridS *copies);

/* Releases all but the geometry. */
void mesh_free_blocks(Mesh *mesh);
void mesh_free(Mesh *mesh);

static inline bool mesh_is_refined(const Mesh *mesh) {
  return mesh->tree.count > 0;
}

/* Lets the levels below `lowest` and above `highest` rest. */
void mesh_give_turn(Mesh *mesh, int lowest, int highest);

static inline bool mesh_level_rests(const Mesh *mesh, int level) {
  return mesh->turn.resting >> level & 1;
}

/* To visit the grids whose turn it is:
 *
 *   for (int n = mesh_first(mesh); n < mesh_end(mesh); n++)
 */
static inline int mesh_first(const Mesh *mesh) {
  return mesh->turn.below;
}

static inline int mesh_end(const Mesh *mesh) {
  return mesh->grid_count - mesh->turn.above;
}

/* The active cells of one level, on all ranks; and of the levels whose turn it is. */
int64_t mesh_cells_of_level(const Mesh *mesh, int level);
int64_t mesh_cells_in_turn(const Mesh *mesh);

/* The number of the block at `place` on a uniform mesh, or -1. A place beyond a periodic side wraps
 * around, and `shift` (which may be NULL) is then how many cells from the block its image lies. */
int mesh_find(const Mesh *mesh, Index place, Index *shift);

/* The bytes that the copies of a block take: two, or more if the levels take turns. */
double mesh_block_bytes(const Mesh *mesh, const Block *block);

/* Sets the time and the coming step, in the mesh and in its grids. */
void mesh_set_clock(Mesh *mesh, double time, double dt);

/* The active cells of all blocks. */
static inline int64_t mesh_cell_count(const Mesh *mesh) {
  return mesh_is_refined(mesh) ? mesh->tree.count * box_volume(box_of_size(mesh->tree.leaf_nx))
                               : box_volume(box_of_size(mesh->domain.nx));
}

/* The volume of a cell on one level, in cells of the finest: its weight in a sum. */
static inline double mesh_cell_weight(const Mesh *mesh, int level) {
  return ldexp(1, mesh->domain.ndim * (mesh->tree.finest - level));
}

/* The weight of a cell in a sum, and that of a box of global cells on some level. Where all cells
 * of a level are equal, these are whole numbers; elsewhere they are volumes. */
static inline double mesh_weight_of_cell(const Mesh *mesh, const GridS *grid, Index c) {
  return mesh->domain.curved ? grid_cell_volume(grid, c)
                             : mesh_cell_weight(mesh, grid->domain->level);
}

static inline double mesh_weight_of_box(const Mesh *mesh, const Domain *level, Box cells) {
  return mesh->domain.curved ? metric_box_volume(level, cells)
                             : (double)box_volume(cells) * mesh_cell_weight(mesh, level->level);
}

/* Collective: max |div B| dx / max |B|, with dx the cell's smallest width; 0 without a field. */
double mesh_max_divergence(const Mesh *mesh);

#endif
