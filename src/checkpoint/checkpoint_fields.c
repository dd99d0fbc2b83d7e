#include "checkpoint/checkpoint_fields.h"

#include "base/error.h"
#include "checkpoint/checkpoint_tree.h"
#include "mesh/fields.h"
#include "output/raster.h"

#include <stdio.h>
#include <string.h>

static const char prefix[] = "f:";

static int64_t cell_bytes(const Mesh *mesh, int number) {
  return (int64_t)sizeof(double) * mesh->fields[number].width;
}

static Section section_of(const Mesh *mesh, int number) {
  Section section = {.size = cell_bytes(mesh, number) * mesh_cell_count(mesh)};
  snprintf(section.name, sizeof section.name, "%s%s", prefix, mesh->fields[number].name);
  return section;
}

static Quantity quantity_of(const Mesh *mesh, int number) {
  return (Quantity){.kind = QUANTITY_FIELD, .first = number, .width = mesh->fields[number].width};
}

void checkpoint_fields_plan(Contents *contents, const Mesh *mesh) {
  for (int n = 0; n < mesh->field_count; n += mesh->fields[n].width) {
    const Section section = section_of(mesh, n);
    archive_plan(contents, section.name, section.size);
  }
}

static int64_t leaf_bytes(const Mesh *mesh, int number) {
  return cell_bytes(mesh, number) * box_volume(box_of_size(mesh->tree.leaf_nx));
}

static void move_field(const Mesh *mesh, int number, OwnLeaf *leaf, void *bytes, bool storing) {
  const Quantity quantity = quantity_of(mesh, number);
  const GridS *grid = &mesh->grids[leaf->local];
  const Box rows = box_row_starts(grid_local_box(grid, tree_cells(&mesh->tree, leaf->node.place)));
  const int length = mesh->tree.leaf_nx[0];
  double *values = bytes;
  for (Index c = rows.lo; box_has(rows, c);
       c = box_next(rows, c), values += (ptrdiff_t)length * quantity.width) {
    if (storing) {
      quantity_store(&quantity, grid, c, length, values);
    } else {
      quantity_sample(&quantity, grid, c, length, values);
    }
  }
}

void checkpoint_fields_write(ArchiveWriter *writer, const Mesh *mesh) {
  for (int n = 0; n < mesh->field_count && mesh_is_refined(mesh); n += mesh->fields[n].width) {
    checkpoint_leaves_write(writer, mesh, leaf_bytes(mesh, n), (LeafMover){move_field, n});
  }
  for (int n = 0; n < mesh->field_count && !mesh_is_refined(mesh); n += mesh->fields[n].width) {
    Raster raster = raster_begin(raster_whole_view(mesh), quantity_of(mesh, n));
    while (raster_gather(&raster)) {
      archive_append(writer, raster.values, cell_bytes(mesh, n) * raster.count);
    }
  }
}

static void load_field(const Archive *archive, const Mesh *mesh, int number, int64_t start,
                       bool from_tree) {
  if (from_tree) {
    checkpoint_leaves_load(archive, mesh, start, leaf_bytes(mesh, number),
                           (LeafMover){move_field, number});
    return;
  }
  Raster raster = raster_begin(raster_whole_view(mesh), quantity_of(mesh, number));
  while (raster_deal(&raster)) {
    archive_read(archive,
                 start + cell_bytes(mesh, number) * box_offset(raster.view.box, raster.chunk.lo),
                 raster.values, cell_bytes(mesh, number) * raster.count);
    raster_scatter(&raster);
  }
}

void checkpoint_fields_load(const Archive *archive, const Mesh *mesh, bool from_tree) {
  const Contents *contents = &archive->contents;
  for (const Section *stored = contents->sections; stored < contents->sections + contents->count;
       stored++) {
    const bool is_field = strncmp(stored->name, prefix, strlen(prefix)) == 0;
    const int number = is_field ? fields_look_for(mesh, stored->name + strlen(prefix)) : -1;
    if (number >= 0 && stored->size != section_of(mesh, number).size) {
      error_all("%s: the section \"%s\" does not fit the grid, or its number of rays",
                archive->path, stored->name);
    }
    if (number >= 0) {
      load_field(archive, mesh, number, stored->offset, from_tree);
    } else if (is_field) {
      error_warn("%s holds the field %s, but its module is not on. Later checkpoints will lack it",
                 archive->path, stored->name + strlen(prefix));
    }
  }
}
