#include "base/comm.h"

#include "base/error.h"

#include <string.h>
#include <time.h>

#if ATHENA_MPI
#include <mpi.h>
#include <sched.h>

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it does not know that MPI_Test ends a request.

/* MPI counts are ints, so longer messages go in parts. */
static const size_t part_size = (size_t)1 << 30;

static int part_length(size_t size, size_t start) {
  return (int)(size - start < part_size ? size - start : part_size);
}

static void start_library(int *argc, char ***argv) {
  /* For shared file pointers, which nothing here uses, each rank of Open MPI would make and lock a
   * file of its own whenever a file is opened. */
  setenv("OMPI_MCA_sharedfp", "^lockedfile", 0);
  int provided = 0;
  MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &provided);
}

/* MPICH's own waits spin. Where ranks share a core, each would then hold it for a whole time slice
 * against the rank that it waits for. On a core of its own, yielding returns at once. */
static void wait_for(MPI_Request *request) {
  int done = 0;
  MPI_Test(request, &done, MPI_STATUS_IGNORE);
  while (!done) {
    sched_yield();
    MPI_Test(request, &done, MPI_STATUS_IGNORE);
  }
}

static void reduce(Comm comm, void *values, int count, MPI_Datatype type, MPI_Op operation) {
  if (comm.size > 1) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, values, count, type, operation, MPI_COMM_WORLD, &request);
    wait_for(&request);
  }
}

void comm_max(Comm comm, double *values, int count) {
  reduce(comm, values, count, MPI_DOUBLE, MPI_MAX);
}

void comm_sum(Comm comm, int64_t *values, int count) {
  reduce(comm, values, count, MPI_UINT64_T, MPI_SUM);
}

int64_t comm_least(Comm comm, int64_t value) {
  reduce(comm, &value, 1, MPI_INT64_T, MPI_MIN);
  return value;
}

int64_t comm_sum_on_node(Comm comm, int64_t value) {
  if (comm.size > 1) {
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT64_T, MPI_SUM, node);
    MPI_Comm_free(&node);
  }
  return value;
}

void comm_broadcast(Comm comm, int root, void *bytes, size_t size) {
  for (size_t start = 0; comm.size > 1 && start < size; start += part_size) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast((char *)bytes + start, part_length(size, start), MPI_BYTE, root, MPI_COMM_WORLD,
               &request);
    wait_for(&request);
  }
}

void comm_gather(Comm comm, Buffer *bytes) {
  int64_t total = (int64_t)bytes->size;
  comm_sum(comm, &total, 1);
  if (comm.size == 1 || total == 0) {
    return;
  }
  int *sizes = memory_allocate(2 * (size_t)comm.size, sizeof *sizes);
  int *starts = sizes + comm.size;
  const int size = (int)bytes->size;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallgather(&size, 1, MPI_INT, sizes, 1, MPI_INT, MPI_COMM_WORLD, &request);
  wait_for(&request);
  for (int rank = 1; rank < comm.size; rank++) {
    starts[rank] = starts[rank - 1] + sizes[rank - 1];
  }
  Buffer all = {0};
  MPI_Iallgatherv(bytes->bytes, size, MPI_BYTE, buffer_extend(&all, (size_t)total), sizes, starts,
                  MPI_BYTE, MPI_COMM_WORLD, &request);
  wait_for(&request);
  free(bytes->bytes);
  free(sizes);
  *bytes = all;
}

static void swap_sizes(Comm comm, int64_t *sizes) {
  if (comm.size > 1) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ialltoall(sizes, 1, MPI_INT64_T, sizes + comm.size, 1, MPI_INT64_T, MPI_COMM_WORLD,
                  &request);
    wait_for(&request);
  }
}

Flight comm_post(const Message *sends, int send_count, const Message *receives, int receive_count) {
  enum { TAG = 32767 }; /* The highest that MPI promises, clear of a problem's own messages. */
  Buffer requests = {0};
  for (int n = 0; n < receive_count + send_count; n++) {
    const Message message = n < receive_count ? receives[n] : sends[n - receive_count];
    for (size_t start = 0; start < message.size; start += part_size) {
      char *bytes = (char *)message.bytes + start;
      const int length = part_length(message.size, start);
      MPI_Request *request = buffer_extend(&requests, sizeof(MPI_Request));
      if (n < receive_count) {
        MPI_Irecv(bytes, length, MPI_BYTE, message.rank, TAG, MPI_COMM_WORLD, request);
      } else {
        MPI_Isend(bytes, length, MPI_BYTE, message.rank, TAG, MPI_COMM_WORLD, request);
      }
    }
  }
  return (Flight){requests};
}

void comm_wait(Flight *flight) {
  const Buffer requests = flight->requests;
  for (size_t at = 0; at < requests.size; at += sizeof(MPI_Request)) {
    wait_for((MPI_Request *)(requests.bytes + at));
  }
  free(requests.bytes);
}

void comm_nudge(Flight *flight) {
  int done = 1;
  for (size_t at = 0; at < flight->requests.size && done; at += sizeof(MPI_Request)) {
    MPI_Test((MPI_Request *)(flight->requests.bytes + at), &done, MPI_STATUS_IGNORE);
  }
}

// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

#else /* One rank: each value is already its own reduction, and there is no one to write to. */

