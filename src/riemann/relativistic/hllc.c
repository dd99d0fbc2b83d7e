/* The relativistic HLLC solver of Mignone & Bodo (2005; with a field, 2006). */
#include "riemann/relativistic/fan.h"

SIMD_INLINE Cons solve_face(const Opening *fan, VMask *good) {
  const VReal bx = fan->bx;
  const VReal zero = simd_splat(0);
  const Cons carried[2] = {fan_carried(&fan->side[0], fan->speed[0]),
                           fan_carried(&fan->side[1], fan->speed[1])};
  const Cons u =
      cons_unpack(packed_scale(1 / (fan->speed[1] - fan->speed[0]),
                               packed_subtract(cons_pack(carried[1]), cons_pack(carried[0]))));
  const Cons f = cons_unpack(fan_mean_flux(fan, fan->speed[0], fan->speed[1]));

  /* A field through the face ties the two sides together. */
  const VMask tied = simd_less((Real)1e-12 * u.e, bx * bx);
  const VReal mixed = simd_select(tied, u.by * f.by + u.bz * f.bz, zero);
  const VReal squares =
      simd_select(tied, (u.by * u.by + u.bz * u.bz) + (f.by * f.by + f.bz * f.bz), zero);
  const VReal half_sum = 0.5f * ((f.mx + u.e) - squares);
  const VReal constant = u.mx - mixed;
  const VReal vx =
      constant / (half_sum + simd_sqrt(simd_fnma(f.e - mixed, constant, half_sum * half_sum)));
  const VMask leftward = simd_negative(vx);
  const Cons r = cons_unpack(packed_select(leftward, cons_pack(carried[1]), cons_pack(carried[0])));
  const VReal inverse = 1 / (simd_select(leftward, fan->speed[1], fan->speed[0]) - vx);
  const VReal v[3] = {vx, simd_select(tied, (u.by * vx - f.by) / bx, zero),
                      simd_select(tied, (u.bz * vx - f.bz) / bx, zero)};
  const VReal b[3] = {bx, simd_select(tied, u.by, r.by * inverse),
                      simd_select(tied, u.bz, r.bz * inverse)};
  const VReal vb = simd_dot(v[0], v[1], v[2], b[0], b[1], b[2]);
  const VReal rest = 1 - simd_dot(v[0], v[1], v[2], v[0], v[1], v[2]);
  const VReal pressure = (f.mx - (f.e - bx * vb) * vx) + bx * bx * rest;
  const VReal share = vx * inverse;
  Cons flux =
      fan_inner_flux(r.d * share, (simd_fma(pressure, vx, r.e) - vb * bx) * share, pressure, v, b);
  const VReal stress[2] = {bx * simd_fma(b[1], rest, vb * v[1]),
                           bx * simd_fma(b[2], rest, vb * v[2])};
  flux.my = (r.my - stress[0]) * share - stress[0];
  flux.mz = (r.mz - stress[1]) * share - stress[1];
  *good = simd_and(simd_and(simd_positive(rest), simd_positive(pressure)),
                   simd_and(simd_less(fan->speed[0], vx), simd_less(vx, fan->speed[1])));
  return flux;
}

static void hllc_solve(const RiemannRow *given) {
  const RiemannRow row = *given;
  for (int n = 0; n < row.count && HAS_RELATIVITY; n++) {
    Opening fan;
    VMask good;
    fan_open(&row, n, &fan);
    const Cons flux = solve_face(&fan, &good);
    fan_store(&row, n, &fan, good, flux);
  }
}

const RiemannSolver relativistic_hllc = {
    .name = "hllc", .summary = "Resolves the contact", .solve = hllc_solve};
