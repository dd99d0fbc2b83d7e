/* A user's header, beside those of Athena 4.2. */
#ifndef KIT_SETTINGS_H
#define KIT_SETTINGS_H
#include <prototypes.h>

#include "athena.h"
#define KIT_SLOPE 0.5
#endif
