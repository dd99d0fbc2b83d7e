/* The linear waves of a relativistic gas. Each is found in the frame of the gas, where the field is
 * (1, sqrt 2, 1/2), and is then boosted along x. */
#ifndef ATHENA_PROB_RELATIVISTIC_MODES_H
#define ATHENA_PROB_RELATIVISTIC_MODES_H

#include "prob/problem.h"

/* The state as it is seen from a frame in which the old one moves at `speed`. */
static inline Primitive modes_boost(Primitive w, double speed) {
  const double lorentz = 1 / sqrt(1 - speed * speed);
  const double lag = 1 + speed * w.v.x;
  for (int dir = 1; dir < 3; dir++) {
    w.b.c[dir] = lorentz * (lag * w.b.c[dir] - speed * w.v.c[dir] * w.b.x);
    w.v.c[dir] /= lorentz * lag;
  }
  w.v.x = (w.v.x + speed) / lag;
  return w;
}

/* The change of the primitive variables in a mode of gas at `rest`, and its speed. Modes are
 * numbered as in linear_wave.c. */
static inline Primitive modes_at_rest(const Gas *gas, Primitive rest, int number, double *speed) {
  const double sign = number < 3 ? -1 : 1;
  const Vector b = rest.b;
  const double enthalpy = relativistic_enthalpy(gas, rest.d, rest.p);
  const double sound2 = relativistic_sound_speed2(gas, rest.d, rest.p);
  const double inertia = enthalpy + vector_dot(b, b);
  const double alfven2 = b.x * b.x / inertia;
  const double across2 = b.y * b.y + b.z * b.z;
  if (number == 3 || (!HAS_FIELD && number % 4 != 0)) {
    *speed = 0;
    return (Primitive){.d = number == 3, .v = vector_make(0, number == 1, number == 2)};
  }
  if (HAS_FIELD && abs(number - 3) == 2) {
    *speed = sign * sqrt(alfven2);
    const Vector turn = vector_make(0, -b.z, b.y);
    return (Primitive){.v = vector_scale(-*speed / b.x, turn), .b = turn};
  }
  const double half_sum =
      0.5 * ((enthalpy * sound2 + vector_dot(b, b)) / inertia + sound2 * alfven2);
  const double root = sqrt(half_sum * half_sum - sound2 * alfven2);
  const double c2 = HAS_FIELD && abs(number - 3) == 1 ? half_sum - root : half_sum + root;
  const double c = *speed = sign * sqrt(c2);
  const double shear = b.x * (c2 - 1) / (c2 * (inertia - across2) - b.x * b.x);
  const Vector across = vector_make(0, b.y, b.z);
  return (Primitive){.d = rest.d / c,
                     .v = vector_make(1, shear * b.y, shear * b.z),
                     .p = enthalpy * sound2 / c,
                     .b = vector_scale((1 - b.x * shear) / c, across)};
}

/* The change of the conserved variables that it makes in gas that moves at `flow`. Its size is 1.
 */
static inline Conserved modes_conserved(const Gas *gas, Primitive rest, Primitive change,
                                        double flow) {
  Conserved ends[2];
  for (int end = 0; end < 2; end++) {
    const double step = end ? 1e-5 : -1e-5;
    const Primitive w = {.d = rest.d + step * change.d,
                         .v = vector_scale(step, change.v),
                         .p = rest.p + step * change.p,
                         .b = vector_add(rest.b, vector_scale(step, change.b))};
    ends[end] = state_conserved(gas, modes_boost(w, flow));
  }
  const Conserved r = {.d = ends[1].d - ends[0].d,
                       .m = vector_add(ends[1].m, vector_scale(-1, ends[0].m)),
                       .e = ends[1].e - ends[0].e,
                       .b = vector_add(ends[1].b, vector_scale(-1, ends[0].b))};
  const double scale =
      1 / sqrt(r.d * r.d + vector_dot(r.m, r.m) + r.e * r.e + vector_dot(r.b, r.b));
  return (Conserved){.d = scale * r.d,
                     .m = vector_scale(scale, r.m),
                     .e = scale * r.e,
                     .b = vector_scale(scale, r.b)};
}

#endif
