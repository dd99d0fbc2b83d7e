/* What Athena 4.2's configure flags for optional physics mean for the input. */
#ifndef ATHENA_CLASSIC_FLAGS_H
#define ATHENA_CLASSIC_FLAGS_H

#include "modules/physics.h"

/* Gives <physics> the defaults of those flags. With `old_keys` it also takes their keys from
 * <problem>, which a problem file of 4.2 does for itself. */
void classic_flags_apply(Input *input, Physics *physics, bool old_keys);

#endif
