/* The vortex of Orszag & Tang (1979): Stone et al. (2008) section 8.4, figures 22 to 24. */
#include "prob/problem.h"

static Primitive state(const void *data, Vector x, double time) {
  return (Primitive){
      .d = 25 / (36 * PI),
      .v = vector_make(-sin(2 * PI * x.y), sin(2 * PI * x.x), 0),
      .p = 5 / (12 * PI),
  };
}

static Vector vector_potential(const void *data, Vector x, double time) {
  const double b0 = 1 / sqrt(4 * PI);
  return vector_make(0, 0, b0 * (cos(4 * PI * x.x) / (4 * PI) + cos(2 * PI * x.y) / (2 * PI)));
}

const Problem THIS_PROBLEM = {
    .summary = "The Orszag-Tang vortex, in a periodic unit square",
    .needs = NEEDS_MHD,
    .min_ndim = 2,
    .initial = {.state = state, .vector_potential = vector_potential},
};
