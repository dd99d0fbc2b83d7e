/* What orbital advection's cells (advection.c) and faces (band_faces.c) share. */
#ifndef ATHENA_MODULES_ORBIT_BAND_H
#define ATHENA_MODULES_ORBIT_BAND_H

#include "modules/orbit/advection.h"
#include "modules/orbit/remap.h"

/* A run of values along x1 that shift by the same whole number of cells. */
typedef struct {
  int first, end;
  int whole;
} Stretch;

/* How far each value of a row moves. */
typedef struct {
  Real *part; /* Of a cell, beyond its stretch's whole number. */
  Buffer stretches;
  int length; /* Of a row, in Reals. */
} Shifts;

/* What passes the lower faces of rows[0], in units of a cell's content. Without `whole` it leaves
 * out the cells that pass whole. */
SIMD_INLINE void find_swept(const Real *const *rows, const Shifts *shifts, bool whole,
                            Real *swept) {
  for (size_t at = 0; at < shifts->stretches.size; at += sizeof(Stretch)) {
    const Stretch stretch = *(const Stretch *)(shifts->stretches.bytes + at);
    const Real *cut[3] = {rows[-stretch.whole - 2], rows[-stretch.whole - 1], rows[-stretch.whole]};
    const Real *part = shifts->part;
    for (int n = stretch.first; n < stretch.end; n += LANES) {
      VReal sum = remap_flux(simd_load(cut[0] + n), simd_load(cut[1] + n), simd_load(cut[2] + n),
                             simd_load(part + n));
      for (int m = 1; whole && m <= stretch.whole; m++) {
        sum += simd_load(rows[-m] + n);
      }
      for (int m = 0; whole && m < -stretch.whole; m++) {
        sum -= simd_load(rows[m] + n);
      }
      simd_store(swept + n, sum); /* The next stretch overwrites what runs over. */
    }
  }
}

/* One grid on its way into another, a plane at a time. A plane has a row for each azimuth. */
typedef struct {
  Advection flow;
  const GridS *grid, *next;
  int across; /* The direction from plane to plane. */
  int count;  /* Of the grid's own rows in one. */
  Shifts shifts[PART_COUNT];
  Prefetch *ahead;
  const Real **rows[PART_COUNT]; /* Of the plane in hand, and `margin` more at each end. */
  ptrdiff_t pitch;               /* From one row of `swept` to the next. */
  Real *swept[3];                /* For the x1 faces, and those across even and odd planes. */
  Real *swept_cells;             /* Two rows. */
  Real *kept[3];                 /* For surface_keep_swept(). */

  /* For each cell of a row. */
  Real *lead;    /* The speed of its orbit, if the stored velocity includes that. */
  Real *winding; /* The azimuthal field that it gains from a unit field along x1. */
  Real *areas;   /* Those of its faces, over that of the azimuthal one: four rows. */
  Real *shares;  /* Those of its faces in its field: six rows. */
  Real *window;  /* The latest rows of cells, without their orbits. */
} Work;

static inline Index first_cell(const Work *work, int plane, int row) {
  Index c = index_step(work->grid->cells.lo, work->flow.azimuth, row);
  c.n[work->across] = plane;
  return c;
}

static inline void list_rows(const Work *work, int part, int plane) {
  const GridS *grid = work->grid;
  const Real *first = grid_item(grid, part, first_cell(work, plane, 0));
  const ptrdiff_t step = grid_width(part) * grid_stride(grid, work->flow.azimuth);
  for (int j = -work->flow.margin; j < work->count + work->flow.margin; j++) {
    const bool own = !work->flow.ends || (j >= 0 && j < work->count);
    const Shelf *end = own ? NULL : &work->flow.ends[(j > 0) * PART_COUNT + part];
    work->rows[part][j] =
        own ? first + j * step
            : end->values +
                  end->width *
                      box_offset(end->box, grid_global_index(grid, first_cell(work, plane, j)));
  }
}

/* Some rows of a plane. The bands of one are taken in order. */
typedef struct {
  int plane, first, end;
} Band;

/* Shifts the faces across x1 or across the planes, and keeps in `swept` what passes between rows.
 */
void band_shift_faces(const Work *work, int part, Band band, Real *swept);

/* Advances all faces but those below the plane, which must have been shifted. */
void band_advance_faces(const Work *work, Band band);

#endif
