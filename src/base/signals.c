#include "base/signals.h"

#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t caught; /* A handler can reach nothing but a global. */

static void note(int number) {
  caught = number;
}

void signals_listen(void) {
  struct sigaction action = {.sa_handler = note, .sa_flags = SA_RESTART};
  sigaction(SIGTERM, &action, NULL);
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGUSR1, &action, NULL);
  signal(SIGXFSZ, SIG_IGN); /* A file over its quota is then an error like a full disk. */
  signal(SIGPIPE, SIG_IGN); /* Ctrl-C also ends a `| tee`, and the checkpoint is still to come. */
}

const char *signals_caught(void) {
  const int number = caught;
  return number == 0         ? NULL
         : number == SIGTERM ? "SIGTERM"
         : number == SIGINT  ? "SIGINT"
                             : "SIGUSR1";
}
