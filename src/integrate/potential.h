/* The gravitational potential that a step feels, as a table of its slopes in each cell.
 *
 * Beyond a wall or a periodic side a ghost cell gets exactly the slopes of the cell that it is an
 * image of. Otherwise mass would cross the wall, or the two ends of the domain would disagree on a
 * flux. Even round-off would tip the upwinding of an emf there, and give the field a divergence. */
#ifndef ATHENA_INTEGRATE_POTENTIAL_H
#define ATHENA_INTEGRATE_POTENTIAL_H

#include "boundary/boundary.h"
#include "integrate/hooks.h"

/* The sum of up to three functions and a point mass. */
typedef struct {
  PotentialFunction given; /* These two are the problem's, and take its `data`. */
  MovingPotentialFunction moving;
  const void *data;
  PotentialFunction background; /* It is static, and takes `context`. */
  const void *context;
  PotentialLineFunction given_along; /* NULL, or a quicker way to `given`. */
  bool given_is_static; /* Someone has said so. A function may keep a clock of its own. */
  double gm;            /* At the origin. */
  const Domain *domain;
  const MeshSpin *spin; /* Its centrifugal force goes into the tables too. */
} Potential;

static inline bool potential_exists(const Potential *potential) {
  return potential->given || potential->moving || potential->background || potential->gm != 0 ||
         (potential->spin && spin_exists(potential->spin));
}

static inline bool potential_is_static(const Potential *potential) {
  return !potential->moving && (!potential->given || potential->given_is_static);
}

static inline double potential_at(const Potential *potential, Vector x, double time) {
  if (potential->domain->curved) {
    domain_fold(potential->domain, &x);
  }
  double phi = potential->given ? potential->given(potential->data, x) : 0;
  phi -= potential->gm != 0 ? potential->gm / domain_distance(potential->domain, x) : 0;
  phi += potential->moving ? potential->moving(potential->data, x, time) : 0;
  return phi + (potential->background ? potential->background(potential->context, x) : 0);
}

/* A table has a part for each active direction. That holds two Reals for each cell of the grid: the
 * rise from its lower face to its centre, and on to its upper face, over half its width. */
static inline Real *potential_allocate_table(const GridS *grid) {
  return grid_allocate_values(grid, 2 * grid->domain->ndim);
}

static inline ptrdiff_t potential_offset(const GridS *grid, int dir, Index c) {
  return 2 * (dir * box_volume(grid->all) + box_offset(grid->all, c));
}

/* What a tabulation found. Start from {0}. */
typedef struct {
  bool pulls[3]; /* Some slope along that direction is not 0. */
  bool changed;  /* Some slope differs from the one that it replaced. */
  char *fault;   /* A new string on the first value that was not finite. */
} Tabulation;

/* Fills the table of a grid, for its cells and `wanted` layers around them. Beyond the first
 * `needed` of those, a slope that is not finite is no fault, and counts as 0. */
void potential_tabulate(const Potential *potential, double time, const Boundaries *boundaries,
                        const GridS *grid, int needed, int wanted, Real *table, Tabulation *found);

/* Stirs into `digest` the potential at the centres of those cells. It takes a fifth of the time. */
uint64_t potential_digest(const Potential *potential, double time, const Boundaries *boundaries,
                          const GridS *grid, int wanted, uint64_t digest);

#endif
