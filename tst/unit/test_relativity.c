/* The recovery of primitive variables, and the Riemann solvers, of a relativistic build. */
#include "check.h"
#include "physics/relativity.h"
#include "riemann/riemann.h"

static Vector draw_vector(double length) {
  const Vector v = vector_make(draw(-1, 1), draw(-1, 1), draw(-1, 1));
  return vector_scale(length / vector_length(v), v);
}

static Gas draw_gas(void) {
  return (Gas){.gamma = draw(1.3, 2), .taub_mathews = draw(0, 1) < 0.3};
}

static Primitive draw_state(double fastest, double coldest, double strongest) {
  const double u = draw_log(1e-3, fastest);
  const double d = draw_log(1e-4, 1e4);
  return (Primitive){.d = d,
                     .v = draw_vector(u / sqrt(1 + u * u)),
                     .p = d * draw_log(coldest, 1e3),
                     .b = draw_vector(HAS_FIELD ? sqrt(d * draw_log(1e-6, strongest)) : 0)};
}

static bool is_physical(Conserved u) {
  ConsS stored;
  Cell cell;
  state_write(&stored, u);
  for (int v = 0; v < NCONS; v++) {
    cell.q[v] = simd_splat(((const Real *)&stored)[v]);
  }
  return simd_all(relativity_is_physical(&cell));
}

/* A rounding of E changes 1 / W^2 by about as much over the enthalpy's part of it, and by more
 * where sound is almost as fast as light. */
static void test_round_trip(int trial) {
  const Gas gas = draw_gas();
  const Primitive w = draw_state(1000, 1e-9, 1e4);
  const Conserved u = state_conserved(&gas, w);
  const Primitive back = state_primitive(&gas, u);
  const double enthalpy = relativistic_enthalpy(&gas, w.d, w.p);
  const double noise = 400 * REAL_EPSILON * u.e / enthalpy /
                       (1 - relativistic_sound_speed2(&gas, w.d, w.p) * vector_dot(w.v, w.v));
  check_context("round trip %d: W = %g, p/d = %g, B^2/d = %g", trial, u.d / w.d, w.p / w.d,
                vector_dot(w.b, w.b) / w.d);
  CHECK_NEAR(back.d, w.d, noise * w.d);
  CHECK_NEAR(back.p, w.p, noise * enthalpy);
  for (int dir = 0; dir < 3; dir++) {
    CHECK_NEAR(back.v.c[dir], w.v.c[dir], noise * w.d / u.d);
  }
  Conserved edge = u;
  edge.e = state_bulk_energy(u) + state_least_heat(u);
  CHECK(is_physical(edge));
  edge.e = state_bulk_energy(u) - state_least_heat(u);
  CHECK(!is_physical(edge));

  edge.e = u.e * draw(-1, 1);
  const Primitive forced = state_primitive(&gas, edge);
  CHECK(forced.d > 0 && forced.p > 0 && vector_length(forced.v) < 1);
}

static Prim splat(Primitive w) {
  const double lorentz = 1 / sqrt(1 - vector_dot(w.v, w.v));
  return (Prim){simd_splat(w.d),
                simd_splat(lorentz * w.v.x),
                simd_splat(lorentz * w.v.y),
                simd_splat(lorentz * w.v.z),
                simd_splat(w.p),
                simd_splat(w.b.y),
                simd_splat(w.b.z),
                {simd_splat(0)}};
}

static Packed solve(const RiemannSolver *solver, const Gas *gas, Primitive left, Primitive right) {
  const Packed states[2] = {prim_pack(splat(left)), prim_pack(splat(right))};
  const VReal bx = simd_splat(left.b.x);
  Packed flux;
  solver->solve(&(RiemannRow){.count = 1,
                              .eos = eos_of(gas),
                              .left = &states[0],
                              .right = &states[1],
                              .bx = &bx,
                              .flux = &flux});
  return flux;
}

static Primitive mirrored(Primitive w) {
  w.v.x = -w.v.x;
  w.b.x = -w.b.x;
  return w;
}

static void test_solver(const RiemannSolver *solver, int trial) {
  Gas gas = draw_gas();
  gas.taub_mathews &= strcmp(solver->name, "exact") != 0;
  Primitive left = draw_state(10, 1e-3, 100);
  Primitive right = draw_state(10, 1e-3, 100);
  right.b.x = left.b.x *= trial % 4 != 0;
  check_context("%s %d", solver->name, trial);
  const Relativistic own = relativity_state(eos_of(&gas), splat(left), simd_splat(left.b.x));
  const double scale = simd_lane(own.u.e, 0);
  const Packed same = solve(solver, &gas, left, left);
  const Packed flux = solve(solver, &gas, left, right);
  const Packed image = solve(solver, &gas, mirrored(right), mirrored(left));
  for (int v = 0; v < PACKED_S; v++) {
    CHECK_NEAR(simd_lane(same.q[v], 0), simd_lane(cons_pack(own.flux).q[v], 0),
               1e-7 * (v > PACKED_E ? sqrt(scale) : scale));
    CHECK_NEAR(simd_lane(flux.q[v], 0), (v == PACKED_X ? 1 : -1) * simd_lane(image.q[v], 0), 0);
  }
  left.b.x = 0;
  CHECK_NEAR(simd_lane(solve(solver, &gas, left, mirrored(left)).q[PACKED_D], 0), 0, 1e-12 * scale);
}

int main(void) {
  for (int trial = 0; trial < 100000; trial++) {
    test_round_trip(trial);
  }
  for (int n = 0; riemann_solvers[n]; n++) {
    for (int trial = 0; trial < 2000 && build_has(riemann_solvers[n]->needs); trial++) {
      test_solver(riemann_solvers[n], trial);
    }
  }
  return check_status();
}
