/* The primitive variables of a relativistic cell: Kastaun, Kalinani & Ciolfi (2021).
 *
 * The unknown is mu = 1 / (h W), with the enthalpy h per unit mass. Their equation 44, times its
 * denominator, has one root between 0 and 1 for any state. Newton's method looks for it, and
 * bisection stands in wherever that would leave the bracket. */
#include "physics/relativity.h"

enum { MOST_ITERATIONS = 100 };

/* A cell over its conserved density, with the momentum r and the field b. */
typedef struct {
  VReal energy;                  /* Less b^2 / 2. */
  VReal r2, b2, along2, across2; /* The last are the squares of r . b and r x b. */
  VReal mu, low, high;
  VMask is_off;
} Search;

/* What a value of mu implies. */
typedef struct {
  VReal x;
  VReal r2;     /* The gas's own momentum, squared. */
  VReal rest;   /* 1 / W^2 */
  VReal energy; /* (1 + epsilon) / W */
} Guess;

SIMD_INLINE Guess guess_at(const Search *search) {
  const VReal mu = search->mu;
  Guess guess = {simd_splat(1), search->r2, mu, search->energy};
  if (HAS_FIELD) {
    guess.x = 1 / simd_fma(mu, search->b2, simd_splat(1));
    const VReal mu_x = mu * guess.x;
    guess.r2 = simd_fma(guess.x * guess.x, search->r2, mu_x * (1 + guess.x) * search->along2);
    guess.energy = simd_fnma(0.5f * mu_x * mu_x, search->across2, guess.energy);
  }
  guess.energy = simd_fnma(mu, guess.r2, guess.energy);
  guess.rest = simd_fnma(mu * mu, guess.r2, simd_splat(1));
  return guess;
}

SIMD_INLINE Search begin(Eos eos, const Cell *cell) {
  const Cons u = cons_unpack(cell_along(cell, frame_along(2)));
  const VReal bx = cell_field(cell, 2);
  const VReal inverse = 1 / u.d;
  const VReal inverse2 = inverse * inverse;
  const VReal mb = simd_dot(u.mx, u.my, u.mz, bx, u.by, u.bz);
  const VReal cross[3] = {u.my * u.bz - u.mz * u.by, u.mz * bx - u.mx * u.bz,
                          u.mx * u.by - u.my * bx};
  Search search = {.r2 = inverse2 * simd_dot(u.mx, u.my, u.mz, u.mx, u.my, u.mz),
                   .b2 = inverse * simd_dot(bx, u.by, u.bz, bx, u.by, u.bz),
                   .along2 = inverse * inverse2 * mb * mb,
                   .across2 = inverse * inverse2 *
                              simd_dot(cross[0], cross[1], cross[2], cross[0], cross[1], cross[2]),
                   .low = simd_splat(0),
                   .high = simd_splat(1 + 4 * REAL_EPSILON)};
  search.energy = simd_fma_by(-0.5f, search.b2, inverse * u.e);
  const Real gamma = eos.taub_mathews ? 1.5f : eos.gamma;
  search.mu = 1 / simd_fma_by(gamma, simd_max(search.energy - 1, simd_splat(0)), simd_splat(1));
  search.is_off =
      simd_and(simd_positive(u.d),
               simd_less(search.r2 + search.b2 + simd_abs(search.energy), simd_splat(REAL_MAX)));
  return search;
}