static void start_library(int *argc, char ***argv) {}

void comm_max(Comm comm, double *values, int count) {}

void comm_sum(Comm comm, int64_t *values, int count) {}

int64_t comm_least(Comm comm, int64_t value) {
  return value;
}

int64_t comm_sum_on_node(Comm comm, int64_t value) {
  return value;
}

void comm_broadcast(Comm comm, int root, void *bytes, size_t size) {}

void comm_gather(Comm comm, Buffer *bytes) {}

static void swap_sizes(Comm comm, const int64_t *sizes) {}

Flight comm_post(const Message *sends, int send_count, const Message *receives, int receive_count) {
  return (Flight){{0}};
}

void comm_wait(Flight *flight) {}

void comm_nudge(Flight *flight) {}

#endif

static long environment_number(const char *name) {
  const char *text = getenv(name);
  return text ? strtol(text, NULL, 10) : 0;
}

void comm_start(int *argc, char ***argv) {
  /* What the launchers of Open MPI, MPICH and Slurm tell their processes. */
  static const char *const launchers[][2] = {{"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
                                             {"PMI_SIZE", "PMI_RANK"},
                                             {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"}};
  start_library(argc, argv);
  for (int n = 0; n < COUNT_OF(launchers) && comm_world().size == 1; n++) {
    const long launched = environment_number(launchers[n][0]);
    if (launched > 1 && environment_number(launchers[n][1]) > 0) {
      /* Rank 0 explains; give it time before the launcher sees a failure. */
      nanosleep(&(struct timespec){.tv_sec = 1}, NULL);
      _Exit(EXIT_FAILURE);
    }
    if (launched > 1) {
      error_all("%ld processes were launched (%s), but each believes that it is the only rank, "
                "and they would overwrite each other's files. %s If they are meant to be separate "
                "runs, unset that variable.",
                launched, launchers[n][0],
                ATHENA_MPI
                    ? "Use the launcher of the MPI that athena was built with: " ATHENA_MPIEXEC "."
                    : "This athena was built without MPI: configure with --enable-mpi.");
    }
    if (launched == 1) {
      return; /* The innermost launcher has the say. */
    }
  }
}

/* In rounds, each reaching twice as far. Open MPI's own scan is a chain through all the ranks. */
int64_t comm_sum_below(Comm comm, int64_t value) {
  int64_t sum = value;
  for (int reach = 1; reach < comm.size; reach *= 2) {
    int64_t below = 0;
    Flight flight =
        comm_post(&(Message){.rank = comm.rank + reach, .bytes = &sum, .size = sizeof sum},
                  comm.rank + reach < comm.size,
                  &(Message){.rank = comm.rank - reach, .bytes = &below, .size = sizeof below},
                  comm.rank >= reach);
    comm_wait(&flight);
    sum += below;
  }
  return sum - value;
}

Buffer comm_deal(Comm comm, Buffer *mail) {
  int64_t *sizes = memory_allocate(2 * (size_t)comm.size, sizeof *sizes);
  Message *messages = memory_allocate(2 * (size_t)comm.size, sizeof *messages);
  for (int rank = 0; rank < comm.size; rank++) {
    sizes[rank] = sizes[comm.size + rank] = (int64_t)mail[rank].size;
  }
  swap_sizes(comm, sizes);
  size_t total = 0;
  for (int rank = 0; rank < comm.size; rank++) {
    total += (size_t)sizes[comm.size + rank];
  }
  Buffer come = {0};
  char *next = buffer_extend(&come, total);
  for (int rank = 0; rank < comm.size; rank++) {
    const size_t size = (size_t)sizes[comm.size + rank];
    if (rank != comm.rank) {
      messages[rank] = (Message){rank, mail[rank].bytes, mail[rank].size};
      messages[comm.size + rank] = (Message){rank, next, size};
    } else if (size > 0) {
      memcpy(next, mail[rank].bytes, size);
    }
    next += size;
  }
  Flight flight = comm_post(messages, comm.size, messages + comm.size, comm.size);
  comm_wait(&flight);
  for (int rank = 0; rank < comm.size; rank++) {
    free(mail[rank].bytes);
    mail[rank] = (Buffer){0};
  }
  free(messages);
  free(sizes);
  return come;
}

bool comm_any(Comm comm, bool flag) {
  return comm_least(comm, !flag) == 0;
}

void comm_broadcast_buffer(Comm comm, int root, Buffer *buffer) {
  size_t size = buffer->size;
  comm_broadcast(comm, root, &size, sizeof size);
  buffer->size = comm.rank == root ? size : 0;
  buffer_extend(buffer, size - buffer->size);
  comm_broadcast(comm, root, buffer->bytes, size);
}

char *comm_first_text(Comm comm, const char *text) {
  const int first = (int)comm_least(comm, text ? comm.rank : comm.size);
  if (first == comm.size) {
    return NULL;
  }
  Buffer copy = {0};
  if (text) {
    buffer_append(&copy, text, strlen(text));
  }
  comm_broadcast_buffer(comm, first, &copy);
  return copy.bytes;
}

void error_if_any(const char *message) {
  const char *first = comm_first_text(comm_world(), message);
  if (first) {
    error_all("%s", first);
  }
}
