/* How accurate a super-step of diffusion was. */
#ifndef ATHENA_MODULES_DIFFUSION_SUPER_ERROR_H
#define ATHENA_MODULES_DIFFUSION_SUPER_ERROR_H

#include "modules/diffusion/diffusion.h"

typedef struct {
  double dt, limit;                      /* Its length, and that of an explicit step. */
  const GridS *change;                   /* What it did. */
  const GridS *first_rate, *second_rate; /* At its start and at its end. */
} SuperStep;

/* Collective: the largest error over that allowed, for the step that led to the mesh's grids. */
double super_error(const Diffusion *diffusion, const Mesh *mesh, SuperStep step);

#endif
