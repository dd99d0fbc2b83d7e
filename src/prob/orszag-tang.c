/* The vortex of Orszag & Tang (1979): Stone et al. (2008) section 8.4, figures 22 to 24. */
#include "prob/harmonic.h"

typedef struct {
  double origin;
  const Domain *domain;
} Vortex;

static const Key keys[] = {
    KEY(Vortex, origin, "0", KEY_ANY, "The x1 and x2 of the corner of the paper's square"),
    KEY_END,
};

static Vector from_corner(const Vortex *vortex, Vector x) {
  return vector_make(x.x - vortex->origin, x.y - vortex->origin, x.z);
}

static void setup(void *data, const Setup *setup) {
  ((Vortex *)data)->domain = setup->domain;
}

static Primitive state(const void *data, Vector x, double time) {
  const Domain *domain = ((const Vortex *)data)->domain;
  x = from_corner(data, x);
  return (Primitive){
      .d = 25 / (36 * PI),
      .v = vector_make(-harmonic_at(domain, 1, x, 1).sin, harmonic_at(domain, 0, x, 1).sin, 0),
      .p = 5 / (12 * PI),
  };
}

static Vector vector_potential(const void *data, Vector x, double time) {
  const Domain *domain = ((const Vortex *)data)->domain;
  x = from_corner(data, x);
  const double b0 = 1 / sqrt(4 * PI);
  const double cos_2x = harmonic_at(domain, 0, x, 0.5).cos,
               cos_y = harmonic_at(domain, 1, x, 1).cos;
  return vector_make(0, 0, b0 * (cos_2x / (4 * PI) + cos_y / (2 * PI)));
}

const Problem THIS_PROBLEM = {
    .summary = "The Orszag-Tang vortex, in a periodic unit square",
    .grids = GRIDS_CARTESIAN,
    .needs = NEEDS_MHD,
    .min_ndim = 2,
    .keys = keys,
    .data_size = sizeof(Vortex),
    .setup = setup,
    .initial = {.state = state, .vector_potential = vector_potential},
};
