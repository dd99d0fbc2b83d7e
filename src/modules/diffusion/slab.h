/* The workspace of the diffusive terms: a cache-sized box of cells with one or two layers around
 * it, as one flat array for each quantity. A face or an edge has the index of the cell above it. An
 * unused direction has a stride and an inverse width of 0, so one formula serves 1D, 2D and 3D.
 *
 *   for (Cursor at = cursor_begin(slab, box); at.more; cursor_next(&at))
 *
 * visits a box a vector at a time. The last vector of a row runs into padding.
 *
 * Slabs are thin along the last direction in use, and are taken in stacks along it. The arrays of
 * each start that much further on in the workspace, so the layers that it shares with the one
 * before are already in place. */
#ifndef ATHENA_MODULES_DIFFUSION_SLAB_H
#define ATHENA_MODULES_DIFFUSION_SLAB_H

#include "base/prefetch.h"
#include "modules/diffusion/form.h"
#include "modules/diffusion/narrow.h"

typedef enum { NU_ISO, NU_ANISO, KAPPA_ISO, KAPPA_ANISO, COEFFICIENTS } Coefficient;

/* What a slab holds of the cells, besides the density. */
typedef struct {
  const Narrow *lead; /* A change that is added to them first; or NULL. */
  bool velocity, temperature, field;
  bool coefficients;  /* The caller sets these two, in the fresh cells. */
  bool diffusivities; /* With them, the slab has two layers around it. */
} SlabNeeds;

typedef struct {
  Box box; /* The cells whose rates are wanted. */
  Box all;
  bool follows; /* It is not the first of its stack. */
  int ndim;
  ptrdiff_t stride[3];
  Real inverse_dx[3];
  const Form *form; /* In place of that, if the grid is curved; or NULL. */

  /* At cell centres. t is P/d. */
  Real *d, *v[3], *t, *b[3];
  Real *ohm, *hall, *ambipolar;    /* eta_O, eta_H / B and eta_A / B^2 */
  Real *coefficient[COEFFICIENTS]; /* If they vary. */
  double constant[COEFFICIENTS];   /* Otherwise. In either case, 0 for a process that is off. */
  bool varies;
  Real *face[3]; /* Only with the diffusivities. */
  union {
    Real *current[3];    /* Resistivity's. */
    Real *half_slope[3]; /* Later, conduction's, of t. */
  };
  Real *emf[3]; /* It and the current are on the edges along each direction. */
} Slab;

/* The most cells along each direction. */
enum {
  SLAB_LONG = 64, /* In 3D, where all slabs have the strides of the largest. */
  SLAB_WIDE = 8,
  SLAB_THICK = 3,
  SLAB_LONGEST = 256, /* In 1D and 2D. */
  SLAB_ROWS = 12,
};

/* In Reals. An array also holds any slab of 1D or 2D. Its odd number of vectors keeps those of a
 * loop out of each other's places in the cache. */
enum {
  SLAB_ROW = SLAB_LONG + (LANES < 4 ? 4 : LANES) + LANES,
  SLAB_PLANE = SLAB_ROW * (SLAB_WIDE + 4),
  SLAB_MOST = (SLAB_THICK + 4) * SLAB_PLANE + 5 * LANES,
  SLAB_ARRAYS = 24,
  SLAB_STACK = 32, /* The most slabs in one. */
  SLAB_WORKSPACE = (SLAB_ARRAYS + SLAB_STACK) * SLAB_MOST
};

_Static_assert((SLAB_ROWS + 4) * (SLAB_LONGEST + 4 + 2 * LANES) <= SLAB_MOST, "a 2D slab must fit");

/* The arrays lie at fixed distances from b[0]. Those of conduction are together, and so are those
 * of viscosity, so that each moves into memory that its neighbour has just used. */
SIMD_INLINE void slab_place_arrays(Slab *slab, Real *first) {
  Real(*array)[SLAB_MOST] = (Real(*)[SLAB_MOST])first;
#pragma GCC unroll 3
  for (int dir = 0; dir < 3; dir++) {
    slab->b[dir] = array[dir];
    slab->current[dir] = array[3 + dir];
    slab->v[dir] = array[8 + dir];
    slab->face[dir] = array[15 + dir];
    slab->emf[dir] = array[18 + dir];
  }
  slab->t = array[6];
  slab->d = array[7];
  for (int n = 0; n < COEFFICIENTS; n++) {
    slab->coefficient[n] = array[11 + n];
  }
  slab->ohm = array[21];
  slab->hall = array[22];
  slab->ambipolar = array[23];
}

int slab_count(const GridS *grid);
Box slab_box(const GridS *grid, int number);

/* Of a slab's `box` with a `halo` around it, the cells that the slab before has not had. */
Box slab_fresh(Box box, const GridS *grid, int halo);

/* Loads the state for one of a grid's slabs. They must be taken in order. */
Slab slab_load(Real *workspace, const GridS *grid, const Form *form, SlabNeeds needs, int number);

/* Queues what the load of a slab will read. */
void slab_prefetch(const GridS *grid, SlabNeeds needs, int number, Prefetch *queue);

