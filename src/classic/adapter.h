/* What the classic library shares with the adapter. Its functions take no context, so this is a
 * global like theirs. */
#ifndef ATHENA_CLASSIC_ADAPTER_H
#define ATHENA_CLASSIC_ADAPTER_H

#include "classic/include/globals.h"
#include "classic/include/prototypes.h"
#include "prob/problem.h"

extern Setup classic_setup;

#endif
