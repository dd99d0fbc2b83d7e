/* What a problem may give the modules of this folder. `data` is the problem's own struct. */
#ifndef ATHENA_MODULES_HOOKS_H
#define ATHENA_MODULES_HOOKS_H

#include "mesh/grid.h"

/* The net loss of thermal energy per unit volume and time, in the code's units. */
typedef double (*CoolingFunction)(const void *data, double d, double p);

typedef struct {
  double ohm, hall, ambipolar;
} Diffusivities;

/* The magnetic diffusivities in a cell, in place of those of <physics>. It is also called for two
 * layers of ghost cells. */
typedef Diffusivities (*ResistivityFunction)(const void *data, const GridS *grid, Index c);

/* They mean what the keys of the same names in <physics> mean. */
typedef struct {
  double nu_iso, nu_aniso, kappa_iso, kappa_aniso;
} Transport;

/* The viscosities and conductivities in a cell, in place of those of <physics>. It is also called
 * for one layer of ghost cells. */
typedef Transport (*TransportFunction)(const void *data, const GridS *grid, Index c);

typedef struct {
  TransportFunction transport;
  CoolingFunction cooling;
  ResistivityFunction resistivity;
  const void *data;
} ModuleHooks;

#endif
