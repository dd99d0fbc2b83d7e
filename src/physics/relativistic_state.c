/* The relativistic forms of the functions of state.h. Their velocities are three-velocities. */
#include "physics/relativity.h"

double relativistic_enthalpy(const Gas *gas, double d, double p) {
  return simd_lane(relativity_enthalpy(eos_of(gas), simd_splat((Real)d), simd_splat((Real)p)), 0);
}

double relativistic_sound_speed2(const Gas *gas, double d, double p) {
  const double enthalpy = relativistic_enthalpy(gas, d, p);
  return simd_lane(
             relativity_stiffness(eos_of(gas), simd_splat((Real)enthalpy), simd_splat((Real)p)),
             0) /
         enthalpy;
}

Conserved relativistic_conserved(const Gas *gas, Primitive w) {
  const double rest = 1 - vector_dot(w.v, w.v);
  const double field2 = HAS_FIELD ? vector_dot(w.b, w.b) : 0;
  const double vb = HAS_FIELD ? vector_dot(w.v, w.b) : 0;
  const double mass = relativistic_enthalpy(gas, w.d, w.p) / rest + field2;
  Conserved u = {.d = w.d / sqrt(rest),
                 .m = vector_add(vector_scale(mass, w.v), vector_scale(-vb, w.b)),
                 .e = mass - w.p - 0.5 * (field2 * rest + vb * vb),
                 .b = w.b};
  for (int n = 0; n < NSCALARS; n++) {
    u.s[n] = u.d * w.r[n];
  }
  return u;
}

Primitive relativistic_primitive(const Gas *gas, Conserved u) {
  ConsS stored;
  Cell cell;
  state_write(&stored, u);
  for (int v = 0; v < NCONS; v++) {
    cell.q[v] = simd_splat(((const Real *)&stored)[v]);
  }
  relativity_recover(eos_of(gas), 1, &cell);
  for (int v = 0; v < NCONS; v++) {
    ((Real *)&stored)[v] = simd_lane(cell.q[v], 0);
  }
  const Conserved q = state_read(&stored);
  Primitive w = {q.d, vector_scale(1 / sqrt(1 + vector_dot(q.m, q.m)), q.m), q.e, q.b, {0}};
  memcpy(w.r, q.s, sizeof q.s);
  return w;
}

/* In gas without pressure, W is the root of a concave function, which Newton's method climbs to. */
double relativistic_cold_energy(Conserved u) {
  const double field2 = HAS_FIELD ? vector_dot(u.b, u.b) : 0;
  const double d = fabs(u.d);
  if (field2 == 0) {
    return sqrt(d * d + vector_dot(u.m, u.m));
  }
  const double mb = vector_dot(u.m, u.b);
  const Vector across = vector_add(u.m, vector_scale(-mb / field2, u.b));
  const double across2 = vector_dot(across, across);
  const double along2 = d * d + mb * mb / field2;
  double mass = fmax(sqrt(along2), sqrt(along2 + across2) - field2); /* d W */
  for (int n = 0; n < 100; n++) {
    const double terms[2] = {along2 / (mass * mass), across2 / ((mass + field2) * (mass + field2))};
    const double step =
        0.5 * (terms[0] + terms[1] - 1) / (terms[0] / mass + terms[1] / (mass + field2));
    mass += step;
    if (!(step > 1e-9 * mass)) {
      break;
    }
  }
  return mass + 0.5 * field2 * (1 + across2 / ((mass + field2) * (mass + field2)));
}
