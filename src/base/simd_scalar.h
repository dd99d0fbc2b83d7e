/* The operations of simd.h on one lane, in ISO C. */
#ifndef ATHENA_BASE_SIMD_SCALAR_H
#define ATHENA_BASE_SIMD_SCALAR_H

#define SIMD_NAME "scalar"
enum { LANES = 1 };
typedef Real VReal;
typedef bool VMask;
#if ATHENA_SINGLE
typedef int32_t SimdInt;
#else
typedef int64_t SimdInt;
#endif
typedef SimdInt VInt;

SIMD_INLINE VReal simd_splat(Real x) {
  return x;
}

SIMD_INLINE VReal simd_sqrt(VReal a) {
  return (Real)sqrt(a);
}

SIMD_INLINE VReal simd_fma(VReal a, VReal b, VReal c) {
  return ATHENA_SINGLE ? fmaf((float)a, (float)b, (float)c) : (Real)fma(a, b, c);
}

SIMD_INLINE VReal simd_fnma(VReal a, VReal b, VReal c) {
  return simd_fma(-a, b, c);
}

SIMD_INLINE VReal simd_abs(VReal a) {
  return (Real)fabs(a);
}

SIMD_INLINE VReal simd_flip(VReal a, VReal b) {
  return signbit(b) ? -a : a;
}

SIMD_INLINE VReal simd_min(VReal a, VReal b) {
  return a < b ? a : b;
}

SIMD_INLINE VReal simd_max(VReal a, VReal b) {
  return a > b ? a : b;
}

SIMD_INLINE VMask simd_less(VReal a, VReal b) {
  return a < b;
}

SIMD_INLINE VReal simd_select(VMask mask, VReal a, VReal b) {
  return mask ? a : b;
}

SIMD_INLINE VMask simd_and(VMask a, VMask b) {
  return a && b;
}

SIMD_INLINE VMask simd_or(VMask a, VMask b) {
  return a || b;
}

SIMD_INLINE VMask simd_not(VMask mask) {
  return !mask;
}

SIMD_INLINE bool simd_any(VMask mask) {
  return mask;
}

SIMD_INLINE bool simd_all(VMask mask) {
  return mask;
}

SIMD_INLINE VReal simd_even_runs(VReal a, VReal b, int run) {
  return a;
}

SIMD_INLINE VReal simd_odd_runs(VReal a, VReal b, int run) {
  return b;
}

SIMD_INLINE VReal simd_rotate_up(VReal a) {
  return a;
}

SIMD_INLINE VReal simd_rotate_down(VReal a) {
  return a;
}

#endif
