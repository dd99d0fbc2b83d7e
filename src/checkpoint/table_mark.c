#include "checkpoint/table_mark.h"

#include "base/error.h"
#include "checkpoint/archive.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static int64_t tail_before(const Archive *file, int64_t end) {
  char bytes[512];
  const size_t size = end < (int64_t)sizeof bytes ? (size_t)end : sizeof bytes;
  archive_read(file, end - (int64_t)size, bytes, size);
  return (int64_t)(archive_checksum(bytes, size, 0) >> 1);
}

TableMark table_mark(Comm comm, const char *path) {
  TableMark mark = {0};
  Archive file = {.path = path, .descriptor = comm.rank == 0 ? open(path, O_RDONLY) : -1};
  if (file.descriptor >= 0) {
    fsync(file.descriptor);
    mark.size = lseek(file.descriptor, 0, SEEK_END);
    mark.tail = tail_before(&file, mark.size);
  }
  archive_close(&file);
  comm_broadcast(comm, 0, &mark, sizeof mark);
  return mark;
}

TableMark table_mark_at(Comm comm, const char *path, double time) {
  TableMark mark = {0};
  FILE *stream = comm.rank == 0 ? fopen(path, "r") : NULL;
  if (stream) {
    char *line = NULL;
    for (size_t room = 0; getline(&line, &room, stream) > 0;) {
      const bool later = line[0] != '#' && strtod(line, NULL) > time;
      mark.size = later ? mark.size : ftello(stream);
    }
    mark.tail = tail_before(&(Archive){.path = path, .descriptor = fileno(stream)}, mark.size);
    free(line);
    fclose(stream);
  }
  comm_broadcast(comm, 0, &mark, sizeof mark);
  return mark;
}

void table_mark_rewind(Comm comm, const char *path, TableMark mark) {
  Archive file = {.path = path, .descriptor = comm.rank == 0 ? open(path, O_RDWR) : -1};
  const int64_t size = file.descriptor >= 0 ? lseek(file.descriptor, 0, SEEK_END) : 0;
  Buffer later = {0};
  if (size > 0 && (size < mark.size || tail_before(&file, mark.size) != mark.tail)) {
    error_warn("%s is not the file that the checkpoint's run wrote. New rows go at its end", path);
  } else if (size > mark.size) {
    const size_t length = (size_t)(size - mark.size);
    archive_read(&file, mark.size, buffer_extend(&later, length), length);
  }
  if (comm_any(comm, later.size > 0)) {
    char *dropped = memory_format("%s.dropped", path);
    shared_file_add_lines(comm, dropped, "", later.bytes);
    const bool failed = later.size > 0 && ftruncate(file.descriptor, (off_t)mark.size) != 0;
    error_if_any(failed ? memory_format("cannot write %s: %s", path, strerror(errno)) : NULL);
    free(dropped);
  }
  archive_close(&file);
  free(later.bytes);
}
