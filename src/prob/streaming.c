/* Dust and gas that drift past each other in a Keplerian shearing box, in the equilibrium of
 * Nakagawa, Sekiya & Hayashi (1986) for any number of species. It is unstable (Youdin & Goodman
 * 2005). */
#include "input/number.h"
#include "prob/problem.h"

enum { MOST = 64 };

/* A mode of table 1 of Youdin & Johansen (2007), which has a Stokes number of 0.1 and a headwind of
 * a twentieth of the sound speed. Each pair is a real and an imaginary part, for a wave of 1 in the
 * dust's density. Velocities are radial, azimuthal and vertical, in units of the headwind. */
typedef struct {
  const char *name;
  double dust_to_gas, wavenumber; /* The second is times the headwind over omega. */
  double d[2], gas[3][2], dust[3][2];
} Mode;

static const Mode modes[] = {
    {"lina",
     3,
     30,
     {0.0000224, 0.0000212},
     {{-0.1691398, 0.0361553}, {0.1336704, 0.0591695}, {0.1691389, -0.0361555}},
     {{-0.1398623, 0.0372951}, {0.1305628, 0.0640574}, {0.1639549, -0.0233277}}},
    {"linb",
     0.2,
     6,
     {-0.0000067, -0.0000691},
     {{-0.0174121, -0.2770347}, {0.2767976, -0.0187568}, {0.0174130, 0.2770423}},
     {{0.0462916, -0.2743072}, {0.2739304, 0.0039293}, {0.0083263, 0.2768866}}}};

typedef struct {
  double amp;
  const char *mode_name;
  const Mode *mode; /* Or NULL. */
  const Domain *domain;
  int azimuth;
  double headwind, stokes[MOST];
  double radial, azimuthal; /* The gas's velocity, relative to Kepler's. */
} Streaming;

static const Key keys[] = {
    KEY(Streaming, amp, "0", "(-1, 1)",
        "Of a wave in the grains' masses, with one wavelength along x and one along z"),
    KEY_NAMED("mode", Streaming, mode_name, KEY_OPTIONAL, "lina|linb",
              "Makes that wave an eigenmode of Youdin & Johansen (2007), whose parameters the run "
              "must have"),
    KEY_END,
};

/* The module has yet to read its block. */
static int read_dust(const Setup *setup, const char *key, double *values) {
  const Entry *entry = input_peek(setup->input, "dust", key);
  const int count = entry ? number_list(entry->value, values, MOST) : 0;
  if (count < 1) {
    input_fail(setup->input, "dust", key, "must be given as numbers, for this problem");
  }
  return count;
}

static bool differs(double a, double b) {
  return !(fabs(a - b) < 1e-5 * b);
}

static void choose_mode(Streaming *box, const Setup *setup, int species, double dust_to_gas) {
  const Mode *mode = box->mode = &modes[strcmp(box->mode_name, modes[0].name) != 0];
  const double length = 2 * PI * box->headwind / (mode->wavenumber * setup->physics->omega);
  if (HAS_ENERGY || species > 1 || differs(box->stokes[0], 0.1) ||
      differs(dust_to_gas, mode->dust_to_gas) ||
      differs(setup->gas->iso_csound, 20 * box->headwind) ||
      3 - box->azimuth >= box->domain->ndim || differs(box->domain->length.x, length) ||
      differs(box->domain->length.c[3 - box->azimuth], length)) {
    input_fail(
        setup->input, "problem", "mode",
        "needs isothermal gas with iso_csound = 20 headwind, one species with stopping_time = "
        "0.1 / omega and dust_to_gas = %g, and a box that is %.7g long in x and in z",
        mode->dust_to_gas, length);
  }
}

static void setup(void *data, const Setup *setup) {
  Streaming *box = data;
  const Physics *physics = setup->physics;
  if (!(physics->omega > 0) || physics->qshear != 1.5) {
    input_fail(setup->input, "physics", "omega",
               "must be positive, with qshear = 1.5, for this problem");
  }
  double values[MOST];
  read_dust(setup, "headwind", values);
  box->headwind = values[0];
  box->domain = setup->domain;
  box->azimuth = physics_azimuth(physics, setup->domain->ndim);
  const int species = read_dust(setup, "stopping_time", box->stokes);
  const int shares = read_dust(setup, "dust_to_gas", values);
  double a = 0;
  double b = 1;
  for (int n = 0; n < species; n++) {
    box->stokes[n] *= physics->omega;
    const double weight = values[n < shares ? n : 0] / (1 + box->stokes[n] * box->stokes[n]);
    a += weight * box->stokes[n];
    b += weight;
  }
  box->radial = 2 * box->headwind * a / (a * a + b * b);
  box->azimuthal = -box->headwind * b / (a * a + b * b);
  if (box->mode_name) {
    choose_mode(box, setup, species, values[0]);
  }
}

/* It stands along z, where only the vertical velocity is odd. */
static double wave(const Streaming *box, const double part[2], bool odd, Vector x) {
  const int vertical = 3 - box->azimuth;
  const double kx = 2 * PI * x.x / box->domain->length.x;
  const double kz =
      vertical < box->domain->ndim ? 2 * PI * x.c[vertical] / box->domain->length.c[vertical] : 0;
  return box->amp * (odd ? -(part[0] * sin(kx) + part[1] * cos(kx)) * sin(kz)
                         : (part[0] * cos(kx) - part[1] * sin(kx)) * cos(kz));
}

static Vector add_wave(const Streaming *box, Vector v, const double parts[3][2], Vector x) {
  const int directions[3] = {0, box->azimuth, 3 - box->azimuth};
  for (int n = 0; n < 3; n++) {
    v.c[directions[n]] += box->headwind * wave(box, parts[n], n == 2, x);
  }
  return v;
}

/* The box orbits with the gas as it would without dust. */
static Vector velocity(const Streaming *box, double radial, double azimuthal) {
  Vector v = vector_make(radial, 0, 0);
  v.c[box->azimuth] = azimuthal + box->headwind;
  return v;
}

static Primitive state(const void *data, Vector x, double time) {
  const Streaming *box = data;
  Primitive w = {.d = 1, .v = velocity(box, box->radial, box->azimuthal), .p = 1};
  if (box->mode) {
    w.d += wave(box, box->mode->d, false, x);
    w.v = add_wave(box, w.v, box->mode->gas, x);
  }
  return w;
}

static void grain(const void *data, Grain *grain) {
  const Streaming *box = data;
  const double stokes = box->stokes[grain->species];
  const double share = 1 / (1 + stokes * stokes);
  grain->v = velocity(box, share * (box->radial + 2 * stokes * box->azimuthal),
                      share * (box->azimuthal - 0.5 * stokes * box->radial));
  grain->mass *= 1 + wave(box, (double[]){1, 0}, false, grain->x);
  if (box->mode) { /* Its share was of the gas with its wave. */
    grain->mass /= 1 + wave(box, box->mode->d, false, grain->x);
    grain->v = add_wave(box, grain->v, box->mode->dust, grain->x);
  }
}

const Problem THIS_PROBLEM = {
    .summary = "Dust that drifts through the gas of a shearing box: the streaming instability",
    .grids = GRIDS_EQUAL_BOXES,
    .keys = keys,
    .data_size = sizeof(Streaming),
    .setup = setup,
    .initial = {.state = state},
    .grain = grain,
};
