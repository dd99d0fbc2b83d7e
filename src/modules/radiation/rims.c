/* The intensities that are given: at the start, and beyond the sides of the domain. */
#include "base/error.h"
#include "input/number.h"
#include "modules/radiation/radiation.h"

#include <strings.h>

static RimKind read_kind(Radiation *self, Side side, const char *key) {
  static const char *const words[] = {"periodic", "reflecting", "outflow", "vacuum", "prescribed"};
  for (int kind = 0; kind < COUNT_OF(words); kind++) {
    if (strcasecmp(self->sides[side], words[kind]) == 0) {
      return (RimKind)kind;
    }
  }
  if (number_real(self->sides[side], &self->inflow[side]) || self->inflow[side] < 0) {
    input_fail(self->world->input, "radiation", key,
               "must be vacuum, reflecting, outflow, prescribed, or an energy density");
  }
  return RIM_PRESCRIBED;
}

void rims_choose(Radiation *self) {
  const World *world = self->world;
  const Domain *domain = &world->mesh->domain;
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < domain->ndim; side++) {
    const bool is_periodic = boundary_is_periodic(world->boundaries, side_direction(side));
    const RimKind usual = is_periodic || domain_has_pole(domain, side)    ? RIM_OF_MESH
                          : boundary_may_be_open(world->boundaries, side) ? RIM_VACUUM
                                                                          : RIM_MIRROR;
    char key[24];
    snprintf(key, sizeof key, "bc_%cx%d", side_is_upper(side) ? 'o' : 'i',
             side_direction(side) + 1);
    self->inflow[side] = NAN;
    self->rims[side] = self->sides[side] ? read_kind(self, side, key) : usual;
    if (self->rims[side] != usual &&
        (domain->axis[side] || is_periodic || self->rims[side] == RIM_OF_MESH)) {
      input_fail(
          world->input, "radiation", key,
          "a side is periodic, or an axis, for both the gas and the radiation or for neither");
    }
  }
}

/* From an `energy` density in the frame of the grid; if that is NaN, from the problem; and failing
 * that, the black body of the gas. */
static void prescribe(const Radiation *self, const GridS *grid, Index c, double energy,
                      double time) {
  const ModuleHooks *hooks = &self->world->hooks;
  const Real *const *along = (const Real *const *)self->directions.along;
  const Vector x = grid_centre(grid, c);
  Medium medium;
  medium_of_cell(self, grid, c, &medium);
  for (int n = 0; n < self->rays; n++) {
    const Vector direction = vector_make(along[0][n], along[1][n], along[2][n]);
    const double intensity = !isnan(energy) ? energy
                             : hooks->intensity
                                 ? hooks->intensity(hooks->data, x, direction, time)
                                 : radiation_boosted(self, medium.emission, medium.beta, n);
    if (!(intensity >= 0 && intensity < INFINITY)) {
      error_here("the intensity %s is %g at time %g, where %s",
                 hooks->intensity ? "that the problem gives" : "of the black body", intensity, time,
                 grid_describe_cell(grid, c));
    }
    *grid_field(grid, self->field + n, c) = (Real)intensity;
  }
}

void rims_set_initial(const Radiation *self, const GridS *grid) {
  for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
    prescribe(self, grid, c, self->initial_energy, self->world->mesh->time);
  }
}

static int find_flips(const Domain *domain, Side side) {
  int flips = 1 << side_direction(side);
  for (int dir = 0; dir < 3 && domain->axis[side]; dir++) {
    flips |= domain_flips(domain, side, dir) << dir;
  }
  return flips;
}

static void fill_cell(const Radiation *self, int number, Side side, Index c, double time) {
  const GridS *grid = &self->world->mesh->grids[number];
  const int normal = side_direction(side);
  const bool upper = side_is_upper(side);
  const int wall = upper ? grid->cells.hi.n[normal] : grid->cells.lo.n[normal];
  const RimKind kind = self->rims[side];
  const Index source = index_step(
      c, normal, (kind == RIM_MIRROR ? 2 * wall - c.n[normal] - 1 : wall - upper) - c.n[normal]);
  const int flips = kind == RIM_MIRROR ? find_flips(grid->domain, side) : 0;
  const Real *from = grid_field(grid, self->field, source);
  Real *to = grid_field(grid, self->field, c);
  if (kind == RIM_PRESCRIBED) {
    prescribe(self, grid, c, self->inflow[side], time);
  }
  for (int n = 0; n < self->rays; n++) {
    const bool is_given = kind >= RIM_VACUUM && (n >> normal & 1) == upper;
    to[n] = !is_given ? from[n ^ flips] : kind == RIM_VACUUM ? 0 : to[n];
  }
  Medium *medium = self->grids[number].medium + box_offset(grid->all, c);
  *medium =
      kind >= RIM_VACUUM ? (Medium){0} : self->grids[number].medium[box_offset(grid->all, source)];
  for (int dir = 0; dir < 3; dir++) {
    medium->beta[dir] *= flips >> dir & 1 ? -1 : 1;
  }
}

/* Each direction takes in the ghost cells of the others, so the last has the say in a corner. */
void rims_fill(const Radiation *self, int n, double time) {
  const GridS *grid = &self->world->mesh->grids[n];
  const Box all = box_grow(grid->cells, grid->domain->ndim, 2);
  for (int turn = 0; turn < 4 * grid->domain->ndim; turn++) {
    const int dir = turn / 4;
    const int depth = turn / 2 % 2;
    const Side side = side_make(dir, turn % 2);
    const int at = turn % 2 ? grid->cells.hi.n[dir] + depth : grid->cells.lo.n[dir] - 1 - depth;
    const bool fills = grid_touches(grid, side) && self->rims[side] != RIM_OF_MESH;
    const Box layer = fills ? box_slab(all, dir, at, at + 1) : (Box){0};
    for (Index c = layer.lo; box_has(layer, c); c = box_next(layer, c)) {
      fill_cell(self, n, side, c, time);
    }
  }
}
