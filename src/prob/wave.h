/* The geometry of a plane wave in a periodic box: Stone et al. (2008) sections 8.4 and 8.6. */
#ifndef ATHENA_PROB_WAVE_H
#define ATHENA_PROB_WAVE_H

#include "prob/frame.h"
#include "prob/problem.h"

typedef struct {
  double ang_2, ang_3; /* As for frame_make, or WAVE_AUTOMATIC. */
  Frame frame;
  double length, k; /* Wavelength and wavenumber. */
} Wave;

#define WAVE_AUTOMATIC (-999.9)

/* The keys of a problem whose struct has a member `wave`. */
#define WAVE_KEYS(Struct)                                                                          \
  KEY_NAMED("ang_2", Struct, wave.ang_2, "-999.9", KEY_ANY,                                        \
            "Tilt of the wave vector towards x3, in radians; -999.9 fits one wave to each side"),  \
      KEY_NAMED("ang_3", Struct, wave.ang_3, "-999.9", KEY_ANY,                                    \
                "Angle of the wave vector from x1 towards x2, in radians; -999.9 as for ang_2")

static inline void wave_choose_angles(Wave *wave, const Setup *setup) {
  const int ndim = setup->domain->ndim;
  const Vector side = setup->domain->length;
  if (wave->ang_3 == WAVE_AUTOMATIC) {
    wave->ang_3 = ndim < 2 ? 0 : atan(side.x / side.y);
  }
  if (wave->ang_2 == WAVE_AUTOMATIC) {
    const double across = 0.5 * (side.x * cos(wave->ang_3) + side.y * sin(wave->ang_3));
    wave->ang_2 = ndim < 3 ? 0 : atan(across / side.z);
  }
  if (ndim < 2 && wave->ang_3 != 0) {
    input_fail(setup->input, "problem", "ang_3", "must be 0 on a 1D grid");
  }
  if (ndim < 3 && wave->ang_2 != 0) {
    input_fail(setup->input, "problem", "ang_2", "must be 0 on a 1D or 2D grid");
  }
}

/* Completes a wave from its two angles. */
static inline void wave_set_up(Wave *wave, const Setup *setup) {
  const Domain *domain = setup->domain;
  const double tolerance = 1e-5; /* For angles and extents that were typed with few digits. */
  wave_choose_angles(wave, setup);
  wave->frame = frame_make(wave->ang_2, wave->ang_3);

  /* The wavelength is the shortest of the box's sides, as projected on the wave vector. */
  Vector projected = {0};
  wave->length = INFINITY;
  for (int dir = 0; dir < domain->ndim; dir++) {
    if (fabs(wave->frame.x.c[dir]) > tolerance) {
      projected.c[dir] = fabs(wave->frame.x.c[dir]) * domain->length.c[dir];
      wave->length = fmin(wave->length, projected.c[dir]);
    }
  }
  wave->k = 2 * PI / wave->length;

  for (int dir = 0; dir < domain->ndim; dir++) {
    const double count = projected.c[dir] / wave->length;
    if (domain->periodic[dir] && fabs(count - round(count)) > 10 * tolerance * count) {
      input_fail(setup->input, "problem", dir < 2 ? "ang_3" : "ang_2",
                 "the wave is not periodic: these angles put %g wavelengths along x%d", count,
                 dir + 1);
    }
  }
}

/* The phase at `x`, in turns, of a wave that has moved by `distance`. */
static inline double wave_phase(const Wave *wave, Vector x, double distance) {
  return (vector_dot(wave->frame.x, x) - distance) / wave->length;
}

/* The sine of a phase in turns. Folding the phase into one quadrant involves no rounding, so waves
 * that go left and right are mirror images to the bit, and get the same error (section 8.1). */
static inline double wave_sin(double phase) {
  const double turns = phase - round(phase);
  return copysign(sin(2 * PI * fmin(fabs(turns), 0.5 - fabs(turns))), turns);
}

static inline double wave_cos(double phase) {
  return wave_sin(phase + 0.25);
}

/* The square of the cell size over the box size, in the coarsest direction. */
static inline double wave_error_scale(const Domain *domain) {
  int cells = domain->nx[0];
  for (int dir = 1; dir < domain->ndim; dir++) {
    cells = int_min(cells, domain->nx[dir]);
  }
  return 1 / ((double)cells * cells);
}

#endif
