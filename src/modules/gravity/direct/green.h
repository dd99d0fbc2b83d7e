/* The potential of one cell at another, for a unit source and with 4 pi G = 1. */
#ifndef ATHENA_MODULES_GRAVITY_DIRECT_GREEN_H
#define ATHENA_MODULES_GRAVITY_DIRECT_GREEN_H

#include "base/vector.h"

/* The integral of 1/r over a box, from its centre. */
static inline double green_self_integral(Vector dx) {
  const double r = vector_length(dx);
  double sum = 0;
  for (int dir = 0; dir < 3; dir++) {
    const double a = dx.c[dir];
    const double b = dx.c[(dir + 1) % 3];
    const double c = dx.c[(dir + 2) % 3];
    sum += 2 * b * c * asinh(a / hypot(b, c)) - a * a * atan(b * c / (a * r));
  }
  return sum;
}

static inline double green_of_box(Vector dx, double distance) {
  return (distance > 0 ? dx.x * dx.y * dx.z / distance : green_self_integral(dx)) / (-4 * PI);
}

/* In a thin sheet, the square of the distance from which a cell acts on itself. It makes up what a
 * sum of 1/r over the others of a lattice lacks of the integral (Chowla & Selberg 1949). */
static inline double green_own_distance2(double width, double length) {
  const double longer = fmax(width, length);
  const double euler = 0.5772156649015329;
  const double lack = 2 * longer * (log(4 * PI * fmin(width, length) / longer) - euler);
  return pow(width * length / fmax(lack, 0.1 * longer), 2);
}

/* For each unit of the cell's area. */
static inline double green_of_sheet(double distance2, double softening) {
  return -1 / (4 * PI * sqrt(distance2 + softening * softening));
}

#endif
