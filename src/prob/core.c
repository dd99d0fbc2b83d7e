/* A cloud core at the origin of any grid, about to collapse. It turns about z, and its field is
 * along z. The ripple is that of Boss & Bodenheimer (1979). */
#include "prob/problem.h"

typedef struct {
  double radius, d, flat, contrast, pres, omega, ripple, mass_to_flux, d_stiff, gamma_stiff;
  double field, sound2;
} Core;

static const Key keys[] = {
    KEY(Core, radius, "1", "(0, inf)", "The core's radius"),
    KEY(Core, d, "1", "(0, inf)", "Its central density"),
    KEY(Core, flat, KEY_OPTIONAL, "(0, inf)",
        "The density goes as 1 / (1 + (r / flat)^2), much as in a Bonnor-Ebert sphere; left out, "
        "it is uniform"),
    KEY(Core, contrast, "100", "[1, inf)", "The density at its edge over that of the gas outside"),
    KEY(Core, pres, KEY_REQUIRED, "(0, inf)",
        "The central pressure. The core has one temperature, and the gas outside has the pressure "
        "of its edge",
        .needs = NEEDS_ADIABATIC),
    KEY(Core, omega, "0", KEY_ANY, "Its angular velocity"),
    KEY(Core, ripple, "0", "(-1, 1)", "Its density is multiplied by 1 + ripple cos(2 phi)"),
    KEY(Core, mass_to_flux, KEY_OPTIONAL, "(0, inf)",
        "Its mass over its flux, in units of the critical ratio of Mouschovias & Spitzer (1976); "
        "left out, there is no field",
        .needs = NEEDS_MHD),
    KEY(Core, d_stiff, KEY_OPTIONAL, "(0, inf)",
        "Given, P = iso_csound^2 d (1 + (d / d_stiff)^(gamma_stiff - 1))",
        .needs = NEEDS_ISOTHERMAL),
    KEY(Core, gamma_stiff, "1.6666666666666667", "(1, inf)", "The exponent of the dense gas",
        .needs = NEEDS_ISOTHERMAL),
    KEY_END,
};

static double profile(const Core *core, double r) {
  return isnan(core->flat) ? 1 : 1 / (1 + pow(r / core->flat, 2));
}

static double mass_of(const Core *core) {
  const double x = core->radius / core->flat;
  const double mean = x > 1e-3 ? 3 * (x - atan(x)) / (x * x * x) : 1;
  return 4 * PI / 3 * pow(core->radius, 3) * core->d * mean;
}

static Primitive state(const void *data, Vector x, double time) {
  const Core *core = data;
  const double r = vector_length(x);
  const double shape = profile(core, fmin(r, core->radius));
  Primitive w = {.d = core->d * shape / core->contrast,
                 .p = core->pres * shape,
                 .b = vector_make(0, 0, core->field)};
  if (r < core->radius) {
    const double across2 = x.x * x.x + x.y * x.y;
    const double cos_2phi = across2 > 0 ? (x.x * x.x - x.y * x.y) / across2 : 0;
    w.d = core->d * shape * (1 + core->ripple * cos_2phi);
    w.v = vector_make(-core->omega * x.y, core->omega * x.x, 0);
  }
  return w;
}

static double pressure(const void *data, double d) {
  const Core *core = data;
  return core->sound2 * d * (1 + pow(d / core->d_stiff, core->gamma_stiff - 1));
}

static void refuse_what_the_grid_cannot_hold(const Core *core, const Setup *setup) {
  const Domain *domain = setup->domain;
  const int least_ndim = domain->coordinates == COORDINATES_SPHERICAL      ? 1
                         : domain->coordinates == COORDINATES_AXISYMMETRIC ? 2
                                                                           : 3;
  if (domain->ndim < least_ndim) {
    input_fail(setup->input, "mesh", "coordinates", "a core needs %d dimensions in these",
               least_ndim);
  }
  if (domain->ndim < 3 && core->ripple != 0) {
    input_fail(setup->input, "problem", "ripple", "needs a 3D grid");
  }
  if (domain->ndim == 1 && (core->omega != 0 || core->field != 0)) {
    input_fail(setup->input, "problem", core->omega != 0 ? "omega" : "mass_to_flux",
               "a 1D grid has no axis");
  }
}

static void setup(void *data, const Setup *setup) {
  Core *core = data;
  if (HAS_FIELD && !isnan(core->mass_to_flux)) {
    const double G = setup->physics->four_pi_G / (4 * PI);
    if (!(G > 0)) {
      input_fail(setup->input, "problem", "mass_to_flux", "needs physics/four_pi_G");
    }
    /* In Gaussian units, whose field is sqrt(4 pi) times ours. */
    const double critical = 0.53 / (3 * PI) * sqrt(5 / G);
    const double flux = mass_of(core) / (core->mass_to_flux * critical);
    core->field = flux / (PI * core->radius * core->radius) / sqrt(4 * PI);
  }
  refuse_what_the_grid_cannot_hold(core, setup);
  if (!HAS_ENERGY && !isnan(core->d_stiff)) {
    core->sound2 = setup->gas->iso_csound * setup->gas->iso_csound;
    setup->problem->pressure = pressure;
  }
}

const Problem THIS_PROBLEM = {
    .summary = "A cloud core at the origin, which may turn about z and have a field along it",
    .keys = keys,
    .data_size = sizeof(Core),
    .setup = setup,
    .initial = {.state = state, .cartesian = true},
};
