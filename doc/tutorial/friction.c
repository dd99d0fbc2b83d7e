/* Friction against a medium at rest. It carries off the energy that it takes from the gas. */
#include "modules/module.h"

typedef struct {
  double time;
  int lost; /* The number of the field. */
} Friction;

static const Key keys[] = {
    KEY(Friction, time, KEY_REQUIRED, "(0, inf)", "In which the velocity falls by a factor e"),
    KEY_END,
};

/* The energy per unit volume that has been taken from each cell. */
static const Field fields[] = {{.name = "lost"}, {0}};

static bool choose(void *self, World *world) {
  if (world->physics->omega != 0) {
    input_fail(world->input, "friction", "time", "the medium cannot be at rest in a rotating box");
  }
  ((Friction *)self)->lost = fields_find(world->mesh, "lost");
  return true;
}

static double limit_step(void *self, World *world) {
  return 0.1 * ((Friction *)self)->time;
}

/* Half a step, exactly. */
static void brake(void *self, World *world, double dt) {
  const Friction *friction = self;
  const double factor = exp(-0.5 * dt / friction->time);
  for (int n = 0; n < world->mesh->grid_count; n++) {
    const GridS *grid = &world->mesh->grids[n];
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      Conserved u = state_read(grid_cell(grid, c));
      const double taken = (1 - factor * factor) * 0.5 * vector_dot(u.m, u.m) / u.d;
      u.m = vector_scale(factor, u.m);
      u.e -= taken;
      state_write(grid_cell(grid, c), u);
      *grid_field(grid, friction->lost, c) += (Real)taken;
    }
  }
}

static double lost(const void *self, const GridS *grid, Index c) {
  return *grid_field(grid, ((const Friction *)self)->lost, c);
}

static const Variable history[] = {{.name = "lost E", .value = lost}, {0}};
static const Trial trials[] = {{"friction", "friction/time=0.5", "momentum energy"}, {0}};

const Module module_friction = {
    .name = "friction",
    .summary = "Friction against a medium at rest",
    .size = sizeof(Friction),
    .trials = trials,
    .keys = keys,
    .fields = fields,
    .choose = choose,
    .limit_step = limit_step,
    .before = brake,
    .after = brake,
    .history = history,
};
