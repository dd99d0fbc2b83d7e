#include "classic/view.h"

#include "mesh/layout.h"
#include "mesh/refine/regrid.h"
#include "output/flatten.h"

static struct {
  MeshS mesh;
  DomainS root, alone;
  DomainS *levels[MAX_LEVEL + 1];
  int counts[MAX_LEVEL + 1];
  char name[160];

  /* For a refined mesh. */
  Mesh copy;      /* Level 0 as a uniform mesh. Its spares are what the file was given. */
  uint64_t finer; /* A checksum of the other levels, as it was given them. */
  bool told_of_loss;
} view;

static DomainS describe_domain(const Mesh *mesh, GridS *grid, bool alone) {
  const Domain *root = &mesh->domain;
  DomainS domain = {.Grid = grid,
                    .Level = grid->domain->level,
                    .InputBlock = input_block_number(classic_setup.settings->root, "domain")};
  for (int dir = 0; dir < 3; dir++) {
    domain.Nx[dir] = alone ? grid->Nx[dir] : root->nx[dir];
    domain.Disp[dir] = alone ? grid->Disp[dir] : 0;
    domain.NGrid[dir] = alone ? 1 : mesh->layout[dir];
    domain.dx[dir] = (Real)grid->domain->dx.c[dir];
    domain.RootMinX[dir] = (Real)root->min.c[dir];
    domain.RootMaxX[dir] = (Real)root->max.c[dir];
    domain.MinX[dir] = alone ? grid->MinX[dir] : domain.RootMinX[dir];
    domain.MaxX[dir] = alone ? grid->MaxX[dir] : domain.RootMaxX[dir];
  }
  for (Side side = 0; side < SIDE_COUNT; side++) {
    grid->rank_beside[side] = -1;
  }
#if ATHENA_MPI
  domain.Comm_Domain = alone ? MPI_COMM_SELF : MPI_COMM_WORLD;
#endif
  return domain;
}

static void describe_pieces(const Mesh *mesh, DomainS *domain) {
  domain->GData = (GridsDataS ***)calloc_3d_array((size_t)mesh->layout[2], (size_t)mesh->layout[1],
                                                  (size_t)mesh->layout[0], sizeof(GridsDataS));
  for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++) {
    GridsDataS *piece = &domain->GData[block->place.k][block->place.j][block->place.i];
    piece->ID_Comm_world = piece->ID_Comm_Domain = block->rank;
    for (int dir = 0; dir < 3; dir++) {
      piece->Nx[dir] = box_size(block->box, dir);
      piece->Disp[dir] = block->box.lo.n[dir];
    }
    for (Side side = 0; side < SIDE_COUNT && block->rank == mesh->comm.rank; side++) {
      const int dir = side_direction(side);
      const int beside =
          mesh_find(mesh, index_step(block->place, dir, side_is_upper(side) ? 1 : -1), NULL);
      domain->Grid->rank_beside[side] =
          beside >= 0 && mesh->layout[dir] > 1 ? mesh->blocks[beside].rank : -1;
    }
  }
}

void get_myGridIndex(DomainS *domain, int rank, int *i, int *j, int *k) {
  const Box pieces = box_of_size(domain->NGrid);
  *i = *j = *k = 0;
  for (Index c = pieces.lo; domain->GData && box_has(pieces, c); c = box_next(pieces, c)) {
    if (domain->GData[c.k][c.j][c.i].ID_Comm_world == rank) {
      *i = c.i;
      *j = c.j;
      *k = c.k;
    }
  }
}

DomainS *classic_view_root(Mesh *mesh) {
  const bool refined = mesh_is_refined(mesh);
  if (refined && !view.copy.grids) {
    view.copy = (Mesh){
        .comm = mesh->comm, .domain = mesh->domain, .gas = mesh->gas, .geometry = mesh->geometry};
    layout_evenly(&view.copy, classic_setup.settings, classic_setup.input, mesh->comm.size);
    view.copy.grids = mesh_allocate_grids(&view.copy);
    view.copy.spares = mesh_allocate_spares(&view.copy);
  } else if (refined) {
    grid_free(view.copy.grids);
    grid_allocate(view.copy.grids);
  }
  if (!view.root.Grid) {
    const Mesh *uniform = refined ? &view.copy : mesh;
    view.root = describe_domain(uniform, uniform->grids, false);
    describe_pieces(uniform, &view.root);
  }
  return &view.root;
}

const GridS *classic_view_root_grid(void) {
  return view.root.Grid;
}

DomainS *classic_view_alone(const Mesh *mesh, GridS *grid) {
  view.alone = describe_domain(mesh, grid, true);
  return &view.alone;
}

