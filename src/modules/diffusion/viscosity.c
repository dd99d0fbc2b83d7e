/* Isotropic and Braginskii viscosity. With b the direction of the field, the stress is
 *
 *   d nu_iso (grad v + (grad v)^T - (2/3) div v) + d nu_aniso (3 bb - 1) (bb : grad v - div v / 3)
 */
#include "modules/diffusion/fluxes.h"

/* gradient[m][n] is d v_n / d x_m on a face along x, in the frame x, y, z. */
SIMD_INLINE void face_gradients(const Slab *slab, int x, ptrdiff_t p, Index c,
                                VReal gradient[3][3]) {
  const ptrdiff_t normal = slab->stride[x];
#pragma GCC unroll 3
  for (int m = 0; m < 3; m++) {
    const ptrdiff_t across = slab->stride[(x + m) % 3];
    const VReal per_distance = slab_per_distance(slab, (x + m) % 3, 1U << x, c);
    for (int n = 0; n < 3; n++) {
      const Real *v = slab->v[(x + n) % 3] + p;
      gradient[m][n] = m == 0
                           ? per_distance * slab_jump(v, normal)
                           : (0.5f * per_distance) * (slab_jump(v + across, 2 * across) +
                                                      slab_jump(v + across - normal, 2 * across));
    }
  }
}

/* Along a curved direction the basis turns, as integrate/turning.h says. `v` is that on the face.
 */
SIMD_INLINE void add_turning(const Form *form, int x, Index c, const VReal v[3],
                             VReal gradient[3][3]) {
#pragma GCC unroll 2
  for (int dir = 0; dir < 2; dir++) {
    const VReal curvature = form_curvature(form, dir, 1U << x, c);
    const int n = (dir + 3 - x) % 3;
#pragma GCC unroll 2
    for (int along = dir + 1; along < 3; along++) {
      const int m = (along + 3 - x) % 3;
      if (coordinates_scale(form->system, dir, along)) {
        gradient[m][m] += curvature * v[n];
        gradient[m][n] -= curvature * v[m];
      }
    }
  }
}

/* The stress on a face along x, over its density. */
SIMD_INLINE void add_braginskii(const Slab *slab, int x, ptrdiff_t p, const Real *field, VReal nu,
                                VReal gradient[3][3], VReal third_div, VReal stress[3]) {
  VReal b[3];
  const VReal inverse_b2 = slab_face_field(slab, x, p, field, b);
  VReal along[3];
  for (int m = 0; m < 3; m++) {
    along[m] = b[m] * (b[0] * gradient[m][0] + (b[1] * gradient[m][1] + b[2] * gradient[m][2]));
  }
  const VReal anisotropy = simd_select(
      simd_positive(inverse_b2), nu * (inverse_b2 * (along[0] + (along[1] + along[2])) - third_div),
      simd_splat(0));
  for (int n = 0; n < 3; n++) {
    stress[n] += anisotropy * (3 * (b[0] * b[n]) * inverse_b2 - (Real)(n == 0));
  }
}

SIMD_INLINE void find_along(Slab slab, int x, FaceRow row, int azimuth, Real shear,
                            bool braginskii) {
  const ptrdiff_t start = slab_offset(&slab, row.first);
  for (int i = 0; i < row.count; i += LANES) {
    const ptrdiff_t p = start + i;
    const Index c = index_step(row.first, 0, i);
    VReal gradient[3][3];
    VReal v[3];
    prefetch_dose(row.prefetch, 5);
    for (int n = 0; n < 3; n++) {
      const Real *above = slab.v[(x + n) % 3] + p;
      v[n] = slab.form ? form_interpolate(slab.form, x, c, above, slab.stride[x])
                       : slab_mean(above, slab.stride[x]);
    }
    face_gradients(&slab, x, p, c, gradient);
    if (slab.form) {
      add_turning(slab.form, x, c, v, gradient);
    }
    for (int n = 1; n < 3 && shear != 0; n++) {
      gradient[(3 - x) % 3][(n + 3 - x) % 3] += n == azimuth ? shear : 0;
    }
    const VReal third_div = (Real)(1.0 / 3) * (gradient[0][0] + (gradient[1][1] + gradient[2][2]));
    const VReal nu_iso = slab_coefficient(&slab, NU_ISO, x, p);
    VReal stress[3] = {2 * nu_iso * (gradient[0][0] - third_div),
                       nu_iso * (gradient[0][1] + gradient[1][0]),
                       nu_iso * (gradient[0][2] + gradient[2][0])};
    if (braginskii) {
      add_braginskii(&slab, x, p, row.field + i, slab_coefficient(&slab, NU_ANISO, x, p), gradient,
                     third_div, stress);
    }
    const VReal minus_d = -slab_face_density(&slab, x, p);
    VReal flux[3];
    for (int n = 0; n < 3; n++) {
      flux[n] = minus_d * stress[n];
    }
    for (int n = 0; n < 3; n++) {
      simd_store(row.flux + (ptrdiff_t)((x + n) % 3) * FLUX_PITCH + i, flux[n]);
    }
    if (HAS_ENERGY) {
      simd_store(row.flux + FLUX_ENERGY + i, simd_dot(flux[0], flux[1], flux[2], v[0], v[1], v[2]));
    }
  }
}

/* Constant arguments let the compiler keep the gradients in registers, and drop those not used. */
void viscosity_find_fluxes(const Slab *slab, const Processes *on, const FaceRow *row) {
  const bool braginskii = HAS_FIELD && slab->constant[NU_ANISO] > 0;
#pragma GCC unroll 3
  for (int x = 0; x < 3; x++) {
    if (x != row->dir) {
      continue;
    }
    if (slab->form) {
      find_along(*slab, x, *row, on->azimuth, 0, braginskii);
    } else if (braginskii) {
      find_along(slab_even(slab), x, *row, on->azimuth, on->shear, true);
    } else if (slab_is_plain(slab) && on->shear == 0) {
      find_along(slab_plain(slab), x, *row, 0, 0, false);
    } else {
      find_along(slab_even(slab), x, *row, on->azimuth, on->shear, false);
    }
  }
}
