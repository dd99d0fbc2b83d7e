/* Sums without rounding, so that the order of the terms, and hence the decomposition, cannot
 * change the result. The accumulator is a fixed-point number that spans every double. */
#ifndef ATHENA_BASE_EXACT_SUM_H
#define ATHENA_BASE_EXACT_SUM_H

#include "base/comm.h"

#include <stdint.h>

enum { EXACT_SUM_DIGITS = 68 };

/* Start from {0}. */
typedef struct {
  int64_t digit[EXACT_SUM_DIGITS]; /* Base 2^32, from 2^-1074 up, with room for carries. */
  int64_t not_finite;              /* How many terms were infinite or NaN. */
  int64_t pending;                 /* Terms added since the carries were last passed on. */
} ExactSum;

void exact_sum_add(ExactSum *sum, double term);

/* The same for `count` terms, and several times as fast. It spoils them. */
void exact_sum_add_all(ExactSum *sum, double *terms, int count);

/* Collective: replaces each of `count` sums by its total over the ranks. */
void exact_sum_reduce(Comm comm, ExactSum *sums, int count);

/* The sum, to within an ulp. NaN if any term was not finite. */
double exact_sum_value(ExactSum sum);

#endif
