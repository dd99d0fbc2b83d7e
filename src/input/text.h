/* Turns a file as an editor saved it into plain UTF-8. */
#ifndef ATHENA_INPUT_TEXT_H
#define ATHENA_INPUT_TEXT_H

#include "base/memory.h"

/* Appends `bytes` to `text`. They may be UTF-8 or UTF-16, with or without a byte-order mark; a
 * byte that is not UTF-8 is taken as Latin-1. Every line end becomes \n and every kind of blank a
 * space. At a character that no text file has, it stops and returns false. */
bool text_decode(const char *bytes, size_t size, Buffer *text);

/* Cuts the spaces off both ends, in place. */
char *text_trim(char *text);

char *text_lower(char *text);

/* The number of edits between two words, letter case aside. Swapping neighbours is one edit. */
int text_distance(const char *a, const char *b);

#endif
