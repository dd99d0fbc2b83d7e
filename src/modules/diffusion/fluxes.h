/* The diffusive fluxes through rows of a slab's faces, and the changes that they make. */
#ifndef ATHENA_MODULES_DIFFUSION_FLUXES_H
#define ATHENA_MODULES_DIFFUSION_FLUXES_H

#include "mesh/surface.h"
#include "modules/diffusion/slab.h"

typedef struct {
  bool viscosity, conduction, emfs;
  int azimuth; /* A shearing box has a background d v_azimuth / d x1 of `shear`. */
  Real shear;
  Real saturation;
} Processes;

/* A row of fluxes has an array for the momentum along each direction, and then one for the energy.
 */
enum {
  FLUX_PITCH = SLAB_LONGEST + (LANES < 8 ? 8 : LANES),
  FLUX_ENERGY = 3 * FLUX_PITCH,
  FLUX_ROW = 4 * FLUX_PITCH,
  FLUX_ROWS = 3 + 2 * SLAB_WIDE, /* One along x1, two along x2, and two planes along x3. */
};

/* The lower faces along `dir` of `count` cells. */
typedef struct {
  int dir;
  Index first;
  int count;
  const Real *field; /* Across them. */
  Real *flux;
  bool follows; /* Another process has set the energy flux, so this one adds to it. */
  Prefetch *prefetch;
} FaceRow;

SIMD_INLINE void fluxes_give_energy(FaceRow row, int i, VReal flux) {
  Real *to = row.flux + FLUX_ENERGY + i;
  simd_store(to, row.follows ? simd_load(to) + flux : flux);
}

void viscosity_find_fluxes(const Slab *slab, const Processes *on, const FaceRow *row);

/* The first of each of these pairs prepares a slab for the second. */
void conduction_find_slopes(const Slab *given, const Processes *on, Prefetch *queue);
void conduction_find_fluxes(const Slab *slab, const Processes *on, const FaceRow *row);

typedef enum { EMF_OHMIC, EMF_OHMIC_AND_AMBIPOLAR, EMF_HALL } EmfKind;

void resistivity_find_emfs(const Slab *slab, EmfKind kind);
void resistivity_find_fluxes(const Slab *slab, const FaceRow *given);

/* Where a grid's change goes: its rate of change times `dt`. Each grid may be NULL. */
typedef struct {
  Real dt;
  bool faces;                                /* Otherwise only cells are written. */
  GridS *change;                             /* It gets the change itself. */
  GridS *next;                               /* It gets `state` with the change, ... */
  const GridS *less;                         /* ... less this. */
  const Narrow *narrow_change, *narrow_less; /* In place of those two. */
  const GridS *state;
  const Narrow *lead; /* The rates are those of `state` with this change. */
  Surface *surface;   /* It keeps the fluxes and emfs on the sides; or is NULL. */
} SlabOutput;

/* A row of cells, with the fluxes through their lower (0) and upper faces along each direction. */
typedef struct {
  Index first;
  const Real *flux[3][2];
  Prefetch *prefetch;
} CellRow;

/* These turn the fluxes and emfs into changes. */
void changes_store_cells(const Slab *slab, const Processes *on, const CellRow *row,
                         const SlabOutput *output);
void changes_store_faces(const Slab *slab, const Processes *on, const SlabOutput *output);

/* Does all that for a slab, a row at a time. `room` is for FLUX_ROWS, and keeps the fluxes between
 * one slab and the next. The loops serve the `queue`. */
void fluxes_sweep(const Slab *slab, const Processes *on, const SlabOutput *output, Real *room,
                  Prefetch *queue);

#endif
