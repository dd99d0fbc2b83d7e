/* Sines and cosines along one axis that keep every symmetry of the grid to the bit. An unstable
 * flow would amplify the round-off of sin(2 * PI * x) until the symmetry was lost. */
#ifndef ATHENA_PROB_HARMONIC_H
#define ATHENA_PROB_HARMONIC_H

#include "prob/problem.h"

typedef struct {
  double sin, cos;
} Harmonic;

/* A length in cells. Within round-off of a face or a centre on any level, it is exactly there. */
static inline double harmonic_cells(const Domain *domain, int dir, double length) {
  if (dir >= domain->ndim) {
    return length;
  }
  const double dx = domain->dx.c[dir], cells = length / dx;
  const double nearest = ldexp(round(ldexp(cells, MAX_LEVEL + 1)), -(MAX_LEVEL + 1));
  const double reach = fabs(length) + fabs(domain->min.c[dir]) + fabs(domain->max.c[dir]);
  return fabs(cells - nearest) <= 4 * DBL_EPSILON * reach / dx ? nearest : cells;
}

/* Of 2 pi x[dir] / wavelength. Counted in cells, the phase folds into a quadrant without rounding,
 * so points that are images of each other get the same magnitudes. */
static inline Harmonic harmonic_at(const Domain *domain, int dir, Vector x, double wavelength) {
  const double period = harmonic_cells(domain, dir, wavelength);
  const double phase = remainder(harmonic_cells(domain, dir, x.c[dir]), period);
  const double from_node = fmin(fabs(phase), period / 2 - fabs(phase));
  return (Harmonic){.sin = copysign(sin(2 * PI * from_node / period), phase),
                    .cos = sin(2 * PI * (period / 4 - fabs(phase)) / period)};
}

/* One wave across the domain. */
static inline Harmonic harmonic_across(const Domain *domain, int dir, Vector x) {
  return harmonic_at(domain, dir, x, domain->length.c[dir]);
}

#endif
