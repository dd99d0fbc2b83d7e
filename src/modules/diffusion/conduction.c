/* Thermal conduction. With T = P/d and b the direction of the field, the heat flux is
 *
 *   -d (kappa_iso grad T + kappa_aniso b b . grad T)
 */
#include "modules/diffusion/fluxes.h"

/* Half of the monotonised central limiter. */
SIMD_INLINE VReal half_limited_mean(VReal a, VReal b) {
  return simd_bound(0.25f * (a + b), a, b);
}

/* Those along x3 lag by a plane, so that a slab need not repeat any of the slab before, unless its
 * currents have overwritten them. Those across the halo are not used, nor are those of the
 * lowest plane along x3, which may fall in the spare planes of the array before. */
void conduction_find_slopes(const Slab *given, const Processes *on, Prefetch *queue) {
  const Slab slab = slab_even(given);
  if (slab.constant[KAPPA_ANISO] == 0 && on->saturation == 0) {
    return;
  }
  const Box box = box_extend(box_grow(slab.box, slab.ndim, 1), slab.ndim - 1,
                             -slab.follows * (slab.ndim == 3 && !on->emfs ? 2 : 1), 0);
  const ptrdiff_t steps[3] = {1, slab.stride[1], slab.stride[2]};
  const int count = box_size(box, 0);
  for (int k = box.lo.k; k < box.hi.k; k++) {
    for (int j = box.lo.j; j < box.hi.j; j++) {
      const ptrdiff_t start = slab_offset(given, index_make(box.lo.i, j, k));
      for (ptrdiff_t p = start - (LANES - 1); p < start + count; p += LANES) {
        prefetch_dose(queue, 2);
#pragma GCC unroll 3
        for (int x = 0; x < 3; x++) {
          const ptrdiff_t at = x == 2 ? p - steps[2] : p;
          simd_store(slab.half_slope[x] + at,
                     half_limited_mean(slab_jump(slab.t + at, steps[x]),
                                       slab_jump(slab.t + at + steps[x], steps[x])));
        }
      }
    }
  }
}

/* Sharma & Hammett (2007): a gradient along a face is 0 if T has an extremum beside it, so that
 * heat never flows from a colder cell to a hotter. */
SIMD_INLINE VReal transverse_gradient(const Slab *slab, int x, int across, ptrdiff_t p, Index c) {
  const Real *above = slab->half_slope[across] + p;
  return across < slab->ndim
             ? (8 * slab_per_distance(slab, across, 1U << x, c)) *
                   half_limited_mean(simd_load(above - slab->stride[x]), simd_load(above))
             : simd_splat(0);
}

/* Cowie & McKee (1977): no heat flux exceeds 5 phi d T^(3/2), and a flux q below that is divided by
 * 1 + q over it. Saturated heat streams like a fluid, so d and T are those of the side that it
 * comes from; the mean would make a front oscillate. This returns the inverse of the bound. */
SIMD_INLINE VReal inverse_bound(const Slab *slab, int x, ptrdiff_t p, Real phi, VReal gradient) {
  const VMask from_above = simd_positive(gradient);
  const ptrdiff_t below = p - slab->stride[x];
  const VReal d = simd_select(from_above, simd_load(slab->d + p), simd_load(slab->d + below));
  const VReal t = simd_select(from_above, simd_load(slab->t + p), simd_load(slab->t + below));
  return 1 / simd_max(5 * phi * d * t * simd_sqrt(t), simd_splat(REAL_MIN));
}

/* The factor by which saturation cuts a flux of `size`, whose part along x goes as `gradient`. */
SIMD_INLINE VReal saturate(const Slab *slab, int x, ptrdiff_t p, Real phi, VReal gradient,
                           VReal size) {
  return 1 / (1 + size * slab_face_density(slab, x, p) * inverse_bound(slab, x, p, phi, gradient));
}

SIMD_INLINE VReal conduct(const Slab *slab, int x, ptrdiff_t p, Index c, const Real *field,
                          Real phi) {
  const bool anisotropic = HAS_FIELD && slab->constant[KAPPA_ANISO] > 0;
  const VReal kappa_iso = slab_coefficient(slab, KAPPA_ISO, x, p);
  VReal gradient[3] = {slab_per_distance(slab, x, 1U << x, c) *
                       slab_jump(slab->t + p, slab->stride[x])};
  for (int n = 1; n < 3 && (anisotropic || phi > 0); n++) {
    gradient[n] = transverse_gradient(slab, x, (x + n) % 3, p, c);
  }
  VReal conducted = kappa_iso * gradient[0];
  VReal flux[3] = {conducted, kappa_iso * gradient[1], kappa_iso * gradient[2]};
  if (anisotropic) {
    VReal b[3];
    const VReal inverse_b2 = slab_face_field(slab, x, p, field, b);
    const VReal along = simd_dot(b[0], b[1], b[2], gradient[0], gradient[1], gradient[2]);
    for (int n = 0; n < 3; n++) {
      flux[n] += slab_coefficient(slab, KAPPA_ANISO, x, p) * (b[n] * inverse_b2) * along;
    }
    conducted = flux[0];
  }
  if (phi > 0) {
    const VReal size = simd_sqrt(flux[0] * flux[0] + (flux[1] * flux[1] + flux[2] * flux[2]));
    conducted *= saturate(slab, x, p, phi, conducted, size);
  }
  return conducted;
}

SIMD_INLINE void find_along(Slab slab, int x, FaceRow row, Real saturation) {
  const ptrdiff_t start = slab_offset(&slab, row.first);
  for (int i = 0; i < row.count; i += LANES) {
    prefetch_dose(row.prefetch, 4);
    fluxes_give_energy(
        row, i,
        -slab_face_density(&slab, x, start + i) *
            conduct(&slab, x, start + i, index_step(row.first, 0, i), row.field + i, saturation));
  }
}

void conduction_find_fluxes(const Slab *slab, const Processes *on, const FaceRow *row) {
#pragma GCC unroll 3
  for (int x = 0; x < 3; x++) {
    if (x != row->dir) {
      continue;
    }
    if (on->saturation > 0 || slab->form) {
      find_along(*slab, x, *row, on->saturation);
    } else if (slab_is_plain(slab)) {
      find_along(slab_plain(slab), x, *row, 0);
    } else {
      find_along(slab_even(slab), x, *row, 0);
    }
  }
}
