/* The ionization and the temperature of hydrogen, on lanes. The rates are those of Krumholz, Stone
 * & Gardiner (2007), with the metal lines of Henney et al. (2009). */
#ifndef ATHENA_MODULES_IONIZATION_HYDROGEN_H
#define ATHENA_MODULES_IONIZATION_HYDROGEN_H

#include "base/simd.h"

/* Some cells, in one step. Rates are multiplied by its length. */
typedef struct {
  VReal neutral;        /* The share y at its start. */
  VReal recombinations; /* alpha n, at the cell's temperature, */
  VReal when_new;       /* and at that of gas which has just been ionized. */
  VReal last_dose;      /* The ionizations of one atom, Gamma, at the last step's rate. */
  VReal opacity;        /* Per unit length, if all were neutral. */

  /* The results. */
  VReal dose;
  VReal mean, end; /* Of y. */
  VReal pace;      /* See hydrogen_damp(). It starts at -1, and has the sign of the last change. */
} Hydrogen;

/* The heat of one ionization, in erg. */
#define HYDROGEN_HEAT 3.84e-12

/* Sets the results for a `dose`. */
void hydrogen_evolve(Hydrogen *cells, VReal dose);

/* The beams have given this `dose` to cells of this `opacity` and `length`. Finds
 * the results that suit the light which entered them, to a relative `tolerance`. */
void hydrogen_absorb(Hydrogen *cells, VReal dose, VReal opacity, VReal length, Real tolerance);

/* A cell at the front may swing between thick and thin from one tracing to the next. So its `mean`
 * goes only a part of the way from that which was `shown`, and a smaller part after each swing. */
VReal hydrogen_damp(Hydrogen *cells, VReal shown);

/* alpha, over its value at 1e4 K. */
VReal hydrogen_recombination(VReal t);

/* The terms of a step's balance of heat, in kelvins for each hydrogen nucleus. */
typedef struct {
  VReal particles; /* At its end. */
  VReal heat;      /* Particles times T at its start, and what the photons add. */
  VReal ions;      /* (gamma - 1) dt n_e n_H+ / n, in units of 1e12 s/cm^3. */
  VReal atoms;     /* The same with the atoms in place of the ions. */
  Real metals;
} Balance;

/* The T at which the cooling takes the rest, by a backward Euler step. */
VReal hydrogen_temperature(Balance balance, VReal guess);

#endif
