#include "modules/ionization/hydrogen.h"

#include "base/simd_exp.h"

enum { MOST_ITERATIONS = 60 };
static const Real tiny = 1e-18f;

/* (1 - exp(-x)) / x */
SIMD_INLINE VReal mean_decay(VReal x) {
  static const double taylor[] = {1,         -1 / 2.0,   1 / 6.0,    -1 / 24.0,
                                  1 / 120.0, -1 / 720.0, 1 / 5040.0, -1 / 40320.0};
  const VMask is_small = simd_less(x, simd_splat(0.25f));
  const VReal series = simd_polynomial(taylor, 8, simd_min(x, simd_splat(1)));
  return simd_all(is_small) ? series : simd_select(is_small, series, -simd_expm1(-x) / x);
}

/* A constant dose would ionize all the cells that a front crosses at the start of the step. They
 * recombine for only a share of it, and this one makes a front in uniform gas exact. */
SIMD_INLINE VReal recombinations_for(const Hydrogen *cells, VReal dose) {
  const VMask arrives = simd_less(2 * cells->last_dose, dose);
  if (!simd_any(arrives)) {
    return cells->recombinations;
  }
  const VReal z = cells->when_new;
  const VReal of_new =
      simd_select(simd_less(z, simd_splat(0.01f)), 0.5f * z, 1 / mean_decay(z) - 1);
  const VReal made = cells->neutral * dose / (1 + dose);
  const VReal weight =
      (1 - 2 * cells->last_dose / dose) * made / ((1 - cells->neutral) + made + tiny);
  return simd_select(arrives, cells->recombinations + weight * (of_new - cells->recombinations),
                     cells->recombinations);
}

/* dy/dt = z (1 - y)^2 - dose y is Riccati's equation, and this is its solution. */
SIMD_INLINE void evolve(Hydrogen *cells, VReal dose, VReal z) {
  const VReal g = simd_min(simd_max(dose, simd_splat(tiny)), simd_splat(1 / tiny));
  const VReal rate = simd_sqrt(g * (g + 4 * z));
  const VReal inverse = 2 / (rate + g);
  const VReal balanced = (z * inverse) * (g * inverse);
  const VReal gap = balanced - cells->neutral;
  const VReal decayed =
      simd_all(simd_less(simd_splat(40), rate)) ? simd_splat(1) : -simd_expm1(-rate);
  const VReal lag = gap * (decayed / rate);
  const VReal u = z * lag;
  static const double taylor[] = {1, -1 / 2.0, 1 / 3.0, -1 / 4.0};
  VReal slowing = simd_polynomial(taylor, 4, u); /* ln(1 + u) / u */
  const VMask is_large = simd_less(simd_splat(0.01f), simd_abs(u));
  if (simd_any(is_large)) {
    slowing = simd_select(is_large, simd_log1p(u) / u, slowing);
  }
  const VReal zero = simd_splat(0);
  cells->dose = dose;
  cells->mean = simd_min(simd_max(balanced - lag * slowing, zero), simd_splat(1));
  cells->end = simd_min(simd_max(balanced - gap * (1 - decayed) / (1 + u), zero), simd_splat(1));
}

void hydrogen_evolve(Hydrogen *cells, VReal dose) {
  evolve(cells, dose, cells->recombinations);
}

/* The mean opacity over the step sets the dose, and the dose sets that: Mellema et al. (2006). The
 * root is bracketed, and every third guess at it halves the bracket. */
