#include "modules/gravity/sides.h"

/* The active cells of a grid that lie on a side of the domain, even a periodic one. */
static Box cells_on(const GridS *grid, Side side) {
  const int dir = side_direction(side);
  const bool upper = side_is_upper(side);
  const int at = upper ? grid->cells.hi.n[dir] - 1 : grid->cells.lo.n[dir];
  return dir < grid->domain->ndim &&
                 grid->Disp[dir] == (upper ? grid->domain->nx[dir] - grid->Nx[dir] : 0)
             ? box_slab(grid->cells, dir, at, at + 1)
             : (Box){0};
}

static double fixed_value(const World *world, const GridS *grid, Side side, Index c) {
  const int dir = side_direction(side);
  const Vector x = grid_face_centre(grid, dir, index_step(c, dir, side_is_upper(side)));
  const double value = world->hooks.phi_fixed(world->hooks.data, x, world->mesh->time);
  if (!isfinite(value)) {
    error_here("the problem's phi_fixed is %g at x = (%g, %g, %g)", value, x.x, x.y, x.z);
  }
  return value;
}

void sides_make_source(const World *world, const Rim *rim, const Pull *pull, const GridS *grid,
                       const Real *density, Real *source) {
  for (int64_t n = 0; n < box_volume(grid->all); n++) {
    source[n] = (Real)(world->physics->four_pi_G * density[n]);
  }
  for (Side side = 0; side < SIDE_COUNT; side++) {
    const int dir = side_direction(side);
    const Box box = rim->kind[side] == RIM_FIXED ? cells_on(grid, side) : (Box){0};
    for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
      const Index n = index_subtract(c, grid->cells.lo);
      const Rung *rung = &pull->ladder[dir].rungs[n.n[dir]];
      double weight = 2 * rung->link[side_is_upper(side)] / rung->volume;
      for (int across = 0; across < dir; across++) {
        if (coordinates_scale(grid->domain->coordinates, across, dir)) {
          weight *= pull->ladder[across].rungs[n.n[across]].reach;
        }
      }
      source[box_offset(grid->all, c)] -= (Real)(weight * fixed_value(world, grid, side, c));
    }
  }
}

/* The gradient on the side continues those on the next two faces, in a straight line. */
static void extrapolate(const Pull *pull, const GridS *grid, Side side) {
  const int dir = side_direction(side);
  const int out = side_is_upper(side);
  const Box box = grid->Nx[dir] > 1 && grid->domain->nx[dir] > 2 ? cells_on(grid, side) : (Box){0};
  const ptrdiff_t in = (out ? -1 : 1) * grid_stride(grid, dir);
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
    const Rung *edge = &pull->ladder[dir].rungs[c.n[dir] - grid->cells.lo.n[dir]];
    const Rung *next = out ? edge - 1 : edge + 1;
    const double ratio = (edge->gap[0] * edge->part[0] + edge->gap[1] * edge->part[1]) /
                         (next->gap[0] * next->part[0] + next->gap[1] * next->part[1]);
    Real *phi = &grid->Phi[c.k][c.j][c.i];
    const double near = (phi[0] - phi[in]) / edge->gap[!out];
    const double far = (phi[in] - phi[2 * in]) / next->gap[!out];
    phi[-in] = (Real)(phi[0] + edge->gap[out] * (near + ratio * (near - far)));
  }
}

void sides_finish(const World *world, const Rim *rim, const Pull *pull, GridS *grid) {
  for (Side side = 0; side < SIDE_COUNT; side++) {
    const int dir = side_direction(side);
    const Box box = rim->kind[side] == RIM_FIXED ? cells_on(grid, side) : (Box){0};
    for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
      const Index ghost = index_step(c, dir, side_is_upper(side) ? 1 : -1);
      grid->Phi[ghost.k][ghost.j][ghost.i] =
          (Real)(2 * fixed_value(world, grid, side, c) - grid->Phi[c.k][c.j][c.i]);
    }
    if (rim->kind[side] == RIM_AXIS || (rim->thin && grid->domain->curved && dir == 0)) {
      extrapolate(pull, grid, side);
    }
  }
  for (Side side = 0; side < SIDE_COUNT && world->hooks.phi_boundary; side++) {
    if (box_volume(cells_on(grid, side)) > 0) {
      world->hooks.phi_boundary(world->hooks.data, grid, side);
    }
  }
}
