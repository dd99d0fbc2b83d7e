/* Changes to an input, whose keys are named here as "block/key". A new key never replaces one that
 * the user has given in our own words, and it keeps the file and the line that it came from. */
#ifndef ATHENA_INPUT_ATHENAPP_REWRITE_H
#define ATHENA_INPUT_ATHENAPP_REWRITE_H

#include "input/input.h"

typedef struct {
  char block[64], name[64];
} Path;

Path rewrite_path(const char *format, ...) PRINTF_LIKE(1);
#define AT rewrite_path

/* The value, or `otherwise` if the key is not there. */
const char *rewrite_text(const Input *input, Path key, const char *otherwise);
double rewrite_number(const Input *input, Path key, double otherwise);

/* Has it this value, in any letter case? */
bool rewrite_is(const Input *input, Path key, const char *value);

/* Is it there, and neither 0 nor false? */
bool rewrite_is_on(const Input *input, Path key);

/* Gives a key another name, if it is there; and unless `value` is NULL, another value. */
void rewrite_move(Input *input, Path from, Path to, const char *value);

/* The same, but the new key is set even if the old one is not there. */
void rewrite_move_number(Input *input, Path from, Path to, double value);

void rewrite_set(Input *input, Path key, const char *value);
void rewrite_drop(Input *input, Path key);

/* With `to` NULL, the block is dropped. */
void rewrite_move_block(Input *input, const char *from, const char *to);

/* If the key is on, these give the reason and drop it, or end the run. Otherwise they drop it. */
void rewrite_ignore(Input *input, Path key, const char *reason);
void rewrite_refuse(Input *input, Path key, const char *reason);

/* The word after a flag in the comment on configure.py, as a new string; NULL without the flag. */
char *rewrite_flag(const Input *input, const char *flag);

/* problems.c: sets job/problem. Returns what puts <problem> into our keys once the mesh and the gas
 * are in them, or NULL. */
typedef void (*Rewrite)(Input *input);
Rewrite rewrite_choose_problem(Input *input);

/* outputs.c */
void rewrite_outputs(Input *input);

#endif
