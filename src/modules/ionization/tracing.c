/* One tracing of the light of all sources. */
#include "modules/ionization/light.h"

static double longest_path(const Domain *domain) {
  const int radial = domain->coordinates == COORDINATES_AXISYMMETRIC;
  double sum = 0;
  for (int dir = 0; dir < domain->ndim; dir++) {
    const double width = fmax(metric_of_cell(domain, dir, 0).width,
                              metric_of_cell(domain, dir, domain->nx[dir] - 1).width);
    sum += width * (coordinates_is_angle(domain->coordinates, dir) ? domain->max.c[radial] : 1);
  }
  return sum;
}

double light_trace(Light *light) {
  light->root_cell = longest_path(&light->mesh->domain);
  light->total = columns_photons(light);
  for (int n = 0; n < light->star_count; n++) {
    light->total += light->stars[n].rate;
  }
  light->shone = light->escaped = 0;
  if (light->total > 0) {
    columns_trace(light);
    beams_trace(light);
  }
  int64_t sums[] = {light->shone, light->escaped};
  comm_sum(light->mesh->comm, sums, 2);
  light->shone = sums[0];
  light->escaped = sums[1];
  return light->total * (double)light->shone / LIGHT_QUANTA;
}