/* Blocks of level 0 give their own values, so that handing them back changes no bit. */
static void copy_root(Mesh *mesh) {
  Mesh *flat = flatten_mesh(mesh, classic_setup.boundaries, 0, true);
  regrid_copy(flat, &view.copy, 0);
  flatten_free(mesh, flat);
  regrid_copy(mesh, &view.copy, 0);
  view.copy.domain = mesh->domain;
  Exchange exchange = exchange_plan(&view.copy);
  boundary_fill_all(classic_setup.boundaries, &exchange, &view.copy);
  exchange_free(&exchange);
  mesh_copy_grids(&view.copy, view.copy.grids, view.copy.spares);
}

static uint64_t sum_finer_levels(const Mesh *mesh) {
  uint64_t sum = 0;
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    const size_t bytes = sizeof(ConsS) * box_volume(grid->all);
    sum += grid->domain->level > 0 ? archive_checksum(grid->U[0][0], bytes, 0) : 0;
  }
  return sum;
}

static void forget_finer_levels(void) {
  for (int level = 1; level <= MAX_LEVEL; level++) {
    free(view.levels[level]);
    view.levels[level] = NULL;
    view.counts[level] = 0;
  }
}

static void list_finer_levels(const Mesh *mesh) {
  forget_finer_levels();
  for (GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    const int level = grid->domain->level;
    if (level > 0) {
      const int number = view.counts[level]++;
      view.levels[level] = memory_resize(view.levels[level], (size_t)number + 1, sizeof(DomainS));
      view.levels[level][number] = describe_domain(mesh, grid, true);
      view.levels[level][number].DomNumber = number;
    }
  }
  view.finer = sum_finer_levels(mesh);
}

void classic_view_set_clock(double time, double dt, int64_t cycle) {
  view.mesh.time = (Real)time;
  view.mesh.dt = (Real)dt;
  view.mesh.nstep = (int)cycle;
  if (view.copy.grids) {
    mesh_set_clock(&view.copy, time, dt);
  }
}

MeshS *classic_view_mesh(Mesh *mesh) {
  const Settings *settings = classic_setup.settings;
  const int *bc = settings->domain.bc;
  view.levels[0] = &view.root;
  view.counts[0] = 1;
  snprintf(view.name, sizeof view.name, mesh->comm.rank ? "%s-id%d" : "%s",
           settings->job.problem_id, mesh->comm.rank);
  view.mesh = (MeshS){.Domain = view.levels,
                      .NLevels = mesh->tree.finest + 1,
                      .DomainsPerLevel = view.counts,
                      .BCFlag_ix1 = bc[SIDE_IX1],
                      .BCFlag_ox1 = bc[SIDE_OX1],
                      .BCFlag_ix2 = bc[SIDE_IX2],
                      .BCFlag_ox2 = bc[SIDE_OX2],
                      .BCFlag_ix3 = bc[SIDE_IX3],
                      .BCFlag_ox3 = bc[SIDE_OX3],
                      .outfilename = view.name};
  for (int dir = 0; dir < 3; dir++) {
    view.mesh.Nx[dir] = mesh->domain.nx[dir];
    view.mesh.dx[dir] = (Real)mesh->domain.dx.c[dir];
    view.mesh.RootMinX[dir] = (Real)mesh->domain.min.c[dir];
    view.mesh.RootMaxX[dir] = (Real)mesh->domain.max.c[dir];
  }
  classic_view_set_clock(mesh->time, mesh->dt, mesh->cycle);
  if (mesh_is_refined(mesh)) {
    copy_root(mesh);
    list_finer_levels(mesh);
  }
  return &view.mesh;
}

static bool has_changed_under_finer(const Mesh *mesh) {
  const GridS *grid = view.copy.grids;
  for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
    if (memcmp((const char *)grid_cell(grid, c), (const char *)grid_cell(view.copy.spares, c),
               sizeof(ConsS)) != 0) {
      Node node = {0, grid_global_index(grid, c)};
      for (int dir = 0; dir < 3; dir++) {
        node.place.n[dir] /= mesh->tree.leaf_nx[dir];
      }
      if (tree_is_split(&mesh->tree, node)) {
        return true;
      }
    }
  }
  return false;
}

void classic_view_keep_changes(Mesh *mesh) {
  if (!mesh_is_refined(mesh)) {
    return;
  }
  if (!view.told_of_loss && comm_any(mesh->comm, has_changed_under_finer(mesh)) &&
      !comm_any(mesh->comm, sum_finer_levels(mesh) != view.finer)) {
    view.told_of_loss = true;
    error_warn(
        "the problem changes cells of Domain[0][0] that lie under finer blocks. As in Athena "
        "4.2, that is lost unless it changes the finer Domains too");
  }
  regrid_copy(&view.copy, mesh, 0);
}

void classic_view_free(void) {
  mesh_free_blocks(&view.copy);
  free_3d_array((void *)view.root.GData);
  forget_finer_levels();
}
