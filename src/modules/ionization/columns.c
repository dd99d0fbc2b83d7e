/* Light along the rows of cells: a plane source, or a star at the origin of a spherical grid. A
 * column is as wide as the finest cell that it has met. */
#include "modules/ionization/light.h"

typedef struct {
  double level; /* Of its width. */
  Vector x;     /* In the next cell. */
  double share, faint;
} Column;

typedef struct {
  Light *light;
  Buffer waiting;
} Journey;

/* A row's section over its factor along x1: on a sphere, its solid angle. */
static double section_of(const Domain *domain, Index global) {
  const CellMetric second = metric_of_cell(domain, 1, global.j);
  const CellMetric third = metric_of_cell(domain, 2, global.k);
  return metric_area(&second, 1, 0, 0) * metric_area(&third, 2, 0, 0);
}

static double photons_per_section(const Light *light) {
  const CellMetric first = metric_of_cell(&light->mesh->domain, 0, 0);
  return light->flux * fabs(metric_area(&first, 0, 0, 0)) + light->central / (4 * PI);
}

double columns_photons(const Light *light) {
  const Domain *domain = &light->mesh->domain;
  return photons_per_section(light) *
         metric_box_volume(domain, box_slab(box_of_size(domain->nx), 0, 0, 1)) /
         metric_of_cell(domain, 0, 0).volume;
}

/* From the cell `c` to the end of its grid. */
static void walk(Journey *journey, int n, Index c, Column column) {
  Light *light = journey->light;
  const Mesh *mesh = light->mesh;
  const GridS *grid = &mesh->grids[n];
  const double quanta = light_quanta(light, grid);
  LitCell *cell = light->cells[n] + light_index(grid, c);
  for (; c.i < grid->cells.hi.i && column.share > column.faint; c.i++, cell++) {
    const double length = grid->metric[0] ? grid->metric[0][c.i].width : grid->domain->dx.x;
    column.share = light_cross(cell, column.share, length, quanta);
  }
  if (column.share > column.faint && grid->Disp[0] + grid->Nx[0] == grid->domain->nx[0]) {
    light->escaped += (int64_t)(LIGHT_QUANTA * column.share);
  } else if (column.share > column.faint) {
    column.x.x = domain_coordinate(grid->domain, 0, grid->Disp[0] + grid->Nx[0] + 0.25);
    buffer_append(&journey->waiting, &column, sizeof column);
  }
}

static Column column_of(const GridS *grid, Index c, double share, double faint) {
  return (Column){grid->domain->level, grid_position(grid, c, vector_make(0, 0, 0)), share, faint};
}

static void take(void *context, int n, const double *record) {
  Journey *journey = context;
  const Mesh *mesh = journey->light->mesh;
  const GridS *grid = &mesh->grids[n];
  const Column column = *(const Column *)record;
  const Index c = post_cell_of(mesh, grid, column.x);
  if (grid->domain->level <= column.level) {
    walk(journey, n, c, column);
    return;
  }
  const Index global = grid_global_index(grid, c);
  const Box parts = box_slab(box_refine(box_of_cell(index_halve(global)), mesh->domain.ndim, 1), 0,
                             global.i, global.i + 1);
  double whole = 0;
  for (Index part = parts.lo; box_has(parts, part); part = box_next(parts, part)) {
    whole += section_of(grid->domain, part);
  }
  for (Index part = parts.lo; box_has(parts, part); part = box_next(parts, part)) {
    const Index first = grid_local_index(grid, part);
    const double fraction = section_of(grid->domain, part) / whole;
    walk(journey, n, first,
         column_of(grid, first, fraction * column.share, fraction * column.faint));
  }
}

void columns_trace(Light *light) {
  const Mesh *mesh = light->mesh;
  const double per_section = photons_per_section(light) / light->total;
  Journey journey = {light, {0}};
  for (int n = 0; n < mesh->grid_count && per_section > 0; n++) {
    const GridS *grid = &mesh->grids[n];
    const Box rows = grid->Disp[0] == 0 ? box_row_starts(grid->cells) : (Box){0};
    for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
      const double share = per_section * section_of(grid->domain, grid_global_index(grid, c));
      light->shone += (int64_t)(LIGHT_QUANTA * share);
      walk(&journey, n, c, column_of(grid, c, share, LIGHT_FAINT * share));
    }
  }
  light_pass_on(mesh, &journey.waiting, sizeof(Column) / sizeof(double), take, &journey);
}
