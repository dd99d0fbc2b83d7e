#include "base/process.h"

#include <stdlib.h>
#include <time.h>

#if ATHENA_MPI
#include <mpi.h>

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it does not know that MPI_Test ends a request.

Comm comm_world(void) {
  Comm world = comm_self();
  int started = 0;
  MPI_Initialized(&started);
  if (started) {
    MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &world.size);
  }
  return world;
}

void comm_stop(void) {
  int started = 0;
  MPI_Initialized(&started);
  if (started) {
    MPI_Finalize();
  }
}

void comm_abort(void) {
  fflush(NULL);
  if (comm_world().size > 1) {
    /* Let the launcher pass on the message before it kills the ranks. */
    nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  }
  _Exit(EXIT_FAILURE);
}

bool comm_all_arrive(double seconds) {
  enum { TAG = 32766 };
  const Comm world = comm_world();
  const double deadline = comm_wall_time() + seconds;
  /* A barrier of messages in rounds, each reaching twice as far. It cannot be one of MPI's
   * collectives, since the ranks that do not come are inside other ones. */
  for (int reach = 1; reach < world.size; reach *= 2) {
    MPI_Request requests[2];
    MPI_Status statuses[2];
    MPI_Isend(NULL, 0, MPI_BYTE, (world.rank + reach) % world.size, TAG, MPI_COMM_WORLD,
              &requests[0]);
    MPI_Irecv(NULL, 0, MPI_BYTE, (world.rank + world.size - reach) % world.size, TAG,
              MPI_COMM_WORLD, &requests[1]);
    for (int done = 0; !done; MPI_Testall(2, requests, &done, statuses)) {
      if (comm_wall_time() > deadline) {
        return false;
      }
      nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
  }
  return true;
}

// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

#else

Comm comm_world(void) {
  return comm_self();
}

void comm_stop(void) {}

void comm_abort(void) {
  fflush(NULL);
  _Exit(EXIT_FAILURE);
}

bool comm_all_arrive(double seconds) {
  return true;
}

#endif

double comm_wall_time(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
