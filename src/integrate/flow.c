#include "integrate/flow.h"

#include <string.h>

static Real **allocate(const Mesh *mesh) {
  Real **arrays = memory_allocate((size_t)mesh->grid_count, sizeof *arrays);
  for (int n = 0; n < mesh->grid_count; n++) {
    arrays[n] = grid_allocate_values(&mesh->grids[n], mesh->domain.ndim);
  }
  return arrays;
}

void flow_request(Flow *flow, const Mesh *mesh) {
  flow->last = flow->last ? flow->last : allocate(mesh);
  flow->summed = false;
}

void flow_free(Flow *flow, const Mesh *mesh) {
  for (int n = 0; flow->last && n < mesh->grid_count; n++) {
    free(flow->last[n]);
    free(flow->mean ? flow->mean[n] : NULL);
  }
  free(flow->last);
  free(flow->mean);
  *flow = (Flow){0};
}

void flow_clear_mean(Flow *flow, const Mesh *mesh) {
  if (!flow->last) {
    return;
  }
  flow->mean = flow->mean ? flow->mean : allocate(mesh);
  flow->summed = true;
  for (int n = 0; n < mesh->grid_count; n++) {
    memset(flow->mean[n], 0,
           sizeof(Real) * (size_t)flow_offset(&mesh->grids[n], mesh->domain.ndim));
  }
}

void flow_add_to_mean(const Flow *flow, const Mesh *mesh, double share) {
  for (int n = mesh_first(mesh); flow->summed && n < mesh_end(mesh); n++) {
    const int64_t count = flow_offset(&mesh->grids[n], mesh->domain.ndim);
    for (int64_t at = 0; at < count; at++) {
      flow->mean[n][at] += (Real)share * flow->last[n][at];
    }
  }
}
