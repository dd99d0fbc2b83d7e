/* The Fourier modes of the stirring force. Each amplitude is an Ornstein-Uhlenbeck process (Eswaran
 * & Pope 1988; Federrath et al. 2010, section 2.1), advanced exactly between the ticks of a clock
 * of its own and interpolated linearly between them. So the force is a function of position and
 * time alone: the grid, the steps, the ranks and restarts have no say in it. */
#ifndef ATHENA_MODULES_DRIVING_MODES_H
#define ATHENA_MODULES_DRIVING_MODES_H

#include "mesh/domain.h"

#include <stdint.h>

/* Wavenumbers are in waves along the x1 side of the box. */
typedef struct {
  double k_min, k_max, slope, k_peak;
  double solenoidal;
  double correlation_time;
  int64_t seed;
} Spectrum;

/* The force is the sum of cosine cos(k . x) + sine sin(k . x), from the box's lower corner. */
typedef struct {
  Vector cosine, sine;
} Amplitude;

typedef struct {
  Index n;              /* Waves along each side. Of n and -n there is one, with n.i >= 0. */
  Vector along;         /* The unit wave vector. */
  double weight;        /* Such that the force's mean square is 1. */
  uint64_t stream;      /* Of its random numbers. */
  Amplitude at_tick[2]; /* The last tick and the next. Each number has unit variance. */
  Amplitude now;        /* Weighted, and with the right solenoidal share. */
} Mode;

typedef struct {
  Spectrum spectrum;
  int ndim;
  Index most; /* The largest |n| along each side. */
  int count;
  Mode *list;   /* In order of n.i, and then of n.j. */
  int64_t tick; /* The last. */
  double time;  /* Of `now`. */
} Modes;

/* There may be none in the band. Release `list` with free(). */
Modes modes_create(Spectrum spectrum, const Domain *domain);

/* It is quickest if time goes forward. */
void modes_set_time(Modes *modes, double time);

#endif
