#include "modules/gravity/gravity.h"

#include "modules/gravity/sides.h"

Real **gravity_allocate_arrays(const Mesh *mesh) {
  Real **arrays = memory_allocate((size_t)mesh->grid_count, sizeof *arrays);
  for (int n = 0; n < mesh->grid_count; n++) {
    arrays[n] = grid_allocate_values(&mesh->grids[n], 1);
  }
  return arrays;
}

void gravity_free_arrays(const Mesh *mesh, Real ***arrays) {
  for (int n = 0; *arrays && n < mesh->grid_count; n++) {
    free((*arrays)[n]);
  }
  free(*arrays);
  *arrays = NULL;
}

void gravity_take_blocks(SelfGravity *gravity, Mesh *mesh) {
  const Rim *rim = &gravity->rim;
  mesh->has_potential = true;
  gravity->pulls = memory_allocate((size_t)mesh->grid_count, sizeof(Pull));
  for (int n = 0; n < mesh->grid_count; n++) {
    grid_allocate_potential(&mesh->grids[n]);
    gravity->pulls[n] = pull_create(&mesh->grids[n], rim);
  }
  gravity->density = gravity_allocate_arrays(mesh);
  if (rim_count(rim, mesh->domain.ndim, RIM_FIXED) > 0) {
    gravity->source = gravity_allocate_arrays(mesh);
  }
  if (mesh_is_refined(mesh)) {
    multigrid_take_blocks(&gravity->multigrid, mesh, rim);
  } else {
    gravity->poisson = poisson_create(mesh, &mesh->domain, rim, true);
    pencils_connect(&gravity->poisson.pencils, mesh, &mesh->domain, mesh->blocks,
                    mesh->block_count);
  }
}

void gravity_leave_blocks(SelfGravity *gravity, const Mesh *mesh) {
  for (int n = 0; gravity->pulls && n < mesh->grid_count; n++) {
    pull_free(&gravity->pulls[n]);
  }
  free(gravity->pulls);
  gravity->pulls = NULL;
  gravity_free_arrays(mesh, &gravity->density);
  gravity_free_arrays(mesh, &gravity->source);
  multigrid_leave_blocks(&gravity->multigrid);
}

void gravity_free(SelfGravity *gravity) {
  poisson_free(&gravity->poisson);
  multigrid_free(&gravity->multigrid);
}

static void copy_density(const GridS *grid, Real *density) {
  const Box rows = box_row_starts(grid->cells);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    const ConsS *cells = grid_cell(grid, c);
    Real *row = density + box_offset(grid->all, c);
    for (int i = 0; i < grid->Nx[0]; i++) {
      row[i] = cells[i].d;
    }
  }
}

/* The mean over the volume of some arrays; or with NULL, of Phi. */
static double find_mean(const Mesh *mesh, Real *const *arrays) {
  Tally tally = {0};
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    const Real *values = arrays ? arrays[n] : grid->Phi[0][0];
    const Box rows = box_row_starts(grid->cells);
    for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
      tally_add_row(&tally, mesh, grid, c, values + box_offset(grid->all, c), NULL);
    }
  }
  double sum = 0;
  tally_finish(mesh->comm, &tally, 1, &sum);
  return sum / mesh_weight_of_box(mesh, &mesh->domain, box_of_size(mesh->domain.nx));
}

static void remove_mean_potential(const Mesh *mesh) {
  const Real mean = (Real)find_mean(mesh, NULL);
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (Side side = 0; side <= SIDE_COUNT; side++) {
      const Box box = side == SIDE_COUNT                         ? grid->cells
                      : side_direction(side) < mesh->domain.ndim ? patch_beyond(grid->cells, side)
                                                                 : (Box){0};
      const Box rows = box_row_starts(box);
      for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
        Real *phi = &grid->Phi[c.k][c.j][c.i];
        for (int i = 0; i < box_size(box, 0); i++) {
          phi[i] -= mean;
        }
      }
    }
  }
}

typedef struct {
  const GridS *grids;
  Real *const *arrays; /* NULL for Phi. */
} Arrays;

static Shelf array_shelf(const void *context, int local, int part) {
  const Arrays *arrays = context;
  const GridS *grid = &arrays->grids[local];
  return (Shelf){arrays->arrays ? arrays->arrays[local] : grid->Phi[0][0], 1,
                 courier_shelf(grid, PART_CELLS).box};
}

MultigridResult gravity_solve_for(SelfGravity *gravity, const Mesh *mesh,
                                  const MultigridTask *task) {
  if (mesh_is_refined(mesh)) {
    return multigrid_solve(&gravity->multigrid, task);
  }
  poisson_solve(&gravity->poisson, (Store){array_shelf, &(Arrays){mesh->grids, task->source}},
                (Store){array_shelf, &(Arrays){mesh->grids, NULL}}, task->strength, task->slide);
  return (MultigridResult){.converged = true};
}

