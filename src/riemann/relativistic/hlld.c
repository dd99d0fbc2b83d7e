/* The relativistic HLLD solver of Mignone, Ugliano & Bodo (2009). The total pressure is the same
 * throughout the fan, and the secant method finds that at which the two sides of the contact move
 * together. */
#include "riemann/relativistic/fan.h"

enum { MOST_ITERATIONS = 16 };

/* One side: what is fixed by its outer wave, and the state behind that at the pressure in hand. */
typedef struct {
  Cons r;                            /* Equation 12. */
  VReal speed, a, g, c, slack, push; /* The parts of equations 23 to 30 without the pressure. */
  VReal v[3], b[3];
  VReal per_gap;   /* 1 / (speed - vx) */
  VReal enthalpy;  /* With the field's. */
  VReal eta, k[3]; /* Equations 35 and 43. k[0] is the speed of its Alfven wave. */
  VReal drag;      /* The gas at the contact has the velocity k - drag B. */
} Flank;

typedef struct {
  Opening fan;
  Flank flanks[2];
  VReal inner_b[3]; /* At the contact. */
  VReal p, last_p, mismatch, last_mismatch;
  VReal give; /* About the slope of the mismatch. */
  VMask is_off;
} Attempt;

/* The first pressure is that at which two sound waves would meet. */
SIMD_INLINE void begin(Attempt *attempt) {
  Opening *fan = &attempt->fan;
  fan_bound(fan);
  VReal stiff[2];
  VReal soft[2];
  for (int s = 0; s < 2; s++) {
    const Relativistic *side = &fan->side[s];
    const VReal speed = fan->speed[s];
    const Cons r = fan_carried(side, speed);
    Flank *flank = &attempt->flanks[s];
    flank->r = r;
    flank->speed = speed;
    flank->a = simd_fnma(speed, r.e, r.mx);
    flank->g = r.by * r.by + r.bz * r.bz;
    flank->c = r.my * r.by + r.mz * r.bz;
    flank->slack = simd_fnma(speed, speed, simd_splat(1));
    flank->push = simd_fma(fan->bx, simd_fma(speed, r.mx, -r.e), flank->c);
    stiff[s] = side->inertia * simd_abs(speed - side->vx);
    soft[s] = simd_fnma(speed, side->vx, simd_splat(1));
  }
  const Relativistic *sides = fan->side;
  const VReal weights[2] = {soft[0] * stiff[1], soft[1] * stiff[0]};
  VReal inverse_sum = weights[0] + weights[1];
  VReal inverse_product = stiff[0] * stiff[1];
  simd_invert_both(&inverse_sum, &inverse_product);
  attempt->give = (weights[0] + weights[1]) * inverse_product;
  attempt->p =
      simd_max(inverse_sum * ((weights[0] * sides[0].pressure + weights[1] * sides[1].pressure) -
                              (stiff[0] * stiff[1]) * (sides[1].vx - sides[0].vx)),
               0.05f * simd_min(sides[0].pressure, sides[1].pressure));
  attempt->is_off = fan_is_resolved(fan);
}

SIMD_INLINE void cross_outer_wave(Flank *flank, VReal p, VReal bx) {
  const Cons r = flank->r;
  const VReal speed = flank->speed;
  const VReal a = simd_fma(p, flank->slack, flank->a);
  const VReal sum = a + flank->g;
  const VReal q = simd_fma(bx * bx, flank->slack, -sum);
  const VReal energy = simd_fma(speed, p, r.e);
  const VReal x = simd_fnma(sum, energy, bx * simd_fma(a * bx, speed, flank->c));
  const VReal along = simd_fnma(sum, p + r.mx, bx * simd_fma(a, bx, speed * flank->c));
  VReal inverse = x;
  VReal per_gap = simd_fma(speed, x, -along);
  simd_invert_both(&inverse, &per_gap);
  per_gap *= x;
  flank->per_gap = per_gap;
  flank->v[0] = along * inverse;
  flank->v[1] = simd_fma(q, r.my, r.by * flank->push) * inverse;
  flank->v[2] = simd_fma(q, r.mz, r.bz * flank->push) * inverse;
}

/* `sign` is -1 on the left. */
SIMD_INLINE void find_enthalpy(Flank *flank, VReal p, VReal bx, Real sign) {
  const Cons r = flank->r;
  const VReal *v = flank->v;
  flank->enthalpy = simd_fma(r.e - simd_dot(v[0], v[1], v[2], r.mx, r.my, r.mz), flank->per_gap, p);
  flank->eta = simd_flip(sign * simd_sqrt(flank->enthalpy), bx);
  flank->b[0] = bx;
  flank->b[1] = simd_fnma(bx, v[1], r.by) * flank->per_gap;
  flank->b[2] = simd_fnma(bx, v[2], r.bz) * flank->per_gap;
}

