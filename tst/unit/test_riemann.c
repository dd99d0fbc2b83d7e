/* Properties of every Riemann solver that this build has. */
#include "riemann/roe.h"
#include "states.h"

/* A vector of Riemann problems. */
typedef struct {
  Eos eos;
  Packed left, right;
  VReal bx;
  int dir;
  bool h_correction;
  VReal eta;
} Face;

static RiemannRow row_of(const Face *face, Packed *flux) {
  return (RiemannRow){.count = 1,
                      .dir = face->dir,
                      .eos = face->eos,
                      .left = &face->left,
                      .right = &face->right,
                      .bx = &face->bx,
                      .eta = face->h_correction ? &face->eta : NULL,
                      .flux = flux};
}

static Packed solve(const RiemannSolver *solver, Face face) {
  Packed flux;
  const RiemannRow row = row_of(&face, &flux);
  solver->solve(&row);
  return flux;
}

static Face draw_face(int kind) {
  const Eos eos = draw_eos();
  const State left = draw_state(eos, kind);
  const State right = draw_state(eos, kind);
  return (Face){.eos = eos,
                .left = prim_pack(left.w),
                .right = prim_pack(right.w),
                .bx = left.bx,
                .eta = draw_lanes(draw, 0, 3)};
}

static Packed flux_of(Face face, Packed w) {
  return cons_pack(eos_flux(face.eos, prim_unpack(w), face.bx));
}

static VReal fast_speed(Face face, Packed w) {
  return eos_fast_speed(face.eos, prim_unpack(w), face.bx);
}

/* How large a flux could be: the scale of its rounding errors. */
static VReal flux_scale(Face face) {
  VReal size = simd_splat(0), speed = simd_splat(0);
  for (int side = 0; side < 2; side++) {
    const Packed w = side ? face.right : face.left;
    size = simd_max(size, packed_size(cons_pack(eos_conserved(face.eos, prim_unpack(w), face.bx))));
    speed = simd_max(speed, simd_abs(w.q[PACKED_X]) + fast_speed(face, w));
  }
  return size * speed;
}

static bool is_one_of(const RiemannSolver *solver, const char *names) {
  return strstr(names, solver->name) != NULL;
}

static void test_consistency(const RiemannSolver *solver, Face face) {
  face.right = face.left;
  CHECK_PACKED(solve(solver, face), flux_of(face, face.left), roundings(100, flux_scale(face)));
}

static void test_mirror_symmetry(const RiemannSolver *solver, Face face) {
  Face image = face;
  image.left = packed_mirror(face.right);
  image.right = packed_mirror(face.left);
  image.bx = -face.bx;
  CHECK_SAME(solve(solver, image),
             packed_scale(simd_splat(-1), packed_mirror(solve(solver, face))));
}

/* Swapping x1 and x2 turns a sweep along x1 into one along x2, with y and z exchanged. */
static void test_yz_symmetry(const RiemannSolver *solver, Face face) {
  Face image = face;
  image.left = packed_swap_yz(face.left);
  image.right = packed_swap_yz(face.right);
  image.dir = 1;
  CHECK_SAME(solve(solver, image), packed_swap_yz(solve(solver, face)));
}

/* Otherwise a result would depend on the vector width and on where a tile begins. */
static void test_lanes_are_independent(const RiemannSolver *solver, Face face) {
  const Packed together = solve(solver, face);
  const int lane = draw_int(0, LANES - 1);
  Face alone = face;
  alone.bx = simd_splat(simd_lane(face.bx, lane));
  alone.eta = simd_splat(simd_lane(face.eta, lane));
  Packed expected;
  for (int v = 0; v < NPACKED; v++) {
    alone.left.q[v] = simd_splat(simd_lane(face.left.q[v], lane));
    alone.right.q[v] = simd_splat(simd_lane(face.right.q[v], lane));
    expected.q[v] = simd_splat(simd_lane(together.q[v], lane));
  }
  CHECK_SAME(solve(solver, alone), expected);
}

static void test_scalars_ride_on_the_mass_flux(const RiemannSolver *solver, Face face) {
  const Packed flux = solve(solver, face);
  const VReal mass = flux.q[PACKED_D];
  for (int v = PACKED_S; v < NPACKED; v++) {
    const VReal upwind = simd_select(simd_positive(mass), face.left.q[v], face.right.q[v]);
    CHECK_LANES(flux.q[v], mass * upwind, roundings(2, simd_abs(mass)));
  }
}

