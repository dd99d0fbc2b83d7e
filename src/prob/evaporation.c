/* A planet's atmosphere, which ionizing light drives off: after Murray-Clay, Chiang & Murray (2009)
 * and Tripathi et al. (2015). Lengths are in radii of the planet. */
#include "prob/problem.h"

typedef struct {
  double gm, warmth, core, ambient;
} Planet;

static const Key keys[] = {
    KEY(Planet, gm, KEY_REQUIRED, "(0, inf)", "G times its mass"),
    KEY(Planet, warmth, KEY_REQUIRED, "(0, inf)",
        "P/d of the atmosphere, whose density is 1 at r = 1"),
    KEY(Planet, core, "0.8", "(0, 1)", "Within this radius the gas is held in its first state"),
    KEY(Planet, ambient, "1e-5", "(0, inf)", "The least density at the start"),
    KEY_END,
};

/* It is flat deep in the core, where nothing moves. */
static double potential(const void *data, Vector x) {
  const Planet *planet = data;
  return -planet->gm / fmax(hypot(x.x, x.y), 0.8 * planet->core);
}

static Primitive state(const void *data, Vector x, double time) {
  const Planet *planet = data;
  const double d = fmax(exp(-(potential(data, x) + planet->gm) / planet->warmth), planet->ambient);
  return (Primitive){.d = d, .p = d * planet->warmth};
}

static void setup(void *data, const Setup *setup) {
  if (setup->domain->coordinates != COORDINATES_AXISYMMETRIC) {
    input_fail(setup->input, "mesh", "coordinates", "must be axisymmetric, with the light along z");
  }
}

static void hold_core(void *data, Mesh *mesh) {
  const Planet *planet = data;
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      const Vector x = grid_centre(grid, c);
      if (x.x * x.x + x.y * x.y < planet->core * planet->core) {
        Primitive w = state(data, x, 0);
        w.b = state_read(grid_cell(grid, c)).b;
        state_write(grid_cell(grid, c), state_conserved(grid->gas, w));
      }
    }
  }
}

const Problem THIS_PROBLEM = {
    .summary = "A planet's isothermal atmosphere, for `<ionization>` to drive off",
    .needs = NEEDS_ADIABATIC,
    .min_ndim = 2,
    .keys = keys,
    .data_size = sizeof(Planet),
    .setup = setup,
    .initial = {.state = state},
    .potential = potential,
    .static_potential = true,
    .in_loop = hold_core,
    .reads_own_blocks = true,
};
