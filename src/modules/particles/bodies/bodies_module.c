#include "modules/module.h"
#include "modules/particles/bodies/sight.h"

typedef struct {
  double gm, softening, accretion_radius;
  Vector x, v;
  int fixed;
} BodyKeys;

typedef struct {
  double density, radius;
} SinkKeys;

/* What a checkpoint has before the bodies' states. */
typedef struct {
  double next_id;
  char made[FIRST_SINK]; /* For each block, 1 once its body has been made. */
} Heading;

enum { TOTAL_MASS, TOTAL_MOMENTUM, TOTAL_SPIN = TOTAL_MOMENTUM + 3, TOTALS };

typedef struct {
  double G;
  int indirect;

  World *world; /* NULL until the blocks have been read. */
  Bodies bodies;
  Heading heading;
  Bodies kept; /* The way back, to the start of the step of this cycle. */
  int64_t kept_cycle;
  double means[TOTALS];
} Self;

static const Key keys[] = {
    KEY(Self, G, KEY_OPTIONAL, "(0, inf)",
        "The constant of gravity, which turns a gm into a mass. Left out, it is that of "
        "physics/four_pi_G, or else that of the three units of <physics>, or else 1"),
    KEY(Self, indirect, "0", "0|1",
        "1: all matter feels that the bodies accelerate the mass physics/gm at the origin"),
    KEY_END,
};

static const Key body_keys[] = {
    KEY(BodyKeys, gm, KEY_REQUIRED, "(0, inf)", "G times its mass"),
    KEY_NAMED("x1", BodyKeys, x.x, "0", KEY_ANY, "Its place, in the grid's coordinates"),
    KEY_NAMED("x2", BodyKeys, x.y, "0", KEY_ANY, "The same along x2"),
    KEY_NAMED("x3", BodyKeys, x.z, "0", KEY_ANY, "The same along x3"),
    KEY_NAMED("v1", BodyKeys, v.x, "0", KEY_ANY,
              "Its velocity: in the local basis and the inertial frame, or in a shearing box "
              "without the background flow"),
    KEY_NAMED("v2", BodyKeys, v.y, "0", KEY_ANY, "The same along x2"),
    KEY_NAMED("v3", BodyKeys, v.z, "0", KEY_ANY, "The same along x3"),
    KEY(BodyKeys, softening, KEY_OPTIONAL, "[0, inf)",
        "The length in its Plummer potential. Left out, half of the cell that holds it"),
    KEY(BodyKeys, accretion_radius, "0", "[0, inf)",
        "Within this, or a cell if that is more, it swallows gas that is bound to it. 0: none"),
    KEY(BodyKeys, fixed, "0", "0|1", "1: it keeps its place on the grid"),
    KEY_END,
};

static const Key sink_keys[] = {
    KEY(SinkKeys, density, KEY_OPTIONAL, "(0, inf)",
        "Above which they form. Left out, where a Jeans length is down to about a cell"),
    KEY(SinkKeys, radius, "2", "[1, 16]", "Within so many cells they swallow gas"),
    KEY_END,
};

static const KeyBlock blocks[] = {
    {"body", "A planet or a star, with N from 1 to 999", body_keys, true},
    {"sinks", "Bodies that form where the gas collapses", sink_keys, false},
    {0}};

/* An angle that was typed with a few digits is still meant to hit the equator or the axis. */
static BodyState state_of(const Domain *domain, const BodyKeys *given, int id, double G) {
  const LocalBasis basis = coordinates_basis(domain->coordinates, given->x);
  BodyState state = {id, given->gm / G, coordinates_to_cartesian(domain->coordinates, given->x),
                     coordinates_combine(&basis, given->v), vector_make(0, 0, 0)};
  const double sizes[2] = {vector_length(state.x), vector_length(state.v)};
  for (int axis = 0; axis < 3 && domain->coordinates == COORDINATES_SPHERICAL; axis++) {
    state.x.c[axis] *= fabs(state.x.c[axis]) > 1e-6 * sizes[0];
    state.v.c[axis] *= fabs(state.v.c[axis]) > 1e-6 * sizes[1];
  }
  return state;
}

