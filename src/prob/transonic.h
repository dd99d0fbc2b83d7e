/* Steady radial flow of a polytropic or isothermal gas past a sonic point, in the field of a point
 * mass: Bondi's accretion and Parker's wind. */
#ifndef ATHENA_PROB_TRANSONIC_H
#define ATHENA_PROB_TRANSONIC_H

#include "prob/open_sides.h"

typedef struct {
  double d0, c0; /* The density and sound speed of a state from which the enthalpy is counted. */
  double gamma, gm;
  double rate;      /* Of mass through a whole sphere: positive outwards. */
  double bernoulli; /* v^2/2 + enthalpy - gm/r */
  double r_sonic;
  double b_flux; /* r^2 times a radial field, which exerts no force. */
} Transonic;

/* By how much Bernoulli's sum is too large at r if the speed is c0 e^y, in units of c0^2; and its
 * slope. It is convex, and least where the flow would be sonic. */
static inline double transonic_excess(const Transonic *flow, double r, double log_flux, double y,
                                      double *slope) {
  const double log_d = log_flux - y;
  const double warming = expm1((flow->gamma - 1) * log_d);
  const double enthalpy = flow->gamma == 1 ? log_d : warming / (flow->gamma - 1);
  const double speed2 = exp(2 * y);
  *slope = speed2 - (1 + warming);
  return 0.5 * speed2 + enthalpy - (flow->bernoulli + flow->gm / r) / (flow->c0 * flow->c0);
}

/* Newton's method, which from beyond the root of a convex function never overshoots. */
static inline double transonic_speed(const Transonic *flow, double r) {
  const double log_flux = log(fabs(flow->rate) / (4 * PI * r * r * flow->d0 * flow->c0));
  const double sonic = log_flux * (flow->gamma - 1) / (flow->gamma + 1);
  const double branch = (flow->rate > 0) == (r > flow->r_sonic) ? 1 : -1;
  double slope = 0;
  double y = sonic + branch;
  while (transonic_excess(flow, r, log_flux, y, &slope) < 0) {
    y += y - sonic;
  }
  for (;;) {
    const double next = y - transonic_excess(flow, r, log_flux, y, &slope) / slope;
    if (!(branch * (y - next) > 0 && branch * (next - sonic) > 0)) {
      return flow->c0 * exp(y);
    }
    y = next;
  }
}

/* The problem's struct must be a Transonic, or begin with one. */
static inline Primitive transonic_state(const void *data, Vector x, double time) {
  const Transonic *flow = data;
  const double v = copysign(transonic_speed(flow, x.x), flow->rate);
  const double d = flow->rate / (4 * PI * x.x * x.x * v);
  return (Primitive){
      .d = d,
      .v = vector_make(v, 0, 0),
      .p = flow->d0 * flow->c0 * flow->c0 / flow->gamma * pow(d / flow->d0, flow->gamma),
      .b = vector_make(flow->b_flux / (x.x * x.x), 0, 0),
  };
}

/* What a whole sphere would pass, if it were all like this cell: positive along the exact flow. */
static inline double transonic_rate(const void *data, const GridS *grid, Index c) {
  const double r = grid_centre(grid, c).x;
  return copysign(4 * PI * r * r, ((const Transonic *)data)->rate) * grid_cell(grid, c)->M1;
}

/* Takes the gas from the input, and holds the open sides. */
static inline void transonic_take(Transonic *flow, const Setup *setup, double gm) {
  flow->gamma = HAS_ENERGY ? setup->gas->gamma : 1;
  flow->c0 = HAS_ENERGY ? flow->c0 : setup->gas->iso_csound;
  flow->gm = gm;
  open_sides_choose(setup, open_sides_hold);
}

/* The same for a spherical grid around the mass physics/gm. */
static inline void transonic_setup(Transonic *flow, const Setup *setup) {
  transonic_take(flow, setup, setup->physics->gm);
  if (flow->gm == 0) {
    input_fail(setup->input, "physics", "gm", "must be above 0: this flow needs a central mass");
  }
  if (domain_coordinate(setup->domain, 0, -NGHOST) <= 0) {
    input_fail(setup->input, setup->settings->root, "x1min",
               "must leave room for %d ghost cells outside r = 0, where the flow is singular. "
               "Raise it, or set x1rat = log",
               NGHOST);
  }
}

#endif
