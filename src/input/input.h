/* The parameters of a run: <block> headings and key = value lines, as text.
 * parse.h reads them, and keys.h turns them into checked values. Every rank holds the same Input.
 */
#ifndef ATHENA_INPUT_INPUT_H
#define ATHENA_INPUT_INPUT_H

#include "base/memory.h"

#include <stdbool.h>
#include <stddef.h>

/* Past these limits a user's input is refused. */
enum { INPUT_MAX_BYTES = 1 << 20, INPUT_MAX_LINE = 4096, INPUT_MAX_ENTRIES = 4096 };

typedef enum {
  ENTRY_GIVEN,   /* By the user, for this run. */
  ENTRY_STORED,  /* By the user for an earlier run, and read from its checkpoint. */
  ENTRY_DEFAULT, /* By no one: recorded to show what the run used. */
} EntryKind;

typedef struct {
  char *block; /* In lower case. */
  char *name;
  char *value;
  char *source;  /* A file, or "command line". */
  int line;      /* In that file, or 0. */
  char *read_as; /* The spelling under which the code read it; NULL while unread. */
  bool respelt;  /* It replaced an entry whose name differed in letter case. */
  EntryKind kind;
} Entry;

typedef struct Input {
  char *source;    /* The file to name when a key is missing. */
  Entry **entries; /* In the order in which they first came. */
  int count;
  Buffer known;    /* "block/name\n" for each key asked for, to suggest in place of a stray one. */
  Buffer headings; /* "<block>" for each that a file has, even without keys. */
} Input;

Input *input_create(void);
void input_free(Input *input);

/* Replaces the entry of that name. Failing that, it replaces one from another source whose name
 * differs just in letter case. */
Entry *input_set(Input *input, const char *block, const char *name, const char *value,
                 const char *source, int line, EntryKind kind);

/* Takes one of its entries out, for the caller to free. */
Entry *input_take(Input *input, const Entry *entry);
void input_free_entry(Entry *entry);

/* The entry of that name, or else the only one that differs just in letter case, or NULL.
 * It then counts as read. */
Entry *input_find(Input *input, const char *block, const char *name);

/* The entry that input_find() would give, without counting it as read. */
const Entry *input_peek(const Input *input, const char *block, const char *name);

/* Its value as a number; 0 if it is not there, or is none. */
double input_number(const Input *input, const char *block, const char *name);

/* Did the user set this key? */
bool input_has(const Input *input, const char *block, const char *name);
bool input_has_block(const Input *input, const char *block);

/* Is there just the heading? */
bool input_block_is_empty(const Input *input, const char *block);

/* N if `block` is `stem` followed by the number N, as in "output3"; otherwise 0. */
int input_block_number(const char *block, const char *stem);

/* Counts a whole block as read. */
void input_skip_block(Input *input, const char *block);

/* Ends the run with a message that begins with the key's file, line, name and value.
 * All ranks call it. */
_Noreturn void input_fail(const Input *input, const char *block, const char *name,
                          const char *format, ...) PRINTF_LIKE(4);
void input_warn(const Input *input, const char *block, const char *name, const char *format, ...)
    PRINTF_LIKE(4);

/* Warns of each key that the user gave and nothing read. */
void input_warn_unread(const Input *input);

/* Appends the entries in input syntax, with a comment on each default. */
void input_format(const Input *input, Buffer *text);

/* The same in order of name and without comments, so that a restart does not change the text. */
void input_format_sorted(const Input *input, Buffer *text);

#endif
