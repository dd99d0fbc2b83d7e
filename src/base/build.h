/* What configure chose: the precision, and the physics that fixes the cell struct. */
#ifndef ATHENA_BASE_BUILD_H
#define ATHENA_BASE_BUILD_H

#include "config.h" /* HAS_FIELD, HAS_ENERGY and HAS_RELATIVITY (0 or 1), NSCALARS, ATHENA_... */

#include <float.h>
#include <stdbool.h>
#include <stdio.h>

#if ATHENA_SINGLE
typedef float Real;
#define REAL_EPSILON FLT_EPSILON
#define REAL_MIN FLT_MIN
#define REAL_MAX FLT_MAX
#else
typedef double Real;
#define REAL_EPSILON DBL_EPSILON
#define REAL_MIN DBL_MIN
#define REAL_MAX DBL_MAX
#endif

#if defined(__GNUC__)
#define PRINTF_LIKE(format_at) __attribute__((format(printf, (format_at), (format_at) + 1)))
#else
#define PRINTF_LIKE(format_at)
#endif

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* The physics that a problem, a key or a solver needs. Combine with |. */
enum {
  NEEDS_HYDRO = 1 << 0,
  NEEDS_MHD = 1 << 1,
  NEEDS_ADIABATIC = 1 << 2,
  NEEDS_ISOTHERMAL = 1 << 3,
  NEEDS_SCALARS = 1 << 4,
  NEEDS_RELATIVITY = 1 << 5,
};

extern const char build_default_problem[];

/* Does this binary have all of `needs`? */
bool build_has(unsigned needs);

/* The configure flag for the first of `needs` that this binary lacks, or NULL. */
const char *build_missing_flag(unsigned needs);

/* Writes `needs` in words, such as "adiabatic MHD". */
void build_print_needs(FILE *stream, unsigned needs);

/* Writes the configuration as a <configure> block. */
void build_print(FILE *stream);

#endif
