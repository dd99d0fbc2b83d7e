/* VReal: as many Reals as a vector register holds, with + - * / working lane by lane.
 *
 * Every operation here is exactly rounded or exact, so a lane's result does not depend on the
 * vector width. Write constants as integers or as floats (0.5f): a double constant would make the
 * one-lane single-precision build compute in double.
 *
 * Roots and divisions are slow, and have a unit of their own. So a long kernel is cut into stages
 * that share one loop, each a vector behind the one before, and in no stage does one root wait for
 * another. The processor then always has other work at hand. */
#ifndef ATHENA_BASE_SIMD_H
#define ATHENA_BASE_SIMD_H

#include "base/build.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* For the parts of a kernel: they must be inlined for their structs to stay in registers. */
#if defined(__GNUC__)
#define SIMD_INLINE static inline __attribute__((always_inline))
#else
#define SIMD_INLINE static inline
#endif

/* Each of these defines SIMD_NAME, LANES, VReal, VMask (a truth value for each lane), VInt (a
 * SimdInt as wide as a Real for each lane), and:
 *
 *   simd_splat(x)             x in every lane
 *   simd_sqrt(a), simd_abs(a)
 *   simd_fma(a, b, c)         a * b + c, rounded once; not for two terms that a symmetry swaps
 *   simd_fnma(a, b, c)        c - a * b, likewise
 *   simd_min(a, b)            a < b ? a : b
 *   simd_max(a, b)            a > b ? a : b
 *   simd_less(a, b)           a < b, which is false if either is NaN
 *   simd_select(m, a, b)      m ? a : b
 *   simd_flip(a, b)           a, negated where the sign bit of b is set
 *   simd_and, simd_or, simd_not, simd_any, simd_all
 *   simd_even_runs(a, b, n)   a0 b0 a2 b2 ..., each being a run of n lanes
 *   simd_odd_runs(a, b, n)    a1 b1 a3 b3 ...
 *   simd_rotate_up(a)         lane l moves to lane l + 1, cyclically; simd_rotate_down undoes it
 */
#if defined(__GNUC__) && !defined(__STRICT_ANSI__) && !ATHENA_SCALAR &&                            \
    (defined(__SSE2__) || defined(__aarch64__))
#include "base/simd_vector.h"
#else
#include "base/simd_scalar.h"
#endif

SIMD_INLINE VReal simd_square(VReal a) {
  return a * a;
}

/* The same as simd_fma(), for a factor that all lanes share. */
SIMD_INLINE VReal simd_fma_by(Real a, VReal b, VReal c) {
  return simd_fma(simd_splat(a), b, c);
}

/* a . b, in an order that a swap of y and z does not change. */
SIMD_INLINE VReal simd_dot(VReal ax, VReal ay, VReal az, VReal bx, VReal by, VReal bz) {
  return simd_fma(ax, bx, ay * by + az * bz);
}

SIMD_INLINE VMask simd_positive(VReal a) {
  return simd_less(simd_splat(0), a);
}

SIMD_INLINE VMask simd_negative(VReal a) {
  return simd_less(a, simd_splat(0));
}

/* -1 or 1; 1 at zero. */
SIMD_INLINE VReal simd_sign(VReal a) {
  return simd_select(simd_negative(a), simd_splat(-1), simd_splat(1));
}

/* `a`, kept between -limit and limit. */
SIMD_INLINE VReal simd_clamp(VReal a, VReal limit) {
  return simd_max(simd_min(a, limit), -limit);
}

/* The one nearer to 0 if the signs agree, and otherwise 0. */
SIMD_INLINE VReal simd_minmod(VReal a, VReal b) {
  return simd_max(simd_min(a, b), simd_min(simd_max(a, b), simd_splat(0)));
}

/* `a`, kept between 0 and the one of `left` and `right` that is nearer to it. That makes it 0 where
 * those differ in sign. */
SIMD_INLINE VReal simd_bound(VReal a, VReal left, VReal right) {
  const VReal most = simd_max(simd_min(left, right), simd_splat(0));
  const VReal least = simd_min(simd_max(left, right), simd_splat(0));
  return simd_min(simd_max(a, least), most);
}

/* Replaces two numbers by their reciprocals, with one division. In single precision it takes two,
 * since the product might leave the range. */
SIMD_INLINE void simd_invert_both(VReal *a, VReal *b) {
  const VReal shared = ATHENA_SINGLE ? *a : 1 / (*a * *b);
  const VReal inverse_a = ATHENA_SINGLE ? 1 / *a : *b * shared;
  *b = ATHENA_SINGLE ? 1 / *b : *a * shared;
  *a = inverse_a;
}

/* To and from LANES consecutive Reals, at any alignment. */
SIMD_INLINE VReal simd_load(const Real *from) {
  VReal a;
  memcpy(&a, from, sizeof a);
  return a;
}

SIMD_INLINE void simd_store(Real *to, VReal a) {
  memcpy(to, &a, sizeof a);
}

/* Single lanes, for the rare work that cannot be done in vectors. */
SIMD_INLINE Real simd_lane(VReal a, int lane) {
  Real lanes[LANES];
  simd_store(lanes, a);
  return lanes[lane];
}

SIMD_INLINE void simd_set_lane(VReal *a, int lane, Real value) {
  memcpy((Real *)a + lane, &value, sizeof value);
}

/* Stores just the lanes from `first` up to `end`, either of which may lie outside the vector. */
SIMD_INLINE void simd_store_part(Real *to, VReal a, int first, int end) {
  first = first < 0 ? 0 : first;
  end = end > LANES ? LANES : end;
#ifdef SIMD_HAS_MASKED_STORE
  if (first < end) {
    SIMD_X86(mask_storeu)(to, (VMask)((1U << end) - (1U << first)), a);
  }
#else
  for (int lane = first; lane < end; lane++) {
    to[lane] = simd_lane(a, lane);
  }
#endif
}

SIMD_INLINE void simd_store_first(Real *to, VReal a, int count) {
  if (count >= LANES) {
    simd_store(to, a);
  } else {
    simd_store_part(to, a, 0, count);
  }
}

/* The C library's functions, a lane at a time. They are slow. */
SIMD_INLINE VReal simd_map(double (*function)(double), VReal a) {
  for (int lane = 0; lane < LANES; lane++) {
    simd_set_lane(&a, lane, (Real)function(simd_lane(a, lane)));
  }
  return a;
}

SIMD_INLINE VReal simd_pow(VReal a, Real exponent) {
  for (int lane = 0; lane < LANES; lane++) {
    simd_set_lane(&a, lane, (Real)pow(simd_lane(a, lane), exponent));
  }
  return a;
}

/* Transposes a square of LANES vectors: first its squares of 2 x 2 lanes, then its squares of 2 x 2
 * of those, and so on. */
SIMD_INLINE void simd_transpose(VReal square[LANES]) {
#pragma GCC unroll 4
  for (int run = 1; run < LANES; run *= 2) {
#pragma GCC unroll 16
    for (int n = 0; n < LANES; n++) {
      const int partner = (n ^ run) & (LANES - 1);
      if (n < partner) {
        const VReal upper = square[n];
        square[n] = simd_even_runs(upper, square[partner], run);
        square[partner] = simd_odd_runs(upper, square[partner], run);
      }
    }
  }
}

#endif
