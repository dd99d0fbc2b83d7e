/* The globals of Athena 4.2's particles. Problem files include this even if they have none. */
#ifndef PARTICLE_H
#define PARTICLE_H

#include "../athena.h"

#ifdef PARTICLES
extern int npartypes;
extern Grain_Property *grproperty;
extern Real *tstop0, *grrhoa, alamcoeff;
extern Real x1lpar, x1upar, x2lpar, x2upar, x3lpar, x3upar; /* This rank's part of the domain. */
#endif

#endif
