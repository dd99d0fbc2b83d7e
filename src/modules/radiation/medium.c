#include "base/error.h"
#include "base/exact_sum.h"
#include "modules/radiation/radiation.h"

static const char off_the_table[] = "d or T = P/d lies outside the opacity table";

const char *medium_of_cell(const Radiation *self, const GridS *grid, Index c, Medium *medium) {
  const ModuleHooks *hooks = &self->world->hooks;
  const Primitive w = grid_primitive(grid, c);
  const double t = w.p / w.d;
  const Vector beta = vector_scale(1 / self->light_speed, w.v);
  Opacity opacity = {self->kappa_a, self->kappa_s};
  bool within = true;
  if (self->table.count[0] > 0) {
    within = opacity_table_find(&self->table, w.d, t, &opacity);
  } else if (hooks->opacity) {
    opacity = hooks->opacity(hooks->data, w.d, t);
  }
  *medium = (Medium){(Real)(w.d * opacity.absorption),
                     (Real)(w.d * opacity.scattering),
                     (Real)(self->a_rad * (t * t) * (t * t)),
                     {(Real)beta.x, (Real)beta.y, (Real)beta.z}};
  if (!(opacity.absorption >= 0 && opacity.scattering >= 0 &&
        medium->absorption + medium->scattering < INFINITY)) {
    return "the problem's opacity is negative or not finite";
  }
  return !within                       ? off_the_table
         : vector_dot(beta, beta) >= 1 ? "the gas is faster than radiation/light_speed"
                                       : NULL;
}

char *medium_find(const Radiation *self) {
  const Mesh *mesh = self->world->mesh;
  char *fault = NULL;
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    const Box box = box_grow(grid->cells, mesh->domain.ndim, 1);
    for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
      const char *why =
          medium_of_cell(self, grid, c, &self->grids[n].medium[box_offset(grid->all, c)]);
      if (why && !fault && box_has(grid->cells, c)) {
        char *cell = grid_describe_cell(grid, c);
        char *span = why == off_the_table ? opacity_table_span(&self->table) : NULL;
        fault = memory_format("%s: %s%s", why, cell, span ? span : "");
        free(span);
        free(cell);
      }
    }
  }
  char *first = comm_any(mesh->comm, fault) ? comm_first_text(mesh->comm, fault) : NULL;
  free(fault);
  return first;
}

/* Along the shortest straight direction; or else along x1. */
static double half_depth(const Domain *domain) {
  double least = domain->length.x;
  for (int dir = 1; dir < domain->ndim; dir++) {
    least =
        coordinates_is_angle(domain->coordinates, dir) ? least : fmin(least, domain->length.c[dir]);
  }
  return 0.5 * least;
}

/* The condition is that of Skinner & Ostriker (2013). */
void medium_check_speeds(Radiation *self) {
  const Mesh *mesh = self->world->mesh;
  double speeds[2] = {0, 0}; /* Of the flow, and with its sound. */
  ExactSum sum = {0};
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      const Medium *medium = &self->grids[n].medium[box_offset(grid->all, c)];
      const Primitive w = grid_primitive(grid, c);
      const double sound = self->world->physics->frozen ? 0 : sqrt(w.p / w.d);
      speeds[0] = fmax(speeds[0], vector_length(w.v));
      speeds[1] = fmax(speeds[1], vector_length(w.v) + sound);
      exact_sum_add(&sum,
                    (medium->absorption + medium->scattering) * mesh_weight_of_cell(mesh, grid, c));
    }
  }
  comm_max(mesh->comm, speeds, 2);
  exact_sum_reduce(mesh->comm, &sum, 1);
  const double tau = half_depth(&mesh->domain) * exact_sum_value(sum) /
                     mesh_weight_of_box(mesh, &mesh->domain, box_of_size(mesh->domain.nx));
  const bool is_slow =
      self->speed < self->light_speed && speeds[1] * fmax(tau, 1) > 0.1 * self->speed;
  self->has_warned = is_slow || speeds[0] > 0.3 * self->light_speed;
  if (is_slow) {
    error_warn("at time %g the gas has signals of speed %g and an optical depth of about %.3g, so "
               "radiation with the reduced speed of %g cannot keep up with it. Raise "
               "radiation/reduced_light_speed to %.3g",
               mesh->time, speeds[1], tau, self->speed,
               fmin(10 * speeds[1] * fmax(tau, 1), self->light_speed));
  } else if (self->has_warned) {
    error_warn("at time %g the gas reaches %.2g of radiation/light_speed, but its dynamics is "
               "Newton's",
               mesh->time, speeds[0] / self->light_speed);
  }
}
