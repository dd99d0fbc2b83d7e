#include "input/keys.h"

#include "input/number.h"
#include "input/text.h"

#include <limits.h>
#include <math.h>
#include <string.h>

static bool is_interval(const char *range) {
  return range && (*range == '(' || *range == '[');
}

static bool interval_has(const char *range, double value) {
  char *end = NULL;
  const double low = strtod(range + 1, &end);
  const double high = strtod(end + 1, &end);
  return (*range == '[' ? value >= low : value > low) &&
         (*end == ']' ? value <= high : value < high);
}

static bool choices_have(const char *range, const char *word) {
  char *all = memory_format("|%s|", range);
  char *one = memory_format("|%s|", word);
  const bool found = !strchr(word, '|') && strstr(all, one);
  free(all);
  free(one);
  return found;
}

/* "a, b, c" from "a|b|c". */
static char *list_choices(const char *range) {
  Buffer list = {0};
  for (const char *at = range; *at; at++) {
    buffer_append(&list, *at == '|' ? ", " : at, *at == '|' ? 2 : 1);
  }
  return list.bytes;
}

static void check_range(const Input *input, const char *block, const Key *key, double number,
                        const char *word) {
  if (is_interval(key->range) && !interval_has(key->range, number)) {
    input_fail(input, block, key->name, "is out of range: it must lie in %s", key->range);
  }
  if (key->range && !is_interval(key->range) && !choices_have(key->range, word)) {
    input_fail(input, block, key->name, "must be one of %s", list_choices(key->range));
  }
}

static void convert(const Input *input, const char *block, const Key *key, Entry *entry,
                    void *member) {
  if (key->type == KEY_TEXT) {
    check_range(input, block, key, 0, key->range ? text_lower(entry->value) : entry->value);
    *(const char **)member = entry->value;
    return;
  }
  double real = 0;
  int64_t integer = 0;
  const char *fault = key->type == KEY_REAL ? number_real(entry->value, &real)
                                            : number_integer(entry->value, &integer);
  if (fault) {
    input_fail(input, block, key->name, "%s", fault);
  }
  const double number = key->type == KEY_REAL ? real : (double)integer;
  char word[32];
  snprintf(word, sizeof word, "%.17g", number);
  check_range(input, block, key, number, word);
  if (key->type == KEY_REAL) {
    *(double *)member = real;
  } else if (key->type == KEY_LONG) {
    *(int64_t *)member = integer;
  } else if (integer >= INT_MIN && integer <= INT_MAX) {
    *(int *)member = (int)integer;
  } else {
    input_fail(input, block, key->name, "is too large: the limit is %d", INT_MAX);
  }
}

/* A missing key is often a misspelt one. */
static _Noreturn void fail_missing(const Input *input, const char *block, const Key *key) {
  for (int n = 0; n < input->count; n++) {
    const Entry *entry = input->entries[n];
    if (!entry->read_as && strcmp(entry->block, block) == 0 &&
        text_distance(entry->name, key->name) <= (int)strlen(key->name) / 4) {
      input_fail(input, block, entry->name, "is this meant to be %s, which is missing?", key->name);
    }
  }
  input_fail(input, block, key->name, "is missing. It is: %s", key->help);
}

void keys_read(Input *input, const char *block, const Key *keys, void *values) {
  /* Exact spellings are claimed first, in case two keys differ just in letter case. */
  for (int pass = 0; pass < 2; pass++) {
    for (const Key *key = keys; key->name; key++) {
      const Entry *entry = input_peek(input, block, key->name);
      if (pass == 1 || (entry && strcmp(entry->name, key->name) == 0)) {
        input_find(input, block, key->name);
      }
    }
  }
  for (const Key *key = keys; key->name; key++) {
    void *member = (char *)values + key->offset;
    Entry *entry = input_find(input, block, key->name);
    if (!build_has(key->needs)) {
      continue;
    }
    if (!entry && !key->fallback) {
      fail_missing(input, block, key);
    }
    if (!entry && *key->fallback) {
      input_set(input, block, key->name, key->fallback, input->source, 0, ENTRY_DEFAULT);
      entry = input_find(input, block, key->name);
    }
    if (entry) {
      convert(input, block, key, entry, member);
    } else if (key->type == KEY_REAL) {
      *(double *)member = NAN;
    }
  }
}

void keys_format(const char *block, const Key *keys, const void *values, Buffer *text) {
  buffer_printf(text, "<%s>\n", block);
  for (const Key *key = keys; key->name; key++) {
    const void *member = (const char *)values + key->offset;
    if (key->type == KEY_TEXT) {
      buffer_printf(text, "%s = %s\n", key->name, *(const char *const *)member);
    } else if (key->type != KEY_REAL) {
      buffer_printf(text, "%s = %lld\n", key->name,
                    key->type == KEY_INT ? *(const int *)member
                                         : (long long)*(const int64_t *)member);
    } else if (isfinite(*(const double *)member)) {
      buffer_printf(text, "%s = %.17g\n", key->name, *(const double *)member);
    }
  }
}

void keys_print(FILE *stream, const Key *keys) {
  static const char *const types[] = {"real", "integer", "integer", "text"};
  fprintf(stream, "| Key | Values | Default | Meaning |\n|---|---|---|---|\n");
  for (const Key *key = keys; key->name; key++) {
    fprintf(stream, "| `%s` | ", key->name);
    if (key->range && !is_interval(key->range)) {
      char *choices = list_choices(key->range);
      fprintf(stream, "%s", choices);
      free(choices);
    } else {
      fprintf(stream, "%s%s%s", types[key->type], key->range ? " in " : "",
              key->range ? key->range : "");
    }
    fprintf(stream, " | %s | %s", key->fallback ? key->fallback : "required", key->help);
    if (key->needs) {
      fprintf(stream, " (");
      build_print_needs(stream, key->needs);
      fprintf(stream, " only)");
    }
    fprintf(stream, " |\n");
  }
  fprintf(stream, "\n");
}
