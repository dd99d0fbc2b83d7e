/* The HLLD solver of Miyoshi & Kusano (2005), whose equation numbers these are, and its isothermal
 * form (Mignone 2007), which differs only in contact_of().
 *
 * A weak normal field needs no special case: the Alfven waves close in on the contact, and the
 * states between them cease to matter. */
#include "riemann/contact.h"

/* The change across one fast wave. */
typedef struct {
  VReal inverse_width; /* 1 / (S - S_M) */
  VReal root_d;        /* The root of the density behind it. */
  VReal turn;          /* (S_M - vx) over the denominator of equations 44 to 47. */
} FastWave;

/* What takes roots and divisions, in the order in which it is found. */
typedef struct {
  VReal fast2; /* The larger of the two states' squared fast speeds. */
  Fan fan;
  Contact contact;
  FastWave left, right;
  VReal inverse_sum; /* Of the two roots. */
} Middle;

SIMD_INLINE VReal largest_fast_speed2(Eos eos, Prim left, Prim right, VReal bx) {
  if (ATHENA_SINGLE) { /* The product of two densities in g/cm^3 would leave the range. */
    return simd_max(eos_fast_modulus(eos, left, bx) / left.d,
                    eos_fast_modulus(eos, right, bx) / right.d);
  }
  const VReal most = simd_max(eos_fast_modulus(eos, left, bx) * right.d,
                              eos_fast_modulus(eos, right, bx) * left.d);
  return most / (left.d * right.d);
}

/* Equation 67 */
SIMD_INLINE Fan fan_of(Prim left, Prim right, VReal fast) {
  return (Fan){simd_min(left.vx, right.vx) - fast, simd_max(left.vx, right.vx) + fast};
}

SIMD_INLINE void cross_fast_waves(VReal vx_left, VReal vx_right, VReal bx, Middle *middle) {
  const Contact contact = middle->contact;
  VReal width[2] = {middle->fan.left - contact.speed, middle->fan.right - contact.speed};
  VReal safe[2];
  VReal inverse[2];
  VMask distinct[2];
  for (int side = 0; side < 2; side++) {
    /* This vanishes where the fast wave is also an Alfven wave, and then nothing turns. */
    const VReal denominator =
        simd_fma(side ? contact.mass_right : contact.mass_left, width[side], -(bx * bx));
    distinct[side] = simd_less(1e-4f * (bx * bx), simd_abs(denominator));
    safe[side] = simd_select(distinct[side], denominator, simd_splat(1));
    inverse[side] = width[side] * safe[side];
  }
  simd_invert_both(&inverse[0], &inverse[1]); /* One division for four. */
  for (int side = 0; side < 2; side++) {
    FastWave *wave = side ? &middle->right : &middle->left;
    const VReal slip = contact.speed - (side ? vx_right : vx_left);
    wave->inverse_width = safe[side] * inverse[side];
    wave->turn = simd_select(distinct[side], slip * (width[side] * inverse[side]), simd_splat(0));
  }
}

/* One component of the transverse velocity, and of the field. */
typedef struct {
  VReal v, b;
} Transverse;

/* What the waves do to either component. Pairs are for the left and the right. */
typedef struct {
  VMask is_right;                /* The face's side of the contact. */
  VReal deflection, compression; /* Across the fast wave on that side. */
  VMask passed;                  /* Equation 51: its Alfven wave has passed the face. */
  VReal of_v[2], of_b[2];        /* The weights of an outer state in v**. */
  VReal root_d[2];               /* With the sign of bx. */
} Crossing;

SIMD_INLINE Crossing crossing_of(VReal bx, const Middle *middle) {
  Crossing crossing;
  VReal deflection[2];
  VReal compression[2];
  const VReal v_per_b = simd_flip(middle->inverse_sum, bx);
  for (int side = 0; side < 2; side++) {
    const FastWave *wave = side ? &middle->right : &middle->left;
    const VReal mass = side ? middle->contact.mass_right : middle->contact.mass_left;
    deflection[side] = bx * wave->turn;
    compression[side] = simd_fma(mass, wave->turn, simd_splat(1));
    crossing.of_v[side] = wave->root_d * middle->inverse_sum;
    const VReal deflected = crossing.of_v[side] * deflection[side];
    crossing.of_b[side] = side ? simd_fnma(v_per_b, compression[side], deflected)
                               : simd_fma(v_per_b, compression[side], deflected);
    crossing.root_d[side] = simd_flip(wave->root_d, bx);
  }
  crossing.is_right = simd_negative(middle->contact.speed);
  crossing.deflection = simd_select(crossing.is_right, deflection[1], deflection[0]);
  crossing.compression = simd_select(crossing.is_right, compression[1], compression[0]);
  const VReal root_d = simd_select(crossing.is_right, crossing.root_d[1], crossing.root_d[0]);
  crossing.passed = simd_less(simd_abs(middle->contact.speed * root_d), simd_abs(bx));
  return crossing;
}

