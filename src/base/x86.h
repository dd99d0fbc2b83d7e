/* The parts of <immintrin.h> that simd.h uses. To read all of it would double the time of a build.
 * The parts may only be included from there, so configure checks that this works. */
#ifndef ATHENA_BASE_X86_H
#define ATHENA_BASE_X86_H

#include <smmintrin.h>

#if defined(__AVX2__) && !defined(_IMMINTRIN_H_INCLUDED) && !defined(__IMMINTRIN_H)
#define _IMMINTRIN_H_INCLUDED /* NOLINT(bugprone-reserved-identifier): gcc's guard */
#define __IMMINTRIN_H         /* NOLINT(bugprone-reserved-identifier): clang's */
#include <avxintrin.h>

#include <avx2intrin.h>
#include <fmaintrin.h>
#if defined(__AVX512F__)
#include <avx512fintrin.h>
#endif
#undef _IMMINTRIN_H_INCLUDED
#undef __IMMINTRIN_H
#elif defined(__FMA__)
#include <immintrin.h>
#endif

#endif
