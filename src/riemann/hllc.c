/* The HLLC solver (Toro 1999, section 10.4) with the wave speeds of Batten et al. (1997).
 * In an isothermal gas its middle wave carries only shear. */
#include "riemann/contact.h"

/* What takes roots and divisions, in the order in which it is found. */
typedef struct {
  VReal d; /* Roe's mean. */
  VReal vx,
      speed2[3]; /* Its velocity; the squared sound speeds on the left, in it, on the right. */
  Fan fan;
  Contact contact;
  VReal inverse_width; /* 1 / (S - S_M), on the face's side of the contact. */
} Middle;

SIMD_INLINE void find_speeds(Eos eos, Prim left, Prim right, Middle *middle) {
  const RoeAverage mean = roe_average_with(eos, left, right, middle->d);
  const VReal none = simd_splat(0);
  middle->vx = mean.w.vx;
  middle->speed2[0] = hll_outer_speed2(eos, left, none, right.d, &mean);
  middle->speed2[1] = mean.a2;
  middle->speed2[2] = hll_outer_speed2(eos, right, none, left.d, &mean);
}

SIMD_INLINE void store_flux(const RiemannRow *row, int n, Prim left, Prim right,
                            const Middle *middle) {
  const Contact contact = middle->contact;
  const Upwind side = contact_upwind(riemann_eos(row, n), left, right, middle->fan, contact);
  Prim star = side.w;
  star.d = side.mass * middle->inverse_width;
  star.vx = contact.speed;
  contact_store(row, n, &middle->fan, star, contact.total_pressure,
                contact_energy_balance(&side, contact) * middle->inverse_width);
}

enum { STAGES = 6, ISOTHERMAL_STAGES = 4 };

SIMD_INLINE void take_stage(const RiemannRow *row, int stage, int n, void *middles) {
  Middle *middle = (Middle *)middles + (unsigned)n % IN_FLIGHT;
  const Prim left = prim_load(&row->left[n]);
  const Prim right = prim_load(&row->right[n]);
  const VReal bx = simd_splat(0);
  switch (stage) {
  case 0:
    middle->d = roe_average_density(left, right);
    break;
  case 1:
    find_speeds(riemann_eos(row, n), left, right, middle);
    break;
  case 2: {
    const VReal a = simd_sqrt(middle->speed2[1]);
    middle->fan = (Fan){simd_min(middle->vx - a, left.vx - simd_sqrt(middle->speed2[0])),
                        simd_max(middle->vx + a, right.vx + simd_sqrt(middle->speed2[2]))};
    break;
  }
  case 3:
    middle->contact = contact_of(riemann_eos(row, n), left, right, bx, middle->fan);
    break;
  case 4:
    middle->inverse_width = 1 / (simd_select(simd_negative(middle->contact.speed),
                                             middle->fan.right, middle->fan.left) -
                                 middle->contact.speed);
    break;
  default:
    store_flux(row, n, left, right, middle);
  }
}

/* The same for an isothermal gas. */
typedef struct {
  VReal d, vx; /* Roe's means. */
  Fan fan;
  VReal inverse_width;
} IsothermalMiddle;

/* Mass and normal momentum have the HLL flux, and the mass carries the rest from upwind. */
SIMD_INLINE Cons isothermal_flux_of(Eos eos, Prim left, Prim right,
                                    const IsothermalMiddle *middle) {
  const VReal share_left = middle->fan.right * middle->inverse_width;
  const VReal share_right = middle->fan.left * middle->inverse_width;
  const VReal mass_left = left.d * (left.vx - middle->fan.left);
  const VReal mass_right = right.d * (right.vx - middle->fan.right);
  Cons flux = cons_unpack(prim_pack(left));
  flux.d = share_left * mass_left - share_right * mass_right;
  flux.mx = share_left * simd_fma(mass_left, left.vx, eos_pressure(eos, left)) -
            share_right * simd_fma(mass_right, right.vx, eos_pressure(eos, right));
  const VMask from_right = simd_negative(flux.d);
  flux.my = flux.d * simd_select(from_right, right.vy, left.vy);
  flux.mz = flux.d * simd_select(from_right, right.vz, left.vz);
  return flux;
}

SIMD_INLINE void take_isothermal_stage(const RiemannRow *row, int stage, int n, void *middles) {
  IsothermalMiddle *middle = (IsothermalMiddle *)middles + n;
  const Prim left = prim_load(&row->left[n]);
  const Prim right = prim_load(&row->right[n]);
  const Eos eos = riemann_eos(row, n);
  switch (stage) {
  case 0:
    middle->d = roe_average_density(left, right);
    break;
  case 1:
    middle->vx = ((left.d + middle->d) * left.vx + (right.d + middle->d) * right.vx) /
                 simd_fma_by(2, middle->d, left.d + right.d);
    break;
  case 2:
    middle->fan = hll_widen((Fan){simd_min(left.vx, middle->vx) - eos.iso_csound,
                                  simd_max(right.vx, middle->vx) + eos.iso_csound},
                            simd_splat(0));
    middle->inverse_width = 1 / (middle->fan.right - middle->fan.left);
    break;
  default:
    riemann_store(row, n, isothermal_flux_of(eos, left, right, middle));
  }
}

static void hllc_solve(const RiemannRow *given) {
  const RiemannRow row = *given;
  Middle middles[IN_FLIGHT];
  IsothermalMiddle isothermal[ROW_MAX];
  if (HAS_ENERGY) {
    riemann_in_stages(&row, STAGES, take_stage, middles);
  } else if (row.sound) { /* The other copy then need not ask. */
    riemann_in_stages(&row, ISOTHERMAL_STAGES, take_isothermal_stage, isothermal);
  } else {
    riemann_in_stages(&row, ISOTHERMAL_STAGES, take_isothermal_stage, isothermal);
  }
  if (row.eta) {
    hlle_add_h_correction(given);
  }
}

const RiemannSolver riemann_hllc = {
    .name = "hllc",
    .summary = "Resolves the contact",
    .solve = hllc_solve,
    .resolves_shear = true,
    .needs = NEEDS_HYDRO,
    .takes_h_correction = true,
};
