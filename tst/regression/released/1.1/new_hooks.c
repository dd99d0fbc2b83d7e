/* A problem file as release 1.1 took it. It uses every hook and every member of Problem that 1.0
 * had not, so it must never be edited: a release that does not take it has broken the promise.
 *
 * The gas is uniform. The key `hook` switches on one hook, whose effect is known exactly. */
#include "mesh/fields.h"
#include "prob/problem.h"

#ifndef ALLOWED_GRIDS
#define ALLOWED_GRIDS GRIDS_ANY
#endif

typedef struct {
  const char *hook;
  double size, v1, ripple, slope, spin;

  Physics *physics;
} Hooks;

static const Key keys[] = {
    KEY(Hooks, hook, "none", KEY_ANY, "The hook to switch on"),
    KEY(Hooks, size, "0", KEY_ANY, "The size of its effect"),
    KEY(Hooks, v1, "0", KEY_ANY, "Velocity along x1"),
    KEY(Hooks, ripple, "0", KEY_ANY, "Amplitude of one sine wave along x1 in V3"),
    KEY(Hooks, slope, "0", KEY_ANY, "Of the density along x1"),
    KEY(Hooks, spin, "0", KEY_ANY, "Angular velocity of the gas in a cylinder"),
    KEY_END,
};

static _Atomic int evaluated; /* Has `potential` been called since the last step? */
static int steps_evaluated;

static bool is_on(const Hooks *hooks, const char *name) {
  return strcmp(hooks->hook, name) == 0;
}

static void say(const char *name, double value) {
  if (comm_world().rank == 0) {
    printf("report %s = %.17g\n", name, value);
  }
}

static void say_text(const char *name, const char *text) {
  if (comm_world().rank == 0) {
    printf("report %s = %s\n", name, text ? text : "NULL");
  }
}

static Primitive state(const void *data, Vector x, double time) {
  const Hooks *hooks = data;
  return (Primitive){
      .d = 1 + hooks->slope * x.x,
      .v = vector_make(hooks->v1, hooks->spin * x.x, hooks->ripple * sin(2 * M_PI * x.x)),
      .p = 0.6};
}

/* It differs from the gas by `size` in the density. */
static Primitive exact(const void *data, Vector x, double time) {
  Primitive w = state(data, x, time);
  w.d += ((const Hooks *)data)->size;
  return w;
}

/* ---- Forces ---- */

static double potential(const void *data, Vector x) {
  evaluated = 1;
  return ((const Hooks *)data)->size * x.x;
}

static double moving_potential(const void *data, Vector x, double time) {
  return ((const Hooks *)data)->size * time * x.x;
}

/* It holds the gas in its rigid rotation. */
static double bowl(const void *data, Vector x) {
  const double speed = ((const Hooks *)data)->spin * x.x;
  return 0.5 * speed * speed;
}

static double orbit(const void *data, double radius) {
  return ((const Hooks *)data)->spin;
}

/* The potential of a slab of density 1, in a uniform field. */
static double phi_fixed(const void *data, Vector x, double time) {
  const Hooks *hooks = data;
  return 0.5 * hooks->physics->four_pi_G * x.x * x.x + hooks->size * (x.x + 1 + time);
}

/* Beyond the x1 sides, the potential goes on with the slope `size`. */
static void phi_boundary(const void *data, GridS *grid, Side side) {
  const double step = ((const Hooks *)data)->size * grid->dx1;
  Real *phi = grid->Phi[grid->ks][grid->js];
  if (side == SIDE_IX1) {
    phi[grid->is - 1] = (Real)(phi[grid->is] - step);
  } else if (side == SIDE_OX1) {
    phi[grid->ie + 1] = (Real)(phi[grid->ie] + step);
  }
}

/* ---- The gas ---- */

static double sound_speed(const void *data, Vector x) {
  return sqrt(1 + ((const Hooks *)data)->size * x.x);
}

static double pressure(const void *data, double d) {
  return 0.5 * ((const Hooks *)data)->size * d * d;
}

static TransportCoefficients transport(const void *data, const GridS *grid, Index c) {
  const double size = ((const Hooks *)data)->size;
  return (TransportCoefficients){.nu_iso = size * grid_primitive(grid, c).d,
                                 .nu_aniso = 0,
                                 .kappa_iso = 2 * size,
                                 .kappa_aniso = 0};
}

/* ---- Dust and light ---- */

static void grain(const void *data, Grain *grain) {
  grain->x.x += 0.01;
  grain->v = vector_make(0, ((const Hooks *)data)->size * grain->x.x, (double)grain->id);
  grain->mass *= grain->species == 1 ? 3 : 0;
}

static Opacity opacity(const void *data, double d, double temperature) {
  const double size = ((const Hooks *)data)->size;
  return (Opacity){.absorption = size * d, .scattering = size * temperature};
}

static double intensity(const void *data, Vector x, Vector direction, double time) {
  return 2 + 0.6 * direction.y + ((const Hooks *)data)->slope * x.x + time;
}

/* ---- The loop ---- */

static void before_loop(void *data, Mesh *mesh) {
  const Hooks *hooks = data;
  const int ionized = fields_look_for(mesh, "ionized");
  ExactSum volume = {0};
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      exact_sum_add(&volume, grid_cell_volume(grid, c));
      if (ionized >= 0) {
        *grid_field(grid, fields_find(mesh, "ionized"), c) = (Real)hooks->size;
      }
    }
  }
  exact_sum_reduce(mesh->comm, &volume, 1);
  say("volume", exact_sum_value(volume));
}

