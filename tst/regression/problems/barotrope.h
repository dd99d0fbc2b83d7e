/* Flows of the probe in a gas whose pressure is d^2 / 2, so that its sound speed is sqrt(d). */
#include "prob/problem.h"

static double shallow_pressure(const void *data, double d) {
  return 0.5 * d * d;
}

static double falling_pressure(const void *data, double d) {
  return 1 / d;
}

/* A simple wave along the box's diagonal, before it breaks: each speed c travels at v + c. */
static Primitive simple_wave(int ndim, Vector x, double time) {
  const double root = sqrt(ndim);
  const double s = x.x + (ndim > 1 ? x.y : 0) + (ndim > 2 ? x.z : 0);
  double c = 1;
  for (int n = 0; n < 40; n++) {
    c = 1 + 0.05 * sin(2 * PI * (s - (3 * c - 2) * root * time));
  }
  const double v = 2 * (c - 1) / root;
  return (Primitive){.d = c * c, .v = vector_make(v, ndim > 1 ? v : 0, ndim > 2 ? v : 0)};
}

/* Two streams that meet. The shocks compress them eightfold. */
static Primitive collision(const void *data, Vector x, double time) {
  const double speed = sqrt((32 - 0.5) * (1 - 0.125));
  const bool shocked = fabs(x.x) < speed / 7 * time;
  return (Primitive){.d = shocked ? 8 : 1,
                     .v = vector_make(shocked ? 0 : -copysign(speed, x.x), 0, 0)};
}
