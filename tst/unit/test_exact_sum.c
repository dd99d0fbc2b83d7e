/* Exact sums: no rounding, and so no dependence on the order of the terms. */
#include "base/exact_sum.h"
#include "check.h"

enum { TRIALS = 100, TERMS = 3000 }; /* Enough terms for several carries. */

static double sum_of(const double *terms, int count) {
  ExactSum sum = {0};
  for (int n = 0; n < count; n++) {
    exact_sum_add(&sum, terms[n]);
  }
  double spoilt[TERMS + 1];
  for (int n = 0; n < count; n++) {
    spoilt[n] = terms[n];
  }
  ExactSum at_once = {0};
  exact_sum_add_all(&at_once, spoilt, count);
  CHECK(isnan(exact_sum_value(sum)) ? isnan(exact_sum_value(at_once))
                                    : exact_sum_value(sum) == exact_sum_value(at_once));
  return exact_sum_value(sum);
}

static void shuffle(double *terms, int count) {
  for (int n = count - 1; n > 0; n--) {
    const int other = draw_int(0, n);
    const double term = terms[n];
    terms[n] = terms[other];
    terms[other] = term;
  }
}

/* Of either sign, with exponents up to `span` either way. */
static double draw_term(int span) {
  const double mantissa = draw(-1, 1);
  return ldexp(mantissa, draw_int(-span, span));
}

static void test_order_does_not_matter(void) {
  double terms[TERMS];
  const int span = draw_int(0, 1000);
  for (int n = 0; n < TERMS; n++) {
    terms[n] = draw_term(span);
  }
  const double sum = sum_of(terms, TERMS);
  shuffle(terms, TERMS);
  CHECK_NEAR(sum_of(terms, TERMS), sum, 0);
}

/* One term survives among pairs that cancel, however much larger they are. */
static void test_cancellation(void) {
  double terms[TERMS + 1];
  for (int n = 0; n < TERMS; n += 2) {
    terms[n] = draw_term(1023);
    terms[n + 1] = -terms[n];
  }
  const double survivor = terms[TERMS] = draw_term(1023);
  shuffle(terms, TERMS + 1);
  CHECK_NEAR(sum_of(terms, TERMS + 1), survivor, 0);
}

static void test_against_integers(void) {
  double terms[TERMS];
  const int exponent = draw_int(-1000, 900);
  int64_t total = 0;
  for (int n = 0; n < TERMS; n++) {
    const int64_t term = (int64_t)draw(-0x1p50, 0x1p51);
    total += term;
    terms[n] = ldexp((double)term, exponent);
  }
  const double expected = ldexp((double)total, exponent);
  CHECK_NEAR(sum_of(terms, TERMS), expected, DBL_EPSILON * fabs(expected));
}

static void test_extremes(void) {
  check_context("extreme terms");
  CHECK_NEAR(sum_of(NULL, 0), 0, 0);
  CHECK_NEAR(sum_of((double[]){DBL_MAX, DBL_MAX, -DBL_MAX}, 3), DBL_MAX, 0);
  CHECK_NEAR(sum_of((double[]){DBL_MAX, -DBL_TRUE_MIN, -DBL_MAX}, 3), -DBL_TRUE_MIN, 0);
  CHECK(isinf(sum_of((double[]){DBL_MAX, DBL_MAX}, 2)));
  CHECK(isnan(sum_of((double[]){1, NAN}, 2)));
  CHECK(isnan(sum_of((double[]){1, INFINITY}, 2)));
  CHECK(isnan(sum_of((double[16]){0, 0, NAN}, 16)));
  CHECK(isnan(sum_of((double[16]){1, 1e-30, -INFINITY}, 16)));
  CHECK_NEAR(sum_of((double[16]){DBL_TRUE_MIN, 1e-310, DBL_TRUE_MIN, -1e-310}, 16),
             2 * DBL_TRUE_MIN, 0);

  /* Terms with every bit set fill a digit soonest. */
  const double full = nextafter(1, 0);
  for (int exponent = 0; exponent < 32; exponent++) {
    ExactSum sum = {0};
    for (int n = 0; n < 1 << 14; n++) {
      exact_sum_add(&sum, ldexp(full, exponent));
    }
    CHECK_NEAR(exact_sum_value(sum), ldexp(full, exponent + 14), 0);
  }
}

int main(void) {
  for (int trial = 0; trial < TRIALS; trial++) {
    check_context("trial %d", trial);
    test_order_does_not_matter();
    test_cancellation();
    test_against_integers();
  }
  test_extremes();
  return check_status();
}