static void in_loop(void *data, Mesh *mesh) {
  const Hooks *hooks = data;
  steps_evaluated += evaluated;
  evaluated = 0;
  if (is_on(hooks, "dt")) {
    mesh->dt = hooks->size;
  } else if (is_on(hooks, "ghosts") && mesh->cycle == 0) {
    hooks->physics->nu_iso *= 2;
  }
}

static double count_steps(const void *data, const GridS *grid, Index c) {
  return steps_evaluated;
}

static double viscosity(const void *data, const GridS *grid, Index c) {
  return ((const Hooks *)data)->physics->nu_iso;
}

static const Variable history[] = {
    {.name = "evaluated", .value = count_steps}, {.name = "nu_iso", .value = viscosity}, {0}};

/* ---- A side of its own, whose ghost cells a checkpoint keeps ---- */

/* It dyes them only at the start. */
static void dyed_once(const void *data, GridS *grid, Side side) {
  const Box cells = boundary_cells(grid, side);
  for (Index c = cells.lo; grid->time == 0 && box_has(cells, c); c = box_next(cells, c)) {
    Primitive w = state(data, grid_centre(grid, c), 0);
    w.r[0] = ((const Hooks *)data)->size;
    state_write(grid_cell(grid, c), state_conserved(grid->gas, w));
  }
}

static void diode(const void *data, GridS *grid, Side side) {
  boundary_apply(grid, side, BOUNDARY_DIODE);
}

/* ---- Setting up ---- */

static void say_settings(const Setup *setup) {
  const Physics *physics = setup->physics;
  const Settings *settings = setup->settings;
  say("physics/nu_power", physics->nu_power);
  say("physics/nu_d_power", physics->nu_d_power);
  say("physics/kappa_power", physics->kappa_power);
  say("physics/kappa_d_power", physics->kappa_d_power);
  say("physics/saturation", physics->saturation);
  say("physics/sts_tolerance", physics->sts_tolerance);
  say("physics/cooling_cfl", physics->cooling_cfl);
  say("physics/static_potential", physics->static_potential);
  say_text("physics/gravity_ox1", physics->gravity_sides[SIDE_OX1]);
  say_text("physics/gravity_keeps", physics->gravity_keeps);
  say("physics/gravity_softening", physics->gravity_softening);
  say("physics/gravity_tolerance", physics->gravity_tolerance);
  say("physics/gravity_cycles", physics->gravity_cycles);
  say("physics/gm", physics->gm);
  say("physics/frame_omega", physics->frame_omega);
  say("physics/nu_alpha", physics->nu_alpha);
  say("physics/orbital_advection", physics->orbital_advection);
  say("physics/frozen", physics->frozen);
  say("job/redo_every", settings->job.redo_every);
  say("time/by_level", settings->time.by_level);
  say_text("method/well_balanced", settings->method.well_balanced);
  say_text("mesh/balance", settings->mesh.balance);
  say_text("mesh/coordinates", coordinates_name(setup->domain->coordinates));
  say_text("amr/criteria", settings->refinement.amr.criteria);
}

static void setup(void *data, const Setup *setup) {
  Hooks *hooks = data;
  Problem *problem = setup->problem;
  hooks->physics = setup->physics;
  say("restarts", setup->restarts);
  say_settings(setup);

  if (is_on(hooks, "potential") || is_on(hooks, "static_potential")) {
    problem->potential = potential;
    problem->static_potential = is_on(hooks, "static_potential");
  } else if (is_on(hooks, "moving_potential")) {
    problem->moving_potential = moving_potential;
  } else if (is_on(hooks, "orbit")) {
    problem->potential = bowl;
    problem->orbit = orbit;
    setup->physics->orbital_advection = 1;
  } else if (is_on(hooks, "phi_fixed")) {
    problem->phi_fixed = phi_fixed;
  } else if (is_on(hooks, "phi_boundary")) {
    problem->phi_boundary = phi_boundary;
  } else if (is_on(hooks, "sound_speed")) {
    problem->sound_speed = sound_speed;
  } else if (is_on(hooks, "pressure")) {
    problem->pressure = pressure;
  } else if (is_on(hooks, "transport")) {
    problem->transport = transport;
  } else if (is_on(hooks, "cartesian")) {
    problem->initial.cartesian = true;
  } else if (is_on(hooks, "exact") || is_on(hooks, "newtonian_exact")) {
    problem->exact = (Solution){.state = exact};
    problem->exact_with_relativity = is_on(hooks, "exact");
  } else if (is_on(hooks, "ghosts")) {
    problem->boundary[SIDE_IX1] = dyed_once;
    problem->boundary[SIDE_OX1] = diode;
  }
}

const Problem THIS_PROBLEM = {
    .summary = "The hooks that release 1.1 added",
    .keys = keys,
    .data_size = sizeof(Hooks),
    .setup = setup,
    .initial = {.state = state},
    .error_file = "hooks-errors.dat",
    .history = history,
    .before_loop = before_loop,
    .in_loop = in_loop,
    .grids = ALLOWED_GRIDS,
    .reads_own_blocks = true,
    .grain = grain,
    .opacity = opacity,
    .intensity = intensity,
};
