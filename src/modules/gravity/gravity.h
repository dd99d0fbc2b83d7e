/* The potential of the gas, which is each grid's `Phi`. All ranks call these. */
#ifndef ATHENA_MODULES_GRAVITY_GRAVITY_H
#define ATHENA_MODULES_GRAVITY_GRAVITY_H

#include "modules/gravity/multigrid/multigrid.h"
#include "modules/gravity/pull.h"

/* Start from {0}, and set the rim. */
typedef struct {
  Rim rim;
  Poisson poisson;     /* For a mesh of one level. */
  Multigrid multigrid; /* For a tree. */

  /* For each grid. `pulls` is NULL while it has no blocks. */
  Pull *pulls;
  Real **density; /* What Phi belongs to. */
  Real **source;  /* With fixed sides, that times 4 pi G and with their values worked in. */

  double four_pi_G, time, slide; /* What else Phi belongs to. */
  double free_fall; /* The least time in which a cell at rest would fall half its width. */
  Vector bias;      /* See gravity_solve(). */
  int cycles;       /* Of multigrid, in the last solve. */
} SelfGravity;

/* One array for each grid, of one Real a cell. */
Real **gravity_allocate_arrays(const Mesh *mesh);
void gravity_free_arrays(const Mesh *mesh, Real ***arrays);

/* Call these after and before the mesh's blocks change. */
void gravity_take_blocks(SelfGravity *gravity, Mesh *mesh);
void gravity_leave_blocks(SelfGravity *gravity, const Mesh *mesh);
void gravity_free(SelfGravity *gravity);

/* Finds Phi. Returns NULL, or a new string on why it could not.
 *
 * Where cells differ in size, the gas exerts on itself a net force or torque of second order. The
 * bias is the uniform gradient that takes this back. */
char *gravity_solve(SelfGravity *gravity, const World *world);

/* The solver alone, for any source. A fixed side has a potential of 0. */
MultigridResult gravity_solve_for(SelfGravity *gravity, const Mesh *mesh,
                                  const MultigridTask *task);

/* Is Phi still that of the density, of four_pi_G and of the sides? */
bool gravity_is_current(const SelfGravity *gravity, const World *world);

/* A new string on how Phi was found, for the log. */
char *gravity_describe(SelfGravity *gravity, const Mesh *mesh);

#endif
