/* Roe's linearised solver: Stone et al. (2008) section 4.3.2 and appendix B.
 * roe_average.h explains why it can use the waves of appendix A. */
#include "riemann/roe.h"

#include "physics/waves.h"
#include "riemann/hll.h"

/* Does the jump leave every intermediate state physical for sure? It spares smooth flow the test
 * below: no wave in so small a jump changes density or pressure by even a half. */
SIMD_INLINE VMask is_mild(Eos eos, Prim left, Prim right, Packed jump) {
  const Prim dw = prim_unpack(jump);
  const VReal least_d = simd_min(left.d, right.d);
  const VReal least_p = simd_min(eos_live_pressure(eos, left), eos_live_pressure(eos, right));
  VReal energy = least_d * (dw.vx * dw.vx + (dw.vy * dw.vy + dw.vz * dw.vz));
  if (HAS_FIELD) {
    energy += eos_transverse_field2(dw);
  }
  const VReal size = 20 * energy + 4 * simd_abs(eos_live_pressure(eos, dw));
  return simd_and(simd_less(size, least_p), simd_less(4 * simd_abs(dw.d), least_d));
}

/* Are the states physical that lie behind each wave from one side (0: left, 1: right)? */
static VMask side_is_physical(Eos eos, Prim outer, VReal bx, int side, const RoeAverage *mean,
                              const Waves *waves, const Packed *amplitudes) {
  const Packed u_outer = cons_pack(eos_conserved(eos, outer, bx));
  Packed crossed = {0};
  VMask physical = eos_is_physical(outer);
  for (int pair = WAVE_FAST; pair <= (HAS_FIELD ? WAVE_SLOW : WAVE_FAST); pair += 2) {
    crossed.q[pair + side] = side == 0 ? amplitudes->q[pair] : -amplitudes->q[pair + 1];
    const Packed u =
        packed_add(u_outer, roe_average_conserved_jump(eos, mean, waves_combine(waves, crossed)));
    VMask passes = eos_is_physical(eos_primitive(eos, cons_unpack(u), bx));
    if (pair != WAVE_FAST) {
      /* Without a normal field these waves lie on the contact, and the state has no width. */
      passes = simd_or(passes, simd_not(simd_positive(simd_abs(bx))));
    }
    physical = simd_and(physical, passes);
  }
  return physical;
}

/* |lambda| times each amplitude. */
SIMD_INLINE Packed dissipation(const RiemannRow *row, int n, const RoeAverage *mean,
                               const Waves *waves, const Packed *amplitudes) {
  Packed speeds = waves_speeds(waves, mean->w.vx, riemann_bx(row, n));
  for (int v = 0; v < NPACKED; v++) {
    speeds.q[v] = simd_abs(speeds.q[v]);
  }
  /* A rarefaction that straddles the face spreads at about half its jump in velocity. Without
   * this floor it could stand still as an expansion shock (Harten & Hyman 1983). */
  const VReal spread = 0.5f * (row->right[n].q[PACKED_X] - row->left[n].q[PACKED_X]);
  speeds.q[WAVE_FAST] = simd_max(speeds.q[WAVE_FAST], spread);
  speeds.q[WAVE_FAST + 1] = simd_max(speeds.q[WAVE_FAST + 1], spread);
  if (row->eta) {
    for (int v = 0; v < NPACKED; v++) {
      speeds.q[v] = simd_max(speeds.q[v], row->eta[n]); /* Equation C1 */
    }
  }
  for (int v = 0; v < NPACKED; v++) {
    speeds.q[v] *= amplitudes->q[v];
  }
  return speeds;
}

