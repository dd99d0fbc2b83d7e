/* The memory behind the rings of ring.h. */
#ifndef ATHENA_INTEGRATE_RING_MEMORY_H
#define ATHENA_INTEGRATE_RING_MEMORY_H

#include "base/prefetch.h"
#include "integrate/ring.h"

/* Memory that is handed out in turn. Start from {0}. */
typedef struct {
  VReal *start;
  size_t used, capacity;
} Arena;

/* Room for `depth` rows, which is used round and round. */
typedef struct {
  VReal *start;
  int depth;
  int rows; /* How many it takes of each plane. */
} Loop;

typedef struct {
  Loop near, seam; /* The first rows of each plane of a strip, and the last. */
  int length;      /* VReals from one row to the next. */
  Ring ring;
} RingMemory;

/* How a sweep is cut up. */
typedef struct {
  int count;  /* Vectors in a row. */
  int height; /* Rows in a plane of a strip. */
  int planes; /* In a strip. */
  bool several;
} Strips;

/* For items of `width` VReals, whose oldest row in use is `age` behind the newest. It is of no use
 * if the arena has run out. */
RingMemory ring_memory_create(Arena *arena, Strips strips, int width, Lag age);

/* Gives the ring the addresses of a plane, in place of its oldest. */
void ring_memory_open_plane(const RingMemory *memory, Strips strips, int plane);

/* Asks for the rows that a plane takes from the strip before. */
void ring_memory_prefetch_seam(const RingMemory *memory, Strips strips, int plane, Prefetch *queue);

#endif
