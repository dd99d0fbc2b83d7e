/* Small flows for the tests of gravity, source terms, failure and refinement. `test` chooses one.
 */
#include "barotrope.h"
#include "globe.h"
#include "hooks.h"

typedef struct {
  Hooks hooks;
  const char *test;
  double nan_time;
  int seed;
  const Domain *domain;
  const Gas *gas;
  Globe globe;
} Probe;

static const Globe *globe_of(const void *data) {
  return &((const Probe *)data)->globe;
}

static const Key keys[] = {
    KEY(Probe, test, KEY_REQUIRED,
        "well|fall|push|decay|nan|swirl|still|fixed|resistive|viscous|gale|monopole|ghostly|"
        "lopsided|hooks|globe|barotrope",
        "Flow in a periodic potential; a ripple accelerated by a potential, or by a source; "
        "uniform gas under a source that depends on its state and on time; a NaN in one cell; a "
        "rough flow; a uniform one; one with sides that keep their values; the rough one with a "
        "resistivity, or a viscosity and conductivity, of its own; noise at Mach 100; a field that "
        "the work in the loop spoils; the rough one, with a check of div B in ghost cells, or with "
        "a source that is slow on one side; "
        "what `how` names, of hooks.h, globe.h or barotrope.h"),
    KEY_NAMED("how", Probe, hooks.how, "", KEY_ANY, "One of the cases of hooks.h"),
    KEY_NAMED("drift", Probe, hooks.drift, "0", KEY_ANY,
              "The rise of the whole potential in unit time"),
    KEY_NAMED("x0", Probe, globe.centre[0], "0", KEY_ANY, "The centre of the ball of globe.h"),
    KEY_NAMED("y0", Probe, globe.centre[1], "0", KEY_ANY, "The same"),
    KEY_NAMED("z0", Probe, globe.centre[2], "0", KEY_ANY, "The same"),
    KEY_NAMED("size", Probe, globe.amp, "0", KEY_ANY, "Of its excess, or of a uniform field"),
    KEY_NAMED("holds", Probe, globe.holds, "0", "0|1", "1: outflow sides hold its solution"),
    KEY(Probe, nan_time, "0", "[0, inf)", "When the NaN appears"),
    KEY(Probe, seed, "0", "[0, inf)", "Of the random choices of an adaptive mesh"),
    KEY_END,
};

/* One wavelength along each active side of a unit box. */
static double phase(const Probe *probe, Vector x) {
  double turns = 0;
  for (int dir = 0; dir < probe->domain->ndim; dir++) {
    turns += x.c[dir];
  }
  return 2 * PI * turns;
}

static double well(const void *data, Vector x) {
  return 0.2 * sin(phase(data, x)) + 0.1 * cos(2 * PI * x.x);
}

static Primitive breeze(const void *data, Vector x, double time) {
  return (Primitive){.d = 1 + 0.2 * cos(phase(data, x)),
                     .v = vector_make(0.3, -0.2, 0.1),
                     .p = 1,
                     .b = vector_make(0.5, 0.3, -0.2),
                     .r = {0.4}};
}

static double potential_energy(const void *data, const GridS *grid, Index c) {
  return grid_cell(grid, c)->d * well(data, grid_centre(grid, c));
}

static Vector acceleration(const Probe *probe) {
  return vector_make(2, probe->domain->ndim > 1 ? -0.5 : 0, probe->domain->ndim > 2 ? 1 : 0);
}

static double slope(const void *data, Vector x) {
  return -vector_dot(acceleration(data), x);
}

static Conserved push(const void *data, Vector x, double time, Primitive w) {
  const Vector force = vector_scale(w.d, acceleration(data));
  return (Conserved){.m = force, .e = vector_dot(force, w.v)};
}

/* In its own frame this is at rest: a ripple in density, or if the gas is isothermal in the
 * concentration of a scalar. */
static Primitive falling_ripple(const void *data, Vector x, double time) {
  const Vector g = acceleration(data);
  const double ripple = 0.2 * sin(phase(data, vector_add(x, vector_scale(-0.5 * time * time, g))));
  return (Primitive){
      .d = 1 + HAS_ENERGY * ripple, .v = vector_scale(time, g), .p = 1, .r = {0.5 + ripple}};
}