static void check_place(const World *world, const char *block, const BodyKeys *given,
                        const BodyState *state) {
  const Domain *domain = &world->mesh->domain;
  const int azimuth = coordinates_azimuth(domain->coordinates);
  const bool on_axis = state->x.x == 0 && state->x.y == 0 && state->v.x == 0 && state->v.y == 0;
  if (bodies_need_axis(domain) && !on_axis && !(given->fixed && azimuth < domain->ndim)) {
    input_fail(world->input, block, given->x.y != 0 ? "x2" : "gm",
               "this grid does not go all the way round the axis, so a body must stay on that");
  }
  if (domain->coordinates == COORDINATES_SPHERICAL && domain->ndim == 1 &&
      (state->x.z != 0 || state->v.z != 0)) {
    input_fail(world->input, block, "gm", "on a 1D sphere a body must rest at the origin");
  }
  if (given->softening == 0 && !(given->accretion_radius > 0)) {
    input_warn(world->input, block, "softening", "a cell near the body will make the step tiny");
  }
}

/* A checkpoint has a body's mass and motion, which the input can then no longer set. */
static void warn_of_changes(const World *world, const char *block) {
  for (const Key *key = body_keys; world->stored_input && key < body_keys + 7; key++) {
    const Entry *now = input_peek(world->input, block, key->name);
    const Entry *then = input_peek(world->stored_input, block, key->name);
    if (now && now->kind == ENTRY_GIVEN &&
        strcmp(now->value, then            ? then->value
                           : key->fallback ? key->fallback
                                           : "") != 0) {
      input_warn(world->input, block, key->name,
                 "is ignored: the body goes on as the checkpoint has it");
    }
  }
}

static void read_body(Self *self, const World *world, int id) {
  Bodies *bodies = &self->bodies;
  char block[24];
  snprintf(block, sizeof block, "body%d", id);
  BodyKeys given = {0};
  keys_read(world->input, block, body_keys, &given);
  if (id >= FIRST_SINK) {
    input_fail(world->input, block, "gm", "bodies are numbered from 1 to %d", FIRST_SINK - 1);
  }
  if (self->heading.made[id]) {
    warn_of_changes(world, block);
  } else {
    const BodyState state = state_of(&world->mesh->domain, &given, id, bodies->G);
    check_place(world, block, &given, &state);
    bodies_add(bodies, (Body){.state = state});
    self->heading.made[id] = 1;
  }
  for (Body *body = bodies->list; body < bodies->list + bodies->count; body++) {
    if (body->state.id == id) {
      body->given_softening = given.softening;
      body->given_radius = given.accretion_radius;
      body->fixed = given.fixed;
    }
  }
}

static void read_sinks(Bodies *bodies, const World *world) {
  const Domain *domain = &world->mesh->domain;
  SinkKeys given = {NAN, 2};
  bodies->forms_sinks = input_has_block(world->input, "sinks");
  if (bodies->forms_sinks) {
    keys_read(world->input, "sinks", sink_keys, &given);
  }
  bodies->sink_density = given.density;
  bodies->sink_radius = given.radius;
  const int least_ndim = domain->coordinates == COORDINATES_SPHERICAL      ? 1
                         : domain->coordinates == COORDINATES_AXISYMMETRIC ? 2
                                                                           : 3;
  if (bodies->forms_sinks && !(world->physics->four_pi_G > 0)) {
    input_fail(world->input, "sinks", "radius", "sinks need self-gravity, with physics/four_pi_G");
  }
  if (bodies->forms_sinks && domain->ndim < least_ndim &&
      isnan(world->physics->gravity_softening)) {
    input_fail(world->input, "sinks", "radius",
               "this grid's gas is endless along an axis, and cannot collapse to a point");
  }
}

static void choose_constant(Self *self, const World *world) {
  const double own = world->physics->four_pi_G / (4 * PI);
  if (own > 0 && fabs(self->G - own) > 1e-6 * own) {
    input_fail(world->input, "bodies", "G", "differs from the %.9g of physics/four_pi_G", own);
  }
  if (self->indirect && !(world->physics->gm > 0)) {
    input_fail(world->input, "bodies", "indirect", "needs a mass at the origin, with physics/gm");
  }
  if (world->physics->potential_has_frame && world->physics->frame_omega != 0) {
    input_fail(world->input, "bodies", "G",
               "bodies cannot feel a potential that holds the frame's centrifugal force");
  }
  const double seconds = world->physics->unit_length / world->physics->unit_velocity;
  const double of_units = GRAVITY_CGS * world->physics->unit_density * seconds * seconds;
  self->bodies.G = own > 0 ? own : !isnan(self->G) ? self->G : of_units > 0 ? of_units : 1;
  self->bodies.indirect = self->indirect;
}

