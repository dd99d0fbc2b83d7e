#include "output/flatten.h"

#include "mesh/fields.h"
#include "mesh/refine/deal.h"
#include "mesh/refine/regrid.h"
#include "mesh/refine/wishes.h"

static void fill_ghosts(Mesh *mesh, const Boundaries *boundaries) {
  Exchange exchange = exchange_plan(mesh);
  boundary_fill_new(boundaries, &exchange, mesh);
  exchange_free(&exchange);
}

/* A regrid does not move the potential, so it goes as one more field. This gives new grids that
 * share all but their fields with those of the mesh. */
static GridS *stow_potential(const Mesh *mesh) {
  const int count = mesh->field_count;
  GridS *grids = memory_allocate((size_t)mesh->grid_count, sizeof *grids);
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    grids[n] = *grid;
    grids[n].fields = grid_allocate_values(grid, ++grids[n].field_count);
    for (Index c = grid->all.lo; box_has(grid->all, c); c = box_next(grid->all, c)) {
      for (int v = 0; v <= count; v++) {
        *grid_field(&grids[n], v, c) =
            v < count ? *grid_field(grid, v, c) : grid->Phi[c.k][c.j][c.i];
      }
    }
  }
  return grids;
}

static void unstow_potential(const Mesh *flat) {
  for (GridS *grid = flat->grids; grid < flat->grids + flat->grid_count; grid++) {
    grid_allocate_potential(grid);
    for (Index c = grid->all.lo; box_has(grid->all, c); c = box_next(grid->all, c)) {
      grid->Phi[c.k][c.j][c.i] = *grid_field(grid, flat->field_count - 1, c);
    }
  }
}

/* `fields` describes them with the potential, which is `stowed` or not yet. */
static Mesh *change_tree(const Mesh *mesh, Buffer *changes, const Field *fields, bool stowed) {
  Mesh plain = *mesh; /* A file holds plain means, whatever that does to d Phi. */
  plain.landscape = (MeshLandscape){0};
  const bool stows = mesh->has_potential && !stowed;
  if (stows) {
    plain.grids = stow_potential(mesh);
    plain.fields = fields;
    plain.field_count++;
  }
  Mesh *next = memory_allocate(1, sizeof *next);
  *next = regrid_mesh(&plain, tree_change(&mesh->tree, changes), NULL);
  for (int n = 0; n < mesh->grid_count && stows; n++) {
    free(plain.grids[n].fields);
  }
  free(stows ? plain.grids : NULL);
  return next;
}

Mesh *flatten_mesh(Mesh *mesh, const Boundaries *boundaries, int level, bool whole) {
  Field *fields = memory_allocate((size_t)mesh->field_count + 1, sizeof *fields);
  for (int n = 0; n < mesh->field_count; n++) {
    fields[n] = mesh->fields[n];
  }
  Mesh *flat = mesh;
  while (mesh_is_refined(mesh)) {
    Buffer changes = wishes_for_level(flat, level, whole);
    if (changes.size == 0) {
      free(changes.bytes);
      break;
    }
    if (flat == mesh && mesh->has_potential) {
      changes.size = 0; /* Only a copy, in which the potential gets the corner ghosts it lacks. */
    }
    Mesh *next = change_tree(flat, &changes, fields, flat != mesh);
    flatten_free(mesh, flat);
    flat = next;
    fill_ghosts(flat, boundaries);
  }
  if (flat != mesh && mesh->has_potential) {
    unstow_potential(flat);
    flat->fields = mesh->fields;
    flat->field_count = mesh->field_count;
  }
  free(fields);
  deal_list_all(flat);
  return flat;
}

void flatten_free(const Mesh *mesh, Mesh *flat) {
  if (flat != mesh) {
    mesh_free_blocks(flat);
    free(flat);
  }
}
