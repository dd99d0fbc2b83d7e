/* The macros that problem files of Athena 4.2 test and use. */
#ifndef ATHENA_CLASSIC_DEFS_H
#define ATHENA_CLASSIC_DEFS_H

#include "base/build.h"
#include "base/vector.h" /* PI */

#define A_PROBLEM ATHENA_PROBLEM
#define CARTESIAN

#if HAS_FIELD
#define MHD
#else
#define HYDRO
#endif

#if HAS_ENERGY
#define ADIABATIC
#else
#define ISOTHERMAL
#define BAROTROPIC
#endif

#if ATHENA_SINGLE
#define SINGLE_PREC
#else
#define DOUBLE_PREC
#endif

#if ATHENA_MPI
#define MPI_PARALLEL
#endif

#if ATHENA_WRITE_GHOST
#define WRITE_GHOST_CELLS
#endif

/* Those of the default method, such as ROE_FLUX. */
#include "classic_macros.h"

#define NWAVE (4 + HAS_ENERGY + 2 * HAS_FIELD)
#define NVAR (4 + HAS_ENERGY + 3 * HAS_FIELD + NSCALARS)
#define MAXLEN 256
enum { nghost = 4, num_digit = 4 };

#define TINY_NUMBER 1.0e-20
#define HUGE_NUMBER 1.0e+20
#define SQRT2 1.41421356237309504880
#define ONE_OVER_SQRT2 0.70710678118654752440
#define ONE_3RD (1.0 / 3.0)
#define TWO_3RDS (2.0 / 3.0)
#define FOUR_3RDS (4.0 / 3.0)

#ifndef MIN
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#endif
#ifndef MAX
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#endif
#define SIGN(a) ((a) < 0 ? -1.0 : 1.0)
#define SQR(x) ((x) * (x))
#define CUBE(x) ((x) * (x) * (x))

#endif
