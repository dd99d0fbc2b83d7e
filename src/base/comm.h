/* The message-passing layer. Without MPI the same calls run as one rank.
 * Every function that takes a Comm is collective over it. */
#ifndef ATHENA_BASE_COMM_H
#define ATHENA_BASE_COMM_H

#include "base/memory.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Either all ranks, or (size 1) this rank alone. */
typedef struct {
  int rank, size;
} Comm;

/* Bytes to or from another rank. They may exceed 2 GiB. */
typedef struct {
  int rank;
  void *bytes;
  size_t size;
} Message;

/* Starts MPI, and refuses a launch by the mpirun of another MPI. */
void comm_start(int *argc, char ***argv);
void comm_stop(void);
_Noreturn void comm_abort(void);

/* Waits for every rank to call this, for at most `seconds`. It works amid other collectives. */
bool comm_all_arrive(double seconds);

Comm comm_world(void);

static inline Comm comm_self(void) {
  return (Comm){.rank = 0, .size = 1};
}

/* Reductions, in place. There is no sum of reals, as it would depend on the order of the ranks:
 * see exact_sum.h. Integer sums wrap around. */
void comm_max(Comm comm, double *values, int count);
void comm_sum(Comm comm, int64_t *values, int count);
int64_t comm_least(Comm comm, int64_t value);
bool comm_any(Comm comm, bool flag);

/* The sum of `value` over the lower ranks. */
int64_t comm_sum_below(Comm comm, int64_t value);

/* The sum of `value` over the ranks that share this rank's memory. */
int64_t comm_sum_on_node(Comm comm, int64_t value);

void comm_broadcast(Comm comm, int root, void *bytes, size_t size);
void comm_broadcast_buffer(Comm comm, int root, Buffer *buffer);

/* A new copy of the text of the lowest rank that has one, or NULL if none has. */
char *comm_first_text(Comm comm, const char *text);

/* Messages on their way. */
typedef struct {
  Buffer requests;
} Flight;

/* Starts to send and receive. Only the ranks named take part. Two ranks must list the messages
 * between them in the same order. The bytes must be left alone until comm_wait(). */
Flight comm_post(const Message *sends, int send_count, const Message *receives, int receive_count);
void comm_wait(Flight *flight);

/* Seconds from some fixed time, on this rank's clock. */
double comm_wall_time(void);

#endif
