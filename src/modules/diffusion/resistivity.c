/* Ohmic, Hall and ambipolar emfs on the cell edges, for constrained transport. With J = curl B,
 *
 *   E = eta_O J + eta_H J x b + eta_A (J - b b . J)
 *
 * Their Poynting flux carries total energy, so what the field loses becomes heat. */
#include "modules/diffusion/fluxes.h"

/* (1 / h_z) d(h_z B_z) / dy, on an edge that lies between the y and the z faces. On the axis, B_z
 * over the radius is its gradient. */
SIMD_INLINE VReal curl_term(const Slab *slab, int y, int z, const Cursor *at) {
  const unsigned faces = 1U << y | 1U << z;
  const Real *field = slab->face[z] + at->p;
  const VReal gradient =
      slab_per_distance(slab, y, faces, at->c) * slab_jump(field, slab->stride[y]);
  if (!slab->form || !coordinates_scale(slab->form->system, y, z)) {
    return gradient;
  }
  return (1 + form_factor(slab->form, FORM_ON_AXIS, y, at->c)) * gradient +
         form_curvature(slab->form, y, faces, at->c) *
             form_interpolate(slab->form, y, at->c, field, slab->stride[y]);
}

/* The Hall and ambipolar terms take J from one edge further on each side. */
static void find_currents(Slab slab, int x, int margin) {
  const int y = (x + 1) % 3;
  const int z = (x + 2) % 3;
  for (Cursor at = cursor_begin(&slab, box_grow(slab_edges(&slab, x), slab.ndim, margin)); at.more;
       cursor_next(&at)) {
    simd_store(slab.current[x] + at.p, curl_term(&slab, y, z, &at) - curl_term(&slab, z, y, &at));
  }
}

static void find_resistive_emfs(Slab slab, int x, bool ohmic_only) {
  const int y = (x + 1) % 3;
  const int z = (x + 2) % 3;
  const ptrdiff_t sx = slab.stride[x];
  const ptrdiff_t sy = slab.stride[y];
  const ptrdiff_t sz = slab.stride[z];
  for (Cursor at = cursor_begin(&slab, slab_edges(&slab, x)); at.more; cursor_next(&at)) {
    const ptrdiff_t p = at.p;
    const VReal jx = simd_load(slab.current[x] + p);
    VReal emf = slab_mean4(slab.ohm + p, sy, sz) * jx;
    if (!ohmic_only) {
      const VReal jy = slab_mean4(slab.current[y] + p + sx, sx, sy);
      const VReal jz = slab_mean4(slab.current[z] + p + sx, sx, sz);
      const VReal bx = slab_mean4(slab.b[x] + p, sy, sz);
      const VReal by = slab_mean(slab.face[y] + p, sz);
      const VReal bz = slab_mean(slab.face[z] + p, sy);
      emf += slab_mean4(slab.ambipolar + p, sy, sz) *
             (jx * (by * by + bz * bz) - bx * (jy * by + jz * bz));
    }
    simd_store(slab.emf[x] + p, emf);
  }
}

/* The x component of the Hall emf at the lowest corner of cell p. */
SIMD_INLINE VReal corner_hall_emf(const Slab *slab, int x, ptrdiff_t p) {
  const int y = (x + 1) % 3;
  const int z = (x + 2) % 3;
  const ptrdiff_t *s = slab->stride;
  const VReal hall = 0.5f * (slab_mean4(slab->hall + p, s[0], s[1]) +
                             slab_mean4(slab->hall + p - s[2], s[0], s[1]));
  return hall * (slab_mean(slab->current[y] + p, s[y]) * slab_mean4(slab->face[z] + p, s[x], s[y]) -
                 slab_mean(slab->current[z] + p, s[z]) * slab_mean4(slab->face[y] + p, s[x], s[z]));
}

/* An edge takes the mean of its two ends. All components of J x B are thus formed in one place, so
 * the sum of E . J vanishes, and the Hall term cannot feed the field's energy. */
static void find_hall_emfs(Slab slab, int x) {
  for (Cursor at = cursor_begin(&slab, slab_edges(&slab, x)); at.more; cursor_next(&at)) {
    const VReal lower = corner_hall_emf(&slab, x, at.p);
    simd_store(slab.emf[x] + at.p,
               x < slab.ndim ? 0.5f * (lower + corner_hall_emf(&slab, x, at.p + slab.stride[x]))
                             : lower);
  }
}

void resistivity_find_emfs(const Slab *slab, EmfKind kind) {
  for (int x = 0; x < 3; x++) {
    find_currents(*slab, x, kind != EMF_OHMIC);
  }
  for (int x = 0; x < 3; x++) {
    if (kind == EMF_HALL) {
      find_hall_emfs(*slab, x);
    } else {
      find_resistive_emfs(*slab, x, kind == EMF_OHMIC);
    }
  }
}

void resistivity_find_fluxes(const Slab *slab, const FaceRow *given) {
  const FaceRow row = *given;
  const int y = (row.dir + 1) % 3;
  const int z = (row.dir + 2) % 3;
  const ptrdiff_t p = slab_offset(slab, row.first);
  const ptrdiff_t s[3] = {slab->stride[row.dir], slab->stride[y], slab->stride[z]};
  const Real *const ey = slab->emf[y] + p + s[2];
  const Real *const ez = slab->emf[z] + p + s[1];
  const Real *const by = slab->b[y] + p;
  const Real *const bz = slab->b[z] + p;
  for (int i = 0; i < row.count; i += LANES) {
    prefetch_dose(row.prefetch, 2);
    fluxes_give_energy(row, i,
                       slab_mean(ey + i, s[2]) * slab_mean(bz + i, s[0]) -
                           slab_mean(ez + i, s[1]) * slab_mean(by + i, s[0]));
  }
}
