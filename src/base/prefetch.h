/* A queue of memory that will be needed soon. A long kernel requests a little of it in each turn
 * of its loop, so that it arrives while the kernel computes. */
#ifndef ATHENA_BASE_PREFETCH_H
#define ATHENA_BASE_PREFETCH_H

#include <stddef.h>

enum { PREFETCH_LINE = 64, PREFETCH_DOSE = 8 * PREFETCH_LINE, PREFETCH_MAX_DOSES = 512 };

typedef struct {
  const char *doses[PREFETCH_MAX_DOSES]; /* Where each starts. The last of a range runs past it. */
  int next, count;
} Prefetch;

static inline void prefetch_clear(Prefetch *queue) {
  queue->next = queue->count = 0;
}

static inline void prefetch_add(Prefetch *queue, const void *start, size_t bytes) {
  int count = queue->count;
  for (size_t at = 0; at < bytes && count < PREFETCH_MAX_DOSES; at += PREFETCH_DOSE) {
    queue->doses[count++] = (const char *)start + at;
  }
  queue->count = count;
}

static inline void prefetch_now(const void *start, size_t bytes) {
#if defined(__GNUC__)
#pragma GCC unroll 8
  for (size_t at = 0; at < bytes; at += PREFETCH_LINE) {
    __builtin_prefetch((const char *)start + at, 0, 2);
  }
#endif
}

/* `queue` may be NULL. */
static inline void prefetch_some(Prefetch *queue) {
  if (queue && queue->next < queue->count) {
    prefetch_now(queue->doses[queue->next++], PREFETCH_DOSE);
  }
}

#endif