SIMD_INLINE void find_alfven_wave(Flank *flank, VReal p, VReal bx) {
  const Cons r = flank->r;
  const VReal eta = flank->eta;
  const VReal scale = 1 / simd_fma(bx, eta, simd_fma(flank->speed, p, r.e));
  flank->k[0] = simd_fma(flank->speed * bx, eta, r.mx + p) * scale;
  flank->k[1] = simd_fma(r.by, eta, r.my) * scale;
  flank->k[2] = simd_fma(r.bz, eta, r.mz) * scale;
}

/* Equations 45 to 48. Where the Alfven waves all but meet, the field between them hardly matters.
 */
SIMD_INLINE void find_inner_field(Attempt *attempt) {
  const VReal bx = attempt->fan.bx;
  Flank *left = &attempt->flanks[0];
  Flank *right = &attempt->flanks[1];
  const VReal width = right->k[0] - left->k[0];
  const VMask apart = simd_and(simd_positive(width), simd_less((Real)1e-14 * attempt->p, bx * bx));
  const VReal inverse = 1 / width;
  VReal *b = attempt->inner_b;
  b[0] = bx;
  for (int dir = 1; dir < 3; dir++) {
    const VReal jump = simd_fma(right->b[dir], right->k[0] - right->v[0], bx * right->v[dir]) -
                       simd_fma(left->b[dir], left->k[0] - left->v[0], bx * left->v[dir]);
    b[dir] = simd_select(apart, jump * inverse, 0.5f * (left->b[dir] + right->b[dir]));
  }
}

SIMD_INLINE void find_mismatch(Attempt *attempt) {
  const Flank *left = &attempt->flanks[0];
  const Flank *right = &attempt->flanks[1];
  const VReal *b = attempt->inner_b;
  VReal inverses[2];
  for (int s = 0; s < 2; s++) {
    const VReal *k = attempt->flanks[s].k;
    inverses[s] = attempt->flanks[s].eta - simd_dot(k[0], k[1], k[2], b[0], b[1], b[2]);
  }
  simd_invert_both(&inverses[0], &inverses[1]);
  for (int s = 0; s < 2; s++) {
    const VReal *k = attempt->flanks[s].k;
    attempt->flanks[s].drag = (1 - simd_dot(k[0], k[1], k[2], k[0], k[1], k[2])) * inverses[s];
  }
  attempt->mismatch = simd_fnma(b[0], right->drag - left->drag, right->k[0] - left->k[0]);
}

/* A lane that is near enough keeps its pressure, and so its states. What is left of the error is a
 * small part of the dissipation. */
SIMD_INLINE void choose_pressure(Attempt *attempt, bool is_first) {
  const VReal p = attempt->p;
  const VReal step = attempt->mismatch * (is_first ? simd_splat(1) : p - attempt->last_p) /
                     (is_first ? attempt->give : attempt->mismatch - attempt->last_mismatch);
  const VReal jumps =
      simd_abs(p - attempt->fan.side[0].pressure) + simd_abs(p - attempt->fan.side[1].pressure);
  const VReal enough =
      simd_min(0.01f * jumps, 1e-4f * p) + 64 * REAL_EPSILON * (p + 1 / attempt->give);
  attempt->is_off = simd_and(attempt->is_off, simd_not(simd_less(simd_abs(step), enough)));
  attempt->last_p = p;
  attempt->last_mismatch = attempt->mismatch;
  attempt->p = simd_select(attempt->is_off, simd_min(simd_max(p - step, 0.25f * p), 4 * p), p);
}

SIMD_INLINE VMask is_physical(const Attempt *attempt) {
  VMask good = simd_not(attempt->is_off);
  for (int s = 0; s < 2; s++) {
    const Flank *flank = &attempt->flanks[s];
    const VReal *v = flank->v;
    const VReal inward = simd_splat(s ? 1 : -1);
    const VReal room =
        simd_min(inward * (flank->speed - v[0]), inward * (flank->speed - flank->k[0]) + 1e-6f);
    good =
        simd_and(simd_and(good, simd_less(attempt->p, flank->enthalpy)),
                 simd_and(simd_positive(room),
                          simd_less(simd_dot(v[0], v[1], v[2], v[0], v[1], v[2]), simd_splat(1))));
  }
  return good;
}

