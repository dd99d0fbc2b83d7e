/* The blocks <starN>. All ranks call these. */
#ifndef ATHENA_MODULES_IONIZATION_STARS_H
#define ATHENA_MODULES_IONIZATION_STARS_H

#include "modules/ionization/light.h"

extern const Key star_keys[];

/* Gives the light its stars, and refuses any that this grid cannot hold. */
void stars_read(Light *light, const World *world);

/* Moves those that ride on bodies. Returns NULL, or a new string on one that cannot shine. */
char *stars_follow_bodies(Light *light, const World *world);

#endif
