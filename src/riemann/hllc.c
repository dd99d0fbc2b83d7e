/* The HLLC solver (Toro 1999, section 10.4) with the wave speeds of Batten et al. (1997).
 * In an isothermal gas its middle wave carries only shear. */
#include "riemann/contact.h"

SIMD_INLINE Cons flux_of(Eos eos, Prim left, Prim right, Fan fan, Contact contact) {
  const VReal bx = simd_splat(0);
  const Upwind side = contact_upwind(eos, left, right, bx, fan, contact);
  const VReal inverse_width = 1 / (side.wave_speed - contact.speed);
  Prim star = side.w;
  star.d = side.mass * inverse_width;
  star.vx = contact.speed;
  return contact_flux(&side, contact, bx, star,
                      contact_energy_balance(&side, contact) * inverse_width);
}

void hllc_solve(const RiemannRow *given) {
  const RiemannRow row = *given;
  const VReal bx = simd_splat(0);
  Fan fans[ROW_MAX];
  for (int n = -STAGGER; n < row.count; n++) {
    const int ahead = n + STAGGER;
    if (ahead < row.count) {
      fans[ahead] =
          hll_einfeldt_fan(row.eos, prim_load(&row.left[ahead]), prim_load(&row.right[ahead]), bx);
    }
    if (n >= 0) {
      const Prim left = prim_load(&row.left[n]);
      const Prim right = prim_load(&row.right[n]);
      riemann_store(
          &row, n,
          flux_of(row.eos, left, right, fans[n], contact_of(row.eos, left, right, bx, fans[n])));
    }
  }
  if (row.eta) {
    hlle_add_h_correction(given);
  }
}
