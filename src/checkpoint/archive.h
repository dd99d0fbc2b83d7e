/* The container of a checkpoint: named sections in one versioned file with a checksum.
 * doc/formats.md has the layout. All ranks call these. */
#ifndef ATHENA_CHECKPOINT_ARCHIVE_H
#define ATHENA_CHECKPOINT_ARCHIVE_H

#include "base/shared_file.h"

enum { ARCHIVE_VERSION = 1, ARCHIVE_NAME_SIZE = 16, ARCHIVE_MAX_SECTIONS = 32 };

typedef struct {
  char name[ARCHIVE_NAME_SIZE];
  int64_t offset, size; /* In bytes. */
} Section;

typedef struct {
  int count;
  Section sections[ARCHIVE_MAX_SECTIONS];
} Contents;

typedef struct {
  SharedFile *file;
  int64_t checksum; /* This rank's share. */
} ArchiveWriter;

void archive_plan(Contents *contents, const char *name, int64_t size);

/* The sections must then be written in the order of the plan. */
ArchiveWriter archive_create(Comm comm, const char *path, Contents *contents);

/* Appends each rank's bytes in order of rank, each padded to a multiple of 8. */
void archive_append(ArchiveWriter *writer, const void *bytes, size_t size);

/* Not collective: fills whole words of what shared_file_reserve() has claimed. */
void archive_write_at(ArchiveWriter *writer, int64_t offset, const void *bytes, size_t size);
void archive_finish(ArchiveWriter *writer, Comm comm);

static inline int64_t archive_padded(int64_t size) {
  return (size + 7) / 8 * 8;
}

typedef struct {
  const char *path;
  int descriptor;
  Contents contents;
} Archive;

/* Opens a file and checks all of it. Returns NULL, or a new string that says what is wrong. */
char *archive_open(Archive *archive, Comm comm, const char *path);
void archive_close(Archive *archive);

bool archive_has(const Archive *archive, const char *name);

/* A section that must be there. */
Section archive_find(const Archive *archive, const char *name);

/* Not collective. It reads any open file, and a failure ends the run. */
void archive_read(const Archive *archive, int64_t offset, void *bytes, size_t size);

/* The checksum of bytes that stand at `offset`, a multiple of 8. Those of the parts of a file add
 * up to that of the whole, so the ranks may share the work in any way. */
uint64_t archive_checksum(const void *bytes, size_t size, int64_t offset);

#endif
