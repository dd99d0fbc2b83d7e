/* Ohmic, Hall and ambipolar emfs on the cell edges, for constrained transport. With J = curl B,
 *
 *   E = eta_O J + eta_H J x b + eta_A (J - b b . J)
 *
 * Their Poynting flux carries total energy, so what the field loses becomes heat. */
#include "sources/slab.h"

/* The Hall and ambipolar terms take J from one edge further on each side. */
static void find_currents(Slab slab, int x, int margin) {
  const int y = (x + 1) % 3;
  const int z = (x + 2) % 3;
  for (Cursor at = cursor_begin(&slab, box_grow(slab_edges(&slab, x), slab.ndim, margin)); at.more;
       cursor_next(&at)) {
    simd_store(slab.current[x] + at.p,
               slab.inverse_dx[y] * slab_jump(slab.face[z] + at.p, slab.stride[y]) -
                   slab.inverse_dx[z] * slab_jump(slab.face[y] + at.p, slab.stride[z]));
  }
}

static void find_emfs(Slab slab, int x, bool ohmic_only) {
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
      emf += slab_mean4(slab.hall + p, sy, sz) * (jy * bz - jz * by) +
             slab_mean4(slab.ambipolar + p, sy, sz) *
                 (jx * (by * by + bz * bz) - bx * (jy * by + jz * bz));
    }
    simd_store(slab.emf[x] + p, emf);
  }
}

static void add_poynting_flux(Slab slab, int x) {
  const int y = (x + 1) % 3;
  const int z = (x + 2) % 3;
  for (Cursor at = cursor_begin(&slab, slab_faces(&slab, x)); at.more; cursor_next(&at)) {
    const VReal ey = slab_mean(slab.emf[y] + at.p + slab.stride[z], slab.stride[z]);
    const VReal ez = slab_mean(slab.emf[z] + at.p + slab.stride[y], slab.stride[y]);
    slab_add(slab.energy[x] + at.p, ey * slab_mean(slab.b[z] + at.p, slab.stride[x]) -
                                        ez * slab_mean(slab.b[y] + at.p, slab.stride[x]));
  }
}

void resistivity_add_fluxes(const Slab *slab, bool ohmic_only) {
  for (int x = 0; x < 3; x++) {
    find_currents(*slab, x, !ohmic_only);
  }
  for (int x = 0; x < 3; x++) {
    find_emfs(*slab, x, ohmic_only);
  }
  for (int x = 0; x < slab->ndim && HAS_ENERGY; x++) {
    add_poynting_flux(*slab, x);
  }
}
