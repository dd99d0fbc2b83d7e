/* The message-passing layer. Without MPI the same calls run as one rank.
 * Every function that takes a Comm is collective over it. */
#ifndef ATHENA_BASE_COMM_H
#define ATHENA_BASE_COMM_H

#include "base/memory.h"
#include "base/process.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Bytes to or from another rank. They may exceed 2 GiB. */
typedef struct {
  int rank;
  void *bytes;
  size_t size;
} Message;

/* Starts MPI, and refuses a launch by the mpirun of another MPI. */
void comm_start(int *argc, char ***argv);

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

/* Replaces each rank's bytes by those of all, in order of rank. They must stay under 2 GiB. */
void comm_gather(Comm comm, Buffer *bytes);

/* Sends mail[r] to rank r, and empties them. Returns what has come, in order of rank. */
Buffer comm_deal(Comm comm, Buffer *mail);

void comm_broadcast(Comm comm, int root, void *bytes, size_t size);
void comm_broadcast_buffer(Comm comm, int root, Buffer *buffer);

/* A new copy of the text of the lowest rank that has one, or NULL if none has. */
char *comm_first_text(Comm comm, const char *text);

/* For a fault that some ranks may have found. All ranks call it, with NULL where all is well.
 * It returns if there is no message; otherwise the run ends with that of the lowest rank. */
void error_if_any(const char *message);

/* Messages on their way. */
typedef struct {
  Buffer requests;
} Flight;

/* Starts to send and receive. Only the ranks named take part. Two ranks must list the messages
 * between them in the same order. The bytes must be left alone until comm_wait(). */
Flight comm_post(const Message *sends, int send_count, const Message *receives, int receive_count);
void comm_wait(Flight *flight);

/* Lets the library move them on. Most do that only within their own calls. */
void comm_nudge(Flight *flight);

#endif
