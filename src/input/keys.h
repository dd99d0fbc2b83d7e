/* Tables of input keys. A table is tied to a struct: each row names a member, and gives its
 * default, range and help. The same rows check the input, fill the struct and print the manual. */
#ifndef ATHENA_INPUT_KEYS_H
#define ATHENA_INPUT_KEYS_H

#include "input/input.h"

#include <stddef.h>
#include <stdint.h>

/* The member's type: double, int, int64_t or const char *. */
typedef enum { KEY_REAL, KEY_INT, KEY_LONG, KEY_TEXT } KeyType;

typedef struct {
  const char *name;
  size_t offset;
  const char *fallback; /* The default as a user would type it, KEY_REQUIRED or KEY_OPTIONAL. */
  const char *range;    /* An interval, "(0, inf)" or "[1, 3]"; choices, "cw|cs"; or KEY_ANY. */
  const char *help;
  KeyType type;
  unsigned needs; /* NEEDS_...: in a build without that physics the key is ignored and is 0. */
} Key;

#define KEY_REQUIRED NULL
#define KEY_OPTIONAL "" /* If it is left out, a real is NaN, an integer 0 and a text NULL. */
#define KEY_ANY NULL

/* A row. `.needs = ...` may follow the help:
 *
 *   KEY(Blast, b0, KEY_REQUIRED, "[0, inf)", "Strength of the field", .needs = NEEDS_MHD)
 */
#define KEY(Struct, member, ...) KEY_NAMED(#member, Struct, member, __VA_ARGS__)

/* A row whose key is not spelt like its member. */
#define KEY_NAMED(key, Struct, member, default_text, range_text, ...)                              \
  {                                                                                                \
    .name = (key), .offset = offsetof(Struct, member), .type = KEY_TYPE(((Struct *)0)->member),    \
    .fallback = (default_text), .range = (range_text), .help = __VA_ARGS__                         \
  }

#define KEY_TYPE(member)                                                                           \
  _Generic((member), double : KEY_REAL, int : KEY_INT, int64_t : KEY_LONG, const char * : KEY_TEXT)

/* The last row of every table. */
#define KEY_END                                                                                    \
  { .name = NULL }

/* Fills `values`, which starts zeroed, from `block`. A missing or bad key ends the run, so all
 * ranks call it. Texts belong to the input. */
void keys_read(Input *input, const char *block, const Key *keys, void *values);

/* The reverse: appends a block that holds `values` to the bit. Reals that are not finite are left
 * out. */
void keys_format(const char *block, const Key *keys, const void *values, Buffer *text);

/* Prints a Markdown table. */
void keys_print(FILE *stream, const Key *keys);

#endif
