/* A Riemann problem along one axis of the grid: Stone et al. (2008) sections 8.1 and 8.2,
 * figures 8, 11 and 13 to 15. The keys' first components are normal to the jump. */
#include "prob/shock_tube.h"

typedef struct {
  ShockTube tube;
  int shk_dir;
} AlignedTube;

static const Key keys[] = {
    SHOCK_TUBE_KEYS(AlignedTube, "v1", "v2", "v3", "b1", "b2", "b3"),
    KEY(AlignedTube, shk_dir, KEY_REQUIRED, "[1, 3]", "The axis of the tube, which is the keys' x"),
    KEY_NAMED("x0", AlignedTube, tube.jump, "0", KEY_ANY, "The place of the jump along it"),
    KEY_END,
};

static void setup(void *data, const Setup *setup) {
  AlignedTube *aligned = data;
  const int axis = aligned->shk_dir;
  shock_tube_check_direction(axis, setup);
  const double jump = aligned->tube.jump;
  if (setup->domain->min.c[axis - 1] >= jump || setup->domain->max.c[axis - 1] <= jump) {
    input_warn(setup->input, "problem", "shk_dir",
               "the jump is at x%d = %g, which is not inside the domain, so the gas is uniform",
               axis, jump);
  }
  aligned->tube.frame = frame_along(vector_make(axis == 1, axis == 2, axis == 3));
  shock_tube_set_up(&aligned->tube, setup, "b1r");
}

static Primitive state(const void *data, Vector x, double time) {
  const ShockTube *tube = data;
  return shock_tube_to_grid(tube,
                            vector_dot(tube->frame.x, x) <= tube->jump ? tube->left : tube->right);
}

const Problem THIS_PROBLEM = {
    .summary = "A shock tube along a grid axis",
    .grids = GRIDS_CARTESIAN,
    .keys = keys,
    .data_size = sizeof(AlignedTube),
    .setup = setup,
    .initial = {.state = state},
};
