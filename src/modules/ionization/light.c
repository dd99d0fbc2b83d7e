#include "modules/ionization/light.h"

bool light_is_inside(const Domain *domain, Vector *x) {
  const int azimuth = coordinates_azimuth(domain->coordinates);
  if (domain->coordinates != COORDINATES_CARTESIAN) {
    x->c[azimuth] -= 2 * PI * floor((x->c[azimuth] - domain->min.c[azimuth]) / (2 * PI));
  }
  bool inside = true;
  for (int dir = 0; dir < domain->ndim && dir < 3; dir++) {
    const bool goes_round = domain->coordinates != COORDINATES_CARTESIAN && dir == azimuth &&
                            domain->length.c[dir] > 2 * PI - 1e-4;
    inside &= goes_round || (x->c[dir] >= domain->min.c[dir] && x->c[dir] <= domain->max.c[dir]);
  }
  return inside;
}

void light_pass_on(const Mesh *mesh, Buffer *records, int width,
                   void (*take)(void *context, int grid, const double *record), void *context) {
  while (comm_any(mesh->comm, records->size > 0)) {
    Buffer round = *records;
    *records = (Buffer){0};
    post_deliver(mesh, &round, width, take, context);
  }
  free(records->bytes);
}
