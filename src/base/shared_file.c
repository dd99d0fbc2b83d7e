#include "base/shared_file.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#if ATHENA_MPI
#include <mpi.h>
#endif

enum { MOST_AT_ONCE = 1 << 30, FILE_MODE = 0666 };

struct SharedFile {
  Comm comm;
  char *path, *temporary;
  int64_t size;
  char *fault; /* The first on this rank. Later writes are skipped. */
  int descriptor;
#if ATHENA_MPI
  MPI_File handle; /* For more than one rank: it knows how to share a network file system. */
#endif
};

static void note(SharedFile *file, const char *reason) {
  if (!file->fault) {
    file->fault = memory_format("%s", reason);
  }
}

static bool write_plainly(int descriptor, const char *bytes, size_t size, int64_t offset) {
  while (size > 0) {
    const ssize_t written = pwrite(descriptor, bytes, size, (off_t)offset);
    if (written <= 0 && errno != EINTR) {
      return false;
    }
    const size_t done = written > 0 ? (size_t)written : 0;
    bytes += done;
    offset += (int64_t)done;
    size -= done;
  }
  return true;
}

#if ATHENA_MPI
static void note_mpi(SharedFile *file, int code) {
  char reason[MPI_MAX_ERROR_STRING];
  int length = 0;
  if (code != MPI_SUCCESS) {
    MPI_Error_string(code, reason, &length);
    const char *last_line = strrchr(reason, '\n');
    note(file, last_line ? last_line + 1 : reason);
  }
}

/* A parallel file system fixes a file's stripes when it is made, so MPI must make it for the user's
 * hints to count. */
static void open_together(SharedFile *file) {
  note_mpi(file, MPI_File_open(MPI_COMM_WORLD, file->temporary, MPI_MODE_WRONLY | MPI_MODE_CREATE,
                               MPI_INFO_NULL, &file->handle));
}

static void write_together(SharedFile *file, const char *bytes, size_t size, int64_t offset) {
  MPI_Status status;
  int written = 0;
  note_mpi(file, MPI_File_write_at(file->handle, offset, bytes, (int)size, MPI_BYTE, &status));
  if (!file->fault && (MPI_Get_count(&status, MPI_BYTE, &written), (size_t)written != size)) {
    note(file, "only a part was written");
  }
}

static void close_together(SharedFile *file, bool durable) {
  if (durable) {
    note_mpi(file, MPI_File_sync(file->handle));
  }
  note_mpi(file, MPI_File_close(&file->handle));
}
#else
static void open_together(SharedFile *file) {}
static void write_together(SharedFile *file, const char *bytes, size_t size, int64_t offset) {}
static void close_together(SharedFile *file, bool durable) {}
#endif

char *shared_file_temporary_name(const char *path) {
  char *name = memory_format("%s.part", path);
  for (char *colon = strchr(name, ':'); colon; colon = strchr(colon, ':')) {
    *colon = '_'; /* MPI would take what is before it for the name of a file system. */
  }
  return name;
}

static void stop_at_fault(Comm comm, const char *path, const char *temporary, const char *fault) {
  const char *first = comm_first_text(comm, fault);
  if (first) {
    if (temporary && comm.rank == 0) {
      unlink(temporary);
    }
    (comm.size == comm_world().size ? error_all : error_here)("cannot write %s: %s", path, first);
    abort();
  }
}

SharedFile *shared_file_create(Comm comm, const char *path) {
  SharedFile *file = memory_allocate(1, sizeof *file);
  *file = (SharedFile){.comm = comm,
                       .path = memory_format("%s", path),
                       .temporary = shared_file_temporary_name(path),
                       .descriptor = -1};
  if (comm.rank == 0) {
    file->descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_TRUNC, FILE_MODE);
    if (file->descriptor < 0) {
      note(file, strerror(errno));
    } else if (comm.size > 1) { /* That was a trial, whose faults are plainer than MPI's. */
      struct stat status;
      if (fstat(file->descriptor, &status) == 0 && S_ISREG(status.st_mode)) {
        unlink(file->temporary);
      }
      close(file->descriptor);
      file->descriptor = -1;
    }
  }
  stop_at_fault(comm, path, NULL, file->fault);
  if (comm.size > 1) {
    open_together(file);
    stop_at_fault(comm, path, file->temporary, file->fault);
  }
  return file;
}

