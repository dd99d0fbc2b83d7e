/* The operations of simd.h on the vector extensions of gcc and clang. */
#ifndef ATHENA_BASE_SIMD_VECTOR_H
#define ATHENA_BASE_SIMD_VECTOR_H

#if defined(__AVX512F__)
#define SIMD_NAME "AVX-512"
#define SIMD_BYTES 64
#define SIMD_X86_NAME(operation, type) _mm512_##operation##_##type
#elif defined(__AVX2__)
#define SIMD_NAME "AVX2"
#define SIMD_BYTES 32
#define SIMD_X86_NAME(operation, type) _mm256_##operation##_##type
#elif defined(__SSE2__)
#define SIMD_NAME "SSE2"
#define SIMD_BYTES 16
#define SIMD_X86_NAME(operation, type) _mm_##operation##_##type
#else
#define SIMD_NAME "NEON"
#define SIMD_BYTES 16
#endif

/* The names of the intrinsics for Real. */
#if ATHENA_SINGLE
#define SIMD_LANES (SIMD_BYTES / 4)
#define SIMD_X86(operation) SIMD_X86_NAME(operation, ps)
#define SIMD_NEON(operation) v##operation##q_f32
typedef int32_t SimdInt;
#else
#define SIMD_LANES (SIMD_BYTES / 8)
#define SIMD_X86(operation) SIMD_X86_NAME(operation, pd)
#define SIMD_NEON(operation) v##operation##q_f64
typedef int64_t SimdInt;
#endif

enum { LANES = SIMD_LANES };
typedef Real VReal __attribute__((vector_size(SIMD_BYTES)));
typedef SimdInt VInt __attribute__((vector_size(SIMD_BYTES)));

SIMD_INLINE VReal simd_splat(Real x) {
  return x - (VReal){0};
}

SIMD_INLINE VReal simd_abs(VReal a) {
  return (VReal)((VInt)a & ~(VInt)simd_splat(-0.0f));
}

SIMD_INLINE VReal simd_flip(VReal a, VReal b) {
  return (VReal)((VInt)a ^ ((VInt)b & (VInt)simd_splat(-0.0f)));
}

/* Masks: AVX-512 has registers for them; elsewhere they are vectors of 0 and -1. */

#if ATHENA_X86_PARTS
#include "base/x86.h"
#elif defined(__SSE2__)
#include <immintrin.h>
#else
#include <arm_neon.h>
#endif

#if defined(__AVX512F__)
#define SIMD_HAS_MASKED_STORE
#if ATHENA_SINGLE
typedef __mmask16 VMask;
#define SIMD_COMPARE _mm512_cmp_ps_mask
#else
typedef __mmask8 VMask;
#define SIMD_COMPARE _mm512_cmp_pd_mask
#endif

SIMD_INLINE VMask simd_less(VReal a, VReal b) {
  return SIMD_COMPARE(a, b, _CMP_LT_OQ);
}

SIMD_INLINE VReal simd_select(VMask mask, VReal a, VReal b) {
  return SIMD_X86(mask_blend)(mask, b, a);
}

SIMD_INLINE bool simd_any(VMask mask) {
  return mask != 0;
}

SIMD_INLINE bool simd_all(VMask mask) {
  return mask == (1 << LANES) - 1;
}
#else
typedef VInt VMask;

SIMD_INLINE VMask simd_less(VReal a, VReal b) {
  return (VMask)(a < b);
}

SIMD_INLINE VReal simd_select(VMask mask, VReal a, VReal b) {
#if defined(__AVX2__)
  return SIMD_X86(blendv)(b, a, (VReal)mask);
#else
  return (VReal)((mask & (VInt)a) | (~mask & (VInt)b));
#endif
}

SIMD_INLINE bool simd_any(VMask mask) {
#if defined(__SSE2__)
  return SIMD_X86(movemask)((VReal)mask) != 0;
#else
  return vmaxvq_u32((uint32x4_t)mask) != 0;
#endif
}

SIMD_INLINE bool simd_all(VMask mask) {
#if defined(__SSE2__)
  return SIMD_X86(movemask)((VReal)mask) == (1 << LANES) - 1;
#else
  return vminvq_u32((uint32x4_t)mask) != 0;
#endif
}
#endif

SIMD_INLINE VMask simd_and(VMask a, VMask b) {
  return a & b;
}

SIMD_INLINE VMask simd_or(VMask a, VMask b) {
  return a | b;
}

SIMD_INLINE VMask simd_not(VMask mask) {
  return (VMask)~mask;
}

/* Roots and extremes. NEON's own min and max treat -0 and NaN otherwise than x86's do. */

#if defined(__SSE2__)
SIMD_INLINE VReal simd_sqrt(VReal a) {
  return SIMD_X86(sqrt)(a);
}

