/* The mass flux through every face, which a step keeps on request.
 *
 * A grid has an array for the lower faces along each active direction, of one Real a cell. Where
 * levels meet, each side has its own flux, and it is the fine one that counts. */
#ifndef ATHENA_INTEGRATE_FLOW_H
#define ATHENA_INTEGRATE_FLOW_H

#include "mesh/mesh.h"

/* Start from {0}. */
typedef struct {
  Real **last; /* For each grid: that of its last step. NULL until it is asked for. */
  Real **mean; /* That over a cycle of several steps, */
  bool summed; /* if the last was one. */
} Flow;

/* Call before each cycle whose fluxes are wanted. */
void flow_request(Flow *flow, const Mesh *mesh);

/* Call before the mesh's blocks change. */
void flow_free(Flow *flow, const Mesh *mesh);

/* For a cycle of several steps: before it, and after each with its `share` of the time. */
void flow_clear_mean(Flow *flow, const Mesh *mesh);
void flow_add_to_mean(const Flow *flow, const Mesh *mesh, double share);

/* That of the cycle, for grid number `n`. The caller may spoil it. */
static inline Real *flow_of(const Flow *flow, int n) {
  return flow->summed ? flow->mean[n] : flow->last[n];
}

static inline int64_t flow_offset(const GridS *grid, int dir) {
  return dir * box_volume(grid->all);
}

#endif