SIMD_INLINE Cons flux_of(const RiemannRow *row, int n, const RoeAverage *mean, const Waves *waves,
                         VMask *doubtful) {
  const Prim left = prim_load(&row->left[n]);
  const Prim right = prim_load(&row->right[n]);
  const VReal bx = riemann_bx(row, n);
  const Packed jump = roe_average_jump(mean, left, right);
  *doubtful = simd_not(is_mild(riemann_eos(row, n), left, right, jump));
  const Packed amplitudes = waves_project(waves, jump);
  const Packed damping = roe_average_conserved_jump(
      riemann_eos(row, n), mean,
      waves_combine(waves, dissipation(row, n, mean, waves, &amplitudes)));
  const Packed sum = packed_add(cons_pack(eos_flux(riemann_eos(row, n), left, bx)),
                                cons_pack(eos_flux(riemann_eos(row, n), right, bx)));
  return cons_unpack(packed_scale(simd_splat(0.5f), packed_subtract(sum, damping)));
}

typedef struct {
  RoeAverage means[ROW_MAX];
  WaveMedium media[IN_FLIGHT];
  WaveRoots roots[IN_FLIGHT];
  Waves waves[ROW_MAX];
  VMask *doubtful;
} Work;

enum { STAGES = 4 };

SIMD_INLINE void take_stage(const RiemannRow *row, int stage, int n, void *context) {
  Work *work = context;
  RoeAverage *mean = &work->means[n];
  WaveMedium *medium = &work->media[(unsigned)n % IN_FLIGHT];
  WaveRoots *roots = &work->roots[(unsigned)n % IN_FLIGHT];
  switch (stage) {
  case 0:
    *mean = roe_average(riemann_eos(row, n), prim_load(&row->left[n]), prim_load(&row->right[n]));
    break;
  case 1:
    waves_find_medium(mean->inverse_d, mean->a2, medium);
    waves_find_roots(mean->w, riemann_bx(row, n), mean->inverse_d, mean->a2, roots);
    break;
  case 2:
    waves_from_roots(mean->w, riemann_bx(row, n), medium, roots, row->dir, &work->waves[n]);
    break;
  default:
    riemann_store(row, n, flux_of(row, n, mean, &work->waves[n], &work->doubtful[n]));
  }
}

void roe_solve_linear(const RiemannRow *given, VMask *failed) {
  const RiemannRow row = *given;
  Work work;
  work.doubtful = failed;
  riemann_in_stages(&row, STAGES, take_stage, &work);
  const RoeAverage *means = work.means;
  const Waves *waves = work.waves;
  for (int n = 0; n < row.count; n++) {
    if (simd_any(failed[n])) {
      const Prim left = prim_load(&row.left[n]);
      const Prim right = prim_load(&row.right[n]);
      const VReal bx = riemann_bx(&row, n);
      const Packed amplitudes = waves_project(&waves[n], roe_average_jump(&means[n], left, right));
      const VMask physical = simd_and(
          side_is_physical(riemann_eos(&row, n), left, bx, 0, &means[n], &waves[n], &amplitudes),
          side_is_physical(riemann_eos(&row, n), right, bx, 1, &means[n], &waves[n], &amplitudes));
      failed[n] = simd_and(failed[n], simd_not(physical));
    }
  }
}

/* HLLE stands in on just the faces where the linearisation fails (Einfeldt et al. 1991). */
static void roe_solve(const RiemannRow *row) {
  VMask failed[ROW_MAX];
  roe_solve_linear(row, failed);
  for (int n = 0; n < row->count; n++) {
    if (simd_any(failed[n])) {
      Packed safe;
      hlle_solve(&(RiemannRow){1, row->dir, riemann_eos(row, n), &row->left[n], &row->right[n],
                               HAS_FIELD ? &row->bx[n] : NULL, row->eta ? &row->eta[n] : NULL,
                               &safe, NULL, NULL});
      row->flux[n] = packed_select(failed[n], safe, row->flux[n]);
    }
  }
}

const RiemannSolver riemann_roe = {
    .name = "roe",
    .summary = "Linearised, with every wave",
    .solve = roe_solve,
    .resolves_shear = true,
    .upwinds_each_wave = true,
    .takes_h_correction = true,
};
