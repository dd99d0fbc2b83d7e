/* What the unit tests share: checks that count their failures, and seeded random numbers.
 * Each test is one program, which ends with `return check_status();`. */
#ifndef ATHENA_TST_UNIT_CHECK_H
#define ATHENA_TST_UNIT_CHECK_H

#include "base/build.h"
#include "base/random.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

enum { CHECK_MOST_REPORTS = 20 };

static struct {
  long count, failures;
  uint64_t draws;
  char context[128];
} check_state;

/* Describes the case at hand, for the report of a failure. */
static inline void check_context(const char *format, ...) PRINTF_LIKE(1);
static inline void check_context(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(check_state.context, sizeof check_state.context, format, arguments);
  va_end(arguments);
}

/* Counts a check. Returns true if it has just begun a report, for the caller to finish. */
static inline bool check_begin_report(bool passed, const char *file, int line, const char *text) {
  check_state.count++;
  if (passed || ++check_state.failures > CHECK_MOST_REPORTS) {
    return false;
  }
  printf("%s:%d: FAILED %s [%s]", file, line, text, check_state.context);
  return true;
}

static inline void check_true(bool passed, const char *file, int line, const char *text) {
  if (check_begin_report(passed, file, line, text)) {
    printf("\n");
  }
}

/* A NaN fails. */
static inline void check_near(double a, double b, double tolerance, const char *file, int line,
                              const char *text) {
  if (check_begin_report(fabs(a - b) <= tolerance, file, line, text)) {
    printf(": %.17g and %.17g differ by more than %.3g\n", a, b, tolerance);
  }
}

#define CHECK(condition) check_true((condition), __FILE__, __LINE__, #condition)
#define CHECK_NEAR(a, b, tolerance)                                                                \
  check_near((a), (b), (tolerance), __FILE__, __LINE__, #a " = " #b)

static inline int check_status(void) {
  printf("%ld of %ld checks failed\n", check_state.failures, check_state.count);
  return check_state.failures == 0 && check_state.count > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* The same sequence in every run. */
static inline double draw(double low, double high) {
  return low + (high - low) * random_uniform(2008, check_state.draws++);
}

/* Uniform in the logarithm. */
static inline double draw_log(double low, double high) {
  return exp(draw(log(low), log(high)));
}

/* From `low` to `high` inclusive. */
static inline int draw_int(int low, int high) {
  return (int)floor(draw(low, high + 1));
}

#endif
