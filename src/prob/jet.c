/* A jet that enters a uniform medium through a nozzle in the middle of the lower x1 side. */
#include "prob/color.h"
#include "prob/state_keys.h"

typedef struct {
  Primitive ambient, beam;
  double rjet;
  Vector middle; /* Of the domain. */
  bool is_round; /* The grid is, about the jet. */
} Jet;

static const Key keys[] = {
    STATE_KEYS(Jet, ambient, "", "of the medium", "vx", "vy", "vz", "bx", "by", "bz"),
    STATE_KEYS(Jet, beam, "jet", "of the jet", "vx", "vy", "vz", "bx", "by", "bz"),
    KEY(Jet, rjet, KEY_REQUIRED, "[0, inf)", "Radius of the nozzle"),
    KEY_END,
};

static void setup(void *data, const Setup *setup) {
  Jet *jet = data;
  if (jet->beam.b.x != jet->ambient.b.x) {
    input_warn(setup->input, "problem", "bxjet",
               "differs from bx, so div B is not 0 in the nozzle's ghost cells");
  }
  jet->beam.r[0] = 1;
  jet->middle = vector_scale(0.5, vector_add(setup->domain->min, setup->domain->max));
  jet->is_round = setup->domain->coordinates == COORDINATES_AXISYMMETRIC;
  if (!jet->is_round && setup->domain->coordinates != COORDINATES_CARTESIAN) {
    input_fail(setup->input, "mesh", "coordinates",
               "the jet needs a cartesian or an axisymmetric grid");
  }
}

static Primitive state(const void *data, Vector x, double time) {
  const Jet *jet = data;
  return jet->ambient;
}

static bool in_nozzle(const Jet *jet, Vector x) {
  return (jet->is_round ? fabs(x.y) : hypot(x.y - jet->middle.y, x.z - jet->middle.z)) <= jet->rjet;
}

static void wall_with_nozzle(const void *data, GridS *grid, Side side) {
  const Jet *jet = data;
  boundary_apply(grid, side, BOUNDARY_CONDUCTING);

  const Box ghosts = boundary_cells(grid, side);
  for (Index c = ghosts.lo; box_has(ghosts, c); c = box_next(ghosts, c)) {
    if (in_nozzle(jet, grid_centre(grid, c))) {
      state_write(grid_cell(grid, c), state_conserved(grid->gas, jet->beam));
    }
  }
  for (int dir = 0; HAS_FIELD && dir < 3; dir++) {
    const Box faces = boundary_faces(grid, side, dir);
    for (Index c = faces.lo; box_has(faces, c); c = box_next(faces, c)) {
      if (in_nozzle(jet, grid_face_centre(grid, dir, c))) {
        *grid_face(grid, dir, c) = (Real)jet->beam.b.c[dir];
      }
    }
  }
}

static const Variable variables[] = {COLOR_VARIABLE, {0}};

const Problem THIS_PROBLEM = {
    .summary =
        "A jet along x1, on a Cartesian or an axisymmetric grid; the first scalar marks its gas",
    .needs = NEEDS_ADIABATIC,
    .keys = keys,
    .data_size = sizeof(Jet),
    .setup = setup,
    .initial = {.state = state},
    .boundary = {[SIDE_IX1] = wall_with_nozzle},
    .variables = variables,
};
