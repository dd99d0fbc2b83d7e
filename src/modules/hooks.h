/* What a problem may give the modules of this folder. `data` is the problem's own struct. */
#ifndef ATHENA_MODULES_HOOKS_H
#define ATHENA_MODULES_HOOKS_H

#include "output/hooks.h"

/* The net loss of thermal energy per unit volume and time, in the code's units. */
typedef double (*CoolingFunction)(const void *data, double d, double p);

typedef struct {
  double ohm, hall, ambipolar;
} Diffusivities;

/* The magnetic diffusivities in a cell, in place of those of <physics>. It is also called for two
 * layers of ghost cells. */
typedef Diffusivities (*ResistivityFunction)(const void *data, const GridS *grid, Index c);

/* May replace grid->Phi in the ghost cells of one side, of which the gas feels the first layer. It
 * follows each Poisson solve, for the blocks on the domain's sides, in the order x1, x2, x3. */
typedef void (*PhiBoundaryFunction)(const void *data, GridS *grid, Side side);

/* The potential of self-gravity at a point on a fixed side. */
typedef double (*PhiFixedFunction)(const void *data, Vector x, double time);

/* They mean what the keys of the same names in <physics> mean. */
typedef struct {
  double nu_iso, nu_aniso, kappa_iso, kappa_aniso;
} TransportCoefficients;

/* The viscosities and conductivities in a cell, in place of those of <physics>. It is also called
 * for one layer of ghost cells. */
typedef TransportCoefficients (*TransportFunction)(const void *data, const GridS *grid, Index c);

typedef double (*OrbitFunction)(const void *data, double radius);

/* A grain of dust. On a curved grid its velocity is in the local basis and the inertial frame; in a
 * shearing box it leaves out the background flow. */
typedef struct {
  int64_t id;
  int species; /* From 0. */
  Vector x, v;
  double mass; /* With 0, there is no such grain. */
} Grain;

/* May change all but the id of a grain that <dust> has placed. */
typedef void (*GrainFunction)(const void *data, Grain *grain);

/* Per unit mass. */
typedef struct {
  double absorption, scattering;
} Opacity;

/* In place of those of <radiation>, for a temperature of P/d. */
typedef Opacity (*OpacityFunction)(const void *data, double d, double temperature);

/* The radiation at the start, and that which enters by a prescribed side. The `direction` is a unit
 * vector in the local basis, and the mean over all directions is the energy density. */
typedef double (*IntensityFunction)(const void *data, Vector x, Vector direction, double time);

typedef struct {
  TransportFunction transport;
  CoolingFunction cooling;
  ResistivityFunction resistivity;
  PhiBoundaryFunction phi_boundary;
  const void *data;
  OrbitFunction orbit;
  PhiFixedFunction phi_fixed;
  GrainFunction grain;
  const Variable *variables;
  OpacityFunction opacity;
  IntensityFunction intensity;
} ModuleHooks;

#endif
