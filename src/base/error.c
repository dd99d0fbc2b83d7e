#include "base/error.h"

#include "base/process.h"

#include <stdarg.h>
#include <stdlib.h>

enum { PATIENCE = 10 }; /* Seconds */

static void print(const char *heading, const char *message) {
  fflush(stdout);
  fprintf(stderr, "### %s: %s\n", heading, message);
  fflush(stderr);
}

static void report(const char *heading, const char *format, va_list arguments) {
  char message[4096];
  vsnprintf(message, sizeof message, format, arguments);
  print(heading, message);
}

void error_all(const char *format, ...) {
  char message[4096];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  if (!comm_all_arrive(PATIENCE)) {
    error_here("%s", message);
  }
  if (comm_world().rank == 0) {
    print("Fatal error", message);
  }
  comm_stop();
  fflush(NULL);
  _Exit(EXIT_FAILURE);
}

void error_here(const char *format, ...) {
  const Comm world = comm_world();
  char heading[64] = "Fatal error";
  if (world.size > 1) {
    snprintf(heading, sizeof heading, "Fatal error on rank %d", world.rank);
  }
  va_list arguments;
  va_start(arguments, format);
  report(heading, format, arguments);
  va_end(arguments);
  comm_abort();
}

void error_warn(const char *format, ...) {
  if (comm_world().rank == 0) {
    va_list arguments;
    va_start(arguments, format);
    report("Warning", format, arguments);
    va_end(arguments);
  }
}
