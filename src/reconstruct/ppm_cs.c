/* Piecewise parabolic reconstruction with the limiter of Colella & Sekora (2008), which keeps
 * smooth extrema: a parabola may bend as much as its neighbours do, if all bend the same way.
 * It uses their fourth-order face values. Values are relative to the cell's average. */
#include "reconstruct/slopes.h"
#include "reconstruct/trace.h"

/* A bend is a sixth of a second difference. A parabola may bend more than its neighbours by the
 * factor C = 1.25. */
static const Real slack = (Real)(1.25 / 6);

/* The bends that are allowed. At least one of the two ends is 0. */
typedef struct {
  VReal least, most;
} Allowed;

SIMD_INLINE Allowed allowed_by(VReal second, VReal other_second) {
  const VReal a = slack * second;
  const VReal b = slack * other_second;
  return (Allowed){simd_min(simd_max(a, b), simd_splat(0)),
                   simd_max(simd_min(a, b), simd_splat(0))};
}

SIMD_INLINE VReal clamp(VReal bend, Allowed allowed) {
  return simd_min(simd_max(bend, allowed.least), allowed.most);
}

/* How far a face lies below the mean of its two cells, from their second differences. It is limited
 * only if it would take the face beyond one of them. */
SIMD_INLINE VReal sag(const VReal *weights, VReal half_rise, VReal second, VReal other_second) {
  const VReal bend = weights ? weights[0] * second + weights[1] * other_second
                             : (Real)(1.0 / 12) * (second + other_second);
  return simd_select(simd_less(simd_abs(bend), simd_abs(half_rise)), bend,
                     clamp(bend, allowed_by(second, other_second)));
}

/* One variable's profile, from the four rises between the five cells of the stencil. */
SIMD_INLINE void limit(const Spacing *spacing, const Packed rises[4], int v, FaceProfile *profile) {
  const VReal below = rises[1].q[v];
  const VReal above = rises[2].q[v];
  const VReal second_below = below - rises[0].q[v];
  const VReal second = above - below;
  const VReal second_above = rises[3].q[v] - above;

  /* The rise from the lower face to the average, and from there to the upper face. */
  const VReal line[2] = {0.5f * (spacing ? spacing->reach[0] * below : below),
                         0.5f * (spacing ? spacing->reach[1] * above : above)};
  const VReal left = line[0] + sag(spacing ? spacing->sag[0] : NULL, line[0], second, second_below);
  const VReal right =
      line[1] - sag(spacing ? spacing->sag[1] : NULL, line[1], second, second_above);

  /* At an extremum, scale the parabola down to the bend that its neighbours allow. A straight one
   * gives 0/0, which the maximum turns into 0. */
  const Allowed low = allowed_by(second, second_below);
  const Allowed high = allowed_by(second, second_above);
  const Allowed both = {simd_max(low.least, high.least), simd_min(low.most, high.most)};
  const VReal bend = spacing_bend(spacing, -left, right);
  const VReal scale = simd_max(clamp(bend, both) / bend, simd_splat(0));

  /* Elsewhere, keep it monotonic as Colella & Woodward do: neither rise exceeds twice the other. */
  const VMask rising = simd_positive(simd_min(below, above));
  const VMask falling = simd_negative(simd_max(below, above));
  const VReal most[2] = {spacing_steepest(spacing, 0) * right, spacing_steepest(spacing, 1) * left};
  profile->lower.q[v] = -simd_select(rising, simd_min(left, most[0]),
                                     simd_select(falling, simd_max(left, most[0]), scale * left));
  profile->upper.q[v] = simd_select(rising, simd_min(right, most[1]),
                                    simd_select(falling, simd_max(right, most[1]), scale * right));
}

SIMD_INLINE void profiles(Stencil stencil, bool characteristic, Packed *lower, Packed *upper) {
  RowWaves row;
  if (characteristic) {
    slopes_start(&stencil, &row);
  }
  for (int n = 0; n < stencil.count; n++) {
    const Waves *waves = characteristic ? slopes_waves(&stencil, n, &row) : NULL;
    const Spacing *spacing = stencil_spacing(&stencil, n);
    Packed rises[4];
    for (int m = 0; m < 4; m++) {
      const Packed rise = packed_scale(spacing ? spacing->scale[m] : simd_splat(1),
                                       stencil_difference(&stencil, n, m - 2));
      packed_store(&rises[m], characteristic ? waves_project(waves, rise) : rise);
    }
    FaceProfile profile;
#pragma GCC unroll 8
    for (int v = 0; v < NPACKED; v++) {
      limit(spacing, rises, v, &profile);
    }
    if (characteristic) {
      profile =
          (FaceProfile){waves_combine(waves, profile.lower), waves_combine(waves, profile.upper)};
    }
    if (stencil.tracing == TRACE_NONE) {
      trace_store(&stencil, n, profile, &lower[n], &upper[n]);
    } else {
      packed_store(&lower[n], profile.lower);
      packed_store(&upper[n], profile.upper);
    }
  }
}

static void ppm_cs_faces(const Stencil *stencil, Packed *lower, Packed *upper) {
  const Stencil even = stencil_along(&(StencilWork){stencil, lower, upper}, stencil->dir);
  if (stencil->spacing) {
    profiles(*stencil, stencil->characteristic, lower, upper);
  } else if (stencil->characteristic) {
    profiles(even, true, lower, upper);
  } else {
    profiles(even, false, lower, upper);
  }
  if (stencil->tracing != TRACE_NONE) {
    trace_parabolas(stencil, lower, upper);
  } else {
    trace_mend(stencil, lower, upper);
  }
}

const Reconstruction reconstruct_ppm_cs = {.reach = 2, .faces = ppm_cs_faces};
