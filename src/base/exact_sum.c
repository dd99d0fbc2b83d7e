#include "base/exact_sum.h"

#include <math.h>
#include <string.h>

static const int64_t base = INT64_C(1) << 32;

/* Leaves every digit but the last in [0, base). */
static void carry(ExactSum *sum) {
  for (int n = 0; n < EXACT_SUM_DIGITS - 1; n++) {
    const int64_t kept = sum->digit[n] & (base - 1);
    sum->digit[n + 1] += (sum->digit[n] - kept) / base;
    sum->digit[n] = kept;
  }
  sum->pending = 0;
}

void exact_sum_add(ExactSum *sum, double term) {
  uint64_t bits = 0;
  memcpy(&bits, &term, sizeof bits);
  const unsigned exponent = (unsigned)(bits >> 52) & 0x7ffU;
  if (exponent == 0x7ff) {
    sum->not_finite++;
    return;
  }
  /* |term| = mantissa * 2^(place - 1074), which falls across two digits. */
  const uint64_t normal = exponent != 0;
  const uint64_t mantissa = (bits & ((UINT64_C(1) << 52) - 1)) | (normal << 52);
  const unsigned place = exponent - (unsigned)normal;
  const unsigned shift = place % 32;
  const int64_t sign = bits >> 63 ? -1 : 1;
  sum->digit[place / 32] += sign * (int64_t)((mantissa << shift) & (uint64_t)(base - 1));
  sum->digit[place / 32 + 1] += sign * (int64_t)(mantissa >> (32 - shift));
  if (++sum->pending == 1024) { /* Each term adds under 2^52 to a digit. */
    carry(sum);
  }
}

void exact_sum_reduce(Comm comm, ExactSum *sums, int count) {
  for (int n = 0; n < count; n++) {
    carry(&sums[n]);
  }
  comm_sum(comm, (int64_t *)sums, count * (int)(sizeof *sums / sizeof(int64_t)));
  for (int n = 0; n < count; n++) {
    carry(&sums[n]);
  }
}

double exact_sum_value(ExactSum sum) {
  if (sum.not_finite) {
    return NAN;
  }
  carry(&sum);
  const bool negative = sum.digit[EXACT_SUM_DIGITS - 1] < 0;
  if (negative) {
    for (int n = 0; n < EXACT_SUM_DIGITS; n++) {
      sum.digit[n] = -sum.digit[n];
    }
    carry(&sum);
  }
  double value = 0;
  for (int n = 0; n < EXACT_SUM_DIGITS; n++) {
    value += ldexp((double)sum.digit[n], 32 * n - 1074);
  }
  return negative ? -value : value;
}