static bool choose(void *data, World *world) {
  Self *self = data;
  choose_constant(self, world);
  read_sinks(&self->bodies, world);
  if (!self->world) {
    self->bodies.next_id = fmax(self->heading.next_id, FIRST_SINK);
    Buffer read = {0};
    for (int n = 0; n < world->input->count; n++) {
      const int id = input_block_number(world->input->entries[n]->block, "body");
      bool is_new = id > 0;
      for (size_t at = 0; at < read.size; at += sizeof id) {
        is_new &= *(const int *)(read.bytes + at) != id;
      }
      if (is_new) {
        buffer_append(&read, &id, sizeof id);
        read_body(self, world, id);
      }
    }
    free(read.bytes);
  }
  self->world = world;
  world->bodies = &self->bodies;
  return true;
}

static char *describe(void *data) {
  const Bodies *bodies = &((Self *)data)->bodies;
  return memory_format("Bodies: %d, with G = %g%s", bodies->count, bodies->G,
                       bodies->forms_sinks ? "; sinks may form" : "");
}

/* It follows each step and each regrid. */
static double limit_step(void *data, World *world) {
  Bodies *bodies = &((Self *)data)->bodies;
  bodies_measure(bodies, world);
  return world->stepper->method->cour_no * bodies_crossing_time(bodies, world);
}

static void copy_bodies(const Bodies *from, Bodies *to) {
  Body *list = memory_resize(to->list, (size_t)from->count, sizeof *list);
  *to = *from;
  to->list = list;
  for (int n = 0; n < from->count; n++) {
    list[n] = from->list[n];
  }
}

/* The dust may pull on them before their own turn. */
static void enter(void *data, World *world) {
  Self *self = data;
  copy_bodies(&self->bodies, &self->kept);
  self->kept_cycle = world->mesh->cycle;
}

static void before(void *data, World *world, double dt) {
  Bodies *bodies = &((Self *)data)->bodies;
  world->needs_check = true;
  bodies_pull_gas(bodies, world, 0.5 * dt);
  char *fault = bodies_move(bodies, world, dt);
  world->fault = fault ? fault : world->fault;
  if (!fault) {
    bodies_measure(bodies, world);
  }
}

static void after(void *data, World *world, double dt) {
  Bodies *bodies = &((Self *)data)->bodies;
  bodies_pull_gas(bodies, world, 0.5 * dt);
  bodies_merge(bodies, world);
  if (bodies->forms_sinks) {
    bodies_form_sinks(bodies, world);
  }
  bodies_measure(bodies, world);
  bodies_accrete(bodies, world);
}

static const Bodies *good_state(const Self *self) {
  const bool in_step = self->kept.list && self->kept_cycle == self->world->mesh->cycle;
  return in_step ? &self->kept : &self->bodies;
}

static void resume(void *data, World *world) {
  Self *self = data;
  if (good_state(self) == &self->kept) {
    copy_bodies(&self->kept, &self->bodies);
  }
}

static void save(const void *data, Buffer *bytes) {
  const Self *self = data;
  const Bodies *bodies = good_state(self);
  Heading heading = self->heading;
  heading.next_id = bodies->next_id;
  buffer_append(bytes, &heading, sizeof heading);
  for (int n = 0; n < bodies->count; n++) {
    buffer_append(bytes, &bodies->list[n].state, sizeof(BodyState));
  }
}

static void load(void *data, const Buffer *bytes) {
  Self *self = data;
  if (bytes->size < sizeof(Heading) || (bytes->size - sizeof(Heading)) % sizeof(BodyState) != 0) {
    error_all("the checkpoint's section on its bodies cannot have %zu bytes", bytes->size);
  }
  memcpy(&self->heading, bytes->bytes, sizeof(Heading));
  for (size_t at = sizeof(Heading); at < bytes->size; at += sizeof(BodyState)) {
    Body body = {.given_softening = NAN};
    memcpy(&body.state, bytes->bytes + at, sizeof(BodyState));
    bodies_add(&self->bodies, body);
  }
}

