/* Roe's solver without its fallback, for tests of when that is needed. */
#ifndef ATHENA_RIEMANN_ROE_H
#define ATHENA_RIEMANN_ROE_H

#include "riemann/riemann.h"

/* Stores Roe's fluxes, and sets `failed` where an intermediate state is not physical. */
void roe_solve_linear(const RiemannRow *given, VMask *failed);

#endif
