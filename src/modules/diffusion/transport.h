/* Viscosities and conductivities that vary from cell to cell. */
#ifndef ATHENA_MODULES_DIFFUSION_TRANSPORT_H
#define ATHENA_MODULES_DIFFUSION_TRANSPORT_H

#include "modules/diffusion/laws.h"
#include "modules/diffusion/slab.h"

bool transport_varies(const Diffusion *diffusion);

/* Sets the slab's coefficients, for its cells and one layer around them. */
void transport_load(const Diffusion *diffusion, Slab *slab, const GridS *grid);

/* The largest diffusivity that a cell of the slab feels through one of its faces. */
double transport_largest(const Slab *slab, double gamma);

#endif
