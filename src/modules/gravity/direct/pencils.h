/* A distributed array that is transformed one direction at a time. For each direction it is
 * dealt to the ranks in pencils: sets of whole lines. No rank holds all of it. */
#ifndef ATHENA_MODULES_GRAVITY_DIRECT_PENCILS_H
#define ATHENA_MODULES_GRAVITY_DIRECT_PENCILS_H

#include "mesh/courier.h"
#include "modules/gravity/direct/fourier.h"

/* Complex values, as the real parts and the imaginary ones. Real values have NULL for the second.
 */
typedef struct {
  Real *parts[2];
  Box box;
} Sheaf;

/* Along its own direction a pencil in space runs from cell -1 to nx, to take in one ghost cell. */
typedef struct {
  int dir;
  Fourier fourier;                /* Its arrays serve any transform of that length. */
  Sheaf space, modes;             /* Before and after it. The last direction has no modes. */
  Courier from_before, to_before; /* The pencils of the direction before; or the mesh's blocks. */
  bool in_place; /* This rank keeps its share, so `space` is the modes of the direction before. */
} Pencil;

typedef struct {
  int ndim;
  Pencil along[3]; /* In the order of the forward transform. */
} Pencils;

typedef struct {
  int dir;
  int length; /* Of its transform. */
  bool is_fourier;
} PencilShape;

/* The data are real. So if the first transform is Fourier's, it keeps only the modes from 0 to
 * length / 2; and if not, none may be. */
Pencils pencils_plan(const Mesh *mesh, const Domain *domain, const PencilShape shapes[3]);
void pencils_free(Pencils *pencils);

/* Connects the first pencil to blocks that tile the domain, in place of any others. They are given
 * a layer of ghost cells. */
void pencils_connect(Pencils *pencils, const Mesh *mesh, const Domain *domain, const Block *blocks,
                     int count);

/* One rank's lines along `dir`. */
Box pencil_share(Box whole, int ndim, int dir, int rank, int ranks);

Sheaf sheaf_allocate(Box box, bool is_complex);

/* A sheaf as an end of a courier's parcels. */
Store sheaf_store(const Sheaf *sheaf);

/* Lines of a pencil that lie side by side and fill a vector. To visit them all:
 *
 *   for (Bundle at = bundle_first(pencil); at.lanes > 0; at = bundle_next(at))
 */
typedef struct {
  Index first; /* Index 0 of the line in the first lane. */
  int lanes;
  int dir, across; /* Along the lines, and from lane to lane. */
  Box starts;
} Bundle;

Bundle bundle_first(const Pencil *pencil);
Bundle bundle_next(Bundle at);

/* Index 0 of the line in a lane. The lanes that are not in use repeat the last. */
static inline Index bundle_line(Bundle at, int lane) {
  return index_step(at.first, at.across, int_min(lane, at.lanes - 1));
}

/* These move the values from index `first` up to `end` of each line, to or from values[first]. */
void bundle_read(Bundle at, const Sheaf *sheaf, int first, int end, VComplex *values);
void bundle_write(Bundle at, const Sheaf *sheaf, int first, int end, const VComplex *values);

#endif
