/* The order in which a tile's rows (lines along x1) are visited, and the rings that hold them.
 *
 * A 3D tile is cut along x2 into strips of a few rows. The sweep takes a strip at a time, plane by
 * plane, so that the last few planes of every intermediate quantity fit in the core's own cache.
 * Each stage of the integrator runs some cells behind the one that feeds it, in both j and k. So it
 * needs a few rows from the strip before, for every k. Those seams are kept rather than computed
 * again, and only they travel to the outer caches. In 1D and 2D there is just one strip. */
#ifndef ATHENA_INTEGRATE_RING_H
#define ATHENA_INTEGRATE_RING_H

#include "base/box.h"
#include "reconstruct/reconstruct.h"

typedef struct {
  int j, k;  /* In the block. */
  int place; /* j, counted from the start of the strip in hand. */
  int plane; /* k, counted on through all the strips. */
} Row;

/* How many rows one row is behind another. */
typedef struct {
  int j, k;
} Lag;

/* The rows of some quantity that are still needed. ring_memory.h keeps their addresses. */
typedef struct {
  VReal **rows; /* For the last RING_PLANES planes, `stride` apart, and for each place in them. */
  int stride;
  int delay; /* In j, of the stage that writes it. */
  int width; /* VReals in one item, such as a Packed. */
  Box range; /* The cells whose rows are wanted. */
} Ring;

enum { RING_PLANES = 8 };

/* Spare items at each end of a row, to hold the neighbours along x1 of its first and last. */
enum { RING_PAD = STENCIL_CENTRE };

static inline Row row_behind(Row row, Lag lag) {
  return (Row){row.j - lag.j, row.k - lag.k, row.place - lag.j, row.plane - lag.k};
}

static inline bool row_in(Box range, Row row) {
  return row.j >= range.lo.j && row.j < range.hi.j && row.k >= range.lo.k && row.k < range.hi.k;
}

SIMD_INLINE void *ring_row(const Ring *ring, Row row) {
  return ring->rows[(row.plane & (RING_PLANES - 1)) * ring->stride + row.place + ring->delay];
}

/* A row of items of `width` VReals, shifted by up to RING_PAD cells along x1. It fills the pad
 * that it needs: the cell beyond the last vector is in the first vector, one lane up. */
static inline const void *row_shifted(VReal *row, int width, int count, int steps) {
  const ptrdiff_t length = (ptrdiff_t)width * count;
  for (int v = 0; v < steps * width; v++) {
    row[length + v] = simd_rotate_down(row[v]);
  }
  for (int v = -1; v >= steps * width; v--) {
    row[v] = simd_rotate_up(row[length + v]);
  }
  return row + (ptrdiff_t)steps * width;
}

#endif
