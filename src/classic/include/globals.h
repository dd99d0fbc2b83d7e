/* The globals of Athena 4.2. The adapter sets them before problem(), and reads the two pointers
 * after each hook. */
#ifndef ATHENA_CLASSIC_GLOBALS_H
#define ATHENA_CLASSIC_GLOBALS_H

#include "athena.h"

#ifndef CLASSIC_GLOBAL
#define CLASSIC_GLOBAL extern
#endif

#if HAS_ENERGY
CLASSIC_GLOBAL Real Gamma, Gamma_1, Gamma_2;
#else
CLASSIC_GLOBAL Real Iso_csound, Iso_csound2;
#endif
CLASSIC_GLOBAL Real CourNo, d_MIN;
CLASSIC_GLOBAL int myID_Comm_world;
CLASSIC_GLOBAL GravPotFun_t StaticGravPot;
CLASSIC_GLOBAL CoolingFun_t CoolingFunc;

#endif
