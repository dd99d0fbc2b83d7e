/* Thermal conduction. With T = P/d and b the direction of the field, the heat flux is
 *
 *   -d (kappa_iso grad T + kappa_aniso b b . grad T)
 */
#include "modules/diffusion/slab.h"

/* The monotonised central limiter. */
SIMD_INLINE VReal limited_mean(VReal a, VReal b) {
  return simd_minmod(0.5f * (a + b), 2 * simd_minmod(a, b));
}

/* Sharma & Hammett (2007): a gradient along a face is 0 if T has an extremum beside it, so that
 * heat never flows from a colder cell to a hotter. */
SIMD_INLINE VReal transverse_gradient(const Slab *slab, int x, int across, ptrdiff_t p) {
  const ptrdiff_t step = slab->stride[across];
  const Real *above = slab->t + p;
  const Real *below = above - slab->stride[x];
  return slab->inverse_dx[across] *
         limited_mean(limited_mean(slab_jump(below, step), slab_jump(below + step, step)),
                      limited_mean(slab_jump(above, step), slab_jump(above + step, step)));
}

void conduction_add_fluxes(const Slab *given, const Physics *physics) {
  const Slab slab = *given;
  const Real kappa_iso = (Real)physics->kappa_iso;
  const Real kappa_aniso = (Real)physics->kappa_aniso;
  for (int x = 0; x < slab.ndim; x++) {
    for (Cursor at = cursor_begin(&slab, slab_faces(&slab, x)); at.more; cursor_next(&at)) {
      const VReal normal = slab.inverse_dx[x] * slab_jump(slab.t + at.p, slab.stride[x]);
      VReal conducted = kappa_iso * normal;
      if (HAS_FIELD && kappa_aniso > 0) {
        VReal b[3];
        const VReal inverse_b2 = slab_face_field(&slab, x, at.p, b);
        const VReal along =
            b[0] * normal + (b[1] * transverse_gradient(&slab, x, (x + 1) % 3, at.p) +
                             b[2] * transverse_gradient(&slab, x, (x + 2) % 3, at.p));
        conducted += kappa_aniso * (b[0] * inverse_b2) * along;
      }
      slab_add(slab.energy[x] + at.p, -slab_face_density(&slab, x, at.p) * conducted);
    }
  }
}
