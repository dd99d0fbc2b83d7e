/* Dust: grains that feel the potentials and the drag of the gas, and may push it back.
 *
 * A step gives each grain the impulse J = dt ((1 - theta) F_old + theta F_new), where F is the
 * drag, (gas velocity - its own) / stopping time. Theta is fitted so that one species in uniform
 * gas is exact under any steady forces: it is 1/2 for a free grain, and 1 for a stiff one. The gas
 * dynamics and the grain's own motion come in between, and see half of a guess at J. The gas loses
 * just what the grains gain, of momentum and of energy. All ranks call these. */
#ifndef ATHENA_MODULES_PARTICLES_DUST_H
#define ATHENA_MODULES_PARTICLES_DUST_H

#include "modules/particles/cloud.h"

enum {
  GRAIN_V = RECORD_MORE,
  GRAIN_DRAG = GRAIN_V + 3, /* F */
  GRAIN_MASS = GRAIN_DRAG + 3,
  GRAIN_SPECIES,
  GRAIN_LOADING, /* With feedback, the density of dust over that of gas in its cell; or 0. */
  GRAIN_GUESS,   /* Within a step: half of the guess, over F. */
  GRAIN_WIDTH,
};

enum { MOST_SPECIES = 64 };

/* What an adapter puts in place of the module's own rules. It then gives the species and the
 * grains too. Each may be NULL. */
typedef struct {
  Vector (*force)(Vector x, Vector v); /* For each unit of mass, in place of all gravity. */
  Vector (*wind)(Vector x, Vector u);  /* The velocity of the gas that a grain feels. */

  /* 1 / stopping time, from the gas's density, sound speed and relative speed. */
  double (*rate)(int species, double d, double c, double slip);
} DustRules;

typedef struct {
  const DustRules *rules; /* Or NULL. */
  int species;
  double rate[MOST_SPECIES]; /* 1 / stopping time */
  bool epstein;              /* Those are for d c = 1, and grow in proportion. */
  bool feedback;
  double headwind;

  Swarm swarm;
  Clouds clouds;
} Dust;

/* dust_module.c: that of the module's own struct. */
Dust *dust_of(void *self);

/* How much faster along the azimuth a grain is kept than the gas is stored, outside a step. */
Vector dust_kept_excess(const World *world, Vector x);

/* drag.c: sets F and the loading of new grains. The gas must have its ghost cells. */
void dust_find_drag(Dust *dust, World *world);

/* The two ends of a step. */
void dust_guess_drag(Dust *dust, World *world, double dt);
void dust_finish_drag(Dust *dust, World *world, double dt);

/* flight.c: the motion in between, under all forces but drag and those of dust_fall(). */
void dust_fly(const Dust *dust, const World *world, double dt);

/* The kick of self-gravity and of the bodies, for grains that have settled. */
void dust_fall(const Dust *dust, const World *world, double dt);

#endif
