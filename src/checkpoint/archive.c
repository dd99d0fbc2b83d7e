#include "checkpoint/archive.h"

#include "base/error.h"
#include "base/random.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char magic[8] = {'\211', 'A', 'T', 'H', 'E', 'N', 'A', '\n'};

typedef struct {
  char magic[8];
  int64_t version;
  int64_t size; /* Of the whole file. */
  int64_t section_count;
  uint64_t checksum; /* Of the words above, so that they can be trusted first. */
} Header;

uint64_t archive_checksum(const void *bytes, size_t size, int64_t offset) {
  const uint64_t first = (uint64_t)offset / 8;
  uint64_t sum = 0;
  for (size_t n = 0; n < size / 8; n++) {
    uint64_t word = 0;
    memcpy(&word, (const char *)bytes + 8 * n, sizeof word);
    sum += random_bits(word, first + n);
  }
  if (size % 8 > 0) {
    uint64_t word = 0;
    memcpy(&word, (const char *)bytes + size / 8 * 8, size % 8);
    sum += random_bits(word, first + size / 8);
  }
  return sum;
}

void archive_plan(Contents *contents, const char *name, int64_t size) {
  Section *section = &contents->sections[contents->count++];
  *section = (Section){.size = size};
  snprintf(section->name, sizeof section->name, "%s", name);
}

void archive_write_at(ArchiveWriter *writer, int64_t offset, const void *bytes, size_t size) {
  shared_file_write_at(writer->file, bytes, size, offset);
  writer->checksum = (int64_t)((uint64_t)writer->checksum + archive_checksum(bytes, size, offset));
}

void archive_append(ArchiveWriter *writer, const void *bytes, size_t size) {
  Buffer padded = {0};
  if (size % 8 > 0) {
    buffer_append(&padded, bytes, size);
    buffer_append(&padded, (char[8]){0}, 8 - size % 8);
    bytes = padded.bytes;
    size = padded.size;
  }
  archive_write_at(writer, shared_file_reserve(writer->file, (int64_t)size), bytes, size);
  free(padded.bytes);
}

ArchiveWriter archive_create(Comm comm, const char *path, Contents *contents) {
  const size_t table_size = sizeof(Section) * contents->count;
  int64_t size = (int64_t)(sizeof(Header) + table_size);
  for (int n = 0; n < contents->count; n++) {
    contents->sections[n].offset = size;
    size += archive_padded(contents->sections[n].size);
  }
  Header header = {.version = ARCHIVE_VERSION, .size = size + 8, .section_count = contents->count};
  memcpy(header.magic, magic, sizeof magic);
  header.checksum = archive_checksum(&header, offsetof(Header, checksum), 0);
  ArchiveWriter writer = {.file = shared_file_create(comm, path)};
  archive_append(&writer, &header, comm.rank == 0 ? sizeof header : 0);
  archive_append(&writer, contents->sections, comm.rank == 0 ? table_size : 0);
  return writer;
}

void archive_finish(ArchiveWriter *writer, Comm comm) {
  comm_sum(comm, &writer->checksum, 1);
  shared_file_append_once(writer->file, &writer->checksum, sizeof writer->checksum);
  shared_file_close(writer->file, true);
}

void archive_read(const Archive *archive, int64_t offset, void *bytes, size_t size) {
  for (size_t done = 0; done < size;) {
    const ssize_t got =
        pread(archive->descriptor, (char *)bytes + done, size - done, (off_t)(offset + done));
    if (got == 0 || (got < 0 && errno != EINTR)) {
      error_here("cannot read %s: %s", archive->path, got ? strerror(errno) : "it is truncated");
    }
    done += got > 0 ? (size_t)got : 0;
  }
}

