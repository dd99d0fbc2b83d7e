/* A particle is a triangular cloud, which reaches into three cells along each direction (Hockney &
 * Eastwood 1981). The same weights gather the gas's values and spread the particle's.
 *
 * What is spread is rounded to whole multiples of a unit that all ranks share, and summed as
 * integers. So the order of the particles changes no bit, and a crowded cell costs no more. */
#ifndef ATHENA_MODULES_PARTICLES_CLOUD_H
#define ATHENA_MODULES_PARTICLES_CLOUD_H

#include "modules/particles/swarm.h"

/* A load has the three components of a vector, and then up to two scalars. */
enum { LOAD_SCALAR = 3, LOAD_WIDEST = 5 };

/* The clouds of one flock. */
typedef struct {
  Box box;            /* The grid's active cells with one more layer, in its local indices. */
  ptrdiff_t room;     /* For so many particles. */
  int *cells;         /* For each: the offset in `box` of the cell that holds it, */
  double *offsets;    /* its place from that cell's middle, a column for each direction, */
  double *loads;      /* and LOAD_WIDEST columns for what it spreads or gathers. */
  int64_t (*sums)[4]; /* For each cell of `box`, those of the first four members, */
  int64_t *fifths;    /* and of the last. */
  double (*gas)[4];   /* For each of those cells, what can be gathered. */
  Real *kept;         /* Room for the momentum and the energy of each active cell. */
} Cloud;

/* Start from {0}. */
typedef struct {
  Cloud *of_grid;
  int count;
  double crowd;              /* The most particles in any cell. */
  double units[LOAD_WIDEST]; /* Of the sums. */
  int width;                 /* Of the last loads. */
} Clouds;

static inline double *cloud_load(const Cloud *cloud, int member) {
  return cloud->loads + member * cloud->room;
}

/* Collective: finds them, for a swarm that has settled. */
void clouds_place(Clouds *clouds, const Swarm *swarm);
void clouds_free(Clouds *clouds);

/* Collective: sums 4 or all members of the loads in the active cells. What falls beyond a side that
 * leads nowhere stays in the last cell. Along phi, the vector is to be times its lever arm. */
void clouds_spread(Clouds *clouds, const Swarm *swarm, const Fence *fence, int width);

static inline int64_t *cloud_sum(const Cloud *cloud, ptrdiff_t cell, int member) {
  return member < 4 ? &cloud->sums[cell][member] : &cloud->fifths[cell];
}

static inline double clouds_sum(const Clouds *clouds, int grid, ptrdiff_t cell, int member) {
  return clouds->units[member] * (double)*cloud_sum(&clouds->of_grid[grid], cell, member);
}

/* Sets the vector of each particle's load to the mean of `gas` in its cloud. */
void cloud_gather(const Cloud *cloud, int ndim, ptrdiff_t count);

#endif