void hydrogen_absorb(Hydrogen *cells, VReal dose, VReal opacity, VReal length, Real tolerance) {
  const VReal z = recombinations_for(cells, dose);
  const VReal depth = cells->opacity * length;
  const VReal entering = dose / mean_decay(opacity * length);
  VReal low = entering / (1 + depth);
  VReal high = entering;
  VReal last = dose;
  VReal last_excess = dose;
  for (int n = 0; n < MOST_ITERATIONS; n++) {
    evolve(cells, dose, z);
    const VReal excess = dose - entering * mean_decay(depth * cells->mean);
    const VMask is_off = simd_less(tolerance * dose, simd_abs(excess));
    if (!simd_any(is_off)) {
      return;
    }
    high = simd_select(simd_positive(excess), dose, high);
    low = simd_select(simd_positive(excess), low, dose);
    const VReal secant =
        dose - (n == 0 ? excess : excess * ((dose - last) / (excess - last_excess)));
    const VReal middle = simd_sqrt(low) * simd_sqrt(high);
    const VMask within = simd_and(simd_less(low, secant), simd_less(secant, high));
    last = dose;
    last_excess = excess;
    dose = simd_select(is_off, n % 3 == 2 ? middle : simd_select(within, secant, middle), dose);
  }
}

VReal hydrogen_damp(Hydrogen *cells, VReal shown) {
  const VReal change = simd_log((cells->mean + tiny) / (shown + tiny));
  const VReal size = simd_abs(cells->pace);
  const VReal pace = simd_select(simd_negative(change * cells->pace), 0.4f * size,
                                 simd_min(1.3f * size, simd_splat(1)));
  const VMask moves = simd_less(simd_splat(1e-5f), simd_abs(change));
  cells->pace = simd_select(moves, simd_flip(pace, change), cells->pace);
  return simd_select(simd_and(moves, simd_less(pace, simd_splat(1))),
                     (shown + tiny) * simd_exp(pace * change), cells->mean);
}

VReal hydrogen_recombination(VReal t) {
  return simd_exp((Real)-0.7 * simd_log((Real)1e-4 * simd_max(t, simd_splat(10))));
}

/* Newton's method in the logarithms, within a bracket. Each loss rises with T. It ends
 * with a change below 2%, whose square is less than the error of the backward Euler step. */
VReal hydrogen_temperature(Balance balance, VReal guess) {
  const VReal hottest = balance.heat / balance.particles;
  const VReal coldest = simd_min(hottest, simd_splat(10));
  VReal low = coldest;
  VReal high = hottest;
  VReal t = simd_min(simd_max(guess, low), high);
  VMask is_off = simd_positive(t);
  for (int n = 0; n < MOST_ITERATIONS && simd_any(is_off); n++) {
    const VReal inverse = 1 / t;
    const VReal line = 33610 * inverse;
    const VReal cut = simd_square(2180 * inverse);
    const VReal lyman = 118348 * inverse;
    const VReal kept = balance.particles * t;
    const VReal recombined = 611 * balance.ions * simd_exp((Real)0.11 * simd_log(t));
    const VReal by_metals = (Real)1.052e6 * balance.metals * balance.ions *
                            simd_exp(-simd_min(line + cut, simd_splat(50)));
    const VReal by_lyman =
        (Real)5.432e9 * balance.atoms * simd_exp(-simd_min(lyman, simd_splat(50)));
    const VReal sum = (kept + recombined) + (by_metals + by_lyman);
    const VReal slope =
        (kept + (Real)0.11 * recombined) + ((line + 2 * cut) * by_metals + lyman * by_lyman);
    const VMask too_hot = simd_less(balance.heat, sum);
    high = simd_select(too_hot, t, high);
    low = simd_select(too_hot, low, t);

    /* Both the logarithm and the exponential are Pade's approximants. */
    const VReal step =
        simd_clamp((balance.heat - sum) / (balance.heat + sum) * (sum / slope), simd_splat(0.5f));
    const VReal newton = t * (1 + step) / (1 - step);
    const VMask beyond = simd_or(simd_less(newton, low), simd_less(high, newton));
    const VReal next = simd_select(beyond, simd_sqrt(low * high), newton);
    const VMask moves = simd_less(simd_select(beyond, 1e-5f * t, 0.02f * t), simd_abs(next - t));
    t = simd_select(is_off, next, t);
    is_off = simd_and(is_off, moves);
  }
  return t;
}
