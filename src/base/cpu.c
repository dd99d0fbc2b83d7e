#include "base/cpu.h"

#include "base/build.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define ADVICE                                                                                     \
  "It was built for --with-march=" ATHENA_MARCH ". Configure it on this machine, or with an "      \
  "older --with-march, such as x86-64-v3.\n"

/* For the instructions that the compiler has no test for. */
static void explain_illegal_instruction(int number) {
  static const char message[] = "### Fatal error: this athena met an illegal instruction. " ADVICE;
  _exit(write(STDERR_FILENO, message, sizeof message - 1) < 0 ? 2 : EXIT_FAILURE);
}

static inline void require(const char *feature, bool present) {
  if (!present) {
    fprintf(stderr, "### Fatal error: this processor lacks %s, which this athena uses. " ADVICE,
            feature);
    exit(EXIT_FAILURE);
  }
}

void cpu_check(void) {
#define FEATURE(name) require(name, __builtin_cpu_supports(name));
  ATHENA_CPU_FEATURES
  signal(SIGILL, explain_illegal_instruction);
}