/* d' = -d^2, v' = -2 t v, p' = -p cos t, and r' = -r. */
static Conserved decay(const void *data, Vector x, double time, Primitive w) {
  const Probe *probe = data;
  const double d_rate = -w.d * w.d;
  Conserved rate = {.d = d_rate, .m = vector_scale(d_rate - 2 * time * w.d, w.v)};
  if (HAS_ENERGY) {
    rate.e = (0.5 * d_rate - 2 * time * w.d) * vector_dot(w.v, w.v) -
             w.p * cos(time) / (probe->gas->gamma - 1);
  }
  rate.s[0] = (d_rate - w.d) * w.r[0];
  return rate;
}

static Primitive decaying_gas(const void *data, Vector x, double time) {
  return (Primitive){.d = 1 / (1 + time),
                     .v = vector_scale(exp(-time * time), vector_make(0.3, -0.2, 0.1)),
                     .p = exp(-sin(time)),
                     .r = {exp(-time)}};
}

/* The cell three quarters of the way along each side, which rank 0 does not own. */
static Conserved poison(const void *data, Vector x, double time, Primitive w) {
  const Probe *probe = data;
  const Index cell = domain_cell_at(probe->domain, x);
  bool here = time >= probe->nan_time;
  for (int dir = 0; dir < 3; dir++) {
    here = here && cell.n[dir] == 3 * probe->domain->nx[dir] / 4;
  }
  return (Conserved){.d = here ? NAN : 0};
}

static Conserved dawdle(const void *data, Vector x, double time, Primitive w) {
  const double start = comm_wall_time();
  while (x.y > 0 && ((const Probe *)data)->seed == 0 && comm_wall_time() < start + 2e-5) {
  }
  return (Conserved){0};
}

/* Each component varies along the others, and the part from the state not linearly. */
static Primitive swirl(const void *data, Vector x, double time) {
  Primitive w = breeze(data, x, time);
  w.v = vector_make(sin(2 * PI * x.y) + 0.3, sin(2 * PI * (x.x + x.z)), cos(2 * PI * x.x));
  w.b.x += 0.2 * cos(2 * PI * x.y);
  w.p = vector_length(x) < 0.2 ? 5 : 1;
  w.r[0] = x.x > 0;
  return w;
}

static Vector swirl_potential(const void *data, Vector x, double time) {
  const double angle = phase(data, x);
  return vector_scale(0.05, vector_make(sin(angle), cos(angle), sin(2 * angle)));
}

static Primitive still(const void *data, Vector x, double time) {
  Primitive w = breeze(data, x, time);
  w.d = 1.1;
  w.r[0] = 0.3;
  return w;
}

static Primitive gale(const void *data, Vector x, double time) {
  const Probe *probe = data;
  return (Primitive){.d = 1 + 1e-3 * problem_noise(probe->domain, x, 1, 0),
                     .v = vector_make(130, 130, 130),
                     .p = 1};
}

static void add_monopoles(void *data, Mesh *mesh) {
  *grid_face(mesh->grids, 0, index_make(NGHOST + 2, NGHOST + 2, 0)) += 0.01f;
}

static void leave_alone(const void *data, GridS *grid, Side side) {}

/* What eta_ohm = 0.01, eta_hall = 0.02 and eta_ambipolar = 0.03 give, with a d_ind of 0.5. */
static Diffusivities resistivity(const void *data, const GridS *grid, Index c) {
  const Conserved u = state_read(grid_cell(grid, c));
  return (Diffusivities){0.01, 0.02 * vector_length(u.b) / sqrt(u.d),
                         0.03 * vector_dot(u.b, u.b) / pow(u.d, 1.5)};
}

/* As a boundary, it sees the ghost cells within the domain whenever they have been filled. The
 * first fills come before the levels of the initial state have been made to agree. */
static void check_ghosts(const void *data, GridS *grid, Side side) {
  const Index ends = index_make(-1, -1, -(grid->domain->ndim > 2));
  const Box cells = box_intersect(box_intersect(grid->all, box_shift(grid->all, ends)),
                                  grid_local_box(grid, box_of_size(grid->domain->nx)));
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    if (fabs(grid_divergence(grid, c)) * grid->domain->dx.x > 1e-14 && grid->time > 0) {
      error_here("a ghost cell has a divergence");
    }
  }
}

/* What nu_iso = 0.01, nu_power = 1.5, nu_d_power = -1, and if there is heat kappa_iso = 0.02 and
 * kappa_power = 2.5 give; times `drift` + 1. */
