/* Piecewise parabolic reconstruction with the limiter of Colella & Sekora (2008), which keeps
 * smooth extrema: a parabola may bend as much as its neighbours do, if all bend the same way.
 * It uses their fourth-order face values. Values are relative to the cell's average. */
#include "reconstruct/trace.h"

/* How much more than its neighbours a parabola may bend: their constant C. */
static const Real slack = 1.25f;

/* The rise from a cell's average to one face, from the rises between the four cells about the
 * face: `behind` the cell, `across` the face and `beyond` it. */
SIMD_INLINE VReal rise_to_face(VReal behind, VReal across, VReal beyond) {
  const VReal near = across - behind; /* Second differences on either side. */
  const VReal far = beyond - across;
  const VReal bend = 0.5f * (near + far);
  const VMask between = simd_less(simd_abs(bend), 3 * simd_abs(across));
  const VReal limited = simd_minmod(bend, slack * simd_minmod(near, far));
  return 0.5f * across - (Real)(1.0 / 6) * simd_select(between, bend, limited);
}

/* One variable's profile, from the four rises between the five cells of the stencil. */
SIMD_INLINE void limit(const Packed rises[4], int v, Profile *profile) {
  const VReal far_below = rises[0].q[v];
  const VReal below = rises[1].q[v];
  const VReal above = rises[2].q[v];
  const VReal far_above = rises[3].q[v];
  const VReal left = rise_to_face(above, below, far_below);
  const VReal right = rise_to_face(below, above, far_above);

  /* At an extremum, scale the parabola down to the bend that its neighbours allow. */
  const VReal bend = 6 * (right - left);
  const VReal allowed =
      slack * simd_minmod(above - below, simd_minmod(below - far_below, far_above - above));
  const VReal limited = simd_minmod(bend, allowed);
  const VReal scale = simd_select(simd_positive(simd_abs(limited)), limited / bend, simd_splat(0));

  /* Elsewhere, keep it monotonic as Colella & Woodward do. */
  const VMask monotonic = simd_and(simd_positive(simd_abs(simd_minmod(left, right))),
                                   simd_positive(simd_abs(simd_minmod(below, above))));
  profile->lower.q[v] = -simd_select(monotonic, simd_minmod(left, 2 * right), scale * left);
  profile->upper.q[v] = simd_select(monotonic, simd_minmod(right, 2 * left), scale * right);
}

SIMD_INLINE void profiles(Stencil stencil, bool characteristic, Packed *lower, Packed *upper) {
  for (int n = 0; n < stencil.count; n++) {
    const Waves waves = waves_of_state(stencil.eos, prim_unpack(stencil_cell(&stencil, n, 0)),
                                       stencil_bx(&stencil, n), stencil.dir);
    Packed rises[4];
    for (int m = 0; m < 4; m++) {
      const Packed rise = stencil_difference(&stencil, n, m - 2);
      packed_store(&rises[m], characteristic ? waves_project(&waves, rise) : rise);
    }
    Profile profile;
    for (int v = 0; v < NPACKED; v++) {
      limit(rises, v, &profile);
    }
    packed_store(&lower[n], characteristic ? waves_combine(&waves, profile.lower) : profile.lower);
    packed_store(&upper[n], characteristic ? waves_combine(&waves, profile.upper) : profile.upper);
  }
}

static void ppm_cs_faces(const Stencil *stencil, Packed *lower, Packed *upper) {
  if (stencil->characteristic) {
    profiles(*stencil, true, lower, upper);
  } else {
    profiles(*stencil, false, lower, upper);
  }
  trace_parabolas(stencil, lower, upper);
}

const Reconstruction reconstruct_ppm_cs = {.reach = 2, .faces = ppm_cs_faces};
