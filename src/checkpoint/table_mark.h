/* A place in a file that grows by rows, such as the history, to which a restart goes back.
 * All ranks call these. */
#ifndef ATHENA_CHECKPOINT_TABLE_MARK_H
#define ATHENA_CHECKPOINT_TABLE_MARK_H

#include "base/comm.h"

typedef struct {
  int64_t size;
  int64_t tail; /* A checksum of the last bytes, to tell this file from another of its name. */
} TableMark;

/* Marks the end of the file, and makes sure that the file is on the disk as far as that. */
TableMark table_mark(Comm comm, const char *path);

/* Marks the start of the rows at the end of the file whose first column is later than `time`. */
TableMark table_mark_at(Comm comm, const char *path, double time);

/* Moves what follows the mark to the end of `path`.dropped. */
void table_mark_rewind(Comm comm, const char *path, TableMark mark);

#endif
