/* What the classic library shares with the adapter. Its functions take no context, so these are
 * globals like theirs. */
#ifndef ATHENA_CLASSIC_ADAPTER_H
#define ATHENA_CLASSIC_ADAPTER_H

#include "run/run.h"

#include "classic/include/globals.h"
#include "classic/include/prototypes.h"

#include <stdlib.h>
#include <string.h>

extern Setup classic_setup;
extern Run *classic_run;
extern bool classic_in_problem; /* Is problem() running? */

/* Calls `work` in the run folder, from a hook that may be in its rank's. */
void classic_in_run_folder(void (*work)(void *), void *context);

/* For a helper that needs every rank and the whole mesh: stops the run if it cannot have them. */
void classic_require_all(const char *helper);

#endif
