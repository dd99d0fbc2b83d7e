/* Input files of Athena++. They are put into our keys before anything reads them, so a log and a
 * checkpoint show only those. doc/moving-from-athena++.md has the rules. */
#ifndef ATHENA_INPUT_ATHENAPP_ATHENAPP_H
#define ATHENA_INPUT_ATHENAPP_ATHENAPP_H

#include "input/input.h"

/* It leaves any other input alone. All ranks call it, and what we lack ends the run. */
void athenapp_translate(Input *input);

#endif
