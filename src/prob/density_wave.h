/* The nonlinear density wave of Fromang & Papaloizou (2007), which runs along x1 of a shearing box
 * without changing its shape. The gas is isentropic, and its mean density is 1.
 *
 * In the frame of a wave of speed U the mass flux is uniform, so vx = U (1 - 1/d). With c the local
 * sound speed, the two momentum equations then become
 *
 *   d' = 2 omega vy d / (c^2 - U^2 / d^2),    vy' = (2 - qshear) omega (d - 1).
 */
#ifndef ATHENA_PROB_DENSITY_WAVE_H
#define ATHENA_PROB_DENSITY_WAVE_H

#include "physics/state.h"

enum { DENSITY_WAVE_STEPS = 1024 };

typedef struct {
  double d, vy;
} DensityWavePoint;

typedef struct {
  double omega, qshear, gamma;
  double pres; /* Where the density is 1. */
  double length, crest;

  /* density_wave_solve() finds these. */
  double speed;
  DensityWavePoint profile[DENSITY_WAVE_STEPS + 1]; /* From the crest to the trough. */
} DensityWave;

static inline double density_wave_sound2(const DensityWave *wave, double d) {
  return wave->gamma * wave->pres * pow(d, wave->gamma - 1);
}

/* `start`, plus `dx` times the slope at `a`. */
static inline DensityWavePoint density_wave_add(const DensityWave *wave, DensityWavePoint start,
                                                double dx, DensityWavePoint a) {
  const double flow = wave->speed / a.d;
  return (DensityWavePoint){start.d + dx * 2 * wave->omega * a.vy * a.d /
                                          (density_wave_sound2(wave, a.d) - flow * flow),
                            start.vy + dx * (2 - wave->qshear) * wave->omega * (a.d - 1)};
}

/* Classical Runge-Kutta. */
static inline DensityWavePoint density_wave_step(const DensityWave *wave, DensityWavePoint a,
                                                 double dx) {
  const DensityWavePoint b = density_wave_add(wave, a, dx / 2, a);
  const DensityWavePoint c = density_wave_add(wave, a, dx / 2, b);
  const DensityWavePoint d = density_wave_add(wave, a, dx, c);
  DensityWavePoint next = density_wave_add(wave, a, dx / 6, a);
  next = density_wave_add(wave, next, dx / 3, b);
  next = density_wave_add(wave, next, dx / 3, c);
  return density_wave_add(wave, next, dx / 6, d);
}

/* Fills the profile for one speed. False if the trough comes too soon, as it does if that speed is
 * too low. */
static inline bool density_wave_shoot(DensityWave *wave, double speed) {
  wave->speed = speed;
  wave->profile[0] = (DensityWavePoint){.d = wave->crest};
  for (int n = 1; n <= DENSITY_WAVE_STEPS; n++) {
    wave->profile[n] =
        density_wave_step(wave, wave->profile[n - 1], wave->length / (2 * DENSITY_WAVE_STEPS));
    if (!(wave->profile[n].vy * wave->omega > 0)) {
      return false;
    }
  }
  return true;
}

/* Needs omega other than 0, qshear below 2 and a crest above 1. False if no smooth wave of this
 * length has such a crest: it becomes a cusp as the flow through it slows to the sound speed. */
static inline bool density_wave_solve(DensityWave *wave) {
  const double sonic = wave->crest * sqrt(density_wave_sound2(wave, wave->crest));
  double slow = 1.01 * sonic,
         fast = 2 * (sonic + fabs(wave->omega) * wave->length * sqrt(2 - wave->qshear));
  if (density_wave_shoot(wave, slow)) {
    return false;
  }
  for (int bit = 0; bit < DBL_MANT_DIG; bit++) {
    const double middle = 0.5 * (slow + fast);
    if (density_wave_shoot(wave, middle)) {
      fast = middle;
    } else {
      slow = middle;
    }
  }
  return density_wave_shoot(wave, fast);
}

/* The state at `x1`, with a crest at 0. */
static inline Primitive density_wave_state(const DensityWave *wave, double x1) {
  const double x = remainder(x1, wave->length), dx = wave->length / (2 * DENSITY_WAVE_STEPS);
  const int n = (int)round(fabs(x) / dx);
  const DensityWavePoint point = density_wave_step(wave, wave->profile[n], fabs(x) - n * dx);
  return (Primitive){
      .d = point.d,
      .v = vector_make(wave->speed * (1 - 1 / point.d), x < 0 ? -point.vy : point.vy, 0),
      .p = wave->pres * pow(point.d, wave->gamma),
  };
}

#endif