static void test_supersonic_upwinding(const RiemannSolver *solver, Face face) {
  const VReal boost = 8 + 3 * (fast_speed(face, face.left) + fast_speed(face, face.right));
  const VReal sign = simd_sign(draw_lanes(draw, -1, 1));
  face.left.q[PACKED_X] += sign * boost;
  face.right.q[PACKED_X] += sign * boost;
  const Packed upwind = packed_select(simd_positive(sign), face.left, face.right);
  CHECK_PACKED(solve(solver, face), flux_of(face, upwind), roundings(100, flux_scale(face)));
}

/* A single discontinuity that moves at `speed` must give the flux on the face's side of it. */
static void check_isolated_jump(const RiemannSolver *solver, Face face, VReal speed) {
  const Packed upwind = packed_select(simd_positive(speed), face.left, face.right);

  CHECK_PACKED(solve(solver, face), flux_of(face, upwind), roundings(1000, flux_scale(face)));
}

/* Density may jump alone. Without a normal field, so may the transverse velocity and field. */
static void test_contact(const RiemannSolver *solver, Face face) {
  const Prim left = prim_unpack(face.left);
  Prim right = prim_unpack(face.right);
  const VMask tied = simd_positive(simd_abs(face.bx));
  right.d = HAS_ENERGY ? right.d : left.d;
  right.vx = left.vx;
  right.p = left.p;
  right.vy = simd_select(tied, left.vy, right.vy);
  right.vz = simd_select(tied, left.vz, right.vz);
  right.by = simd_select(tied, left.by, left.bz);
  right.bz = simd_select(tied, left.bz, -left.by);
  face.right = prim_pack(right);
  check_isolated_jump(solver, face, left.vx);
}

/* The field turns, and the velocity follows it: a finite Alfven wave. */
static void test_rotational_discontinuity(const RiemannSolver *solver, Face face) {
  const Prim left = prim_unpack(face.left);
  const Real angle = (Real)draw(0, 2 * PI);
  const VReal direction = simd_sign(draw_lanes(draw, -1, 1));
  const VReal v_per_b = -direction * simd_sign(face.bx) / simd_sqrt(left.d);
  Prim right = left;
  right.by = (Real)cos(angle) * left.by - (Real)sin(angle) * left.bz;
  right.bz = (Real)sin(angle) * left.by + (Real)cos(angle) * left.bz;
  right.vy += v_per_b * (right.by - left.by);
  right.vz += v_per_b * (right.bz - left.bz);
  face.right = prim_pack(right);

  /* HLLD leaves the field unturned where the fast wave is within 1e-4 of the Alfven wave. */
  const VReal alfven = simd_abs(face.bx) / simd_sqrt(left.d);
  face.right =
      packed_select(simd_less(1.001f * alfven, fast_speed(face, face.left)), face.right, face.left);
  check_isolated_jump(solver, face, left.vx + direction * alfven);
}

/* A shock from the Rankine-Hugoniot conditions, moving slowly either way. */
static void test_hydrodynamic_shock(const RiemannSolver *solver, Face face) {
  const Eos eos = face.eos;
  const VReal mach = draw_lanes(draw, 1.1, 5);
  const VReal speed = draw_lanes(draw, -0.5, 0.5);
  const VReal compression =
      HAS_ENERGY ? (eos.gamma + 1) / (eos.gamma_1 + 2 / (mach * mach)) : mach * mach;
  Prim ahead = prim_unpack(face.left);
  const VReal inflow = mach * fast_speed(face, face.left);
  Prim behind = ahead;
  ahead.vx = speed + inflow;
  behind.vx = speed + inflow / compression;
  behind.d *= compression;
  behind.p += ahead.d * inflow * (ahead.vx - behind.vx);
  face.left = prim_pack(ahead);
  face.right = prim_pack(behind);
  check_isolated_jump(solver, face, speed);
}

/* Shrinking Bx changes the flux in proportion, so nothing jumps at 0 or at any threshold. */
static void test_continuity_in_normal_field(const RiemannSolver *solver, Face face) {
  face.bx = simd_splat(0);
  const Packed limit = solve(solver, face);
  const VReal scale = flux_scale(face);
  const VReal sign = simd_sign(draw_lanes(draw, -1, 1));
  for (int decade = 2; decade <= 30; decade++) {
    const Real bx = (Real)pow(10, -decade);
    face.bx = sign * bx;
    CHECK_PACKED(solve(solver, face), limit, (10 * bx) * scale + roundings(100, scale));
  }
}

