/* Ionizing light on its way through the mesh, in the code's units of length.
 *
 * A beam that crosses an optical depth tau keeps exp(-tau) of its photons, and the cell takes the
 * rest, so none is lost: Krumholz, Stone & Gardiner (2007). The cells sum whole numbers, which do
 * not depend on the order of the beams. All ranks call these. */
#ifndef ATHENA_MODULES_IONIZATION_LIGHT_H
#define ATHENA_MODULES_IONIZATION_LIGHT_H

#include "base/simd.h"
#include "modules/particles/post.h"

typedef struct {
  double opacity; /* Per unit length. */
  int64_t glow;   /* The sum over the beams of photons times path, in quanta. */
} LitCell;

typedef struct {
  double rate; /* Photons a second. */
  Vector x;    /* In the grid's coordinates. */
  int body;    /* The id of the one that it rides on, or 0. */
  int number;  /* Of its block. */
} Star;

typedef struct {
  double flux;    /* Photons a second and unit area, through the lower x1 side. */
  double central; /* Photons a second from the origin of a spherical grid. */
  Star *stars;    /* The others. */
  int star_count;
  double rays_per_cell;

  const Mesh *mesh;
  LitCell **cells; /* For each grid: see light_index(). */

  /* From light_trace(). */
  double total;           /* Beams hold shares of these photons a second. */
  double root_cell;       /* No path through a cell of level 0 is longer. */
  int64_t shone, escaped; /* Shares, in quanta. */
} Light;

#define LIGHT_QUANTA 0x1p60

/* A beam ends when this share of it is left. */
#define LIGHT_FAINT 1e-8

/* Only the active cells are kept, in rows of whole vectors. */
static inline ptrdiff_t light_row(const GridS *grid) {
  return (ptrdiff_t)LANES * int_ceiling(grid->Nx[0], LANES);
}

static inline ptrdiff_t light_index(const GridS *grid, Index c) {
  c = index_subtract(c, grid->cells.lo);
  return ((ptrdiff_t)c.k * grid->Nx[1] + c.j) * light_row(grid) + c.i;
}

/* Those in a share of 1 over a unit length. */
static inline double light_quanta(const Light *light, const GridS *grid) {
  return ldexp(LIGHT_QUANTA / light->root_cell, grid->domain->level);
}

/* Takes a beam `length` through a cell, and returns the share that is left. */
static inline double light_cross(LitCell *cell, double share, double length, double quanta) {
  const double tau = cell->opacity * length;
  const double series =
      1 - tau * ((0.5 - tau * (1.0 / 6)) + tau * tau * (1.0 / 24 - tau * (1.0 / 120)));
  const double mean = tau < 0.25 ? series : (tau > 25 ? 1 : 1 - exp(-tau)) / tau;
  cell->glow += (int64_t)(share * length * quanta * mean);
  return share * (1 - tau * mean);
}

/* tracing.c: adds to the glow of all cells. Returns the photons a second that enter the domain. */
double light_trace(Light *light);

/* Hands out records of `width` doubles, and those that `take` adds to them, until none is left. */
void light_pass_on(const Mesh *mesh, Buffer *records, int width,
                   void (*take)(void *context, int grid, const double *record), void *context);

/* columns.c: the light that runs along x1. The first is its photons a second. */
double columns_photons(const Light *light);
void columns_trace(Light *light);

/* beams.c: that of the stars. */
void beams_trace(Light *light);

/* Does the domain hold this point, once its phi has been brought into range? */
bool light_is_inside(const Domain *domain, Vector *x);

#endif
