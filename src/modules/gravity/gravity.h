/* Self-gravity, as a kick before and after the gas dynamics. The potential is each grid's `Phi`. */
#ifndef ATHENA_MODULES_GRAVITY_GRAVITY_H
#define ATHENA_MODULES_GRAVITY_GRAVITY_H

#include "boundary/boundary.h"
#include "modules/gravity/poisson.h"
#include "modules/hooks.h"
#include "modules/physics.h"

typedef struct {
  Mesh *mesh; /* NULL if it is off. */
  const Physics *physics;
  const ModuleHooks *hooks;
  Poisson poisson;
  Real **density;   /* For each grid: what Phi belongs to. */
  double four_pi_G; /* Likewise. */
  double time;      /* Likewise, if the problem sets its ghost cells. */
  double free_fall; /* The least time in which a cell at rest would fall half its width. */
} SelfGravity;

/* Refuses a mesh or boundaries that it cannot serve. */
PoissonKind gravity_choose(const Physics *physics, const Input *input, const Mesh *mesh,
                           const Boundaries *boundaries);

/* These are collective. */
SelfGravity gravity_create(const Physics *physics, const ModuleHooks *hooks, Mesh *mesh,
                           PoissonKind kind, bool sheared);
void gravity_free(SelfGravity *gravity);

/* Finds Phi. `slide` is that of poisson_solve(). */
void gravity_solve(SelfGravity *gravity, double slide);

/* Is Phi still that of the density, of four_pi_G and of the problem's boundaries? */
bool gravity_is_current(const SelfGravity *gravity);

/* Accelerates the active cells, and leaves their thermal energy as it is. */
void gravity_kick(const GridS *grid, Box band, double dt);

#endif
