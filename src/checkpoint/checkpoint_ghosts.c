#include "checkpoint/checkpoint_ghosts.h"

#include "base/error.h"
#include "output/raster.h"

static const char section_name[] = "ghosts";

int checkpoint_ghosts_sides(const Mesh *mesh, const Boundaries *boundaries) {
  int sides = 0;
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < mesh->domain.ndim; side++) {
    sides |= (boundaries->function[side] && !mesh_is_refined(mesh)) << side;
  }
  return sides;
}

/* In global indices, and with the corners. It is empty for a side that is not kept. */
static Box cells_beyond(const Domain *domain, int sides, Side side) {
  const int dir = side_direction(side);
  const int first = side_is_upper(side) ? domain->nx[dir] : -NGHOST;
  return box_slab(box_grow(box_of_size(domain->nx), domain->ndim, NGHOST), dir, first,
                  first + NGHOST * (sides >> side & 1));
}

static int64_t section_size(const Mesh *mesh, int sides) {
  int64_t cells = 0;
  for (Side side = 0; side < SIDE_COUNT; side++) {
    cells += box_volume(cells_beyond(&mesh->domain, sides, side));
  }
  return cells * (int64_t)sizeof(double) * (NCONS + 3 * HAS_FIELD);
}

void checkpoint_ghosts_plan(Contents *contents, const Mesh *mesh, int sides) {
  if (sides) {
    archive_plan(contents, section_name, section_size(mesh, sides));
  }
}

void checkpoint_ghosts_write(ArchiveWriter *writer, const Mesh *mesh, int sides) {
  for (Side side = 0; side < SIDE_COUNT; side++) {
    View view = raster_whole_view(mesh);
    view.box = cells_beyond(&mesh->domain, sides, side);
    for (int part = FIRST_PART; part < PART_COUNT && box_volume(view.box) > 0; part++) {
      Raster raster = raster_begin(view, quantity_of_part(part));
      while (raster_gather(&raster)) {
        archive_append(writer, raster.values, sizeof(double) * grid_width(part) * raster.count);
      }
    }
  }
}

/* Several blocks hold the same ghost cell, so each reads its own. */
static void load_array(const Archive *archive, int64_t offset, Box stored, int part,
                       const GridS *grid) {
  const Quantity quantity = quantity_of_part(part);
  const Box wanted =
      box_intersect(stored, box_grow(grid_global_box(grid), grid->domain->ndim, NGHOST));
  const Box rows = box_row_starts(wanted);
  const size_t item = sizeof(double) * quantity.width;
  double *values = memory_allocate((size_t)grid->all.hi.i, item);
  for (Index c = rows.lo; box_volume(wanted) > 0 && box_has(rows, c); c = box_next(rows, c)) {
    archive_read(archive, offset + (int64_t)item * box_offset(stored, c), values,
                 item * box_size(wanted, 0));
    quantity_store(&quantity, grid, grid_local_index(grid, c), box_size(wanted, 0), values);
  }
  free(values);
}

void checkpoint_ghosts_load(const Archive *archive, const Mesh *mesh, int sides) {
  if (!sides || mesh_is_refined(mesh)) {
    return;
  }
  const Section section = archive_find(archive, section_name);
  if (section.size != section_size(mesh, sides)) {
    error_all("%s: the section \"%s\" does not fit the grid", archive->path, section_name);
  }
  int64_t offset = section.offset;
  for (Side side = 0; side < SIDE_COUNT; side++) {
    const Box stored = cells_beyond(&mesh->domain, sides, side);
    for (int part = FIRST_PART; part < PART_COUNT; part++) {
      for (int n = 0; n < mesh->grid_count; n++) {
        load_array(archive, offset, stored, part, &mesh->grids[n]);
      }
      offset += (int64_t)sizeof(double) * grid_width(part) * box_volume(stored);
    }
  }
}
