/* A queue of memory that will be needed soon. A long kernel requests a little of it in each turn
 * of its loop, so that it arrives while the kernel computes. The processor drops requests that come
 * faster than memory can serve them, so a dose should be about one vector for each 25 instructions.
 */
#ifndef ATHENA_BASE_PREFETCH_H
#define ATHENA_BASE_PREFETCH_H

#include "base/simd.h"

#include <stddef.h>

enum { PREFETCH_LINE = 64, PREFETCH_MAX_RANGES = 192 };

typedef struct {
  const char *at, *end;
} PrefetchRange;

typedef struct {
  PrefetchRange current, ranges[PREFETCH_MAX_RANGES];
  int next, count;
} Prefetch;

static inline void prefetch_clear(Prefetch *queue) {
  queue->current = (PrefetchRange){NULL, NULL};
  queue->next = queue->count = 0;
}

static inline bool prefetch_is_done(const Prefetch *queue) {
  return queue->current.at >= queue->current.end && queue->next == queue->count;
}

static inline void prefetch_add(Prefetch *queue, const void *start, size_t bytes) {
  if (queue->count < PREFETCH_MAX_RANGES) {
    queue->ranges[queue->count++] = (PrefetchRange){start, (const char *)start + bytes};
  }
}

static inline void prefetch_now(const void *start, size_t bytes) {
#if defined(__GNUC__)
#pragma GCC unroll 16
  for (size_t at = 0; at < bytes; at += PREFETCH_LINE) {
    __builtin_prefetch((const char *)start + at, 0, 2);
  }
#endif
}

/* The same into the first cache, for what a loop is about to stream through. The level cannot be an
 * argument, since the compiler needs a constant. */
static inline void prefetch_close(const void *start, size_t bytes) {
#if defined(__GNUC__)
#pragma GCC unroll 16
  for (size_t at = 0; at < bytes; at += PREFETCH_LINE) {
    __builtin_prefetch((const char *)start + at, 0, 3);
  }
#endif
}

/* `queue` may be NULL. The last dose of a range runs past it. */
static inline void prefetch_dose(Prefetch *queue, int vectors) {
  const size_t bytes =
      (vectors * sizeof(VReal) + PREFETCH_LINE - 1) / PREFETCH_LINE * PREFETCH_LINE;
  if (queue && queue->current.at >= queue->current.end && queue->next < queue->count) {
    queue->current = queue->ranges[queue->next++];
  }
  if (queue && queue->current.at < queue->current.end) {
    prefetch_now(queue->current.at, bytes);
    queue->current.at += bytes;
  }
}

/* As much as a step reads of a vector of cells. */
static inline void prefetch_some(Prefetch *queue) {
  prefetch_dose(queue, 4 + HAS_ENERGY + 6 * HAS_FIELD + NSCALARS);
}

#endif
