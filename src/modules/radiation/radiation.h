/* Grey radiation on discrete directions: Jiang, Stone & Davis (2014) and Jiang (2021).
 *
 * The intensities I are in the frame of the grid, and are scaled so that their mean is the energy
 * density. Each substep transports them explicitly, and then couples them to the gas implicitly, in
 * the frame of the gas. */
#ifndef ATHENA_MODULES_RADIATION_RADIATION_H
#define ATHENA_MODULES_RADIATION_RADIATION_H

#include "mesh/fields.h"
#include "modules/radiation/directions.h"
#include "modules/radiation/opacity_table.h"
#include "modules/world.h"

typedef enum {
  RIM_OF_MESH, /* Periodic, or a pole: the core fills it. */
  RIM_MIRROR,
  RIM_OUTFLOW,
  RIM_VACUUM,
  RIM_PRESCRIBED,
} RimKind;

/* A cell's gas, as the radiation sees it during a substep. */
typedef struct {
  Real absorption, scattering; /* Per unit length. */
  Real emission;               /* a T^4 */
  Real beta[3];                /* v/c */
} Medium;

/* What a grid needs for a substep. */
typedef struct {
  Medium *medium;         /* For all its cells. */
  Real *kept[SIDE_COUNT]; /* On a refined mesh, the fluxes on its sides: see radiation_kept(). */
} RadiantGrid;

typedef struct {
  int rays, substeps;
  double light_speed, reduced_light_speed, a_rad, kappa_a, kappa_s, initial_energy;
  const char *opacity_table, *sides[SIDE_COUNT];

  World *world;
  int field;    /* The number of the first intensity. */
  double speed; /* At which they move: the reduced one, or c. */
  Directions directions;
  OpacityTable table;
  Buffer table_text;
  RimKind rims[SIDE_COUNT];
  double inflow[SIDE_COUNT]; /* The energy density beyond a prescribed side; or NaN. */

  RadiantGrid *grids;   /* NULL until the first step on this mesh. */
  double crossing_time; /* In which the quickest cell would empty. */
  bool has_warned;
} Radiation;

/* Of a black body with this energy density, which moves at `beta`, along direction `n`. */
static inline double radiation_boosted(const Radiation *self, double energy, const Real beta[3],
                                       int n) {
  const Real *const *along = (const Real *const *)self->directions.along;
  const Vector b = vector_make(beta[0], beta[1], beta[2]);
  const double lag = 1 - vector_dot(b, vector_make(along[0][n], along[1][n], along[2][n]));
  const double shift2 = lag * lag / (1 - vector_dot(b, b));
  return energy / (shift2 * shift2);
}

/* Twice the fluxes over c on the lower face of `c` along `dir`, which lies on a side of the grid.
 */
static inline Real *radiation_kept(const Radiation *self, int n, int dir, Index c) {
  const Box cells = self->world->mesh->grids[n].cells;
  const Box faces = box_slab(cells, dir, c.n[dir], c.n[dir] + 1);
  return self->grids[n].kept[side_make(dir, c.n[dir] != cells.lo.n[dir])] +
         self->rays * box_offset(faces, c);
}

/* medium.c: that of one cell. Returns NULL, or what is wrong with it. */
const char *medium_of_cell(const Radiation *self, const GridS *grid, Index c, Medium *medium);

/* Collective: sets it for the cells and one layer around them. Returns NULL, or a new string. */
char *medium_find(const Radiation *self);

/* Collective: warns, once, if the gas or the diffusion comes near the speed of the radiation. */
void medium_check_speeds(Radiation *self);

/* rims.c: reads the kinds of the sides. */
void rims_choose(Radiation *self);

/* Sets the intensities at the start of a run. */
void rims_set_initial(const Radiation *self, const GridS *grid);

/* Fills two layers of ghost cells beyond the sides of the domain, and the medium there. */
void rims_fill(const Radiation *self, int n, double time);

/* transport.c: collective. */
double transport_crossing_time(const Radiation *self);

/* Writes the fields of grid number `n` after `dt` into `to`. Returns the greatest rate at which the
 * radiation's own sound crosses a cell. */
double transport_advance(const Radiation *self, int n, double dt, Real *to);

/* level_edges.c: collective. Gives the coarse cells the fine side's fluxes. */
void level_edges_correct(const Radiation *self, Real *const *fields, double dt);

/* matter.c: collective. Turns the rays on a curved grid, and couples `fields` to the gas. */
void matter_couple(const Radiation *self, Real *const *fields, double dt);

#endif