SIMD_INLINE VReal simd_min(VReal a, VReal b) {
  return SIMD_X86(min)(a, b);
}

SIMD_INLINE VReal simd_max(VReal a, VReal b) {
  return SIMD_X86(max)(a, b);
}
#else
SIMD_INLINE VReal simd_sqrt(VReal a) {
  return SIMD_NEON(sqrt)(a);
}

SIMD_INLINE VReal simd_min(VReal a, VReal b) {
  return simd_select(simd_less(a, b), a, b);
}

SIMD_INLINE VReal simd_max(VReal a, VReal b) {
  return simd_select(simd_less(b, a), a, b);
}
#endif

/* Without the instruction the C library gives the same bits, slowly. */
SIMD_INLINE VReal simd_fma(VReal a, VReal b, VReal c) {
#if defined(__FMA__) || defined(__AVX512F__)
  return SIMD_X86(fmadd)(a, b, c);
#elif defined(__SSE2__)
  for (int lane = 0; lane < LANES; lane++) {
    c[lane] = ATHENA_SINGLE ? fmaf((float)a[lane], (float)b[lane], (float)c[lane])
                            : (Real)fma(a[lane], b[lane], c[lane]);
  }
  return c;
#else
  return SIMD_NEON(fma)(c, a, b);
#endif
}

SIMD_INLINE VReal simd_fnma(VReal a, VReal b, VReal c) {
#if defined(__FMA__) || defined(__AVX512F__)
  return SIMD_X86(fnmadd)(a, b, c);
#else
  return simd_fma(-a, b, c);
#endif
}

/* Shuffles. SIMD_SHUFFLE fills lane l with lane source(l, n) of a and b laid end to end. */

#if SIMD_LANES == 2
#define SIMD_EACH_LANE(f, n) f(0, n), f(1, n)
#elif SIMD_LANES == 4
#define SIMD_EACH_LANE(f, n) f(0, n), f(1, n), f(2, n), f(3, n)
#elif SIMD_LANES == 8
#define SIMD_EACH_LANE(f, n) f(0, n), f(1, n), f(2, n), f(3, n), f(4, n), f(5, n), f(6, n), f(7, n)
#else
#define SIMD_EACH_LANE(f, n)                                                                       \
  f(0, n), f(1, n), f(2, n), f(3, n), f(4, n), f(5, n), f(6, n), f(7, n), f(8, n), f(9, n),        \
      f(10, n), f(11, n), f(12, n), f(13, n), f(14, n), f(15, n)
#endif

#if defined(__clang__)
#define SIMD_SHUFFLE(a, b, source, n) __builtin_shufflevector(a, b, SIMD_EACH_LANE(source, n))
#else
#define SIMD_SHUFFLE(a, b, source, n) __builtin_shuffle(a, b, (VInt){SIMD_EACH_LANE(source, n)})
#endif

#define SIMD_EVEN_RUNS(l, run) ((l) / (run) % 2 * (LANES - (run)) + (l))
#define SIMD_ODD_RUNS(l, run) ((SIMD_EVEN_RUNS(l, run) + (run)) % (2 * LANES))
#define SIMD_ROTATED(l, steps) (((l) + LANES - (steps)) % LANES)

/* The pattern of a shuffle must be a constant. */
SIMD_INLINE VReal simd_even_runs(VReal a, VReal b, int run) {
  return run == 1   ? SIMD_SHUFFLE(a, b, SIMD_EVEN_RUNS, 1)
         : run == 2 ? SIMD_SHUFFLE(a, b, SIMD_EVEN_RUNS, 2)
         : run == 4 ? SIMD_SHUFFLE(a, b, SIMD_EVEN_RUNS, 4)
                    : SIMD_SHUFFLE(a, b, SIMD_EVEN_RUNS, 8);
}

SIMD_INLINE VReal simd_odd_runs(VReal a, VReal b, int run) {
  return run == 1   ? SIMD_SHUFFLE(a, b, SIMD_ODD_RUNS, 1)
         : run == 2 ? SIMD_SHUFFLE(a, b, SIMD_ODD_RUNS, 2)
         : run == 4 ? SIMD_SHUFFLE(a, b, SIMD_ODD_RUNS, 4)
                    : SIMD_SHUFFLE(a, b, SIMD_ODD_RUNS, 8);
}

SIMD_INLINE VReal simd_rotate_up(VReal a) {
  return SIMD_SHUFFLE(a, a, SIMD_ROTATED, 1);
}

SIMD_INLINE VReal simd_rotate_down(VReal a) {
  return SIMD_SHUFFLE(a, a, SIMD_ROTATED, -1);
}

#endif
