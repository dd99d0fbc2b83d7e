#include "mesh/mesh.h"

#include "mesh/refine/curve.h"

#include <string.h>

void mesh_lay_out(Mesh *mesh, const int layout[3], int ranks) {
  const Box places = box_of_size(layout);
  memcpy(mesh->layout, layout, sizeof mesh->layout);
  mesh->ranks = ranks;
  mesh->block_count = (int)box_volume(places);
  mesh->blocks = memory_allocate((size_t)mesh->block_count, sizeof(Block));
  for (int n = 0; n < mesh->block_count; n++) {
    Block *block = &mesh->blocks[n];
    block->place = box_cell(places, n);
    block->box = box_piece(box_of_size(mesh->domain.nx), layout, block->place);
    block->rank = (int)((int64_t)n * ranks / mesh->block_count);
    block->local = n > 0 && block[-1].rank == block->rank ? block[-1].local + 1 : 0;
    mesh->grid_count += block->rank == mesh->comm.rank;
  }
}

void mesh_update_geometry(Mesh *mesh) {
  mesh->geometry = mesh->geometry ? mesh->geometry : memory_allocate(1, sizeof(Geometry));
  mesh->geometry->gas = mesh->gas;
  for (int level = 0; level <= mesh->domain.finer_levels; level++) {
    mesh->geometry->domain[level] = domain_refine(mesh->domain, level);
  }
  for (int n = 0; n < mesh->grid_count && mesh->grids && mesh->spares; n++) {
    grid_update_metric(&mesh->grids[n]);
    grid_update_metric(&mesh->spares[n]);
  }
}

static GridS *allocate_set(const Mesh *mesh, int field_count) {
  GridS *grids = memory_allocate((size_t)mesh->grid_count, sizeof(GridS));
  for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++) {
    if (block->rank == mesh->comm.rank) {
      grids[block->local] =
          grid_describe(&mesh->geometry->domain[block->level], &mesh->geometry->gas, block->box);
      grids[block->local].field_count = field_count;
      grid_allocate(&grids[block->local]);
    }
  }
  return grids;
}

GridS *mesh_allocate_grids(const Mesh *mesh) {
  return allocate_set(mesh, mesh->field_count);
}

GridS *mesh_allocate_spares(const Mesh *mesh) {
  return allocate_set(mesh, 0);
}

void mesh_copy_grids(const Mesh *mesh, const GridS *from, GridS *to) {
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    for (int part = FIRST_PART; part < PART_COUNT; part++) {
      memcpy(grid_values(&to[n], part), grid_values(&from[n], part),
             sizeof(Real) * grid_width(part) * box_volume(from[n].all));
    }
    if (from[n].fields && to[n].fields) {
      memcpy(to[n].fields, from[n].fields,
             sizeof(Real) * mesh->field_count * box_volume(from[n].all));
    }
  }
}

void mesh_allocate(Mesh *mesh) {
  mesh_update_geometry(mesh);
  mesh->grids = mesh_allocate_grids(mesh);
  mesh->spares = mesh_allocate_spares(mesh);
}

void mesh_allocate_copy(const Mesh *mesh, const Block *block, GridS *copies) {
  if (block->rank == mesh->comm.rank && !copies[block->local].U) {
    copies[block->local] =
        grid_describe(&mesh->geometry->domain[block->level - 1], &mesh->geometry->gas,
                      box_coarsen(block->box, mesh->domain.ndim, 1));
    copies[block->local].field_count = mesh->field_count;
    grid_allocate(&copies[block->local]);
  }
}

void mesh_free_grids(const Mesh *mesh, GridS **grids) {
  for (int n = 0; *grids && n < mesh->grid_count; n++) {
    grid_free(&(*grids)[n]);
  }
  free(*grids);
  *grids = NULL;
}

void mesh_free_blocks(Mesh *mesh) {
  mesh_free_grids(mesh, &mesh->grids);
  mesh_free_grids(mesh, &mesh->spares);
  free(mesh->blocks);
  free(mesh->deal.cuts);
  free(mesh->deal.own);
  tree_free(&mesh->tree);
}

void mesh_free(Mesh *mesh) {
  mesh_free_blocks(mesh);
  free(mesh->geometry);
}

int mesh_find(const Mesh *mesh, Index place, Index *shift) {
  for (int dir = 0; dir < 3; dir++) {
    const int count = mesh->layout[dir];
    const int wrapped = (place.n[dir] % count + count) % count;
    if (wrapped != place.n[dir] && !mesh->domain.periodic[dir]) {
      return -1;
    }
    if (shift) {
      shift->n[dir] = (place.n[dir] - wrapped) / count * mesh->domain.nx[dir];
    }
    place.n[dir] = wrapped;
  }
  return (int)box_offset(box_of_size(mesh->layout), place);
}

double mesh_block_bytes(const Mesh *mesh, const Block *block) {
  const Box all = box_grow(block->box, mesh->domain.ndim, NGHOST);
  const double cells = (double)box_size(all, 0) * box_size(all, 1) * box_size(all, 2);
  const int copies = !mesh->deal.by_level ? 2 : block->level < mesh->tree.finest ? 4 : 3;
  return copies * cells *
         (double)(sizeof(ConsS) + sizeof(Real) * (3 * HAS_FIELD + mesh->field_count));
}

void mesh_set_clock(Mesh *mesh, double time, double dt) {
  mesh->time = time;
  mesh->dt = dt;
  for (int n = 0; n < mesh->grid_count; n++) {
    mesh->grids[n].time = (Real)time;
    mesh->grids[n].dt = (Real)dt;
  }
}

void mesh_give_turn(Mesh *mesh, int lowest, int highest) {
  mesh->turn = (MeshTurn){.lowest = lowest};
  for (int level = 0; level <= MAX_LEVEL; level++) {
    mesh->turn.resting |= (unsigned)(level < lowest || level > highest) << level;
  }
  for (int n = 0; n < mesh->grid_count; n++) {
    mesh->turn.below += mesh->grids[n].domain->level < lowest;
    mesh->turn.above += mesh->grids[n].domain->level > highest;
  }
}

int64_t mesh_cells_of_level(const Mesh *mesh, int level) {
  return mesh_is_refined(mesh)
             ? curve_length(&mesh->tree, level) * box_volume(box_of_size(mesh->tree.leaf_nx))
             : mesh_cell_count(mesh);
}

int64_t mesh_cells_in_turn(const Mesh *mesh) {
  int64_t cells = 0;
  for (int level = 0; level <= mesh->tree.finest; level++) {
    cells += mesh_level_rests(mesh, level) ? 0 : mesh_cells_of_level(mesh, level);
  }
  return cells;
}
