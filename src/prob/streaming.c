/* Dust and gas that drift past each other in a Keplerian shearing box, in the equilibrium of
 * Nakagawa, Sekiya & Hayashi (1986) for any number of species. It is unstable (Youdin & Goodman
 * 2005). */
#include "input/number.h"
#include "prob/problem.h"

enum { MOST = 64 };

typedef struct {
  double amp;
  const Domain *domain;
  int azimuth;
  double headwind, stokes[MOST];
  double radial, azimuthal; /* The gas's velocity, relative to Kepler's. */
} Streaming;

static const Key keys[] = {
    KEY(Streaming, amp, "0", "(-1, 1)",
        "Of a wave in the grains' masses, with one wavelength along x and one along z"),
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
}

/* The box orbits with the gas as it would without dust. */
static Vector velocity(const Streaming *box, double radial, double azimuthal) {
  Vector v = vector_make(radial, 0, 0);
  v.c[box->azimuth] = azimuthal + box->headwind;
  return v;
}

static Primitive state(const void *data, Vector x, double time) {
  const Streaming *box = data;
  return (Primitive){.d = 1, .v = velocity(box, box->radial, box->azimuthal), .p = 1};
}

static void grain(const void *data, Grain *grain) {
  const Streaming *box = data;
  const double stokes = box->stokes[grain->species];
  const double share = 1 / (1 + stokes * stokes);
  grain->v = velocity(box, share * (box->radial + 2 * stokes * box->azimuthal),
                      share * (box->azimuthal - 0.5 * stokes * box->radial));
  double wave = box->amp;
  for (int dir = 0; dir < box->domain->ndim; dir++) {
    wave *= dir == box->azimuth ? 1 : cos(2 * PI * grain->x.c[dir] / box->domain->length.c[dir]);
  }
  grain->mass *= 1 + wave;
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
