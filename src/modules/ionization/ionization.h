/* One step of ionization, at constant density. */
#ifndef ATHENA_MODULES_IONIZATION_IONIZATION_H
#define ATHENA_MODULES_IONIZATION_IONIZATION_H

#include "modules/ionization/hydrogen.h"
#include "modules/ionization/light.h"

typedef struct {
  double flux, cross_section, recombination, metals, initial;
  double temperature, neutral_temperature;
  double tolerance;
  Light light;

  const Physics *physics;
  int ionized, gamma; /* The numbers of the fields. */
  Hydrogen **cells;   /* For each grid, in the order of light_index(); or NULL. */
  double escaping;    /* The share of the photons that left in the last step. */
} Ionization;

/* Collective. It may find the step too long. */
void ionization_advance(Ionization *self, World *world, double dt);

/* Call before the mesh's blocks change. */
void ionization_leave_blocks(Ionization *self);

/* The particles for each hydrogen nucleus. */
double ionization_particles(const Ionization *self, double ionized);

/* The particles of each nucleus times T, for P/d = 1. */
double ionization_kelvin(const Ionization *self);

#endif
