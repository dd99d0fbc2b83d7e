/* A tile: the box of cells that an integrator advances in one sweep, and the sweep's workspace.
 *
 * The sweep visits rows (lines along x1) in order of j, then k. All stages of the integrator run
 * in it together, each some rows behind the one that feeds it, and hand their results on through
 * rings that hold only the rows still needed. So the intermediate states stay in cache.
 *
 * A row of cells is dealt to the lanes in stretches: with `count` vectors in a row, lane l of
 * vector n holds cell l * count + n. The neighbour along x1 is then simply the next vector, as the
 * neighbour along x2 or x3 is another row, and one kernel serves all three directions. The lanes
 * near the ends of a row compute values that nothing uses.
 *
 * Each row is indexed by its cells. A face or an edge has the index of the cell above it. */
#ifndef ATHENA_INTEGRATE_TILE_H
#define ATHENA_INTEGRATE_TILE_H

#include "integrate/hooks.h"
#include "integrate/method.h"
#include "mesh/grid.h"

/* A row: its place in the sweep, and its indices in the block. */
typedef struct {
  int number;
  int j, k;
} Row;

/* The last `depth` rows of some quantity. */
typedef struct {
  VReal *start;
  int width;  /* VReals in one item, such as a Packed. */
  int length; /* VReals from one row to the next. */
  uint32_t depth;
  uint32_t reciprocal; /* 2^32 / depth, for a quick remainder. */
  Box range;           /* The cells whose rows are wanted. */
} Ring;

/* Spare items at each end of a row, to hold the neighbours along x1 of its first and last. */
enum { RING_PAD = STENCIL_CENTRE };

/* One round of Riemann problems and the emfs that come from it. */
typedef struct {
  Ring lower[3], upper[3]; /* Packed: the states on each cell's faces. */
  Ring flux[3];            /* Packed, in the frame of the direction. */
  Ring reference;          /* Emf: at cell centres. */
  Ring edge[3];            /* VReal: the emf along each direction's edges. */
} Pass;

typedef struct {
  VReal along[3];
} Emf;

/* The slope of the potential from a cell's lower faces to its centre, and on to its upper. */
typedef struct {
  VReal below[3], above[3];
} Gravity;

/* What a step acts on, for one block. */
typedef struct {
  const Method *method;
  const GridS *old;
  GridS *next;
  double time, dt;
  const Real *gravity; /* The members of a Gravity for each cell, or NULL. */
  const Real *marks;   /* Positive for each cell to be redone at first order; or NULL. */
  SourceFunction source;
  const void *data;
} Task;

/* What the check of the new cells found. */
typedef struct {
  double speed[3]; /* The largest |v| + C_f along each direction, among the good cells. */
  Buffer failed;   /* The Index of each cell that is not physical. */
} Findings;

/* Memory for rings. Start from {0}. */
typedef struct {
  VReal *start;
  size_t used, capacity;
} Arena;

struct Tile {
  Task task;
  Box box; /* The cells to advance. */
  Findings *findings;
  Arena *arena;

  int ndim;
  Eos eos;
  Real dt_dx[3]; /* 0 in an unused direction. */
  Box halo;      /* The cells to read. */
  int count;     /* Vectors in a row. */
  int stride[3]; /* Rows from a cell to the next along each direction: 0 along x1 and if unused. */
  int plane;     /* The largest stride. */
  int lag;       /* Rows from a cell to the last of its edges. */

  Ring fluid, cells, faces[3]; /* The old state: Fluid, primitive Cell, VReal. */
  Ring gravity, marks;
  Ring slopes[3];
  Ring eta[3];
  Pass predictor, corrector;
  Pass safe; /* First order, for repairs. */
  Ring half_cells, half_faces[3];
  Ring new_faces[3];

  Fluid change[3][ROW_MAX]; /* Of the row in hand, due to each direction. */
  VReal inside[ROW_MAX];    /* Positive in the lanes of `box`. */
  VReal speed[3];
};

/* Sets the geometry, for a stencil of `margin` cells around the box. Rings may then be added. */
void tile_begin(Tile *tile, int margin);

/* A ring of items of `item_size` bytes, whose oldest row in use is `age` before the newest. */
Ring tile_ring(Tile *tile, size_t item_size, int age, Box range);

/* Runs `lay_out`, which adds the rings, with an arena that is large enough. */
void tile_lay_out(Tile *tile, void (*lay_out)(Tile *));

/* The box with `cells` more on every active side. */
static inline Box tile_grown(const Tile *tile, int cells) {
  return box_grow(tile->box, tile->ndim, cells);
}

/* `cells`, with one more above if `dir` is active: the range of the faces that bound them. */
static inline Box tile_faces_of(const Tile *tile, Box cells, int dir) {
  return box_extend(cells, dir, 0, dir < tile->ndim);
}

/* The number of the last row of the box. */
static inline int tile_last_row(const Tile *tile) {
  return (tile->box.hi.k - 1 - tile->halo.lo.k) * box_size(tile->halo, 1) +
         (tile->box.hi.j - 1 - tile->halo.lo.j);
}

/* A number before the first gives a row that no range holds. */
static inline Row tile_row(const Tile *tile, int number) {
  const int rows = tile->halo.hi.j - tile->halo.lo.j;
  if (number < 0) {
    return (Row){number, -NGHOST, -NGHOST};
  }
  return (Row){number, tile->halo.lo.j + number % rows, tile->halo.lo.k + number / rows};
}

/* The row of the cells `steps` along `dir`. Along x1 or an unused direction it is the same row. */
static inline Row tile_step(const Tile *tile, Row row, int dir, int steps) {
  const int moves = tile->stride[dir] ? steps : 0;
  return (Row){row.number + steps * tile->stride[dir], row.j + (dir == 1 ? moves : 0),
               row.k + (dir == 2 ? moves : 0)};
}

/* The cell in one lane of one vector of a row. */
static inline Index tile_cell(const Tile *tile, Row row, int n, int lane) {
  return index_make(tile->halo.lo.i + lane * tile->count + n, row.j, row.k);
}

static inline bool row_in(Box range, Row row) {
  return row.j >= range.lo.j && row.j < range.hi.j && row.k >= range.lo.k && row.k < range.hi.k;
}

static inline void *ring_row_number(const Ring *ring, int number) {
  /* number % depth. The quotient from the reciprocal is right or one short. */
  const uint32_t quotient = (uint32_t)(((uint64_t)(uint32_t)number * ring->reciprocal) >> 32);
  const uint32_t slot = (uint32_t)number - quotient * ring->depth;
  return ring->start + (size_t)(slot < ring->depth ? slot : slot - ring->depth) * ring->length;
}

static inline void *ring_row(const Ring *ring, Row row) {
  return ring_row_number(ring, row.number);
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

/* The values `steps` cells along `dir` from those of `row`. */
static inline const void *tile_view(const Tile *tile, const Ring *ring, Row row, int dir,
                                    int steps) {
  VReal *values = ring_row_number(ring, row.number + steps * tile->stride[dir]);
  return dir == 0 ? row_shifted(values, ring->width, tile->count, steps) : values;
}

/* The same, diagonally: some steps along each of two directions. */
static inline const void *tile_view_across(const Tile *tile, const Ring *ring, Row row, int dir_a,
                                           int steps_a, int dir_b, int steps_b) {
  return dir_a == 0 ? tile_view(tile, ring, tile_step(tile, row, dir_b, steps_b), dir_a, steps_a)
                    : tile_view(tile, ring, tile_step(tile, row, dir_a, steps_a), dir_b, steps_b);
}

#endif
