/* The shape of a curved grid, for the diffusive terms. As in metric.h, a quantity is a product of
 * factors from the three directions. Values lie at the centroids, so gradients take their scale
 * factors there. */
#ifndef ATHENA_MODULES_DIFFUSION_FORM_H
#define ATHENA_MODULES_DIFFUSION_FORM_H

#include "base/simd.h"
#include "mesh/grid.h"

/* The factors of one direction. Those that come in pairs are for a cell and for its lower face. */
enum {
  FORM_PER_STEP, /* 1 over the coordinate's step between the two neighbours. */
  FORM_PER_RADIUS = FORM_PER_STEP + 2, /* 0 on the axis. */
  FORM_TURN = FORM_PER_RADIUS + 2,     /* The radius's gradient over the radius; 0 at a wall. */
  FORM_WEIGHT = FORM_TURN + 2,         /* Of the cells below and above, in a value on the face. */
  FORM_ON_AXIS = FORM_WEIGHT + 2,      /* 1 for such a face, or 0. */

  /* For the three directions, as in a Gauge; and the last two for both faces. */
  FORM_PER_WIDTH,
  FORM_PER_STRIDE = FORM_PER_WIDTH + 3,
  FORM_PER_AREA = FORM_PER_STRIDE + 3,
  FORM_EDGE = FORM_PER_AREA + 3,
  FORM_OPENING = FORM_EDGE + 6,
  FORM_SHARE = FORM_OPENING + 6,
  FORM_FACTORS = FORM_SHARE + 2,
};

typedef struct {
  CoordinateSystem system;
  const Real *factors[3]; /* For each local index of the grid; `pitch` apart for each kind. */
  ptrdiff_t pitch[3];
  double stiffest; /* The largest form_stiffness() of an active cell. */
} Form;

Form form_tabulate(const GridS *grid);
void form_free(Form *form);

/* For the cells from `c` on along x1. */
SIMD_INLINE VReal form_factor(const Form *form, int kind, int dir, Index c) {
  const Real *factor = form->factors[dir] + kind * form->pitch[dir] + c.n[dir];
  return dir == 0 ? simd_load(factor) : simd_splat(*factor);
}

SIMD_INLINE VReal form_product(const Form *form, int kind, Index c) {
  return form_factor(form, kind, 0, c) *
         (form_factor(form, kind, 1, c) * form_factor(form, kind, 2, c));
}

/* The rest are for a point that lies on the lower face of `c` along the directions whose bits are
 * in `faces`. This is `value` over the scale factor `along` a direction. */
SIMD_INLINE VReal form_unscale(const Form *form, int along, unsigned faces, Index c, VReal value) {
  for (int dir = 0; dir < along; dir++) {
    if (coordinates_scale(form->system, dir, along)) {
      value *= form_factor(form, FORM_PER_RADIUS + (int)(faces >> dir & 1), dir, c);
    }
  }
  return value;
}

/* 1 over the distance between the point's two neighbours along `dir`; 0 if that is unused. */
SIMD_INLINE VReal form_per_distance(const Form *form, int dir, unsigned faces, Index c) {
  return form_unscale(form, dir, faces, c,
                      form_factor(form, FORM_PER_STEP + (int)(faces >> dir & 1), dir, c));
}

/* The component along `dir` of the curvature of the lines that it scales: see integrate/turning.h.
 */
SIMD_INLINE VReal form_curvature(const Form *form, int dir, unsigned faces, Index c) {
  return form_unscale(form, dir, faces, c,
                      form_factor(form, FORM_TURN + (int)(faces >> dir & 1), dir, c));
}

/* The value on the lower face along `dir`, from those at `p` and `stride` before it. */
SIMD_INLINE VReal form_interpolate(const Form *form, int dir, Index c, const Real *p,
                                   ptrdiff_t stride) {
  return form_factor(form, FORM_WEIGHT, dir, c) * simd_load(p - stride) +
         form_factor(form, FORM_WEIGHT + 1, dir, c) * simd_load(p);
}

/* The sum of 1/dx^2 over the active directions, for the limit on the step. */
SIMD_INLINE VReal form_stiffness(const Form *form, int ndim, Index c) {
  VReal sum = simd_splat(0);
  for (int dir = 0; dir < ndim; dir++) {
    sum += simd_square(form_product(form, FORM_PER_STRIDE + dir, c));
  }
  return sum;
}

#endif
