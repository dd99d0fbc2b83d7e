/* The pull of each ring of a thin disk on each other, for each mode along phi.
 *
 * The kernel is Plummer's, with the softening length eps sqrt(R R'). It is symmetric, so the disk
 * exerts no torque on itself; and on a logarithmic grid it depends only on R / R', so one row of it
 * serves all (Binney & Tremaine 2008, section 2.8; Baruteau & Masset 2008). */
#ifndef ATHENA_MODULES_GRAVITY_DIRECT_ANNULI_H
#define ATHENA_MODULES_GRAVITY_DIRECT_ANNULI_H

#include "modules/gravity/direct/pencils.h"

typedef struct {
  int count;     /* Of rings. */
  bool similar;  /* The grid is logarithmic. */
  int first;     /* This rank's first mode. */
  Real *weights; /* For each ring: its area over sqrt(R), and then 1 / sqrt(R). */
  VReal *kernel; /* Times sqrt(R R'), for each bundle of modes. */
} Annuli;

/* `pencil` runs along R. Lengths are in units of the cells' mean width along it. */
Annuli annuli_create(const Domain *domain, const Pencil *pencil, double softening);
void annuli_free(Annuli *annuli);

/* Replaces the source in `values` by the potential. `room` is as long. */
void annuli_solve(const Annuli *annuli, Bundle at, VComplex *values, VComplex *room);

#endif
