/* Limited differences: Stone et al. (2008) section 4.2.2, steps 1 to 5. */
#include "physics/waves.h"
#include "reconstruct/reconstruct.h"

/* Step 4, halved: half the centred difference, kept between 0 and the smaller one-sided
 * difference. That makes it 0 where the two differ in sign. */
SIMD_INLINE Packed limit(Packed left, Packed right) {
  Packed half_slope;
  for (int v = 0; v < NPACKED; v++) {
    const VReal most = simd_max(simd_min(left.q[v], right.q[v]), simd_splat(0));
    const VReal least = simd_min(simd_max(left.q[v], right.q[v]), simd_splat(0));
    half_slope.q[v] = simd_min(simd_max(0.25f * (left.q[v] + right.q[v]), least), most);
  }
  return half_slope;
}

void slopes_find_waves(const Stencil *given, Waves *waves) {
  const Stencil stencil = *given;
  for (int n = 0; n < stencil.count; n++) {
    waves[n] = waves_of_state(stencil.eos, prim_unpack(stencil_cell(&stencil, n, 0)),
                              stencil_bx(&stencil, n), stencil.dir);
  }
}

void slopes_limited(const Stencil *given, Packed *slopes) {
  const Stencil stencil = *given;
  if (!stencil.characteristic) {
    for (int n = 0; n < stencil.count; n++) {
      packed_store(&slopes[n],
                   limit(stencil_difference(&stencil, n, -1), stencil_difference(&stencil, n, 0)));
    }
    return;
  }
  Waves waves[ROW_MAX];
  slopes_find_waves(given, waves);
  for (int n = 0; n < stencil.count; n++) {
    const Packed left = waves_project(&waves[n], stencil_difference(&stencil, n, -1));
    const Packed right = waves_project(&waves[n], stencil_difference(&stencil, n, 0));
    packed_store(&slopes[n], waves_combine(&waves[n], limit(left, right)));
  }
}
