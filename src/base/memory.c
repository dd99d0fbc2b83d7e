#include "base/memory.h"

#include "base/error.h"

#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

static _Noreturn void run_out(size_t count, size_t size) {
  error_here("out of memory: cannot allocate %.3g bytes", (double)count * (double)size);
}

/* count * size, and at least 1 so that NULL always means failure. */
static size_t total_bytes(size_t count, size_t size) {
  if (size > 0 && count > SIZE_MAX / 2 / size) {
    run_out(count, size);
  }
  return count * size > 0 ? count * size : 1;
}

void *memory_allocate(size_t count, size_t size) {
  void *items = calloc(total_bytes(count, size), 1);
  if (!items) {
    run_out(count, size);
  }
  return items;
}

void *memory_allocate_aligned(size_t count, size_t size) {
  const size_t bytes = total_bytes(count, size);
  void *items = NULL;
  if (posix_memalign(&items, bytes >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, bytes) != 0) {
    run_out(count, size);
  }
#ifdef MADV_HUGEPAGE
  if (bytes >= HUGE_PAGE) {
    madvise(items, bytes, MADV_HUGEPAGE); /* Advice: a refusal costs only speed. */
  }
#endif
  return memset(items, 0, bytes);
}

void *memory_resize(void *items, size_t count, size_t size) {
  void *moved = realloc(items, total_bytes(count, size));
  if (!moved) {
    run_out(count, size);
  }
  return moved;
}

/* The number in a file of the kernel's, or 0. */
static double read_limit(const char *path) {
  char text[32] = "";
  FILE *file = fopen(path, "r");
  if (file) {
    if (!fgets(text, sizeof text, file)) {
      text[0] = '\0';
    }
    fclose(file);
  }
  return strtod(text, NULL);
}

double memory_available(void) {
  const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  const double container = read_limit("/sys/fs/cgroup/memory.max");
  if (container > 0 && container < physical) {
    return container;
  }
  return physical > 0 ? physical : 0;
}

double memory_peak(void) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
#ifdef __APPLE__
  return (double)usage.ru_maxrss;
#else
  return 1024.0 * (double)usage.ru_maxrss;
#endif
}

void *buffer_extend(Buffer *buffer, size_t size) {
  if (!buffer->bytes || buffer->size + size >= buffer->capacity) {
    buffer->capacity = buffer->size + buffer->size / 2 + size + 64;
    buffer->bytes = memory_resize(buffer->bytes, buffer->capacity, 1);
  }
  char *start = buffer->bytes + buffer->size;
  buffer->size += size;
  buffer->bytes[buffer->size] = '\0';
  return start;
}

void buffer_append(Buffer *buffer, const void *bytes, size_t size) {
  void *start = buffer_extend(buffer, size);
  if (size > 0) {
    memcpy(start, bytes, size);
  }
}

void buffer_vprintf(Buffer *buffer, const char *format, va_list arguments) {
  char brief[128];
  va_list again;
  va_copy(again, arguments);
  const int length = vsnprintf(brief, sizeof brief, format, arguments);
  if (length < 0) {
    error_here("cannot format \"%s\"", format);
  }
  if ((size_t)length < sizeof brief) {
    buffer_append(buffer, brief, (size_t)length);
  } else {
    vsnprintf(buffer_extend(buffer, (size_t)length), (size_t)length + 1, format, again);
  }
  va_end(again);
}

void buffer_printf(Buffer *buffer, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(buffer, format, arguments);
  va_end(arguments);
}

char *memory_format(const char *format, ...) {
  Buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  return text.bytes;
}
