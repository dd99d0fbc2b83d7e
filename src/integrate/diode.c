#include "integrate/diode.h"

#include "physics/relativity.h"

static void stop_inflow(const RiemannRow *problem, int n, VMask on_side, bool upper) {
  const VReal mass = problem->flux[n].q[PACKED_D];
  const VMask inward = simd_and(on_side, upper ? simd_negative(mass) : simd_positive(mass));
  const Prim w = prim_load(upper ? &problem->right[n] : &problem->left[n]);
  const VReal none = simd_splat(0);
  Cons f = cons_load(&problem->flux[n]);
  f.d = none;
  const VReal v2 = simd_dot(w.vx, w.vy, w.vz, w.vx, w.vy, w.vz);
  const VReal inertia =
      HAS_RELATIVITY ? mass * relativity_enthalpy(problem->eos, w.d, w.p) / w.d : mass;
  f.my -= inertia * w.vy;
  f.mz -= inertia * w.vz;
  f.e -= inertia * (HAS_RELATIVITY ? simd_sqrt(1 + v2)
                                   : problem->eos.gamma * problem->eos.inverse_gamma_1 * w.p / w.d +
                                         0.5f * v2);
  f.e = HAS_FIELD ? f.e : none;
  for (int s = 0; s < NSCALARS; s++) {
    f.s[s] = none;
  }
  packed_store(&problem->flux[n], packed_select(inward, cons_pack(f), problem->flux[n]));
}

void diode_close(const Tile *tile, Row row, const RiemannRow *problem) {
  const GridS *grid = tile->task.old;
  const int dir = problem->dir;
  for (int upper = 0; upper < 2; upper++) {
    const Side side = side_make(dir, upper);
    if (tile->task.boundaries->kind[side] != BOUNDARY_DIODE ||
        tile->task.boundaries->function[side] || !grid_touches(grid, side)) {
      continue;
    }
    const int face = upper ? grid->cells.hi.n[dir] : grid->cells.lo.n[dir];
    const int along = face - tile->halo.lo.i;
    if (dir == 0 && along >= 0 && along < tile->count * LANES) {
      VReal lane = simd_splat(0);
      simd_set_lane(&lane, along / tile->count, 1);
      stop_inflow(problem, along % tile->count, simd_positive(lane), upper);
    }
    for (int n = 0; dir > 0 && face == (dir == 1 ? row.j : row.k) && n < tile->count; n++) {
      stop_inflow(problem, n, simd_positive(simd_splat(1)), upper);
    }
  }
}
