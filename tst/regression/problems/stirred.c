/* A loop of field that is dragged, pulled and fed. stirred.F90 is the same in Fortran. */
#include "prob/problem.h"

static double fed;

static Primitive state(const void *data, Vector x, double time) {
  return (Primitive){.d = 1 + 0.25 * x.x * x.y, .v = {{0.5, 0.25, 0}}, .p = 1};
}

static Vector loop(const void *data, Vector x, double time) {
  return vector_make(0, 0, fmax(0.0625 - (x.x * x.x + x.y * x.y), 0));
}

static double pull(const void *data, Vector x, double time) {
  return time * x.x * x.x;
}

static Conserved drag(const void *data, Vector x, double time, Primitive w) {
  return (Conserved){.m = {{-0.5 * w.d * w.v.x, 0, 0}}};
}

static double cooling(const void *data, double d, double p) {
  return 0.5 * d * p;
}

static TransportCoefficients transport(const void *data, const GridS *grid, Index c) {
  return (TransportCoefficients){.nu_iso = 0.001 * grid_primitive(grid, c).d, .kappa_iso = 0.002};
}

static Diffusivities resistivity(const void *data, const GridS *grid, Index c) {
  return (Diffusivities){.ohm = 0.001 * (1 + grid_centre(grid, c).y)};
}

static Verdict refine(const void *data, const GridS *grid, Box cells) {
  const Vector corner = grid_centre(grid, index_subtract(cells.hi, index_make(1, 1, 1)));
  return corner.x < 0 && corner.y < 0 ? VERDICT_REFINE : VERDICT_KEEP;
}

static void wall(const void *data, GridS *grid, Side side) {
  boundary_apply(grid, side, BOUNDARY_CONDUCTING);
}

static void feed(void *data, Mesh *mesh) {
  ExactSum sum = {0};
  for (GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      Primitive w = grid_primitive(grid, c);
      w.d += 0.001 * fed;
      state_write(grid_cell(grid, c), state_conserved(grid->gas, w));
      exact_sum_add(&sum, w.d * grid_cell_volume(grid, c));
    }
  }
  exact_sum_reduce(mesh->comm, &sum, 1);
  fed += exact_sum_value(sum);
}

static double count(const void *data, const GridS *grid, Index c) {
  return fed;
}

static const Variable history[] = {{.name = "fed", .value = count}, {0}};

const Problem THIS_PROBLEM = {.initial = {.state = state, .vector_potential = loop},
                              .moving_potential = pull,
                              .source = drag,
                              .cooling = cooling,
                              .transport = transport,
                              .resistivity = resistivity,
                              .refine = refine,
                              .boundary = {[SIDE_IX2] = wall, [SIDE_OX2] = wall},
                              .in_loop = feed,
                              .history = history};
