/* The places and sizes of a grid's cells, which grid.h declares. */
#include "mesh/grid.h"

#include "base/memory.h"

Vector grid_position(const GridS *grid, Index c, Vector offset) {
  const Domain *domain = grid->domain;
  const Index global = grid_global_index(grid, c);
  return vector_make(
      domain_coordinate(domain, 0, global.i + 0.5 + offset.x),
      domain_coordinate(domain, 1, domain->ndim > 1 ? global.j + 0.5 + offset.y : 0.5),
      domain_coordinate(domain, 2, domain->ndim > 2 ? global.k + 0.5 + offset.z : 0.5));
}

/* From the grid's table if that has it, and otherwise made in `room`. */
static const CellMetric *metric_of(const GridS *grid, int dir, Index c, CellMetric *room) {
  if (grid->metric[dir] && c.n[dir] >= 0 && c.n[dir] <= grid->all.hi.n[dir]) {
    return &grid->metric[dir][c.n[dir]];
  }
  *room = metric_of_cell(grid->domain, dir, grid_global_index(grid, c).n[dir]);
  return room;
}

Vector grid_centre(const GridS *grid, Index c) {
  if (!grid->domain->curved) {
    return grid_position(grid, c, vector_make(0, 0, 0));
  }
  CellMetric room;
  Vector x;
  for (int dir = 0; dir < 3; dir++) {
    x.c[dir] = metric_of(grid, dir, c, &room)->centre;
  }
  return x;
}

Vector grid_face_centre(const GridS *grid, int dir, Index c) {
  Vector x = grid_centre(grid, c);
  if (dir < grid->domain->ndim) {
    x.c[dir] = domain_coordinate(grid->domain, dir, grid_global_index(grid, c).n[dir]);
  }
  return x;
}

double grid_cell_volume(const GridS *grid, Index c) {
  CellMetric room;
  double volume = 1;
  for (int dir = 0; dir < 3; dir++) {
    volume *= metric_of(grid, dir, c, &room)->volume;
  }
  return fabs(volume);
}

double grid_face_area(const GridS *grid, int dir, Index c) {
  CellMetric room;
  double area = 1;
  for (int n = 0; n < 3; n++) {
    area *= metric_area(metric_of(grid, n, c, &room), n, dir, 0);
  }
  return fabs(area);
}

double grid_edge_length(const GridS *grid, int dir, Index c) {
  CellMetric room;
  double length = 1;
  for (int n = 0; n < 3; n++) {
    length *= metric_length(metric_of(grid, n, c, &room), n, dir, 0);
  }
  return fabs(length);
}

double grid_cell_length(const GridS *grid, int dir, Index c) {
  CellMetric room;
  double length = 1;
  for (int n = 0; n < 3; n++) {
    length *= metric_size(metric_of(grid, n, c, &room), n, dir);
  }
  return fabs(length);
}

double grid_lever_arm(const GridS *grid, Index c) {
  const int azimuth = coordinates_azimuth(grid->domain->coordinates);
  CellMetric room;
  double arm = 1;
  for (int dir = 0; dir < azimuth; dir++) {
    arm *= metric_arm(metric_of(grid, dir, c, &room), dir, azimuth);
  }
  return arm;
}

Vector grid_centred_field(const GridS *grid, Index c) {
  Vector b = vector_make(0, 0, 0);
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    b.c[dir] = grid_mean_field(grid, dir, c, *grid_face(grid, dir, c),
                               *grid_face(grid, dir, grid_above(grid, dir, c)));
  }
  return b;
}

double grid_divergence(const GridS *grid, Index c) {
  const Domain *domain = grid->domain;
  double sum = 0;
  for (int dir = 0; dir < domain->ndim && HAS_FIELD; dir++) {
    const Index above = index_step(c, dir, 1);
    const double lower = *grid_face(grid, dir, c);
    const double upper = *grid_face(grid, dir, above);
    sum += domain->curved
               ? upper * grid_face_area(grid, dir, above) - lower * grid_face_area(grid, dir, c)
               : (upper - lower) / domain->dx.c[dir];
  }
  return domain->curved ? sum / grid_cell_volume(grid, c) : sum;
}

char *grid_describe_cell(const GridS *grid, Index c) {
  const Index global = grid_global_index(grid, c);
  const Vector x = grid_centre(grid, c);
  const Primitive w = grid_primitive(grid, c);
  Buffer text = {0};
  if (grid->domain->level > 0) {
    buffer_printf(&text, "on level %d, ", grid->domain->level);
  }
  buffer_printf(&text, "cell (%d, %d, %d) at x = (%g, %g, %g) has d = %g, v = (%g, %g, %g), P = %g",
                global.i, global.j, global.k, x.x, x.y, x.z, w.d, w.v.x, w.v.y, w.v.z, w.p);
  if (HAS_RELATIVITY) {
    const Conserved u = state_read(grid_cell(grid, c));
    buffer_printf(&text, isfinite(u.d) ? ", a heat of %g" : " (is a speed not below 1?)",
                  u.e - state_bulk_energy(u));
  }
  if (HAS_FIELD) {
    buffer_printf(&text, ", B = (%g, %g, %g)", w.b.x, w.b.y, w.b.z);
  }
  for (int n = 0; n < NSCALARS; n++) {
    buffer_printf(&text, ", r%d = %g", n, w.r[n]);
  }
  return text.bytes;
}
