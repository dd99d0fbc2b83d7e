/* Tables of numbers in text files that an input key names. All ranks call these, and a fault ends
 * the run with the name of the file. `what` is such as "cooling table". */
#ifndef ATHENA_INPUT_TABLE_H
#define ATHENA_INPUT_TABLE_H

#include "input/input.h"

typedef struct {
  const char *block, *key, *what;
} TableKey;

/* A relative `*path` in an input file starts from that file's folder. Checkpoints keep the result.
 */
void table_locate(Input *input, TableKey key, const char **path);

/* Does a run name the table that its checkpoint named, or none? */
bool table_is_the_stored_one(const Input *input, const Input *stored_input, TableKey key);

/* Its text, new. A restart needs no file if it has the `stored` text, which may be empty. But if it
 * names the table again, the file counts as long as it is there. */
Buffer table_read(const Input *input, TableKey key, const char *path, const Buffer *stored);

/* A new list of rows of doubles: `width` numbers, and then the number of the line. None is
 * negative, and the first `positive` are not 0. Any other row is told what it `must_be`. */
Buffer table_parse(const char *text, const char *path, int width, int positive,
                   const char *must_be);

#endif
