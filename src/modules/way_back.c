#include "modules/way_back.h"

#include <string.h>

static GridS *third_of(WayBack *way, const Mesh *mesh) {
  way->third = way->third ? way->third : mesh_allocate_spares(mesh);
  return way->third;
}

static GridS *holder(WayBack *way, const Mesh *mesh, WayBackPlace held) {
  return held == HELD_IN_GRIDS    ? mesh->grids
         : held == HELD_IN_SPARES ? mesh->spares
                                  : third_of(way, mesh);
}

static Real **fields_in(Real ***set, const Mesh *mesh) {
  if (!*set) {
    *set = memory_allocate((size_t)mesh->grid_count, sizeof(Real *));
    for (int n = 0; n < mesh->grid_count; n++) {
      (*set)[n] = grid_allocate_values(&mesh->grids[n], mesh->field_count);
    }
  }
  return *set;
}

Real *const *way_back_open_fields(WayBack *way, const Mesh *mesh) {
  return fields_in(way->holds_fields ? &way->spare_fields : &way->fields, mesh);
}

static void swap_fields(const Mesh *mesh, Real **set) {
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    Real *fields = mesh->grids[n].fields;
    mesh->grids[n].fields = set[n];
    set[n] = fields;
  }
}

void way_back_swap_fields(WayBack *way, const Mesh *mesh) {
  swap_fields(mesh, way->holds_fields ? way->spare_fields : way->fields);
  way->holds_fields = true;
}

void way_back_copy_fields(WayBack *way, const Mesh *mesh) {
  for (int n = mesh_first(mesh); n < mesh_end(mesh) && mesh->field_count && !way->holds_fields;
       n++) {
    memcpy(fields_in(&way->fields, mesh)[n], mesh->grids[n].fields,
           sizeof(Real) * mesh->field_count * box_volume(mesh->grids[n].all));
  }
  way->holds_fields = mesh->field_count > 0;
}

/* Of the cells and the faces, moves those that are held in `from`. */
static void move(WayBack *way, const Mesh *mesh, WayBackPlace from, WayBackPlace to) {
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    if (way->cells == from) {
      grid_swap_cells(&holder(way, mesh, from)[n], &holder(way, mesh, to)[n]);
    }
    if (way->faces == from) {
      grid_swap_faces(&holder(way, mesh, from)[n], &holder(way, mesh, to)[n]);
    }
  }
  way->cells = way->cells == from ? to : way->cells;
  way->faces = way->faces == from ? to : way->faces;
}

void way_back_begin(WayBack *way, const Mesh *mesh) {
  way->cells = way->faces = HELD_IN_GRIDS;
  way->holds_fields = false;
}

void way_back_copy(WayBack *way, const Mesh *mesh) {
  way_back_copy_fields(way, mesh);
  way_back_copy_gas(way, mesh);
}

void way_back_copy_gas(WayBack *way, const Mesh *mesh) {
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    const WayBackPlace held = part == PART_CELLS ? way->cells : way->faces;
    for (int n = mesh_first(mesh); n < mesh_end(mesh) && held == HELD_IN_GRIDS; n++) {
      memcpy(grid_values(&third_of(way, mesh)[n], part), grid_values(&mesh->grids[n], part),
             sizeof(Real) * grid_width(part) * box_volume(mesh->grids[n].all));
    }
  }
  way->cells = way->cells == HELD_IN_GRIDS ? HELD_IN_THIRD : way->cells;
  way->faces = way->faces == HELD_IN_GRIDS ? HELD_IN_THIRD : way->faces;
}

void way_back_clear_spares(WayBack *way, const Mesh *mesh) {
  move(way, mesh, HELD_IN_SPARES, HELD_IN_THIRD);
}

void way_back_note_swap(WayBack *way, bool faces) {
  way->cells = way->cells == HELD_IN_GRIDS ? HELD_IN_SPARES : way->cells;
  way->faces = way->faces == HELD_IN_GRIDS && faces ? HELD_IN_SPARES : way->faces;
}

GridS *way_back_state(WayBack *way, const Mesh *mesh) {
  if (way->cells == HELD_IN_THIRD || way->faces == HELD_IN_THIRD) {
    way_back_clear_spares(way, mesh);
  }
  return holder(way, mesh, way->cells);
}

void way_back_take(WayBack *way, const Mesh *mesh) {
  move(way, mesh, HELD_IN_SPARES, HELD_IN_GRIDS);
  move(way, mesh, HELD_IN_THIRD, HELD_IN_GRIDS);
  if (way->holds_fields && way->fields) {
    swap_fields(mesh, way->fields);
  }
  way->holds_fields = false;
}

void way_back_free(WayBack *way, const Mesh *mesh) {
  mesh_free_grids(mesh, &way->third);
  for (int n = 0; n < mesh->grid_count; n++) {
    free(way->fields ? way->fields[n] : NULL);
    free(way->spare_fields ? way->spare_fields[n] : NULL);
  }
  free(way->fields);
  free(way->spare_fields);
  way->fields = way->spare_fields = NULL;
}
