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

enum { ABREAST = 8, GROUP = 256 };

/* Sizes are in the order of their bits, with NaN last. A compiler can compare those in vectors. */
static double largest_size(const double *terms, int count) {
  int64_t most = 0;
  for (int n = 0; n < count; n++) {
    int64_t bits = 0;
    memcpy(&bits, &terms[n], sizeof bits);
    most = (bits & INT64_MAX) > most ? bits & INT64_MAX : most;
  }
  double size = 0;
  memcpy(&size, &most, sizeof size);
  return size;
}

/* Adding and taking away a large power of 2 cuts the leading bits off each term, and those add up
 * without rounding (Rump, Ogita & Oishi 2008). Returns their sum, and leaves the rest. */
static double extract(double *terms, int count, double large) {
  double sums[ABREAST] = {0};
  for (int n = 0; n < count; n += ABREAST) {
    for (int m = 0; m < ABREAST; m++) {
      const double leading = (large + terms[n + m]) - large;
      terms[n + m] -= leading;
      sums[m] += leading;
    }
  }
  for (int m = 1; m < ABREAST; m++) {
    sums[0] += sums[m];
  }
  return sums[0];
}

/* Up to GROUP terms, in a multiple of ABREAST. Each round takes some 40 bits. */
static void add_group(ExactSum *sum, double *terms, int count) {
  double size = largest_size(terms, count);
  for (int round = 0; round < 5 && size < 1e300 && size > 0; round++) {
    int exponent = 0;
    frexp(size, &exponent);
    exact_sum_add(sum, extract(terms, count, ldexp(2 * GROUP, exponent)));
    size = largest_size(terms, count);
  }
  for (int n = 0; n < count && size != 0; n++) {
    exact_sum_add(sum, terms[n]);
  }
}

void exact_sum_add_all(ExactSum *sum, double *terms, int count) {
  const int even = count - count % ABREAST;
  for (int n = 0; n < even; n += GROUP) {
    add_group(sum, terms + n, even - n < GROUP ? even - n : GROUP);
  }
  for (int n = even; n < count; n++) {
    exact_sum_add(sum, terms[n]);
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