void shared_file_write_at(SharedFile *file, const void *bytes, size_t size, int64_t offset) {
  const char *start = bytes;
  for (size_t done = 0; done < size && !file->fault; done += MOST_AT_ONCE) {
    const size_t part = size - done < MOST_AT_ONCE ? size - done : MOST_AT_ONCE;
    if (file->comm.size > 1) {
      write_together(file, start + done, part, offset + (int64_t)done);
    } else if (!write_plainly(file->descriptor, start + done, part, offset + (int64_t)done)) {
      note(file, strerror(errno));
    }
  }
}

int64_t shared_file_reserve(SharedFile *file, int64_t size) {
  const int64_t offset = file->size + comm_sum_below(file->comm, size);
  comm_sum(file->comm, &size, 1);
  file->size += size;
  return offset;
}

int64_t shared_file_append(SharedFile *file, const void *bytes, size_t size) {
  const int64_t offset = shared_file_reserve(file, (int64_t)size);
  shared_file_write_at(file, bytes, size, offset);
  return offset;
}

void shared_file_append_once(SharedFile *file, const void *bytes, size_t size) {
  shared_file_write_at(file, bytes, file->comm.rank == 0 ? size : 0, file->size);
  file->size += (int64_t)size;
}

void shared_file_printf(SharedFile *file, const char *format, ...) {
  Buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  shared_file_append_once(file, text.bytes, text.size);
  free(text.bytes);
}

void shared_file_finish(Comm comm, const char *path, const char *fault) {
  char *temporary = shared_file_temporary_name(path);
  stop_at_fault(comm, path, temporary, fault);
  const bool failed = comm.rank == 0 && rename(temporary, path) != 0;
  stop_at_fault(comm, path, temporary, failed ? strerror(errno) : NULL);
  free(temporary);
}

/* On macOS, fsync() stops at the drive's cache. */
static int reach_disk(int descriptor) {
#ifdef F_FULLFSYNC
  if (fcntl(descriptor, F_FULLFSYNC) == 0) {
    return 0;
  }
#endif
  return fsync(descriptor);
}

void shared_file_close(SharedFile *file, bool durable) {
  if (file->comm.size > 1) {
    close_together(file, durable);
    file->descriptor = durable && file->comm.rank == 0 ? open(file->temporary, O_WRONLY) : -1;
  }
  if (file->descriptor >= 0 &&
      ((durable && reach_disk(file->descriptor) != 0) || close(file->descriptor) != 0)) {
    note(file, strerror(errno));
  }
  shared_file_finish(file->comm, file->path, file->fault);

  /* The new name is a change to the folder. Some file systems cannot sync that. */
  const int folder = durable && file->comm.rank == 0 ? open(".", O_RDONLY) : -1;
  if (folder >= 0) {
    reach_disk(folder);
    close(folder);
  }
  free(file->path);
  free(file->temporary);
  free(file);
}

static int add_lines(const char *path, const char *header, const char *text) {
  const int descriptor = open(path, O_WRONLY | O_CREAT, FILE_MODE);
  if (descriptor < 0) {
    return errno;
  }
  const off_t end = lseek(descriptor, 0, SEEK_END);
  char *all = memory_format("%s%s", end == 0 ? header : "", text);
  int fault = write_plainly(descriptor, all, strlen(all), end) ? 0 : errno;
  if (fault && ftruncate(descriptor, end) != 0) {
    error_warn("%s may end in a broken line", path);
  }
  fault = close(descriptor) != 0 && !fault ? errno : fault;
  free(all);
  return fault;
}

void shared_file_add_lines(Comm comm, const char *path, const char *header, const char *text) {
  const int fault = comm.rank == 0 ? add_lines(path, header, text) : 0;
  stop_at_fault(comm, path, NULL, fault ? strerror(fault) : NULL);
}