typedef struct {
  ptrdiff_t p; /* Into the arrays. */
  Index c;     /* The same place, in the grid's local indices. */
  Index first;
  bool more;
  ptrdiff_t row, plane, length, row_step, plane_step;
  int j, rows, planes;
} Cursor;

static inline ptrdiff_t slab_offset(const Slab *slab, Index c) {
  const Index from = index_subtract(c, slab->all.lo);
  return from.i + from.j * slab->stride[1] + from.k * slab->stride[2];
}

SIMD_INLINE Cursor cursor_begin(const Slab *slab, Box box) {
  const ptrdiff_t first = slab_offset(slab, box.lo);
  return (Cursor){first,           box.lo, box.lo,           true,
                  first,           first,  box_size(box, 0), slab->stride[1],
                  slab->stride[2], 0,      box_size(box, 1), box_size(box, 2)};
}

SIMD_INLINE void cursor_next(Cursor *at) {
  at->p += LANES;
  if (at->p >= at->row + at->length) {
    at->row += at->row_step;
    if (++at->j == at->rows) {
      at->j = 0;
      at->c.k++;
      at->row = at->plane += at->plane_step;
      at->more = --at->planes > 0;
    }
    at->p = at->row;
  }
  at->c.i = at->first.i + (int)(at->p - at->row);
  at->c.j = at->first.j + at->j;
}

/* The faces along `dir` of the slab's cells, and their edges along it. */
static inline Box slab_faces(const Slab *slab, int dir) {
  return box_extend(slab->box, dir, 0, dir < slab->ndim);
}

static inline Box slab_edges(const Slab *slab, int dir) {
  Box box = slab->box;
  for (int across = 0; across < slab->ndim; across++) {
    box = box_extend(box, across, 0, across != dir);
  }
  return box;
}

/* The mean of the values at p and `stride` before it, and their difference. */
SIMD_INLINE VReal slab_mean(const Real *p, ptrdiff_t stride) {
  return 0.5f * (simd_load(p) + simd_load(p - stride));
}

SIMD_INLINE VReal slab_jump(const Real *p, ptrdiff_t stride) {
  return simd_load(p) - simd_load(p - stride);
}

/* The mean of four: at p, and before it along either or both of two strides. */
SIMD_INLINE VReal slab_mean4(const Real *p, ptrdiff_t a, ptrdiff_t b) {
  return 0.25f * ((simd_load(p) + simd_load(p - a - b)) + (simd_load(p - a) + simd_load(p - b)));
}

SIMD_INLINE void slab_add(Real *p, VReal term) {
  simd_store(p, simd_load(p) + term);
}

/* A copy for a kernel, whose loops the compiler may then strip of all that is for curved grids. */
SIMD_INLINE Slab slab_even(const Slab *slab) {
  Slab copy = *slab;
  slab_place_arrays(&copy, slab->b[0]);
  copy.form = NULL;
  return copy;
}

static inline bool slab_is_plain(const Slab *slab) {
  return !slab->form && slab->ndim == 3 && !slab->varies;
}

/* The same for a plain slab, where every address is then a constant away from the cursor. */
SIMD_INLINE Slab slab_plain(const Slab *slab) {
  Slab copy = slab_even(slab);
  copy.ndim = 3;
  copy.varies = false;
  copy.stride[0] = 1;
  copy.stride[1] = SLAB_ROW;
  copy.stride[2] = SLAB_PLANE;
  return copy;
}

/* As form_per_distance(), on any grid. */
SIMD_INLINE VReal slab_per_distance(const Slab *slab, int dir, unsigned faces, Index c) {
  return slab->form ? form_per_distance(slab->form, dir, faces, c)
                    : simd_splat((faces >> dir & 1 ? 1 : 0.5f) * slab->inverse_dx[dir]);
}

/* The harmonic mean on a face. It is under twice the lower density, so a jump in density cannot
 * make the light side unstable. */
SIMD_INLINE VReal slab_face_density(const Slab *slab, int dir, ptrdiff_t p) {
  const VReal below = simd_load(slab->d + p - slab->stride[dir]);
  const VReal above = simd_load(slab->d + p);
  /* In single precision the product of two densities might leave the range. */
  return 2 * simd_min(below, above) * (simd_max(below, above) / (below + above));
}

/* The arithmetic mean on a face. A harmonic one would hold back a front that runs into cold gas. */
SIMD_INLINE VReal slab_coefficient(const Slab *slab, Coefficient which, int dir, ptrdiff_t p) {
  return slab->varies ? slab_mean(slab->coefficient[which] + p, slab->stride[dir])
                      : simd_splat((Real)slab->constant[which]);
}

/* The field on a face along `x`, in the frame x, y, z. Returns 1 / B^2, or 0 without a field. */
SIMD_INLINE VReal slab_face_field(const Slab *slab, int x, ptrdiff_t p, const Real *normal,
                                  VReal b[3]) {
  b[0] = simd_load(normal);
  b[1] = slab_mean(slab->b[(x + 1) % 3] + p, slab->stride[x]);
  b[2] = slab_mean(slab->b[(x + 2) % 3] + p, slab->stride[x]);
  const VReal b2 = simd_dot(b[0], b[1], b[2], b[0], b[1], b[2]);
  return simd_select(simd_less(simd_splat(REAL_MIN), b2), 1 / b2, simd_splat(0));
}

#endif
