/* Where the items of a file lie. */
#ifndef ATHENA_OUTPUT_LATTICE_H
#define ATHENA_OUTPUT_LATTICE_H

#include "output/raster.h"

/* The items along one direction. One that is unused or averaged is flat: it has a single item, of
 * volume 1, whose centre is its middle. */
typedef struct {
  int count;
  bool flat;
  double *faces;   /* count + 1 */
  double *centres; /* The centroids. */
  double *volumes; /* This direction's factors in them. */
} Ticks;

typedef struct {
  CoordinateSystem system;
  Ticks along[3];
} Lattice;

Lattice lattice_of(const View *view);
void lattice_free(Lattice *lattice);

/* The centroid of an item of raster_shape(), in the grid's coordinates, and its volume. */
Vector lattice_centre(const Lattice *lattice, Index item);
double lattice_volume(const Lattice *lattice, Index item);

/* The corners of the items. A flat direction has just one layer of them, at its middle, since its
 * two sides may be a whole turn apart. */
Box lattice_nodes(const Lattice *lattice);

/* The Cartesian position of one. */
Vector lattice_node(const Lattice *lattice, Index node);

static inline bool lattice_is_stretched(const Domain *domain) {
  return domain->stretch[0] != 0 || domain->stretch[1] != 0 || domain->stretch[2] != 0;
}

#endif