SIMD_INLINE void improve(Eos eos, Search *search) {
  const VReal mu = search->mu;
  const Guess guess = guess_at(search);
  const VMask is_slower = simd_less(0.25f * mu * mu, guess.rest);
  const VReal rest = simd_select(is_slower, guess.rest, simd_splat(1));
  const VReal cold = simd_sqrt(rest); /* 1 / W */

  /* Names that begin with d_ are derivatives. */
  const VReal bend =
      HAS_FIELD ? mu * search->across2 * (guess.x * guess.x * guess.x) : simd_splat(0);
  const VReal d_rest = -2 * mu * (guess.r2 - bend);
  const VReal d_energy = bend - guess.r2;
  const VReal d_cold = 0.5f * d_rest / cold;
  VReal enthalpy = simd_fma_by(eos.gamma, guess.energy, -eos.gamma_1 * cold); /* h / W */
  VReal d_enthalpy = simd_fma_by(eos.gamma, d_energy, -eos.gamma_1 * d_cold);
  if (eos.taub_mathews) {
    const VReal inverse = 1 / guess.energy;
    enthalpy = (Real)(1.0 / 3) * simd_fnma(rest, inverse, 4 * guess.energy);
    d_enthalpy = (Real)(1.0 / 3) *
                 (d_energy * simd_fma(rest * inverse, inverse, simd_splat(4)) - d_rest * inverse);
  }

  /* Cold gas has h = 1. Its root is above that of any other, and within the speed of light. */
  const VMask is_warm = simd_and(is_slower, simd_less(cold, guess.energy));
  const VReal excess = simd_fma(mu, simd_select(is_warm, enthalpy, mu), -guess.rest);
  const VReal step =
      excess / (simd_select(is_warm, simd_fma(mu, d_enthalpy, enthalpy), 2 * mu) - d_rest);
  const VReal newton = mu - step;
  search->high = simd_select(simd_positive(excess), mu, search->high);
  search->low = simd_select(simd_positive(excess), search->low, mu);
  const VReal noise =
      4 * REAL_EPSILON * simd_fma(mu, simd_abs(search->energy) + search->b2, simd_splat(1));
  const VMask is_near = simd_less(simd_abs(step), 1e-8f * mu * rest);
  const VMask is_noise = simd_less(simd_abs(excess), noise);
  const VMask within = simd_and(simd_less(search->low, newton), simd_less(newton, search->high));
  const VMask is_done = simd_and(is_slower, simd_or(is_near, is_noise));
  const VReal otherwise = simd_select(is_done, mu, 0.5f * (search->low + search->high));
  search->mu = simd_select(search->is_off, simd_select(within, newton, otherwise), mu);
  search->is_off = simd_and(search->is_off, simd_not(is_done));
}

SIMD_INLINE void finish(Eos eos, const Search *search, Cell *cell) {
  const Guess guess = guess_at(search);
  const VReal rest = simd_max(guess.rest, simd_splat(REAL_EPSILON));
  const VReal cold = simd_sqrt(rest);
  VReal lorentz = cold;
  VReal inverse = cell->q[CONS_D];
  simd_invert_both(&lorentz, &inverse);
  VReal *m = &cell->q[CONS_M];
  const VReal along =
      search->mu * inverse *
      simd_dot(m[2], m[0], m[1], cell_field(cell, 2), cell_field(cell, 0), cell_field(cell, 1));
  const VReal scale = lorentz * search->mu * guess.x * inverse;
  for (int dir = 0; dir < 3; dir++) {
    m[dir] = scale * (HAS_FIELD ? simd_fma(along, cell_field(cell, dir), m[dir]) : m[dir]);
  }
  const VReal heat =
      simd_max(simd_fma(lorentz, guess.energy, simd_splat(-1)), simd_splat(0.1f * REAL_EPSILON));
  cell->q[CONS_D] *= cold;
  cell->q[HAS_ENERGY ? CONS_E : 0] =
      cell->q[CONS_D] * heat *
      (eos.taub_mathews ? (2 + heat) / (3 + 3 * heat) : simd_splat(eos.gamma_1));
  for (int n = 0; n < NSCALARS; n++) {
    cell->q[CONS_S + n] *= inverse;
  }
}

/* Each round goes along the whole row, so that one vector's roots need not wait for another's. */
void relativity_recover(Eos eos, int count, Cell *cells) {
  if (!HAS_RELATIVITY) {
    return;
  }
  Search searches[ROW_MAX];
  for (int n = 0; n < count; n++) {
    searches[n] = begin(eos, &cells[n]);
  }
  bool any = true;
  for (int round = 0; round < MOST_ITERATIONS && any; round++) {
    any = false;
    for (int n = 0; n < count; n++) {
      if (simd_any(searches[n].is_off)) {
        improve(eos, &searches[n]);
        any = true;
      }
    }
  }
  for (int n = 0; n < count; n++) {
    finish(eos, &searches[n], &cells[n]);
  }
}
