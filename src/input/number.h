/* Numbers as people type them: 480.0, 1e3, 1.4d0, 5/3, and any of these with a note after it.
 * Each function returns NULL, or what is wrong with the text. */
#ifndef ATHENA_INPUT_NUMBER_H
#define ATHENA_INPUT_NUMBER_H

#include <stdint.h>

const char *number_real(const char *text, double *value);
const char *number_integer(const char *text, int64_t *value);

/* Reads reals with commas or spaces between them. Returns how many; or -1 if one is bad, or there
 * are more than `most`. */
int number_list(const char *text, double *values, int most);

#endif
