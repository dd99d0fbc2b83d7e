/* Piecewise linear reconstruction: Stone et al. (2008) section 4.2.2, steps 6 and 7. */
#include "reconstruct/lines.h"
#include "reconstruct/slopes.h"

SIMD_INLINE FaceProfile trace_incoming(const Stencil *stencil, int n, const Waves *waves, Prim w,
                                       VReal bx, Packed amplitudes) {
  FaceProfile faces = trace_incoming_speeds(waves, w.vx, bx, stencil->dt_dx[n]);
  for (int v = 0; v < NPACKED; v++) {
    faces.lower.q[v] = (-lines_reach(stencil, n, 0) - faces.lower.q[v]) * amplitudes.q[v];
    faces.upper.q[v] = (lines_reach(stencil, n, 1) - faces.upper.q[v]) * amplitudes.q[v];
  }
  return (FaceProfile){waves_combine(waves, faces.lower), waves_combine(waves, faces.upper)};
}

/* In cold gas a small change of velocity is two large sound waves, whose densities and pressures
 * cancel. Once limited they no longer do, so those two are kept between the neighbouring cells'
 * values, as the parabolas' are (section 4.2.3). */
SIMD_INLINE Packed bound_gas(const Stencil *stencil, int n, Packed half_slope) {
  const VReal cap = stencil->spacing ? stencil_spacing(stencil, n)->cap : simd_splat(1);
  const Packed left = packed_scale(cap, stencil_difference(stencil, n, -1));
  const Packed right = packed_scale(cap, stencil_difference(stencil, n, 0));
  for (int turn = 0; turn <= HAS_ENERGY; turn++) {
    const int v = turn ? PACKED_E : PACKED_D;
    half_slope.q[v] = simd_bound(half_slope.q[v], left.q[v], right.q[v]);
  }
  return half_slope;
}

/* The same for the amplitudes of the waves. It is seldom needed. */
SIMD_INLINE Packed bounded_amplitudes(const Stencil *stencil, int n, const Waves *waves) {
  const Packed amplitudes = slopes_of_waves(stencil, n, waves);
  const Packed half_slope = waves_combine(waves, amplitudes);
  const Packed cut = packed_subtract(bound_gas(stencil, n, half_slope), half_slope);
  const VMask bounded = simd_positive(simd_abs(cut.q[PACKED_D]) + simd_abs(prim_unpack(cut).p));
  return simd_any(bounded)
             ? packed_select(bounded, packed_add(amplitudes, waves_project(waves, cut)), amplitudes)
             : amplitudes;
}

SIMD_INLINE void find_faces(const Stencil *stencil, int n, const Waves *waves, Packed *lower,
                            Packed *upper) {
  if (stencil->tracing == TRACE_INCOMING) {
    const Packed amplitudes = stencil->characteristic
                                  ? bounded_amplitudes(stencil, n, waves)
                                  : waves_project(waves, slopes_of_variables(stencil, n));
    trace_store(stencil, n,
                trace_incoming(stencil, n, waves, prim_unpack(stencil_cell(stencil, n, 0)),
                               stencil_bx(stencil, n), amplitudes),
                lower, upper);
    return;
  }
  const Packed half_slope =
      stencil->characteristic
          ? bound_gas(stencil, n, waves_combine(waves, slopes_of_waves(stencil, n, waves)))
          : slopes_of_variables(stencil, n);
  lines_store(stencil, n, half_slope, lower, upper);
}

/* Constant arguments give each common method a loop of its own, without the others' branches. */
SIMD_INLINE void faces_with(Stencil stencil, bool characteristic, Tracing tracing,
                            const StencilWork *work) {
  Packed *lower = work->lower;
  Packed *upper = work->upper;
  stencil.characteristic = characteristic;
  stencil.tracing = tracing;
  stencil.waves = NULL; /* As it is; the compiler can now see it. */
  const bool needs_waves = characteristic || tracing == TRACE_INCOMING;
  RowWaves row;
  if (needs_waves) {
    slopes_start(&stencil, &row);
  }
  for (int n = 0; n < stencil.count; n++) {
    const Waves *waves = needs_waves ? slopes_waves(&stencil, n, &row) : NULL;
    find_faces(&stencil, n, waves, &lower[n], &upper[n]);
  }
}

SIMD_INLINE void waves_all_traced(int dir, void *work) {
  faces_with(stencil_along(work, dir), true, TRACE_ALL, work);
}

SIMD_INLINE void waves_incoming_traced(int dir, void *work) {
  faces_with(stencil_along(work, dir), true, TRACE_INCOMING, work);
}

SIMD_INLINE void variables_all_traced(int dir, void *work) {
  faces_with(stencil_along(work, dir), false, TRACE_ALL, work);
}

SIMD_INLINE void variables_untraced(int dir, void *work) {
  faces_with(stencil_along(work, dir), false, TRACE_NONE, work);
}

static void plm_faces(const Stencil *stencil, Packed *lower, Packed *upper) {
  StencilWork work = {stencil, lower, upper};
  if (stencil->spacing && stencil->characteristic && stencil->tracing == TRACE_ALL) {
    faces_with(*stencil, true, TRACE_ALL, &work);
  } else if (stencil->spacing && stencil->tracing == TRACE_ALL) {
    faces_with(*stencil, false, TRACE_ALL, &work);
  } else if (stencil->spacing) {
    faces_with(*stencil, stencil->characteristic, stencil->tracing, &work);
  } else if (stencil->characteristic && stencil->tracing == TRACE_ALL) {
    frame_run(stencil->dir, waves_all_traced, &work);
  } else if (stencil->characteristic && stencil->tracing == TRACE_INCOMING) {
    frame_run(stencil->dir, waves_incoming_traced, &work);
  } else if (!stencil->characteristic && stencil->tracing == TRACE_ALL) {
    frame_run(stencil->dir, variables_all_traced, &work);
  } else if (!stencil->characteristic && stencil->tracing == TRACE_NONE) {
    frame_run(stencil->dir, variables_untraced, &work);
  } else {
    faces_with(stencil_along(&work, stencil->dir), stencil->characteristic, stencil->tracing,
               &work);
  }
  trace_mend(stencil, lower, upper);
}

const Reconstruction reconstruct_plm = {.reach = 1, .faces = plm_faces};
