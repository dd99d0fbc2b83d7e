/* This file is compiled like the kernels. Its inputs are volatile, so that the compiler must treat
 * them like any other numbers. */
#include "base/arithmetic.h"

#include "base/error.h"
#include "base/simd_exp.h"

static void require(bool holds, const char *liberty) {
  if (!holds) {
    error_all("this athena was built to %s, which gives wrong results. Configure it again without "
              "fast math. It was compiled with %s",
              liberty, ATHENA_COMPILER);
  }
}

void arithmetic_check(void) {
  const volatile double not_a_number = NAN;
  const volatile double tiny = DBL_EPSILON;
  const volatile double least = DBL_MIN;
  const volatile double large = 1 / DBL_EPSILON;
  const volatile Real x = (Real)0.3;
  const double big = 4 * large;
  const double nudged = 1 + 0x1p22 * tiny; /* Its square has more digits than a double holds. */
  const volatile double square = nudged * nudged;
  const volatile double again = nudged;
  const volatile double subnormal = least / 2;

  require(isnan(not_a_number) && !isfinite(large / least), "ignore NaN and infinity");
  require((x + big) - big == 0, "reorder sums");
  require(again * again - square == 0, "fuse multiplications and additions");
  require(2 * subnormal == least, "flush small numbers to zero");
  require(fabs(simd_lane(simd_exp(simd_splat(x)), 0) - exp(x)) < 8 * REAL_EPSILON,
          "rearrange formulas");
}
