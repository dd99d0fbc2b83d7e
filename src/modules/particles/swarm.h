/* The store of particles. A swarm has a flock for each grid, and a flock an array for each member
 * of their records. No result depends on their order in it.
 *
 * The members are doubles in any build. Those after the place begin with some vectors, in the local
 * basis. All ranks call the functions that take a World. */
#ifndef ATHENA_MODULES_PARTICLES_SWARM_H
#define ATHENA_MODULES_PARTICLES_SWARM_H

#include "modules/particles/post.h"

enum { SWARM_WIDEST = 16 };

typedef struct {
  ptrdiff_t count, capacity;
  double *values;
} Flock;

static inline double *flock_column(const Flock *flock, int member) {
  return flock->values + member * flock->capacity;
}

/* Up to `most` of its particles, from number `first`. */
static inline Flock flock_part(const Flock *flock, ptrdiff_t first, ptrdiff_t most) {
  return (Flock){flock->count - first < most ? flock->count - first : most, flock->capacity,
                 flock->values + first};
}

static inline Vector flock_vector(const Flock *flock, int member, ptrdiff_t p) {
  const double *at = flock_column(flock, member) + p;
  return vector_make(at[0], at[flock->capacity], at[2 * flock->capacity]);
}

static inline void flock_set_vector(const Flock *flock, int member, ptrdiff_t p, Vector value) {
  for (int dir = 0; dir < 3; dir++) {
    flock_column(flock, member + dir)[p] = value.c[dir];
  }
}

/* What a checkpoint keeps besides the records. It is the same on all ranks. */
typedef struct {
  double exists;  /* 1 once the particles have been made. */
  double lost;    /* How many have left the domain. */
  double last_dt; /* 0 before their first step. */
} SwarmState;

/* Start from {0}, and set the first two. */
typedef struct {
  int width, vectors;
  SwarmState state;
  const Mesh *mesh; /* NULL until it has first settled. */
  Flock *flocks;    /* NULL while it has no blocks. */
  Buffer strays;    /* Records that have no flock yet. */

  /* The way back, to the start of the step of this cycle. */
  Flock *kept;
  SwarmState kept_state;
  int64_t kept_cycle;
} Swarm;

/* Takes the strays, and the particles that have left their grids, to their flocks. The sides are
 * those at `time`. */
void swarm_settle(Swarm *swarm, const World *world, double time);

/* The same, if it has no blocks: at the start, and after a regrid. */
void swarm_take_blocks(Swarm *swarm, const World *world);
void swarm_leave_blocks(Swarm *swarm);
void swarm_free(Swarm *swarm);

/* Call the first before a step changes anything. The second goes back, if that step is in hand. */
void swarm_begin_step(Swarm *swarm);
void swarm_resume(Swarm *swarm);

/* A new list of this rank's records. */
Buffer swarm_list(const Swarm *swarm);

/* The largest size in a column, which is infinite if any is NaN. */
double swarm_largest(const double *values, ptrdiff_t count);

/* For the hooks of a checkpoint. */
void swarm_save_state(const Swarm *swarm, Buffer *bytes);
void swarm_load_state(Swarm *swarm, const Buffer *bytes);
Buffer swarm_save_records(Swarm *swarm);

#endif
