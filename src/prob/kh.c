/* The Kelvin-Helmholtz instability of a flow along x1 that is sheared in x2. */
#include "prob/color.h"
#include "prob/harmonic.h"

typedef struct {
  int iprob;
  double vflow, drat, amp, b0, width;
  const char *shape;
  int64_t seed;
  const Domain *domain;
} KelvinHelmholtz;

static const Key keys[] = {
    KEY(KelvinHelmholtz, iprob, KEY_REQUIRED, "[1, 4]",
        "1: slip surfaces at x2 = -1/4 and 1/4, with noise; 2: a smooth layer at 0, with one mode; "
        "3: smooth layers at -1/2 and 1/2 around light gas, with one mode; 4: the test of Lecoanet "
        "et al. (2016), whose field turns over at the layers"),
    KEY(KelvinHelmholtz, vflow, KEY_REQUIRED, KEY_ANY, "Speed of each stream"),
    KEY(KelvinHelmholtz, drat, KEY_REQUIRED, "(0, inf)",
        "Density of the middle stream of iprob 1 and 4"),
    KEY(KelvinHelmholtz, amp, KEY_REQUIRED, KEY_ANY, "Amplitude of the perturbation"),
    KEY(KelvinHelmholtz, b0, KEY_REQUIRED, KEY_ANY, "Field along x1", .needs = NEEDS_MHD),
    KEY(KelvinHelmholtz, width, "0.05", "(0, inf)", "Of the layers of iprob 2 and 4"),
    KEY(KelvinHelmholtz, shape, "sine", "sine|cosine", "Of the mode along x1"),
    KEY(KelvinHelmholtz, seed, "1", KEY_ANY, "Seed of the noise"),
    KEY_END,
};

static void setup(void *data, const Setup *setup) {
  KelvinHelmholtz *kh = data;
  kh->domain = setup->domain;
}

static Primitive slip_surfaces(const KelvinHelmholtz *kh, Vector x) {
  const bool middle = fabs(x.y) < 0.25;
  const double speed = kh->vflow + kh->amp * problem_noise(kh->domain, x, (uint64_t)kh->seed, 0);
  const double across = kh->amp * problem_noise(kh->domain, x, (uint64_t)kh->seed, 1);
  return (Primitive){
      .d = middle ? kh->drat : 1,
      .v = vector_make(middle ? -speed : speed, across, 0),
      .p = 2.5,
      .r = {middle},
  };
}

/* One wave along x1, confined to about `width` on each side of a shear layer. */
static double mode(const KelvinHelmholtz *kh, Vector x, double height, double width) {
  const Harmonic wave = harmonic_at(kh->domain, 0, x, 1);
  return (kh->shape[0] == 's' ? wave.sin : wave.cos) * exp(-height * height / (width * width));
}

static Primitive one_layer(const KelvinHelmholtz *kh, Vector x) {
  return (Primitive){
      .d = 1,
      .v = vector_make(kh->vflow * tanh(x.y / kh->width), kh->amp * mode(kh, x, x.y, 0.2), 0),
      .p = 1,
      .r = {x.y > 0},
  };
}

static Primitive two_layers(const KelvinHelmholtz *kh, Vector x) {
  const double height = fabs(x.y) - 0.5, step = tanh(height / 0.01);
  const double outwards = kh->amp * kh->vflow * mode(kh, x, height, 0.1);
  return (Primitive){
      .d = 0.505 + 0.495 * step,
      .v = vector_make(kh->vflow * step, x.y < 0 ? -outwards : outwards, 0),
      .p = 1,
      .r = {height < 0},
  };
}

/* Their equations 8, on -1 < x2 < 1. */
static Primitive lecoanet(const KelvinHelmholtz *kh, Vector x) {
  const double middle = 0.5 * (tanh((x.y + 0.5) / kh->width) - tanh((x.y - 0.5) / kh->width));
  const double across = mode(kh, x, x.y + 0.5, 0.2) + mode(kh, x, x.y - 0.5, 0.2);
  return (Primitive){
      .d = 1 + (kh->drat - 1) * middle,
      .v = vector_make(kh->vflow * (2 * middle - 1), -kh->amp * across, 0),
      .p = 10,
      .r = {1 - middle},
  };
}

static Primitive state(const void *data, Vector x, double time) {
  static Primitive (*const flows[])(const KelvinHelmholtz *, Vector) = {slip_surfaces, one_layer,
                                                                        two_layers, lecoanet};
  const KelvinHelmholtz *kh = data;
  Primitive w = flows[kh->iprob - 1](kh, x);
  w.b.x = kh->b0 * (kh->iprob == 4 ? tanh((fabs(x.y) - 0.5) / kh->width) : 1);
  return w;
}

static double field_component(const void *dir, const GridS *grid, Index c) {
  return state_read(grid_cell(grid, c)).b.c[*(const int *)dir];
}

static const int directions[] = {0, 1, 2};
static const Variable mean_field[] = {
    {"<Bx>", field_component, &directions[0]},
    {"<By>", field_component, &directions[1]},
    {"<Bz>", field_component, &directions[2]},
    {0},
};
static const Variable variables[] = {COLOR_VARIABLE, {0}};

const Problem THIS_PROBLEM = {
    .summary = "The Kelvin-Helmholtz instability; the first scalar marks one stream",
    .grids = GRIDS_CARTESIAN,
    .min_ndim = 2,
    .keys = keys,
    .data_size = sizeof(KelvinHelmholtz),
    .setup = setup,
    .initial = {.state = state},
    .history = HAS_FIELD ? mean_field : NULL,
    .variables = variables,
};
