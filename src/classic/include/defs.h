/* The macros that problem files of Athena 4.2 test and use.
 *
 * The headers of this folder declare only names that 4.2's do, since all others belong to the file.
 * Their guards are 4.2's too, so that in its own tree its headers have nothing left to say. */
#ifndef DEFINITIONS_H
#define DEFINITIONS_H

/* Those that follow from configure's flags, such as MHD and ROE_FLUX. */
#include "classic_macros.h"

#ifdef ISOTHERMAL
#define BAROTROPIC
#define EOS_STR "isothermal"
#else
#define EOS_STR "adiabatic"
#endif

#if defined(MHD) && defined(ADIABATIC)
#define NWAVE 7
#elif defined(MHD)
#define NWAVE 6
#elif defined(ADIABATIC)
#define NWAVE 5
#else
#define NWAVE 4
#endif
#define NVAR (NWAVE + (NWAVE > 5) + NSCALARS)
#define MAXLEN 256
enum { nghost = 4, num_digit = 4 };

#ifdef SHEARING_BOX
enum SS2DCoord { xy, xz };
#endif

#ifndef PI
#define PI 3.14159265358979323846
#endif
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
#define STR(x) #x

#endif
