/* The Rankine-Hugoniot relations for a hydrodynamic shock normal to x1. */
#ifndef ATHENA_PROB_SHOCK_JUMP_H
#define ATHENA_PROB_SHOCK_JUMP_H

#include "prob/problem.h"

/* Both states in the frame of the shock, through which the gas flows towards +x1. */
typedef struct {
  Primitive upstream, downstream;
} ShockJump;

/* Upstream the density is 1, and the sound speed is 1 or iso_csound. */
static inline ShockJump shock_jump(const Gas *gas, double mach) {
  const double gamma = HAS_ENERGY ? gas->gamma : 1, a = HAS_ENERGY ? 1 : gas->iso_csound;
  const double compression = (gamma + 1) / (gamma - 1 + 2 / (mach * mach));
  const double pressure_ratio = (2 * gamma * mach * mach - gamma + 1) / (gamma + 1);
  const double v = mach * a, p = a * a / gamma;
  return (ShockJump){
      .upstream = {.d = 1, .v.x = v, .p = p},
      .downstream = {.d = compression, .v.x = v / compression, .p = p * pressure_ratio},
  };
}

#endif