static char *check_header(Archive *archive, Header *header) {
  struct stat status;
  if (fstat(archive->descriptor, &status) != 0) {
    return memory_format("cannot be read: %s", strerror(errno));
  }
  if (!S_ISREG(status.st_mode)) {
    return memory_format("is not a file");
  }
  const size_t held =
      status.st_size < (off_t)sizeof *header ? (size_t)status.st_size : sizeof *header;
  archive_read(archive, 0, header, held);
  if (memcmp(header->magic, magic, held < sizeof magic ? held : sizeof magic) != 0) {
    return memory_format("is not a checkpoint, or its first bytes have been altered");
  }
  if (held < sizeof *header) {
    return memory_format("is truncated: it has only %zu bytes", held);
  }
  if (header->checksum != archive_checksum(header, offsetof(Header, checksum), 0)) {
    return memory_format("has been altered: the checksum of its header is wrong");
  }
  if (header->version != ARCHIVE_VERSION) { /* It is sound, so no older one may take its place. */
    error_all("%s has format version %lld, and this athena reads up to %d. Use a newer one",
              archive->path, (long long)header->version, ARCHIVE_VERSION);
  }
  if (status.st_size != header->size) {
    return memory_format("%s: it has %lld bytes and should have %lld",
                         status.st_size < header->size ? "is truncated" : "has been altered",
                         (long long)status.st_size, (long long)header->size);
  }
  return NULL;
}

static bool checksum_holds(const Archive *archive, Comm comm, int64_t size) {
  const int64_t piece = 1 << 20;
  char *bytes = memory_allocate((size_t)piece, 1);
  uint64_t sum = 0;
  for (int64_t offset = piece * comm.rank; offset < size - 8; offset += piece * comm.size) {
    const size_t length = (size_t)(size - 8 - offset < piece ? size - 8 - offset : piece);
    archive_read(archive, offset, bytes, length);
    sum += archive_checksum(bytes, length, offset);
  }
  free(bytes);
  int64_t found = (int64_t)sum;
  int64_t wanted = 0;
  comm_sum(comm, &found, 1);
  archive_read(archive, size - 8, &wanted, sizeof wanted);
  return found == wanted;
}

static bool read_contents(Archive *archive, const Header *header) {
  Contents *contents = &archive->contents;
  if (header->section_count < 0 || header->section_count > ARCHIVE_MAX_SECTIONS ||
      (int64_t)(sizeof *header + sizeof(Section) * header->section_count) > header->size) {
    return false;
  }
  contents->count = (int)header->section_count;
  archive_read(archive, sizeof *header, contents->sections, sizeof(Section) * contents->count);
  for (const Section *section = contents->sections; section < contents->sections + contents->count;
       section++) {
    if (section->offset < 0 || section->size < 0 ||
        section->size > header->size - section->offset) {
      return false;
    }
  }
  return true;
}

char *archive_open(Archive *archive, Comm comm, const char *path) {
  *archive = (Archive){.path = path, .descriptor = open(path, O_RDONLY | O_NONBLOCK)};
  error_if_any(archive->descriptor < 0
                   ? memory_format("%s cannot be read: %s", path, strerror(errno))
                   : NULL);
  Header header = {0};
  char *mine = check_header(archive, &header);
  char *fault = comm_first_text(comm, mine);
  free(mine);
  if (!fault && !checksum_holds(archive, comm, header.size)) {
    fault = memory_format("has been altered: its checksum is wrong");
  }
  if (!fault && !read_contents(archive, &header)) {
    fault = memory_format("has a broken table of sections");
  }
  if (fault) {
    archive_close(archive);
  }
  return fault;
}

void archive_close(Archive *archive) {
  if (archive->descriptor >= 0) {
    close(archive->descriptor);
  }
  archive->descriptor = -1;
}

static const Section *look_for(const Archive *archive, const char *name) {
  for (int n = 0; n < archive->contents.count; n++) {
    if (strncmp(archive->contents.sections[n].name, name, ARCHIVE_NAME_SIZE) == 0) {
      return &archive->contents.sections[n];
    }
  }
  return NULL;
}

bool archive_has(const Archive *archive, const char *name) {
  return look_for(archive, name);
}

Section archive_find(const Archive *archive, const char *name) {
  const Section *section = look_for(archive, name);
  if (section) {
    return *section;
  }
  error_all("%s has no section \"%s\"", archive->path, name);
}
