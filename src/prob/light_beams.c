/* Two beams of light that cross, and the shadow of a clump: Jiang, Stone & Davis (2014). */
#include "prob/problem.h"

typedef struct {
  double angle, spread, offset, width;
  double radius, d, kappa;
  double x1min;
} Beams;

static const Key keys[] = {
    KEY(Beams, angle, "45", "[0, 90)",
        "Degrees by which each beam leans from x1 towards the plane x2 = 0"),
    KEY(Beams, spread, "10", "(0, 180]",
        "It lights the directions within so many degrees of that, seen along x3"),
    KEY(Beams, offset, KEY_REQUIRED, "[0, inf)",
        "The distance from that plane at which each enters"),
    KEY(Beams, width, KEY_REQUIRED, "(0, inf)", "Along x2"),
    KEY(Beams, radius, "0", "[0, inf)", "Of a clump at the origin"),
    KEY(Beams, d, "1000", "(1, inf)", "Its density. That of the clear gas around it is 1"),
    KEY(Beams, kappa, "1", "[0, inf)", "Its opacity of absorption"),
    KEY_END,
};

static void setup(void *data, const Setup *setup) {
  ((Beams *)data)->x1min = setup->domain->min.x;
}

static Primitive state(const void *data, Vector x, double time) {
  const Beams *beams = data;
  return (Primitive){.d = vector_length(x) < beams->radius ? beams->d : 1, .p = 1};
}

static Opacity opacity(const void *data, double d, double temperature) {
  const Beams *beams = data;
  return (Opacity){d > 0.5 * (1 + beams->d) ? beams->kappa : 0, 0};
}

static double intensity(const void *data, Vector x, Vector direction, double time) {
  const Beams *beams = data;
  const double lean = atan2(direction.y, direction.x) * 180 / PI;
  bool lit = false;
  for (int sign = -1; sign <= 1 && x.x < beams->x1min; sign += 2) {
    lit |= fabs(x.y - sign * beams->offset) < 0.5 * beams->width &&
           fabs(lean + sign * beams->angle) < beams->spread;
  }
  return lit;
}

const Problem THIS_PROBLEM = {
    .summary = "Beams of unit intensity, which enter by a prescribed lower x1 side",
    .keys = keys,
    .data_size = sizeof(Beams),
    .grids = GRIDS_CARTESIAN,
    .setup = setup,
    .initial = {.state = state},
    .opacity = opacity,
    .intensity = intensity,
};