SIMD_INLINE void finish(const RiemannRow *row, int n, const Attempt *attempt) {
  const Flank *left = &attempt->flanks[0];
  const Flank *right = &attempt->flanks[1];
  const VReal p = attempt->p;
  const VReal bx = attempt->fan.bx;
  VReal contact[3];
  for (int dir = 0; dir < 3; dir++) {
    contact[dir] = 0.5f * simd_fnma(left->drag + right->drag, attempt->inner_b[dir],
                                    left->k[dir] + right->k[dir]);
  }
  const VMask on_right = simd_negative(contact[0]);
  VReal v[3];
  VReal b[3];
  for (int dir = 0; dir < 3; dir++) {
    v[dir] = simd_select(on_right, right->v[dir], left->v[dir]);
    b[dir] = simd_select(on_right, right->b[dir], left->b[dir]);
  }
  const VReal per_gap = simd_select(on_right, right->per_gap, left->per_gap);
  const VReal alfven = simd_select(on_right, right->k[0], left->k[0]);
  const VReal work = simd_fnma(simd_dot(v[0], v[1], v[2], b[0], b[1], b[2]), bx, p * v[0]);
  const VReal d = simd_select(on_right, right->r.d, left->r.d) * per_gap;
  const VReal e = (simd_select(on_right, right->r.e, left->r.e) + work) * per_gap;

  /* Behind the Alfven wave: equations 50 and 51. A contact at rest lets nothing through. */
  const VReal *inner_b = attempt->inner_b;
  const VMask moves = simd_positive(simd_abs(contact[0]));
  const VMask inner = simd_or(simd_negative(alfven * contact[0]), simd_not(moves));
  const VReal share = simd_select(moves, contact[0] / (alfven - contact[0]), simd_splat(0));
  const VReal inner_work =
      simd_fnma(simd_dot(contact[0], contact[1], contact[2], inner_b[0], inner_b[1], inner_b[2]),
                bx, p * contact[0]);
  const VReal lead = alfven - v[0];
  const VReal mass = d * simd_select(inner, lead * share, v[0]);
  const VReal energy = simd_select(inner, simd_fma(e, lead, inner_work - work) * share, e * v[0]);
  for (int dir = 0; dir < 3; dir++) {
    v[dir] = simd_select(inner, contact[dir], v[dir]);
    b[dir] = simd_select(inner, inner_b[dir], b[dir]);
  }
  const VMask is_slower = simd_less(simd_dot(v[0], v[1], v[2], v[0], v[1], v[2]), simd_splat(1));
  const VMask good =
      simd_and(simd_and(is_physical(attempt), simd_or(is_slower, simd_not(simd_positive(bx * bx)))),
               simd_less(simd_abs(energy), simd_splat(REAL_MAX)));
  fan_store(row, n, &attempt->fan, good, fan_inner_flux(mass, energy, p, v, b));
}

/* Here and below each stage goes along several vectors, so that none waits for its own roots. */
SIMD_INLINE void begin_all(const RiemannRow *row, int first, int count, Attempt *attempts) {
  const Packed *states[2] = {row->left + first, row->right + first};
  Lorentz motions[IN_FLIGHT][2];
  for (int n = 0; n < count; n++) {
    for (int s = 0; s < 2; s++) {
      motions[n][s] = relativity_motion(prim_load(&states[s][n]));
    }
  }
  for (int n = 0; n < count; n++) {
    Opening *fan = &attempts[n].fan;
    fan->bx = riemann_bx(row, first + n);
    for (int s = 0; s < 2; s++) {
      fan->side[s] =
          relativity_state_with(row->eos, prim_load(&states[s][n]), fan->bx, motions[n][s]);
    }
  }
  for (int n = 0; n < count; n++) {
    begin(&attempts[n]);
  }
}

SIMD_INLINE void improve_all(Attempt *const *open, int count, bool is_first) {
#pragma GCC unroll 6
  for (int stage = 0; stage < 6; stage++) {
    for (int n = 0; n < count; n++) {
      Attempt *attempt = open[n];
      for (int s = 0; s < 2; s++) {
        Flank *flank = &attempt->flanks[s];
        if (stage == 0) {
          cross_outer_wave(flank, attempt->p, attempt->fan.bx);
        } else if (stage == 1) {
          find_enthalpy(flank, attempt->p, attempt->fan.bx, s ? 1 : -1);
        } else if (stage == 2) {
          find_alfven_wave(flank, attempt->p, attempt->fan.bx);
        }
      }
      if (stage == 3) {
        find_inner_field(attempt);
      } else if (stage == 4) {
        find_mismatch(attempt);
      } else if (stage == 5) {
        choose_pressure(attempt, is_first);
      }
    }
  }
}

static void hlld_solve(const RiemannRow *given) {
  const RiemannRow row = *given;
  Attempt attempts[IN_FLIGHT];
  for (int first = 0; HAS_RELATIVITY && HAS_FIELD && first < row.count; first += IN_FLIGHT) {
    const int count = row.count - first < IN_FLIGHT ? row.count - first : IN_FLIGHT;
    Attempt *open[IN_FLIGHT];
    begin_all(&row, first, count, attempts);
    for (int n = 0; n < count; n++) {
      open[n] = &attempts[n];
    }
    for (int round = 0, left = count; round < MOST_ITERATIONS && left > 0; round++) {
      improve_all(open, left, round == 0);
      const int before = left;
      for (int n = left = 0; n < before; n++) {
        open[left] = open[n];
        left += simd_any(open[n]->is_off);
      }
    }
    for (int n = 0; n < count; n++) {
      finish(&row, first + n, &attempts[n]);
    }
  }
}

const RiemannSolver relativistic_hlld = {.name = "hlld",
                                         .summary = "Resolves the contact and the Alfven waves",
                                         .solve = hlld_solve,
                                         .needs = NEEDS_MHD};
