#include "modules/module.h"
#include "modules/particles/path.h"
#include "modules/particles/tracers.h"
#include "output/quantity.h"

enum { MOST_RECORDED = 24 };

typedef struct {
  double per_cell;
  const char *kind, *record;
  int64_t seed;

  Swarm swarm;
  char *text; /* `record`, cut into these names. */
  const char *names[MOST_RECORDED + 1];
  Quantity recorded[MOST_RECORDED];
  int recorded_count;
} Self;

static const Key keys[] = {
    KEY(Self, per_cell, KEY_REQUIRED, "(0, inf)",
        "The mean number for a root cell. They are placed by mass"),
    KEY(Self, kind, "velocity", "velocity|monte-carlo",
        "They follow the velocity, or jump from cell to cell with the mass fluxes"),
    KEY(Self, record, "V1,V2,V3", KEY_ANY,
        "Variables of the gas, as for `out`, that their outputs take from each one's cell"),
    KEY(Self, seed, "0", KEY_ANY, "Of their random places and jumps"),
    KEY_END,
};

static bool jumps(const Self *self) {
  return strcmp(self->kind, "monte-carlo") == 0;
}

static void read_record(Self *self, const World *world) {
  self->text = memory_format("%s", self->record);
  char *rest = NULL;
  for (const char *name = strtok_r(self->text, ", \t", &rest); name;
       name = strtok_r(NULL, ", \t", &rest)) {
    if (self->recorded_count == MOST_RECORDED) {
      input_fail(world->input, "tracers", "record", "has more than %d variables", MOST_RECORDED);
    }
    Quantity *quantity = &self->recorded[self->recorded_count];
    if (!(quantity_find(name, quantity) && quantity->width == 1) &&
        !quantity_find_own(world->hooks.variables, world->hooks.data, name, quantity)) {
      input_fail(world->input, "tracers", "record", "%s is not one variable. There are %s", name,
                 quantity_names(world->hooks.variables));
    }
    self->names[self->recorded_count++] = name;
  }
}

static bool choose(void *data, World *world) {
  Self *self = data;
  const Entry *stored =
      world->stored_input ? input_peek(world->stored_input, "tracers", "kind") : NULL;
  if (stored && strcmp(stored->value, self->kind) != 0) {
    input_fail(world->input, "tracers", "kind", "cannot change on a restart: %s has %s",
               stored->source, stored->value);
  }
  if (!self->text) {
    read_record(self, world);
  }
  self->swarm.width = TRACER_WIDTH;
  self->swarm.vectors = 1;
  return true;
}

static void start(void *data, World *world) {
  Self *self = data;
  const bool is_new = self->swarm.state.exists == 0;
  if (is_new) {
    tracers_sow(&self->swarm, world, self->per_cell, (uint64_t)self->seed);
    self->swarm.state.exists = 1;
  }
  swarm_take_blocks(&self->swarm, world);
  if (is_new && !jumps(self)) {
    tracers_follow_velocity(&self->swarm, world, 0); /* For the first limit on the step. */
  }
}

/* With a step for each level, they move once in the whole cycle. */
static double limit_step(void *data, World *world) {
  Self *self = data;
  swarm_take_blocks(&self->swarm, world);
  return world->mesh->deal.by_level && !jumps(self)
             ? path_crossing_time(&self->swarm, TRACER_V, false)
             : INFINITY;
}

/* The gas is still that of the step's start. */
static void enter(void *data, World *world) {
  Self *self = data;
  const Mesh *mesh = world->mesh;
  swarm_begin_step(&self->swarm);
  if (jumps(self)) {
    flow_request(&world->stepper->flow, mesh);
    tracers_orbit(&self->swarm, world, 0.5 * mesh->dt);
    swarm_settle(&self->swarm, world, mesh->time + 0.5 * mesh->dt);
  } else {
    world->fill_ghosts(world);
    tracers_follow_velocity(&self->swarm, world, mesh->dt);
    swarm_settle(&self->swarm, world, mesh->time + mesh->dt);
  }
  self->swarm.state.last_dt = mesh->dt;
}

static void after(void *data, World *world, double dt) {
  Self *self = data;
  if (jumps(self)) {
    tracers_jump(&self->swarm, world, dt, (uint64_t)self->seed);
    tracers_orbit(&self->swarm, world, 0.5 * dt);
    swarm_settle(&self->swarm, world, world->mesh->time);
  }
}

static Roll call_roll(void *data) {
  const Self *self = data;
  const Mesh *mesh = self->swarm.mesh;
  Roll roll = {.names = self->names, .width = RECORD_MORE + self->recorded_count};
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    const Flock *flock = &self->swarm.flocks[n];
    for (ptrdiff_t p = 0; p < flock->count; p++) {
      double *row = buffer_extend(&roll.rows, sizeof(double) * (size_t)roll.width);
      for (int member = 0; member < RECORD_MORE; member++) {
        row[member] = flock_column(flock, member)[p];
      }
      const Index c = post_cell_of(mesh, grid, flock_vector(flock, RECORD_X, p));
      for (int v = 0; v < self->recorded_count; v++) {
        quantity_sample(&self->recorded[v], grid, c, 1, row + RECORD_MORE + v);
      }
    }
  }
  post_sort(mesh->comm, &roll.rows, roll.width);
  return roll;
}

static double lost(const void *self, const GridS *grid, Index c) {
  return ((const Self *)self)->swarm.state.lost;
}

static void resume(void *self, World *world) {
  swarm_resume(&((Self *)self)->swarm);
}

static void leave_blocks(void *self) {
  swarm_leave_blocks(&((Self *)self)->swarm);
}

static void save(const void *self, Buffer *bytes) {
  swarm_save_state(&((const Self *)self)->swarm, bytes);
}

static void load(void *self, const Buffer *bytes) {
  swarm_load_state(&((Self *)self)->swarm, bytes);
}

static Buffer save_records(void *self) {
  return swarm_save_records(&((Self *)self)->swarm);
}

static void load_records(void *self, Buffer records) {
  ((Self *)self)->swarm.strays = records;
}

static void release(void *data) {
  Self *self = data;
  swarm_free(&self->swarm);
  free(self->text);
}

static const Variable history[] = {{.name = "lost tracers", .value = lost}, {0}};

static const Trial trials[] = {
    {"tracers", "tracers/per_cell=1", ""},
    {"jumping tracers", "tracers/per_cell=1 tracers/kind=monte-carlo", ""},
    {0}};

static double count_reals(const void *data, const World *world) {
  return 20 * ((const Self *)data)->per_cell;
}

const Module module_tracers = {
    .name = "tracers",
    .summary = "Particles without mass that follow the gas",
    .size = sizeof(Self),
    .trials = trials,
    .keys = keys,
    .choose = choose,
    .count_reals = count_reals,
    .start = start,
    .limit_step = limit_step,
    .enter = enter,
    .after = after,
    .keeps_way_back = true,
    .only_watches = true,
    .relativistic = true,
    .resume = resume,
    .leave_blocks = leave_blocks,
    .save = save,
    .load = load,
    .record_size = TRACER_WIDTH * sizeof(double),
    .save_records = save_records,
    .load_records = load_records,
    .history = history,
    .call_roll = call_roll,
    .release = release,
};
