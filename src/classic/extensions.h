/* Hands the globals of Athena 4.2's optional physics to the modules. */
#ifndef ATHENA_CLASSIC_EXTENSIONS_H
#define ATHENA_CLASSIC_EXTENSIONS_H

#include "classic/adapter.h"

/* Gives the globals their first values. */
void classic_extensions_start(void);

/* Call after each hook. A key of <physics> that is not 0 overrides its global. */
void classic_extensions_publish(const Mesh *mesh, const GridS *root);

/* The reverse, for the coefficients that may change in the loop. */
void classic_extensions_fetch(void);

/* What ShearingBoxPot holds besides the tidal potential, which the core applies itself. */
bool classic_has_extra_potential(void);
double classic_extra_potential(Vector x);

void classic_extensions_free(void);

#endif
