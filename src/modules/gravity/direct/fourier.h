/* The discrete Fourier transform of LANES lines at once, one to a lane. A line's bits therefore
 * depend neither on the lines beside it nor on the processor.
 *
 * It is Stockham's form of the fast transform, which needs no reordering. Any length will do, but a
 * prime factor p costs about p operations a value. */
#ifndef ATHENA_MODULES_GRAVITY_DIRECT_FOURIER_H
#define ATHENA_MODULES_GRAVITY_DIRECT_FOURIER_H

#include "base/simd_complex.h"

typedef struct {
  int length;
  Real (*roots)[2]; /* exp(-2 pi i n / length) */
  VComplex *values; /* It has room for one more at each end. A transform may move it. */
  VComplex *spare;
} Fourier;

Fourier fourier_create(int length);
void fourier_free(Fourier *fourier);

/* Transforms the values. Neither way divides by the length. */
void fourier_transform(Fourier *fourier, bool inverse);

#endif
