/* A uniform flow in a uniform field. On a curved grid every component varies from cell to cell, and
 * only the curvature terms keep the flow as it is. */
#include "prob/open_sides.h"
#include "prob/symmetry.h"

typedef struct {
  double d0, p0, vx, vy, vz, bx, by, bz;
} Flow;

static const Key keys[] = {
    KEY(Flow, d0, "1", "(0, inf)", "Density"),
    KEY(Flow, p0, "1", "(0, inf)", "Pressure", .needs = NEEDS_ADIABATIC),
    KEY(Flow, vx, "0", KEY_ANY, "Cartesian x of the velocity, on any grid"),
    KEY(Flow, vy, "0", KEY_ANY, "Its y"),
    KEY(Flow, vz, "0", KEY_ANY, "Its z"),
    KEY(Flow, bx, "0", KEY_ANY, "Cartesian x of the field", .needs = NEEDS_MHD),
    KEY(Flow, by, "0", KEY_ANY, "Its y", .needs = NEEDS_MHD),
    KEY(Flow, bz, "0", KEY_ANY, "Its z", .needs = NEEDS_MHD),
    KEY_END,
};

static Primitive state(const void *data, Vector x, double time) {
  const Flow *flow = data;
  return (Primitive){.d = flow->d0,
                     .v = vector_make(flow->vx, flow->vy, flow->vz),
                     .p = flow->p0,
                     .b = vector_make(flow->bx, flow->by, flow->bz)};
}

static void setup(void *data, const Setup *setup) {
  const Primitive w = state(data, vector_make(0, 0, 0), 0);
  symmetry_check_vector(setup, (const char *[]){"vx", "vy", "vz"}, w.v);
  symmetry_check_vector(setup, (const char *[]){"bx", "by", "bz"}, w.b);
  open_sides_choose(setup, open_sides_hold);
}

const Problem THIS_PROBLEM = {
    .summary = "A uniform flow and field, on any grid; sides with no boundary hold them",
    .keys = keys,
    .data_size = sizeof(Flow),
    .setup = setup,
    .initial = {.state = state, .cartesian = true},
    .exact = {.state = state, .cartesian = true},
    .exact_with_relativity = true,
    .error_file = "uniform_flow-errors.dat",
};
