#include "input/number.h"

#include "base/memory.h"

#include "input/input.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <string.h>

static const char *const not_a_number = "is not a number";

/* The length of the minus sign at `text`, or 0. Papers and web pages have their own. */
static size_t minus_length(const char *text) {
  static const char *const signs[] = {"-", "\xE2\x88\x92", "\xE2\x80\x93", "\xE2\x80\x90",
                                      "\xE2\x80\x91"};
  for (int n = 0; n < COUNT_OF(signs); n++) {
    if (strncmp(text, signs[n], strlen(signs[n])) == 0) {
      return strlen(signs[n]);
    }
  }
  return 0;
}

/* Reads one decimal number and moves `*text` past it. */
static const char *read_decimal(const char **text, double *value) {
  char plain[INPUT_MAX_LINE + 1];
  size_t length = 0;
  const char *at = *text;
  while (length < INPUT_MAX_LINE && *at && (minus_length(at) || strchr("0123456789+.eEdD", *at))) {
    const size_t minus = minus_length(at);
    plain[length++] = (char)(minus ? '-' : isalpha((unsigned char)*at) ? 'e' : *at);
    at += minus ? minus : 1;
  }
  plain[length] = '\0';
  char *end = NULL;
  errno = 0;
  *value = strtod(plain, &end);
  *text = at;
  if (length == 0 || *end) {
    return not_a_number;
  }
  return errno == ERANGE && (*value == 0 || isinf(*value)) ? "is beyond the range of numbers"
                                                           : NULL;
}

/* A note is set off from the number, and does not look like more of it: "1 000", "2 * pi". */
static bool is_note(const char *rest) {
  const char *word = rest + strspn(rest, " ");
  if (!*word || strchr("$!;", *word) || strncmp(word, "//", 2) == 0 ||
      strncmp(word, "/*", 2) == 0) {
    return true;
  }
  const bool exponent = strchr("eEdDx", word[0]) && word[1] &&
                        (strchr("0123456789+-", word[1]) || minus_length(word + 1));
  const bool times = strncmp(word, "x ", 2) == 0 || strncmp(word, "\xC3\x97", 2) == 0;
  const bool pi = strncmp(word, "pi", 2) == 0 && !isalpha((unsigned char)word[2]);
  return word > rest && !strchr("0123456789.,+*/^=", *word) && !minus_length(word) && !exponent &&
         !times && !pi;
}

const char *number_real(const char *text, double *value) {
  if (!*text) {
    return "has no value";
  }
  const char *fault = read_decimal(&text, value);
  const char *slash = text + strspn(text, " ");
  if (!fault && *slash == '/' && !is_note(slash)) {
    double denominator = 0;
    text = slash + 1 + strspn(slash + 1, " ");
    fault = read_decimal(&text, &denominator);
    if (!fault && (denominator == 0 || !isfinite(*value / denominator))) {
      return "is not finite";
    }
    *value /= fault ? 1 : denominator;
  }
  if (!fault && *text == ',') {
    return "is not a number: write decimals with a point, and no commas";
  }
  return fault ? fault : is_note(text) ? NULL : not_a_number;
}

const char *number_integer(const char *text, int64_t *value) {
  /* Plain digits do not go through a double, which would round them above 2^53. */
  char *end = NULL;
  errno = 0;
  *value = strtoll(text, &end, 10);
  if (end > text && errno == 0 && is_note(end)) {
    return NULL;
  }
  double real = 0;
  const char *fault = number_real(text, &real);
  if (fault || real != floor(real)) {
    return fault ? fault : "must be a whole number";
  }
  if (fabs(real) >= 0x1p63) {
    return "is too large";
  }
  *value = (int64_t)real;
  return NULL;
}

int number_list(const char *text, double *values, int most) {
  char *words = memory_format("%s", text);
  char *rest = NULL;
  int count = 0;
  for (const char *word = strtok_r(words, ", ", &rest); word && count >= 0;
       word = strtok_r(NULL, ", ", &rest)) {
    count = count == most || number_real(word, &values[count]) ? -1 : count + 1;
  }
  free(words);
  return count;
}
