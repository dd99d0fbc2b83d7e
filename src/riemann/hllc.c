/* The HLLC solver (Toro 1999, section 10.4) with the wave speeds of Batten et al. (1997).
 * In an isothermal gas its middle wave carries only shear. */
#include "riemann/contact.h"

void hllc_solve(const RiemannRow *given) {
  const RiemannRow row = *given;
  const VReal bx = simd_splat(0);
  Fan fans[ROW_MAX];
  for (int n = 0; n < row.count; n++) {
    fans[n] = hll_einfeldt_fan(row.eos, prim_load(&row.left[n]), prim_load(&row.right[n]), bx);
  }
  for (int n = 0; n < row.count; n++) {
    const Prim left = prim_load(&row.left[n]);
    const Prim right = prim_load(&row.right[n]);
    const Contact contact = contact_of(row.eos, left, right, bx, fans[n]);
    const Upwind side = contact_upwind(row.eos, left, right, bx, fans[n], contact);

    const VReal inverse_width = 1 / (side.wave_speed - contact.speed);
    Prim star = side.w;
    star.d = side.mass * inverse_width;
    star.vx = contact.speed;
    const VReal energy = contact_energy_balance(&side, contact) * inverse_width;
    riemann_store(&row, n, contact_flux(&side, contact, bx, star, energy));
  }
  if (row.eta) {
    hlle_add_h_correction(given);
  }
}
