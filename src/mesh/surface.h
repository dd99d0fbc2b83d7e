/* The fluxes and emfs on the six sides of a block, which a step keeps on request. */
#ifndef ATHENA_MESH_SURFACE_H
#define ATHENA_MESH_SURFACE_H

#include "base/memory.h"
#include "mesh/grid.h"

/* Each face has an item in the order of ConsS. In place of the field it holds the emfs on the
 * face's lower edges. Indices are the grid's local ones. */
typedef struct {
  int ndim;            /* It has the sides across the first so many directions. */
  Box box[SIDE_COUNT]; /* The faces, and one more row across for the upper edges. */
  Real *items[SIDE_COUNT];
} Surface;

static inline Surface surface_allocate(const GridS *grid, int ndim) {
  Surface surface = {.ndim = ndim};
  Box nodes = grid->cells;
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    nodes = box_extend(nodes, dir, 0, 1);
  }
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < surface.ndim; side++) {
    const int dir = side_direction(side);
    const int at = side_is_upper(side) ? grid->cells.hi.n[dir] : grid->cells.lo.n[dir];
    surface.box[side] = box_slab(nodes, dir, at, at + 1);
    surface.items[side] =
        memory_allocate_aligned((size_t)box_volume(surface.box[side]), sizeof(ConsS));
  }
  return surface;
}

static inline void surface_free(Surface *surface) {
  for (Side side = 0; side < SIDE_COUNT; side++) {
    free(surface->items[side]);
  }
}

/* The item of the lower face of `c` along `dir`, or NULL if that is not on the surface. */
static inline Real *surface_face(const Surface *surface, int dir, Index c) {
  const Side side = side_make(dir, c.n[dir] != surface->box[side_make(dir, false)].lo.n[dir]);
  return dir < surface->ndim && c.n[dir] == surface->box[side].lo.n[dir]
             ? surface->items[side] + NCONS * box_offset(surface->box[side], c)
             : NULL;
}

/* The emf on the lower edge of `c` along `dir`, or NULL. */
static inline Real *surface_edge(const Surface *surface, int dir, Index c) {
  Real *item = surface_face(surface, (dir + 1) % 3, c);
  item = item ? item : surface_face(surface, (dir + 2) % 3, c);
  return item ? item + CONS_B + dir : NULL;
}

/* Sets all its fluxes and emfs to 0. */
void surface_clear(const Surface *surface);

/* Gives it the emfs that would in unit time sweep the field along `azimuth`. For each
 * other direction, `swept` is NULL or has a value for each cell: the magnetic flux that its lower
 * face passes down through its lower azimuthal edge. */
void surface_keep_swept(const Surface *surface, const GridS *grid, int azimuth,
                        Real *const swept[3]);

#endif
