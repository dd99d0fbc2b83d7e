/* Index ranges as values, so that one routine serves every side and direction.
 *
 * To visit the cells of a box, with i running fastest:
 *
 *   for (Index c = box.lo; box_has(box, c); c = box_next(box, c))
 */
#ifndef ATHENA_BASE_BOX_H
#define ATHENA_BASE_BOX_H

#include <stdbool.h>
#include <stdint.h>

/* A cell's indices, by name or by direction (0, 1, 2 for x1, x2, x3). */
typedef union {
  struct {
    int i, j, k;
  };
  int n[3];
} Index;

/* The cells with lo <= index < hi in every direction. */
typedef struct {
  Index lo, hi;
} Box;

static inline int int_min(int a, int b) {
  return a < b ? a : b;
}

static inline int int_max(int a, int b) {
  return a > b ? a : b;
}

/* a / b, rounded up. */
static inline int int_ceiling(int a, int b) {
  return (int)(((int64_t)a + b - 1) / b);
}

/* a / b, rounded down also below 0. */
static inline int int_floor(int a, int b) {
  return a / b - (a % b < 0);
}

static inline Index index_make(int i, int j, int k) {
  return (Index){.n = {i, j, k}};
}

/* Changing c.n[dir] would go through memory, and stall the next reading of the whole. */
static inline Index index_step(Index c, int dir, int steps) {
  return index_make(c.i + (dir == 0 ? steps : 0), c.j + (dir == 1 ? steps : 0),
                    c.k + (dir == 2 ? steps : 0));
}

static inline Index index_add(Index a, Index b) {
  return index_make(a.i + b.i, a.j + b.j, a.k + b.k);
}

static inline Index index_subtract(Index a, Index b) {
  return index_make(a.i - b.i, a.j - b.j, a.k - b.k);
}

static inline Index index_halve(Index c) {
  return index_make(int_floor(c.i, 2), int_floor(c.j, 2), int_floor(c.k, 2));
}

/* The box from 0 to `size`. */
static inline Box box_of_size(const int size[3]) {
  return (Box){.hi = index_make(size[0], size[1], size[2])};
}

static inline Box box_of_cell(Index c) {
  return (Box){c, index_add(c, index_make(1, 1, 1))};
}

static inline int box_size(Box box, int dir) {
  return int_max(box.hi.n[dir] - box.lo.n[dir], 0);
}

static inline int64_t box_volume(Box box) {
  return (int64_t)box_size(box, 0) * box_size(box, 1) * box_size(box, 2);
}

static inline bool box_has(Box box, Index c) {
  return c.i >= box.lo.i && c.i < box.hi.i && c.j >= box.lo.j && c.j < box.hi.j &&
         c.k >= box.lo.k && c.k < box.hi.k;
}

static inline Index box_next(Box box, Index c) {
  if (++c.i == box.hi.i) {
    c.i = box.lo.i;
    if (++c.j == box.hi.j) {
      c.j = box.lo.j;
      c.k++;
    }
  }
  return c;
}

/* How many cells box_next visits before `c`. */
static inline int64_t box_offset(Box box, Index c) {
  return ((int64_t)(c.k - box.lo.k) * box_size(box, 1) + (c.j - box.lo.j)) * box_size(box, 0) +
         (c.i - box.lo.i);
}

/* The inverse of box_offset. */
static inline Index box_cell(Box box, int64_t offset) {
  const int64_t nx = box.hi.i - box.lo.i;
  const int64_t ny = box.hi.j - box.lo.j;
  return index_add(
      box.lo, index_make((int)(offset % nx), (int)(offset / nx % ny), (int)(offset / nx / ny)));
}

static inline Box box_shift(Box box, Index by) {
  return (Box){index_add(box.lo, by), index_add(box.hi, by)};
}

/* Adds cells below and above, along one direction. */
static inline Box box_extend(Box box, int dir, int below, int above) {
  return (Box){index_step(box.lo, dir, -below), index_step(box.hi, dir, above)};
}

/* Adds `cells` on both sides of each of the first `ndim` directions. */
static inline Box box_grow(Box box, int ndim, int cells) {
  for (int dir = 0; dir < ndim && dir < 3; dir++) {
    box = box_extend(box, dir, cells, cells);
  }
  return box;
}

/* The same region, with each of the first `ndim` directions halved `times` times. */
static inline Box box_refine(Box box, int ndim, int times) {
  for (int dir = 0; dir < ndim && dir < 3; dir++) {
    box.lo.n[dir] *= 1 << times;
    box.hi.n[dir] *= 1 << times;
  }
  return box;
}

/* The reverse, rounded outward. */
static inline Box box_coarsen(Box box, int ndim, int times) {
  for (int dir = 0; dir < ndim && dir < 3; dir++) {
    box.lo.n[dir] = int_floor(box.lo.n[dir], 1 << times);
    box.hi.n[dir] = int_floor(box.hi.n[dir] - 1, 1 << times) + 1;
  }
  return box;
}

/* Replaces the range along one direction. */
static inline Box box_slab(Box box, int dir, int lo, int hi) {
  box.lo.n[dir] = lo;
  box.hi.n[dir] = hi;
  return box;
}

/* The first cell of each row along x1. */
static inline Box box_row_starts(Box box) {
  return box_slab(box, 0, box.lo.i, int_min(box.lo.i + 1, box.hi.i));
}

static inline Box box_intersect(Box a, Box b) {
  for (int dir = 0; dir < 3; dir++) {
    a = box_slab(a, dir, int_max(a.lo.n[dir], b.lo.n[dir]), int_min(a.hi.n[dir], b.hi.n[dir]));
  }
  return a;
}

/* The smallest box that holds both. An empty `a` is ignored. */
static inline Box box_enclose(Box a, Box b) {
  if (box_volume(a) == 0) {
    return b;
  }
  for (int dir = 0; dir < 3; dir++) {
    a = box_slab(a, dir, int_min(a.lo.n[dir], b.lo.n[dir]), int_max(a.hi.n[dir], b.hi.n[dir]));
  }
  return a;
}

/* Piece number `which` of `box`, cut into `pieces`. The first pieces take the leftover cells. */
static inline Box box_piece(Box box, const int pieces[3], Index which) {
  for (int dir = 0; dir < 3; dir++) {
    const int least = box_size(box, dir) / pieces[dir];
    const int leftover = box_size(box, dir) % pieces[dir];
    const int n = which.n[dir];
    const int lo = box.lo.n[dir] + n * least + int_min(n, leftover);
    box = box_slab(box, dir, lo, lo + least + (n < leftover));
  }
  return box;
}

#endif
