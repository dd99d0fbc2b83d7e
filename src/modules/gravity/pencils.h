/* A distributed array that is Fourier transformed one direction at a time. For each direction it is
 * dealt to the ranks in pencils: bundles of whole lines. No rank holds all of it.
 *
 * Every line goes through the same one-dimensional plan, chosen without timing, so the bits do not
 * depend on the ranks. */
#ifndef ATHENA_MODULES_GRAVITY_PENCILS_H
#define ATHENA_MODULES_GRAVITY_PENCILS_H

#include "mesh/courier.h"

#include <complex.h>
#undef I

typedef double complex Complex;

/* Along its own direction a pencil in space runs from cell -1 to nx, to take in one ghost cell. */
typedef struct {
  int dir;
  int length;         /* Of the transform: nx, or twice that where it is padded with zeros. */
  Shelf space, modes; /* Before and after it. The last direction has no modes. */
  Courier from_before, to_before; /* The pencils of the direction before; or the mesh's blocks. */
  Complex *line;
  void *plans[2];
} Pencil;

typedef struct {
  int ndim;
  Pencil along[3]; /* In the order of the forward transform. */
} Pencils;

/* The data are real, so the first direction keeps only its modes from 0 to length / 2. */
Pencils pencils_plan(const Mesh *mesh, const int order[3], const bool padded[3]);
void pencils_free(Pencils *pencils);

/* For pencils of another shape: one rank's lines along `dir`, and the `line` and `plans` that go
 * with a pencil's length. */
Box pencil_share(Box whole, int ndim, int dir, int rank, int ranks);
void pencil_plan_transforms(Pencil *pencil);

/* One shelf as an end of a courier's parcels. */
Store pencil_store(const Shelf *shelf);

/* Transforms pencil->line in place. Neither way divides by the length. */
void pencil_transform(const Pencil *pencil, bool inverse);

/* Moves `count` values between an array and the line of a shelf that starts at `first`. */
void pencil_read(Shelf shelf, int dir, Index first, int count, Complex *values);
void pencil_write(Shelf shelf, int dir, Index first, int count, const Complex *values);

#endif