/* With phi in the grid's own range. */
static Vector coordinates_of(const Domain *domain, Vector position) {
  Vector x = coordinates_from_cartesian(domain->coordinates, position);
  const int azimuth = coordinates_azimuth(domain->coordinates);
  if (!path_is_straight(domain)) {
    x.c[azimuth] -= 2 * PI * floor((x.c[azimuth] - domain->min.c[azimuth]) / (2 * PI));
  }
  return x;
}

static Roll call_roll(void *data) {
  static const char *const names[] = {"v1", "v2", "v3", "mass", "gm", "Lx", "Ly", "Lz"};
  const Self *self = data;
  const Mesh *mesh = self->world->mesh;
  Roll roll = {.names = names, .width = RECORD_MORE + COUNT_OF(names)};
  for (int n = 0; n < self->bodies.count && mesh->comm.rank == 0; n++) {
    const BodyState *body = &self->bodies.list[n].state;
    const Vector x = coordinates_of(&mesh->domain, body->x);
    const LocalBasis basis = coordinates_basis(mesh->domain.coordinates, x);
    const Vector v = coordinates_project(&basis, body->v);
    const double masses[] = {body->mass, self->bodies.G * body->mass};
    buffer_append(&roll.rows, &body->id, sizeof body->id);
    buffer_append(&roll.rows, &x, sizeof x);
    buffer_append(&roll.rows, &v, sizeof v);
    buffer_append(&roll.rows, masses, sizeof masses);
    buffer_append(&roll.rows, &body->spin, sizeof body->spin);
  }
  return roll;
}

/* Of a body that has mirror images of the gas around it, only the domain's share counts. */
static void prepare_output(void *data, Mesh *mesh, const char *out) {
  Self *self = data;
  const double volume = metric_box_volume(&mesh->domain, box_of_size(mesh->domain.nx));
  memset(self->means, 0, sizeof self->means);
  for (const Body *body = self->bodies.list; body < self->bodies.list + self->bodies.count;
       body++) {
    const BodyState *state = &body->state;
    const Vector momentum = vector_scale(state->mass, state->v);
    const double terms[TOTALS] = {state->mass, momentum.x, momentum.y, momentum.z,
                                  body_cross(state->x, momentum).z + state->spin.z};
    for (int n = 0; n < TOTALS; n++) {
      self->means[n] += terms[n] / (body->copies * volume);
    }
  }
}

#define MEAN(name, which)                                                                          \
  static double name(const void *self, const GridS *grid, Index c) {                               \
    return ((const Self *)self)->means[which];                                                     \
  }

MEAN(mean_mass, TOTAL_MASS)
MEAN(mean_momentum_1, TOTAL_MOMENTUM)
MEAN(mean_momentum_2, TOTAL_MOMENTUM + 1)
MEAN(mean_momentum_3, TOTAL_MOMENTUM + 2)
MEAN(mean_spin, TOTAL_SPIN)

static void release(void *data) {
  Self *self = data;
  free(self->bodies.list);
  free(self->kept.list);
}

static const Variable history[] = {{.name = "sink mass", .value = mean_mass},
                                   {.name = "sink x1 Mom.", .value = mean_momentum_1},
                                   {.name = "sink x2 Mom.", .value = mean_momentum_2},
                                   {.name = "sink x3 Mom.", .value = mean_momentum_3},
                                   {.name = "sink Ang.Mom.", .value = mean_spin},
                                   {0}};

static const Trial trials[] = {
    {"bodies", "body1/gm=0.05 body1/x1=0.4 body1/v2=0.2 body1/accretion_radius=0.1", "energy"},
    {0}};

const Module module_bodies = {
    .name = "bodies",
    .summary = "Planets, stars and sinks",
    .size = sizeof(Self),
    .trials = trials,
    .keys = keys,
    .blocks = blocks,
    .choose = choose,
    .describe = describe,
    .limit_step = limit_step,
    .enter = enter,
    .before = before,
    .after = after,
    .keeps_way_back = true,
    .resume = resume,
    .save = save,
    .load = load,
    .history = history,
    .prepare_output = prepare_output,
    .call_roll = call_roll,
    .release = release,
};