static TransportCoefficients transport(const void *data, const GridS *grid, Index c) {
  const Primitive w = grid_primitive(grid, c);
  const double factor = ((const Probe *)data)->hooks.drift + 1;
  return (TransportCoefficients){.nu_iso = factor * 0.01 * pow(w.p / w.d, 1.5) / w.d,
                                 .kappa_iso = HAS_ENERGY * 0.02 * pow(w.p / w.d, 2.5)};
}

/* A few blocks want to be split, and others every 0.01 in time. */
static Verdict at_random(const void *data, const GridS *grid, Box cells) {
  const Probe *probe = data;
  const Index first = grid_global_index(grid, cells.lo);
  uint64_t bits = random_bits(probe->seed, (uint64_t)(100 * grid->time));
  for (int dir = 0; dir < 3; dir++) {
    bits = random_bits(bits + grid->domain->level, first.n[dir]);
  }
  if (grid->domain->curved) { /* Those grids have few blocks. */
    return grid->domain->level == 0 && bits % 2 == 0 ? VERDICT_REFINE : VERDICT_COARSEN;
  }
  return bits % (4U << (grid->domain->ndim + grid->domain->level)) < 2 ? VERDICT_REFINE
                                                                       : VERDICT_COARSEN;
}

static Primitive steepening(const void *data, Vector x, double time) {
  return simple_wave(((const Probe *)data)->domain->ndim, x, time);
}

static void choose_barotrope(const char *how, Problem *problem) {
  problem->pressure = strcmp(how, "falling") == 0 ? falling_pressure : shallow_pressure;
  problem->initial.state = problem->exact.state =
      strcmp(how, "collision") == 0 ? collision : steepening;
}

static const Variable history[] = {{.name = "well PE", .value = potential_energy}, {0}};

static void setup(void *data, const Setup *setup) {
  Probe *probe = data;
  Problem *problem = setup->problem;
  probe->domain = setup->domain;
  probe->gas = setup->gas;
  if (strcmp(probe->test, "hooks") == 0) {
    choose_hooks(&probe->hooks, setup);
  } else if (strcmp(probe->test, "globe") == 0) {
    choose_globe(&probe->globe, probe->hooks.how, setup);
  } else if (strcmp(probe->test, "barotrope") == 0) {
    choose_barotrope(probe->hooks.how, problem);
  } else if (strcmp(probe->test, "well") == 0) {
    problem->potential = well;
    problem->history = history;
  } else if (strcmp(probe->test, "fall") == 0) {
    problem->potential = slope;
    problem->initial.state = problem->exact.state = falling_ripple;
  } else if (strcmp(probe->test, "push") == 0) {
    problem->source = push;
    problem->initial.state = problem->exact.state = falling_ripple;
  } else if (strcmp(probe->test, "decay") == 0) {
    problem->source = decay;
    problem->initial.state = problem->exact.state = decaying_gas;
  } else if (strcmp(probe->test, "swirl") == 0 || strcmp(probe->test, "resistive") == 0) {
    problem->resistivity = strcmp(probe->test, "resistive") == 0 ? resistivity : NULL;
    problem->initial = (Solution){.state = swirl, .vector_potential = swirl_potential};
  } else if (strcmp(probe->test, "ghostly") == 0) {
    problem->boundary[SIDE_IX1] = check_ghosts;
    problem->initial = (Solution){.state = swirl, .vector_potential = swirl_potential};
  } else if (strcmp(probe->test, "lopsided") == 0) {
    problem->source = dawdle;
  } else if (strcmp(probe->test, "viscous") == 0) {
    problem->transport = transport;
    problem->initial = (Solution){.state = swirl, .vector_potential = swirl_potential};
  } else if (strcmp(probe->test, "gale") == 0) {
    problem->initial.state = gale;
  } else if (strcmp(probe->test, "monopole") == 0) {
    problem->in_loop = add_monopoles;
  } else if (strcmp(probe->test, "nan") != 0) {
    problem->initial.state = problem->exact.state = still;
    for (Side side = 0; side < SIDE_COUNT && strcmp(probe->test, "fixed") == 0; side++) {
      problem->boundary[side] = leave_alone;
    }
  } else {
    problem->source = poison;
  }
}

const Problem THIS_PROBLEM = {
    .summary = "Small flows for the tests of gravity, source terms and failure",
    .keys = keys,
    .data_size = sizeof(Probe),
    .setup = setup,
    .initial = {.state = breeze},
    .refine = at_random,
    .error_file = "probe-errors.dat",
};
