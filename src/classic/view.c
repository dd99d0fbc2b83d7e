#include "classic/view.h"

#include "mesh/layout.h"
#include "mesh/regrid.h"
#include "output/flatten.h"

static struct {
  MeshS mesh;
  DomainS *levels[MAX_LEVEL + 1];
  int counts[MAX_LEVEL + 1];
  char name[160];
  Mesh root;
} view;

DomainS classic_view_domain(const Mesh *mesh, GridS *grid) {
  const Domain *root = &mesh->domain;
  const bool alone = mesh_is_refined(mesh);
  DomainS domain = {.Grid = grid, .Level = grid->domain->level};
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
#if ATHENA_MPI
  domain.Comm_Domain = alone ? MPI_COMM_SELF : MPI_COMM_WORLD;
#endif
  return domain;
}

Mesh classic_view_root(const Mesh *mesh) {
  Mesh root = {
      .comm = mesh->comm, .domain = mesh->domain, .gas = mesh->gas, .geometry = mesh->geometry};
  layout_evenly(&root, classic_setup.settings, classic_setup.input, mesh->comm.size);
  root.grids = mesh_allocate_grids(&root);
  mesh_set_clock(&root, mesh->time, mesh->dt);
  return root;
}

static void copy_root(Mesh *mesh) {
  Mesh *flat = flatten_mesh(mesh, classic_setup.boundaries, 0, true);
  view.root = classic_view_root(mesh);
  regrid_copy(flat, &view.root);
  flatten_free(mesh, flat);
  Exchange exchange = exchange_plan(&view.root);
  boundary_fill_all(classic_setup.boundaries, &exchange, &view.root);
  exchange_free(&exchange);
}

static void add_domain(const Mesh *mesh, GridS *grid) {
  const int level = grid->domain->level;
  const int number = view.counts[level]++;
  view.levels[level] = memory_resize(view.levels[level], (size_t)number + 1, sizeof(DomainS));
  view.levels[level][number] = classic_view_domain(mesh, grid);
  view.levels[level][number].DomNumber = number;
}

void classic_view_free(void) {
  mesh_free_blocks(&view.root);
  view.root = (Mesh){0};
  for (int level = 0; level <= MAX_LEVEL; level++) {
    free(view.levels[level]);
    view.levels[level] = NULL;
    view.counts[level] = 0;
  }
}

MeshS *classic_view_mesh(Mesh *mesh, bool whole_root) {
  const Settings *settings = classic_setup.settings;
  const int *bc = settings->domain.bc;

  /* A file may keep pointers into the view of a uniform mesh, which never changes. */
  if (mesh_is_refined(mesh) || view.counts[0] == 0) {
    classic_view_free();
    if (whole_root && mesh_is_refined(mesh)) {
      copy_root(mesh);
      add_domain(&view.root, view.root.grids);
    }
    for (GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
      if (grid->domain->level > 0 || !view.root.grids) {
        add_domain(mesh, grid);
      }
    }
  }
  snprintf(view.name, sizeof view.name, mesh->comm.rank ? "%s-id%d" : "%s",
           settings->job.problem_id, mesh->comm.rank);
  view.mesh = (MeshS){.Domain = view.levels,
                      .NLevels = mesh->tree.finest + 1,
                      .DomainsPerLevel = view.counts,
                      .nstep = (int)mesh->cycle,
                      .BCFlag_ix1 = bc[SIDE_IX1],
                      .BCFlag_ox1 = bc[SIDE_OX1],
                      .BCFlag_ix2 = bc[SIDE_IX2],
                      .BCFlag_ox2 = bc[SIDE_OX2],
                      .BCFlag_ix3 = bc[SIDE_IX3],
                      .BCFlag_ox3 = bc[SIDE_OX3],
                      .time = (Real)mesh->time,
                      .dt = (Real)mesh->dt,
                      .outfilename = view.name};
  for (int dir = 0; dir < 3; dir++) {
    view.mesh.Nx[dir] = mesh->domain.nx[dir];
    view.mesh.dx[dir] = (Real)mesh->domain.dx.c[dir];
    view.mesh.RootMinX[dir] = (Real)mesh->domain.min.c[dir];
    view.mesh.RootMaxX[dir] = (Real)mesh->domain.max.c[dir];
  }
  return &view.mesh;
}