/* Finds the state behind the fast wave on the face's side (equations 44 to 47), and returns that
 * at the face. Between the Alfven waves, each side brings one Elsasser variable (59 to 62). */
SIMD_INLINE Transverse cross(const Crossing *crossing, Transverse left, Transverse right,
                             Transverse *star) {
  const VReal from_left = simd_fnma(crossing->of_b[0], left.b, crossing->of_v[0] * left.v);
  const VReal from_right = simd_fnma(crossing->of_b[1], right.b, crossing->of_v[1] * right.v);
  const VReal b = simd_select(crossing->is_right, right.b, left.b);
  star->v = simd_fnma(crossing->deflection, b, simd_select(crossing->is_right, right.v, left.v));
  star->b = crossing->compression * b;
  return (Transverse){
      simd_select(crossing->passed, from_left + from_right, star->v),
      simd_select(crossing->passed,
                  crossing->root_d[0] * from_right - crossing->root_d[1] * from_left, star->b)};
}

SIMD_INLINE VReal v_dot_b(Transverse y, Transverse z) {
  return y.v * y.b + z.v * z.b;
}

/* Picks the state in which the face lies, and stores its flux. */
SIMD_INLINE void store_flux(const RiemannRow *row, int n, Prim left, Prim right,
                            const Middle *middle) {
  const VReal bx = riemann_bx(row, n);
  const Contact contact = middle->contact;
  const Crossing crossing = crossing_of(bx, middle);
  Transverse star[2];
  const Transverse y =
      cross(&crossing, (Transverse){left.vy, left.by}, (Transverse){right.vy, right.by}, &star[0]);
  const Transverse z =
      cross(&crossing, (Transverse){left.vz, left.bz}, (Transverse){right.vz, right.bz}, &star[1]);

  const Upwind side = contact_upwind(riemann_eos(row, n), left, right, middle->fan, contact);
  const VReal inverse_width =
      simd_select(side.is_right, middle->right.inverse_width, middle->left.inverse_width);
  const VReal work =
      simd_fma(bx, side.w.vx - contact.speed,
               (side.w.vy * side.w.by + side.w.vz * side.w.bz) - v_dot_b(star[0], star[1]));
  const VReal star_energy =
      simd_fma(bx, work, contact_energy_balance(&side, contact)) * inverse_width;
  const VReal energy = /* Equation 63 */
      simd_fma(simd_select(side.is_right, crossing.root_d[1], -crossing.root_d[0]),
               v_dot_b(star[0], star[1]) - v_dot_b(y, z), star_energy);
  const Prim inner = {.d = side.mass * inverse_width,
                      .vx = contact.speed,
                      .vy = y.v,
                      .vz = z.v,
                      .by = y.b,
                      .bz = z.b};
  contact_store(row, n, &middle->fan, inner, contact.total_pressure, energy);
}

enum { STAGES = 7 };

SIMD_INLINE void take_stage(const RiemannRow *row, int stage, int n, void *middles) {
  Middle *middle = (Middle *)middles + (unsigned)n % IN_FLIGHT;
  const Prim left = prim_load(&row->left[n]);
  const Prim right = prim_load(&row->right[n]);
  const VReal bx = riemann_bx(row, n);
  const Contact *contact = &middle->contact;
  switch (stage) {
  case 0:
    middle->fast2 = largest_fast_speed2(riemann_eos(row, n), left, right, bx);
    break;
  case 1:
    middle->fan = fan_of(left, right, simd_sqrt(middle->fast2));
    break;
  case 2:
    middle->contact = contact_of(riemann_eos(row, n), left, right, bx, middle->fan);
    break;
  case 3:
    cross_fast_waves(left.vx, right.vx, bx, middle);
    break;
  case 4:
    middle->left.root_d = simd_sqrt(contact->mass_left * middle->left.inverse_width);
    middle->right.root_d = simd_sqrt(contact->mass_right * middle->right.inverse_width);
    break;
  case 5:
    middle->inverse_sum = 1 / (middle->left.root_d + middle->right.root_d);
    break;
  default:
    store_flux(row, n, left, right, middle);
  }
}

static void hlld_solve(const RiemannRow *given) {
  const RiemannRow row = *given;
  Middle middles[IN_FLIGHT];
  riemann_in_stages(&row, STAGES, take_stage, middles);
  if (row.eta) {
    hlle_add_h_correction(given);
  }
}

const RiemannSolver riemann_hlld = {
    .name = "hlld",
    .summary = "Resolves the contact and the Alfven waves",
    .solve = hlld_solve,
    .resolves_shear = true,
    .lumps_slow_waves = true,
    .needs = NEEDS_MHD,
    .takes_h_correction = true,
};
