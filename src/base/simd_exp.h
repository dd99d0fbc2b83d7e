/* Exponentials and logarithms on lanes, to a few units in the last place. Unlike the C library's
 * they give the same bits on every processor. */
#ifndef ATHENA_BASE_SIMD_EXP_H
#define ATHENA_BASE_SIMD_EXP_H

#include "base/simd.h"

enum { FRACTION_BITS = ATHENA_SINGLE ? 23 : 52, EXPONENT_BIAS = ATHENA_SINGLE ? 127 : 1023 };

/* ln 2 in two parts. A whole multiple of the first is exact. */
static const Real ln2_high = 0x1.62e4p-1f;
static const Real ln2_low = (Real)1.4286068203094172321e-6;

/* Adding this rounds a small number to a whole one, and leaves that in the last bits. */
static const Real rounder = (Real)(3ULL << (FRACTION_BITS - 1));

SIMD_INLINE VInt simd_bits(VReal a) {
  VInt bits;
  memcpy(&bits, &a, sizeof bits);
  return bits;
}

SIMD_INLINE VReal simd_from_bits(VInt bits) {
  VReal a;
  memcpy(&a, &bits, sizeof a);
  return a;
}

/* The sum of c[n] x^n. It takes the terms in fours, which need not wait for each other. */
SIMD_INLINE VReal simd_polynomial(const double *c, int count, VReal x) {
  const VReal x2 = x * x;
  VReal sum = simd_splat(0);
  for (int n = count - 4; n >= 0; n -= 4) {
    const VReal four = simd_fma(simd_fma_by((Real)c[n + 3], x, simd_splat((Real)c[n + 2])), x2,
                                simd_fma_by((Real)c[n + 1], x, simd_splat((Real)c[n])));
    sum = n == count - 4 ? four : simd_fma(sum, x2 * x2, four);
  }
  return sum;
}

/* (exp(x) - 1 - x) / x^2, for |x| up to half of ln 2. */
SIMD_INLINE VReal simd_exp_series(VReal x) {
  static const double taylor[] = {1 / 2.0,       1 / 6.0,        1 / 24.0,        1 / 120.0,
                                  1 / 720.0,     1 / 5040.0,     1 / 40320.0,     1 / 362880.0,
                                  1 / 3628800.0, 1 / 39916800.0, 1 / 479001600.0, 1 / 6227020800.0};
  return simd_polynomial(taylor, ATHENA_SINGLE ? 8 : 12, x);
}

/* exp(x) = power (1 + rest), with a power of 2. An x beyond the range counts as at its end. */
typedef struct {
  VReal power, rest;
} Exponential;

SIMD_INLINE Exponential simd_exponential(VReal x) {
  const Real limit = 0.69f * (EXPONENT_BIAS - 1);
  x = simd_min(simd_splat(limit), simd_max(simd_splat(-limit), x));
  const VReal shifted = x * (Real)1.4426950408889634 + rounder;
  const VReal k = shifted - rounder;
  const VReal r = simd_fma_by(-ln2_low, k, simd_fma_by(-ln2_high, k, x));
  const VInt exponent = (simd_bits(shifted) + EXPONENT_BIAS) & (2 * EXPONENT_BIAS + 1);
  return (Exponential){simd_from_bits(exponent << FRACTION_BITS),
                       simd_fma(r * r, simd_exp_series(r), r)};
}

SIMD_INLINE VReal simd_exp(VReal x) {
  const Exponential e = simd_exponential(x);
  return e.power + e.power * e.rest;
}

/* exp(x) - 1 */
SIMD_INLINE VReal simd_expm1(VReal x) {
  const Exponential e = simd_exponential(x);
  return (e.power - 1) + e.power * e.rest;
}

/* For a positive, normal and finite number. With a = 2^k m, ln m = 2 artanh((m - 1) / (m + 1)). */
SIMD_INLINE VReal simd_log(VReal a) {
  const VInt exponent = (simd_bits(a) >> FRACTION_BITS) & (2 * EXPONENT_BIAS + 1);
  const VInt fraction = simd_bits(a) & (((SimdInt)1 << FRACTION_BITS) - 1);
  VReal k = simd_from_bits(simd_bits(simd_splat(rounder)) + exponent) - (rounder + EXPONENT_BIAS);
  VReal m = simd_from_bits(simd_bits(simd_splat(1)) | fraction);
  const VMask large = simd_less(simd_splat(1.4142f), m);
  k = simd_select(large, k + 1, k);
  m = simd_select(large, 0.5f * m, m);
  const VReal s = (m - 1) / (m + 1);
  static const double taylor[] = {2 / 3.0,  2 / 5.0,  2 / 7.0,  2 / 9.0,  2 / 11.0, 2 / 13.0,
                                  2 / 15.0, 2 / 17.0, 2 / 19.0, 2 / 21.0, 2 / 23.0, 2 / 25.0};
  const VReal series = (s * s) * simd_polynomial(taylor, ATHENA_SINGLE ? 4 : 12, s * s);
  return k * ln2_high + (2 * s + (s * series + k * ln2_low));
}

/* ln(1 + x). The second term makes up for the rounding of the sum. */
SIMD_INLINE VReal simd_log1p(VReal x) {
  const VReal sum = 1 + x;
  return simd_log(sum) + (x - (sum - 1)) / sum;
}

#endif
