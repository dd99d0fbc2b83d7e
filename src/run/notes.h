/* What a checkpoint must hold, besides the grids, for the next step to be the same: the limits that
 * earlier steps put on it, and the settings that the problem has changed on the way. */
#ifndef ATHENA_RUN_NOTES_H
#define ATHENA_RUN_NOTES_H

#include "run/run.h"

/* Call once the problem has set its first state. */
void notes_start(Run *run);

/* A new text in input syntax. */
Buffer notes_write(const Run *run);

/* A changed setting is restored unless this launch gave it another first value. */
void notes_read(Run *run, Input *notes);

#endif
