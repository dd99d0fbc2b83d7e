#include "reconstruct/trace.h"

#include "reconstruct/slopes.h"

const Packed trace_no_tilt = {0};

/* Without the transverse change to the pressure; or else with none; or else at first order. */
static void mend_cell(const Stencil *stencil, int n, VMask physical, Packed *const faces[2]) {
  const Packed cell = stencil_cell(stencil, n, 0);
  const Packed w = trace_base(stencil, n);
  const Packed tilt = *trace_tilt(stencil, n);
  const Packed traced[2] = {packed_add(cell, packed_add(packed_subtract(*faces[0], w), tilt)),
                            packed_add(cell, packed_subtract(packed_subtract(*faces[1], w), tilt))};
  const VMask sound =
      simd_and(eos_is_physical(prim_unpack(traced[0])), eos_is_physical(prim_unpack(traced[1])));
  for (int up = 0; up < 2; up++) {
    const Prim plain = prim_unpack(packed_select(sound, traced[up], cell));
    Prim mended = prim_unpack(packed_select(sound, *faces[up], w));
    mended.p = simd_select(simd_positive(mended.p), mended.p, plain.p);
    mended = prim_select(simd_positive(mended.d), mended, plain);
    packed_store(faces[up], packed_select(physical, *faces[up], prim_pack(mended)));
  }
}

SIMD_INLINE VMask is_physical(const Packed *lower, const Packed *upper) {
  return simd_and(eos_is_physical(prim_load(lower)), eos_is_physical(prim_load(upper)));
}

void trace_mend(const Stencil *stencil, Packed *lower, Packed *upper) {
  const int count = stencil->count;
  VMask all = simd_positive(simd_splat(1));
  for (int n = 0; n < count; n++) {
    all = simd_and(all, is_physical(&lower[n], &upper[n]));
  }
  for (int n = 0; n < count && !simd_all(all); n++) {
    const VMask physical = is_physical(&lower[n], &upper[n]);
    if (!simd_all(physical)) {
      mend_cell(stencil, n, physical, (Packed *[]){&lower[n], &upper[n]});
    }
  }
}

/* Step 8 of section 4.2.3, as dw/2. */
SIMD_INLINE Packed half_slope(FaceProfile profile) {
  return packed_scale(simd_splat(0.5f), packed_subtract(profile.upper, profile.lower));
}

SIMD_INLINE Packed bend_of(const Stencil *stencil, int n, FaceProfile profile) { /* -w6 / 3 */
  Packed bend;
  for (int v = 0; v < NPACKED; v++) {
    bend.q[v] = spacing_bend(stencil_spacing(stencil, n), profile.lower.q[v], profile.upper.q[v]);
  }
  return bend;
}

/* With every wave traced, the slope needs only the matrix A. The curvature of a wave that leaves
 * the face takes |s| in place of s in its last term: carrying the parabola on beyond its cell
 * would be unstable with HLL fluxes above a Courant number of 0.6. */
SIMD_INLINE void trace_all(const Stencil *stencil, int n, const Waves *waves, Packed *lower,
                           Packed *upper) {
  const Prim w = prim_unpack(stencil_cell(stencil, n, 0));
  const VReal bx = stencil_bx(stencil, n);
  const VReal dt_dx = stencil->dt_dx[n];
  const FaceProfile profile = {prim_pack(prim_load(lower)), prim_pack(prim_load(upper))};
  Packed bend = waves_project(waves, bend_of(stencil, n, profile));
  const Packed speeds = waves_speeds(waves, w.vx, bx);
  for (int v = 0; v < NPACKED; v++) {
    bend.q[v] *= speeds.q[v] * simd_fma(dt_dx * dt_dx, simd_abs(speeds.q[v]), -1.5f * dt_dx);
  }
  const Packed spread = packed_add(waves_combine(waves, bend), *trace_tilt(stencil, n));
  const WaveMatrix a =
      waves_matrix(stencil_eos(stencil, n), w, bx, waves->inverse_d, -0.5f * dt_dx);
  const Packed centre =
      waves_advance(&a, packed_subtract(profile.upper, profile.lower), trace_base(stencil, n));
  for (int v = 0; v < NPACKED; v++) {
    lower->q[v] = centre.q[v] + (lower->q[v] - spread.q[v]);
    upper->q[v] = centre.q[v] + (upper->q[v] + spread.q[v]);
  }
}

SIMD_INLINE FaceProfile trace_incoming(const Stencil *stencil, int n, const Waves *waves, Prim w,
                                       VReal bx, FaceProfile profile) {
  const Packed slope = waves_project(waves, half_slope(profile));
  const Packed bend =
      waves_project(waves, packed_scale(simd_splat(-1.5f), bend_of(stencil, n, profile)));
  const FaceProfile s = trace_incoming_speeds(waves, w.vx, bx, stencil->dt_dx[n]);
  FaceProfile shift;
  for (int v = 0; v < NPACKED; v++) {
    const VReal lower = s.lower.q[v];
    const VReal upper = s.upper.q[v];
    shift.lower.q[v] = lower * (slope.q[v] + (1 + (Real)(2.0 / 3) * lower) * bend.q[v]);
    shift.upper.q[v] = upper * (slope.q[v] - (1 - (Real)(2.0 / 3) * upper) * bend.q[v]);
  }
  return (FaceProfile){packed_subtract(profile.lower, waves_combine(waves, shift.lower)),
                       packed_subtract(profile.upper, waves_combine(waves, shift.upper))};
}

SIMD_INLINE void trace_cells(const Stencil *stencil, int n, const Waves *waves, Packed *lower,
                             Packed *upper) {
  if (stencil->tracing == TRACE_ALL) {
    trace_all(stencil, n, waves, lower, upper);
    return;
  }
  FaceProfile profile = {prim_pack(prim_load(lower)), prim_pack(prim_load(upper))};
  if (stencil->tracing == TRACE_INCOMING) {
    profile = trace_incoming(stencil, n, waves, prim_unpack(stencil_cell(stencil, n, 0)),
                             stencil_bx(stencil, n), profile);
  }
  trace_store(stencil, n, profile, lower, upper);
}

SIMD_INLINE void trace_row(Stencil stencil, Tracing tracing, const StencilWork *work) {
  Packed *lower = work->lower;
  Packed *upper = work->upper;
  stencil.tracing = tracing;
  if (HAS_FIELD && stencil.waves) {
    for (int n = 0; n < stencil.count; n++) {
      trace_cells(&stencil, n, &stencil.waves[n], &lower[n], &upper[n]);
    }
    return;
  }
  RowWaves row;
  if (tracing != TRACE_NONE) {
    slopes_start(&stencil, &row);
  }
  for (int n = 0; n < stencil.count; n++) {
    const Waves *waves = tracing == TRACE_NONE ? NULL : slopes_waves(&stencil, n, &row);
    trace_cells(&stencil, n, waves, &lower[n], &upper[n]);
  }
}

SIMD_INLINE void trace_all_along(int dir, void *work) {
  trace_row(stencil_along(work, dir), TRACE_ALL, work);
}

void trace_parabolas(const Stencil *given, Packed *lower, Packed *upper) {
  StencilWork work = {given, lower, upper};
  if (given->tracing == TRACE_ALL && given->spacing) {
    trace_row(*given, TRACE_ALL, &work);
  } else if (given->tracing == TRACE_ALL) {
    frame_run(given->dir, trace_all_along, &work);
  } else {
    trace_row(*given, given->tracing, &work);
  }
  trace_mend(given, lower, upper);
}
