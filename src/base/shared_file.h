/* A file that the ranks of a Comm write together. It has a temporary name until it is whole, so a
 * failure harms no earlier file. Every function is collective, and a failure ends the run. */
#ifndef ATHENA_BASE_SHARED_FILE_H
#define ATHENA_BASE_SHARED_FILE_H

#include "base/comm.h"

typedef struct SharedFile SharedFile;

SharedFile *shared_file_create(Comm comm, const char *path);

/* Appends the bytes of each rank, in order of rank. Returns the offset of this rank's. */
int64_t shared_file_append(SharedFile *file, const void *bytes, size_t size);

/* The same in two stages: each rank claims room, and then fills it. Only the first is collective.
 */
int64_t shared_file_reserve(SharedFile *file, int64_t size);
void shared_file_write_at(SharedFile *file, const void *bytes, size_t size, int64_t offset);

/* Appends bytes that every rank has, once. */
void shared_file_append_once(SharedFile *file, const void *bytes, size_t size);
void shared_file_printf(SharedFile *file, const char *format, ...) PRINTF_LIKE(2);

/* Gives the file its name. If `durable`, it is on the disk first. */
void shared_file_close(SharedFile *file, bool durable);

/* For a file that a library writes: a new string with its temporary name, and the last step.
 * `fault` is this rank's, or NULL. If any rank has one the file is removed. */
char *shared_file_temporary_name(const char *path);
void shared_file_finish(Comm comm, const char *path, const char *fault);

/* Rank 0 adds `text` to the end of a small file. An empty file first gets `header`. If the text
 * cannot be written whole, none of it stays. */
void shared_file_add_lines(Comm comm, const char *path, const char *header, const char *text);

#endif
