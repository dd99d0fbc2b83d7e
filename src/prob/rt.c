/* The Rayleigh-Taylor instability: Stone et al. (2008) sections 8.3 and 8.4, figures 18 and 27.
 * Heavy gas rests on light gas of density 1. The height z is the last of the grid's coordinates. */
#include "prob/color.h"
#include "prob/harmonic.h"

#include <string.h>

typedef struct {
  int iprob;
  double amp, rhoh, gravity, L_rot, b0, angle;
  const char *shape;
  int64_t seed;
  const Domain *domain;
  int up;                    /* The direction of z. */
  double interface_pressure; /* It makes the sound speed 1 in the light gas. */
  bool cosine;
} RayleighTaylor;

enum { SINGLE_MODE = 1, RANDOM, FIELD_BELOW, FIELD_TURNS, FIELD_TWISTS };

static const Key keys[] = {
    KEY(RayleighTaylor, iprob, KEY_REQUIRED, "[1, 5]",
        "1: a single mode; otherwise random. In 3D, 3 has no field in the heavy gas, 4 turns it "
        "there by `angle`, and 5 spreads that turn over L_rot"),
    KEY(RayleighTaylor, amp, KEY_REQUIRED, KEY_ANY, "Amplitude of the vertical velocity"),
    KEY(RayleighTaylor, shape, "bump", "bump|cosine",
        "Horizontal profile of the single mode: (1 + cos kx) / 2 or cos kx"),
    KEY(RayleighTaylor, seed, "1", KEY_ANY, "Seed of the random velocities"),
    KEY(RayleighTaylor, rhoh, KEY_OPTIONAL, "(0, inf)",
        "Density of the heavy gas; by default 2 in 2D and 3 in 3D"),
    KEY(RayleighTaylor, gravity, "0.1", "[0, inf)", "The acceleration downwards"),
    KEY(RayleighTaylor, b0, KEY_REQUIRED, KEY_ANY, "Strength of the field, which is along x1",
        .needs = NEEDS_MHD),
    KEY(RayleighTaylor, angle, "0", KEY_ANY, "Turn of the field towards x2, in degrees",
        .needs = NEEDS_MHD),
    KEY(RayleighTaylor, L_rot, "0", "[0, inf)", "Thickness of the layer in which it turns",
        .needs = NEEDS_MHD),
    KEY_END,
};

/* Beyond a wall the potential is mirrored along with the gas. The ghost cells then stay an exact
 * image, so that no mass, energy or field crosses the wall. */
static double potential(const void *data, Vector x) {
  const RayleighTaylor *rt = data;
  const double z = x.c[rt->up], bottom = rt->domain->min.c[rt->up], top = rt->domain->max.c[rt->up];
  return rt->gravity * (z < bottom ? 2 * bottom - z : z > top ? 2 * top - z : z);
}

static double vertical_velocity(const RayleighTaylor *rt, Vector x) {
  const Vector side = rt->domain->length;
  const double taper = 1 + cos(2 * PI * x.c[rt->up] / side.c[rt->up]); /* 0 at the walls. */
  if (rt->iprob != SINGLE_MODE) {
    return rt->amp * taper * problem_noise(rt->domain, x, (uint64_t)rt->seed, 0);
  }
  double profile = 1;
  for (int dir = 0; dir < rt->up; dir++) {
    const double wave = harmonic_across(rt->domain, dir, x).cos;
    profile *= rt->cosine ? wave : (1 + wave) / 2;
  }
  return rt->amp * profile * taper / 2;
}

static Vector field(const RayleighTaylor *rt, double z) {
  const int kind = rt->domain->ndim == 3 ? rt->iprob : RANDOM;
  double turn = kind == FIELD_TURNS || kind == FIELD_TWISTS ? z > 0 : 0;
  if (kind == FIELD_TWISTS && fabs(z) < rt->L_rot / 2) {
    turn = 0.5 + z / rt->L_rot;
  }
  const double theta = turn * rt->angle * PI / 180;
  const double strength = kind == FIELD_BELOW && z > 0 ? 0 : rt->b0;
  return vector_scale(strength, vector_make(cos(theta), sin(theta), 0));
}

static Primitive state(const void *data, Vector x, double time) {
  const RayleighTaylor *rt = data;
  const double z = x.c[rt->up];
  Primitive w = {.d = z > 0 ? rt->rhoh : 1, .b = field(rt, z), .r = {z > 0}};
  w.p = rt->interface_pressure - w.d * potential(rt, x);
  w.v.c[rt->up] = vertical_velocity(rt, x);
  return w;
}

static void wall(const void *data, GridS *grid, Side side) {
  boundary_apply(grid, side, BOUNDARY_REFLECTING);
}

static void setup(void *data, const Setup *setup) {
  RayleighTaylor *rt = data;
  const Domain *domain = setup->domain;
  rt->domain = domain;
  rt->up = domain->ndim - 1;
  rt->interface_pressure = 1 / setup->gas->gamma;
  rt->cosine = strcmp(rt->shape, "cosine") == 0;
  if (isnan(rt->rhoh)) {
    rt->rhoh = domain->ndim == 2 ? 2 : 3;
  }
  const double ceiling = rt->interface_pressure / (rt->rhoh * rt->gravity);
  if (domain->max.c[rt->up] >= ceiling) {
    input_fail(setup->input, "domain1", domain->ndim == 2 ? "x2max" : "x3max",
               "the pressure falls to 0 at a height of %g", ceiling);
  }
  if (setup->physics->eta_hall != 0) {
    input_fail(setup->input, "physics", "eta_hall",
               "does not work with this problem's reflecting walls");
  }
  setup->problem->boundary[side_make(rt->up, false)] = wall;
  setup->problem->boundary[side_make(rt->up, true)] = wall;
}

static double energy_with_potential(const void *data, const GridS *grid, Index c) {
  const Conserved u = state_read(grid_cell(grid, c));
  return u.e + u.d * potential(data, grid_centre(grid, c));
}

static const Variable history[] = {{.name = "E+PE", .value = energy_with_potential}, {0}};
static const Variable variables[] = {COLOR_VARIABLE, {0}};

const Problem THIS_PROBLEM = {
    .summary = "The Rayleigh-Taylor instability; the first scalar marks the heavy gas",
    .grids = GRIDS_CARTESIAN,
    .needs = NEEDS_ADIABATIC,
    .min_ndim = 2,
    .keys = keys,
    .data_size = sizeof(RayleighTaylor),
    .setup = setup,
    .initial = {.state = state},
    .potential = potential,
    .static_potential = true,
    .history = history,
    .variables = variables,
};
