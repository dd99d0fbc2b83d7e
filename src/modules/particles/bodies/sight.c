#include "modules/particles/bodies/sight.h"

int sight_axis_of(const Domain *domain, int dir) {
  const CoordinateSystem system = domain->coordinates;
  if (system == COORDINATES_CARTESIAN) {
    return dir;
  }
  return system != COORDINATES_SPHERICAL && dir == coordinates_along_axis(system) ? 2 : -1;
}

Horizon sight_horizon(const World *world, double time) {
  const Domain *domain = &world->mesh->domain;
  Horizon horizon = {.used = vector_make(1, 1, 1), .slide = post_fence(world, time).slide};
  for (int dir = 0; dir < 3; dir++) {
    const int axis = sight_axis_of(domain, dir);
    if (axis >= 0 && dir >= domain->ndim) {
      horizon.used.c[axis] = 0;
    } else if (axis >= 0 && boundary_is_periodic(world->boundaries, dir)) {
      horizon.period.c[axis] = domain->length.c[dir];
      horizon.per_period.c[axis] = 1 / domain->length.c[dir];
    }
  }
  return horizon;
}

static Horizon in_local_basis(const Horizon *horizon, const Domain *domain) {
  Horizon local = {.used = vector_make(1, 1, 1), .slide = horizon->slide};
  for (int dir = 0; dir < 3; dir++) {
    const int axis = sight_axis_of(domain, dir);
    if (axis >= 0) {
      local.used.c[dir] = horizon->used.c[axis];
      local.period.c[dir] = horizon->period.c[axis];
      local.per_period.c[dir] = horizon->per_period.c[axis];
    }
  }
  return local;
}

static void open_row(Stretch *row, Index first, int count) {
  const GridS *grid = row->grid;
  const Domain *domain = grid->domain;
  Vector x = grid_centre(grid, first);
  row->first = first;
  row->count = count;
  row->basis = coordinates_basis(domain->coordinates, x);
  x.x = 0;
  row->start = coordinates_to_cartesian(domain->coordinates, x);
  const int global = grid_global_index(grid, first).i;
  const double across = domain->curved
                            ? grid->metric[1][first.j].volume * grid->metric[2][first.k].volume
                            : grid_cell_volume(grid, first);
  for (int i = 0; i < count; i++) {
    const CellMetric *cell = domain->curved ? &grid->metric[0][first.i + i] : NULL;
    row->x1[i] = cell ? cell->centre : domain_coordinate(domain, 0, global + i + 0.5);
    row->volume[i] = cell ? cell->volume * across : across;
  }
}

void sight_visit_rows(const Horizon *horizon, const GridS *grid, Box cells,
                      void (*visit)(void *context, const Stretch *), void *context) {
  Stretch row = {.grid = grid, .horizon = in_local_basis(horizon, grid->domain)};
  const Box starts = box_row_starts(cells);
  for (Index c = starts.lo; box_has(starts, c); c = box_next(starts, c)) {
    for (Index first = c; first.i < cells.hi.i; first.i += SIGHT_LENGTH) {
      open_row(&row, first, int_min(cells.hi.i - first.i, SIGHT_LENGTH));
      visit(context, &row);
    }
  }
}

double sight_leverage(const Stretch *row, int i) {
  const Domain *domain = row->grid->domain;
  const int azimuth = coordinates_azimuth(domain->coordinates);
  if (path_is_straight(domain)) {
    return 1;
  }
  const CellMetric *inner = &row->grid->metric[0][row->first.i + i];
  const CellMetric *polar = &row->grid->metric[1][row->first.j];
  const double leverage = metric_arm(inner, 0, azimuth) / inner->radius;
  return azimuth == 2 ? leverage * metric_arm(polar, 1, azimuth) / polar->radius : leverage;
}
