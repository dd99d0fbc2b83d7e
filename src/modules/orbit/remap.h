/* The conservative shift of a row of cell averages by any distance, at third order and with no new
 * extrema. Orbital advection and the shear-periodic boundaries share it. */
#ifndef ATHENA_MODULES_ORBIT_REMAP_H
#define ATHENA_MODULES_ORBIT_REMAP_H

#include "base/simd.h"

/* How many cells it reads beyond those that it shifts. */
enum { REMAP_REACH = 2 };

/* What a shift upward by `part` of a cell, from 0 to 1, carries through the upper face of a cell:
 * the integral of a parabola, bounded so that both pieces of the cell stay between its neighbours.
 */
SIMD_INLINE VReal remap_flux(VReal below, VReal here, VReal above, VReal part) {
  const VReal rest = 1 - part;
  const VReal left = here - below;
  const VReal right = above - here;
  const VReal low = rest * left;
  const VReal high = part * right;
  const VReal sixth = simd_splat((Real)(1.0 / 6));
  const VReal excess = simd_fma(simd_fma(part, part, part), low, simd_fma(rest, rest, rest) * high);
  return simd_fma(part, here, simd_bound(sixth * excess, low, high));
}

/* The same for the cells at `q`, whose neighbours are `stride` away. */
SIMD_INLINE VReal remap_flux_at(const Real *q, ptrdiff_t stride, VReal part) {
  return remap_flux(simd_load(q - stride), simd_load(q), simd_load(q + stride), part);
}

#endif
