/* This process among the ranks. It allocates nothing and reports no errors, so that those two can
 * be built on it. comm.h has the messages. */
#ifndef ATHENA_BASE_PROCESS_H
#define ATHENA_BASE_PROCESS_H

#include "base/build.h"

/* Either all ranks, or (size 1) this rank alone. */
typedef struct {
  int rank, size;
} Comm;

Comm comm_world(void);

static inline Comm comm_self(void) {
  return (Comm){.rank = 0, .size = 1};
}

void comm_stop(void);
_Noreturn void comm_abort(void);

/* Waits for every rank to call this, for at most `seconds`. It works amid other collectives. */
bool comm_all_arrive(double seconds);

/* Seconds from some fixed time, on this rank's clock. */
double comm_wall_time(void);

#endif
