/* The exponentials and logarithms on lanes, against the C library's. */
#include "base/simd_exp.h"
#include "check.h"

static void compare(VReal ours, double (*theirs)(double), VReal x) {
  for (int lane = 0; lane < LANES; lane++) {
    const double expected = theirs(simd_lane(x, lane));
    check_context("x = %.17g", simd_lane(x, lane));
    CHECK_NEAR(simd_lane(ours, lane), expected, 3 * REAL_EPSILON * fabs(expected));
  }
}

int main(void) {
  for (int trial = 0; trial < 20000; trial++) {
    VReal x = simd_splat(0);
    for (int lane = 0; lane < LANES; lane++) {
      const double size = trial % 2 ? 80 : pow(10, draw(-20, 1));
      simd_set_lane(&x, lane, (Real)(size * draw(-1, 1)));
    }
    compare(simd_exp(x), exp, x);
    compare(simd_expm1(x), expm1, x);
    const VReal positive = simd_exp(x);
    compare(simd_log(positive), log, positive);
    const VReal rise = simd_max(simd_expm1(x), simd_splat(-0.999f));
    compare(simd_log1p(rise), log1p, rise);
  }
  CHECK(simd_lane(simd_exp(simd_splat(-INFINITY)), 0) < 1e-37);
  CHECK(simd_lane(simd_exp(simd_splat(INFINITY)), 0) > 1e37);
  CHECK(isnan(simd_lane(simd_exp(simd_splat(NAN)), 0)));
  return check_status();
}