static char *solve_on_tree(SelfGravity *gravity, const World *world, MultigridTask task) {
  const Mesh *mesh = world->mesh;
  const bool closed = rim_is_closed(&gravity->rim, mesh->domain.ndim);
  task.mean = closed ? task.mean : 0;
  task.tolerance = fmax(world->physics->gravity_tolerance, 16 * REAL_EPSILON);
  task.most_cycles = world->physics->gravity_cycles;
  const MultigridResult result = multigrid_solve(&gravity->multigrid, &task);
  gravity->cycles = result.cycles;
  if (closed) {
    remove_mean_potential(mesh);
  }
  return result.converged
             ? NULL
             : memory_format("self-gravity has not converged: cycle %d of physics/gravity_cycles = "
                             "%d changed the potential by %.2g of itself, and "
                             "physics/gravity_tolerance is %g",
                             result.cycles, task.most_cycles, result.change, task.tolerance);
}

/* With Fourier's modes alone, two cells pull each other equally. */
static bool needs_bias(const SelfGravity *gravity, const Mesh *mesh) {
  return mesh_is_refined(mesh) || mesh->domain.curved || gravity->poisson.kind == POISSON_ELIMINATE;
}

static void survey(SelfGravity *gravity, const Mesh *mesh, double mean_density) {
  Tally forces[3] = {0};
  double pull = 0;
  for (int n = 0; n < mesh->grid_count; n++) {
    pull = fmax(pull, pull_survey(&gravity->pulls[n], mesh, &mesh->grids[n], gravity->density[n],
                                  mean_density > 0 ? forces : NULL));
  }
  comm_max(mesh->comm, &pull, 1);
  gravity->free_fall = 1 / sqrt(pull);
  gravity->bias = vector_make(0, 0, 0);
  if (mean_density > 0) {
    const double mass =
        mean_density * mesh_weight_of_box(mesh, &mesh->domain, box_of_size(mesh->domain.nx));
    tally_finish(mesh->comm, forces, 3, gravity->bias.c);
    for (int dir = 0; dir < 3; dir++) {
      gravity->bias.c[dir] *= rim_is_free(&gravity->rim, &mesh->domain, dir) ? 1 / mass : 0;
    }
  }
}

char *gravity_solve(SelfGravity *gravity, const World *world) {
  const Mesh *mesh = world->mesh;
  gravity->four_pi_G = world->physics->four_pi_G;
  gravity->time = mesh->time;
  gravity->slide = world->boundaries->slide;
  for (int n = 0; n < mesh->grid_count; n++) {
    copy_density(&mesh->grids[n], gravity->density[n]);
    if (gravity->source) {
      sides_make_source(world, &gravity->rim, &gravity->pulls[n], &mesh->grids[n],
                        gravity->density[n], gravity->source[n]);
    }
  }
  const MultigridTask task = {.source = gravity->source ? gravity->source : gravity->density,
                              .strength = gravity->source ? 1 : gravity->four_pi_G,
                              .mean =
                                  needs_bias(gravity, mesh) ? find_mean(mesh, gravity->density) : 0,
                              .slide = gravity->slide};
  char *fault = NULL;
  if (mesh_is_refined(mesh)) {
    fault = solve_on_tree(gravity, world, task);
  } else {
    gravity_solve_for(gravity, mesh, &task);
  }
  for (int n = 0; n < mesh->grid_count; n++) {
    sides_finish(world, &gravity->rim, &gravity->pulls[n], &mesh->grids[n]);
  }
  survey(gravity, mesh, world->hooks.phi_boundary ? 0 : task.mean);
  return fault;
}

bool gravity_is_current(const SelfGravity *gravity, const World *world) {
  const Mesh *mesh = world->mesh;
  bool changed = gravity->four_pi_G != world->physics->four_pi_G ||
                 gravity->slide != world->boundaries->slide ||
                 ((world->hooks.phi_boundary || gravity->source) && gravity->time != mesh->time);
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      changed |= grid_cell(grid, c)->d != gravity->density[n][box_offset(grid->all, c)];
    }
  }
  return !comm_any(mesh->comm, changed);
}

char *gravity_describe(SelfGravity *gravity, const Mesh *mesh) {
  char *sides = rim_describe(&gravity->rim, mesh->domain.ndim);
  Buffer text = {0};
  buffer_printf(&text, "Self-gravity%s: %s", gravity->rim.thin ? " of a thin sheet" : "", sides);
  free(sides);
  if (gravity->cycles > 0) {
    buffer_printf(&text, "; %d cycles of multigrid leave %.1e of the source", gravity->cycles,
                  multigrid_residual(&gravity->multigrid, gravity->slide));
  }
  return text.bytes;
}