static void test_solver(const RiemannSolver *solver, int kind, int trial) {
  Face face = draw_face(kind);
  check_context("%s, %s, trial %d", solver->name, field_name(kind), trial);
  if (!is_one_of(solver, "llf force")) {
    test_supersonic_upwinding(solver, face);
  }
  if (is_one_of(solver, "hllc hlld roe exact two-shock")) {
    test_contact(solver, face);
  }
  if (!HAS_FIELD && is_one_of(solver, "hlle exact two-shock")) {
    test_hydrodynamic_shock(solver, face);
  }
  if (HAS_FIELD && is_one_of(solver, "hlld")) {
    test_rotational_discontinuity(solver, face);
    test_continuity_in_normal_field(solver, face);
  }
  for (int corrected = 0; corrected <= solver->takes_h_correction; corrected++) {
    face.h_correction = corrected;
    test_consistency(solver, face);
    test_mirror_symmetry(solver, face);
    test_yz_symmetry(solver, face);
    test_lanes_are_independent(solver, face);
    test_scalars_ride_on_the_mass_flux(solver, face);
  }
}

/* Equal states that move apart, as in the tests of Einfeldt et al. (1991). */
static Face einfeldt_face(VReal speed, Real pressure) {
  const Prim w = {.d = simd_splat(1), .vx = speed, .p = simd_splat(pressure)};
  return (Face){.eos = eos_of(&(Gas){.gamma = 1.4, .iso_csound = sqrt(pressure)}),
                .left = packed_mirror(prim_pack(w)),
                .right = prim_pack(w)};
}

/* Checks that Roe's solver gives way to HLLE on just the faces that fail, and returns those. */
static VMask check_fallback(Face face) {
  Packed linear;
  VMask failed;
  const RiemannRow row = row_of(&face, &linear);
  roe_solve_linear(&row, &failed);
  CHECK_SAME(solve(riemann_find("roe"), face),
             packed_select(failed, solve(riemann_find("hlle"), face), linear));
  return failed;
}

static void test_roe_fallback(void) {
  check_context("Roe's fallback");
  CHECK_ALL(check_fallback(einfeldt_face(simd_splat(2), 0.4f)));
  CHECK(!simd_any(check_fallback(einfeldt_face(simd_splat(0.2f), 0.4f))));
  for (int trial = 0; trial < TRIALS; trial++) {
    const VMask strong = simd_positive(draw_lanes(draw, -1, 1));
    const VReal speed = simd_select(strong, draw_lanes(draw, 2, 50), draw_lanes(draw, 0, 0.2));
    const VMask failed = check_fallback(einfeldt_face(speed, 0.4f));
    CHECK(!simd_any(simd_and(failed, simd_not(strong))));
    CHECK(!simd_any(simd_and(strong, simd_not(failed))));
    check_fallback(draw_face(FIELD_GENERAL));
  }
}

/* The face lies behind the rarefaction, in the state of the exact solution there. */
static void test_exact_solver_on_sod(void) {
  check_context("Sod's problem");
  const Prim left = {.d = simd_splat(1), .p = simd_splat(1)};
  const Prim right = {.d = simd_splat(0.125f), .p = simd_splat(0.1f)};
  const Prim star = {
      .d = simd_splat(0.42632f), .vx = simd_splat(0.92745f), .p = simd_splat(0.30313f)};
  const Face face = {
      .eos = eos_of(&(Gas){.gamma = 1.4}), .left = prim_pack(left), .right = prim_pack(right)};
  CHECK_PACKED(solve(riemann_find("exact"), face), flux_of(face, prim_pack(star)),
               simd_splat(2e-5f));
}

int main(void) {
  for (int n = 0; riemann_solvers[n]; n++) {
    const RiemannSolver *solver = riemann_solvers[n];
    for (int kind = 0; kind < FIELD_KINDS && build_has(solver->needs); kind++) {
      for (int trial = 0; trial < TRIALS; trial++) {
        test_solver(solver, kind, trial);
      }
    }
  }
  test_roe_fallback();
  if (build_has(NEEDS_HYDRO | NEEDS_ADIABATIC)) {
    test_exact_solver_on_sod();
  }
  return check_status();
}
