/* What the potential of a grid does to its gas: the kicks, and the work.
 *
 * The gradient lies on the faces, and a cell takes it at its centroid. With equal cells Poisson's
 * difference equation makes d times that the divergence of a stress, exactly (Mullen, Hanawa &
 * Gammie 2021). So it keeps the momentum as the stress does, but has no large terms that must
 * cancel in thin gas. */
#ifndef ATHENA_MODULES_GRAVITY_PULL_H
#define ATHENA_MODULES_GRAVITY_PULL_H

#include "modules/gravity/rung.h"
#include "modules/gravity/tally.h"

typedef enum { PULL_ARM, PULL_CENTROID, PULL_SCALES } PullScale;

/* Along one direction, from a grid's first active cell. */
typedef struct {
  Rung *rungs;    /* In the run's units. */
  Real *force[2]; /* The weights of the differences across the two faces in the gradient, */
  Real *work[2];  /* and in the work of the mass fluxes. */

  /* Its factor in 1 over the scale factor of each direction. The lever arm goes with areas and with
   * angular momentum, but it is the centroid's radius that gives a uniform field its true size. */
  Real *per_scale[PULL_SCALES][3];
} PullLadder;

typedef struct {
  PullLadder ladder[3];
  Real *row; /* Room for one. */
} Pull;

Pull pull_create(const GridS *grid, const Rim *rim);
void pull_free(Pull *pull);

/* Returns the largest |g| over the cell's length. Unless `forces` is NULL, adds d times the
 * gradient, and along an angle times the lever arm, to those three. */
double pull_survey(const Pull *pull, const Mesh *mesh, const GridS *grid, const Real *density,
                   Tally *forces);

/* Where the energy of a kick comes from. */
typedef enum {
  KICK_KEEPS_HEAT, /* It gains the kinetic energy. */
  KICK_BORROWS,    /* The same, and `work` is set to minus that. */
  KICK_SETTLES,    /* It gains `work`, and `surplus` times its size; as far as its heat can bear. */
} KickEnergy;

typedef struct {
  double dt;
  Vector bias; /* It is taken from each such gradient. */
  KickEnergy energy;
  double surplus;
  Prefetch *ahead; /* The kick serves it. */
} Kick;

/* Accelerates a band of whole rows. Arrays are those of grid_allocate_values(). Returns whether a
 * cell was too cold to settle. */
bool pull_kick(const Pull *pull, const Kick *kick, const GridS *grid, Box band, Real *work);

/* Adds to `work` what the mass fluxes of flow.h do in `dt`, falling through the potential `phi`. */
void pull_add_work(const Pull *pull, const GridS *grid, const Real *phi, const Real *flow,
                   double dt, Real *work);

#endif
