#include "import/projection.h"

#include "mesh/exchange.h"
#include "modules/gravity/gravity.h"

enum { MOST_ROUNDS = 8 };

static Rim choose_rim(const Domain *domain, const bool closed[SIDE_COUNT]) {
  Rim rim = {0};
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < domain->ndim; side++) {
    const int dir = side_direction(side);
    if (domain_side_is_degenerate(domain, side)) {
      rim.kind[side] = dir + 1 < domain->ndim ? RIM_AXIS : RIM_MIRROR;
    } else if (!domain->periodic[dir] || coordinates_power(domain->coordinates, dir) > 0) {
      rim.kind[side] = closed[side] ? RIM_MIRROR : RIM_FIXED;
    }
  }
  return rim;
}

static RimKind kind_beyond(const GridS *grid, const Rim *rim, int dir, int side, Index c) {
  const int face = grid_global_index(grid, c).n[dir] + side;
  return face == side * grid->domain->nx[dir] ? rim->kind[side_make(dir, side)] : RIM_PERIODIC;
}

/* Takes the gradient from one face of a cell, as the Laplacian of rung.h counts it. Without a
 * `pull`, it only clears the closed sides. Returns the change. */
static double correct_face(GridS *grid, const Rim *rim, const Pull *pull, int dir, int side,
                           Index c) {
  const RimKind kind = kind_beyond(grid, rim, dir, side, c);
  Real *face = grid_face(grid, dir, index_step(c, dir, side));
  double change = 0;
  if (kind == RIM_MIRROR || kind == RIM_AXIS) {
    change = grid_face_area(grid, dir, index_step(c, dir, side)) > 0 ? *face : 0;
    *face = 0;
  } else if (pull) {
    const Real *phi = &grid->Phi[c.k][c.j][c.i];
    const double beyond = kind == RIM_FIXED ? -*phi : phi[(2 * side - 1) * grid_stride(grid, dir)];
    const Index n = index_subtract(c, grid->cells.lo);
    const Rung *rung = &pull->ladder[dir].rungs[n.n[dir]];
    change = (beyond - *phi) * rung->link[side] / (rung->volume * grid_opening(grid, dir, side, c));
    for (int across = 0; across < dir; across++) {
      if (coordinates_scale(grid->domain->coordinates, across, dir)) {
        change *= pull->ladder[across].rungs[n.n[across]].reach;
      }
    }
    *face -= (Real)(side ? change : -change);
  }
  return fabs(change);
}

/* The exchange makes grids agree on the faces that they share. */
static double correct(Exchange *exchange, const SelfGravity *solver) {
  const Mesh *mesh = exchange->mesh;
  double most = 0;
  for (int n = 0; n < mesh->grid_count; n++) {
    GridS *grid = &mesh->grids[n];
    const Pull *pull = solver->pulls ? &solver->pulls[n] : NULL;
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      for (int dir = 0; dir < mesh->domain.ndim; dir++) {
        for (int side = 0; side <= (c.n[dir] == grid->cells.hi.n[dir] - 1); side++) {
          most = fmax(most, correct_face(grid, &solver->rim, pull, dir, side, c));
        }
      }
    }
  }
  exchange_state(exchange, EXCHANGE_MAIN);
  return most;
}

/* Returns the largest. */
static double centre_fields(const Mesh *mesh) {
  double most = 0;
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      Conserved u = state_read(grid_cell(grid, c));
      u.b = grid_centred_field(grid, c);
      state_write(grid_cell(grid, c), u);
      most = fmax(most, vector_dot(u.b, u.b));
    }
  }
  return sqrt(most);
}

static void solve(SelfGravity *solver, Mesh *mesh) {
  if (!solver->pulls) {
    gravity_take_blocks(solver, mesh);
  }
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      solver->density[n][box_offset(grid->all, c)] = (Real)grid_divergence(grid, c);
    }
  }
  gravity_solve_for(
      solver, mesh,
      &(MultigridTask){
          .source = solver->density, .strength = 1, .tolerance = 1e-5, .most_cycles = 20});
}

/* Each round works on what the last has left, until only the round-off is. */
double projection_apply(Mesh *mesh, const bool closed[SIDE_COUNT]) {
  SelfGravity solver = {.rim = choose_rim(&mesh->domain, closed)};
  Exchange exchange = exchange_plan(mesh);
  double most[2] = {correct(&exchange, &solver), centre_fields(mesh)};
  double last = INFINITY;
  for (int round = 0; round < MOST_ROUNDS; round++) {
    const double divergence = mesh_max_divergence(mesh);
    if (!(divergence > (round > 0 ? 8 : 128) * REAL_EPSILON && divergence < 0.5 * last)) {
      break;
    }
    last = divergence;
    solve(&solver, mesh);
    most[0] = fmax(most[0], correct(&exchange, &solver));
    centre_fields(mesh);
  }
  exchange_free(&exchange);
  gravity_leave_blocks(&solver, mesh);
  gravity_free(&solver);
  for (int n = 0; n < mesh->grid_count; n++) {
    grid_free_potential(&mesh->grids[n]);
  }
  mesh->has_potential = false;
  comm_max(mesh->comm, most, 2);
  return most[0] > 0 ? most[0] / fmax(most[0], most[1]) : 0;
}
