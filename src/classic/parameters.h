/* The keys that a problem file of Athena 4.2 reads and sets. */
#ifndef ATHENA_CLASSIC_PARAMETERS_H
#define ATHENA_CLASSIC_PARAMETERS_H

#include "classic/adapter.h"

/* Does the file have this text in quotes? "fopen" and "../" count wherever they stand. */
bool classic_file_has(const char *word);

/* The file may read its keys at any time, so those that it mentions are not stray. */
void classic_parameters_start(Input *input);
void classic_parameters_free(void);

#endif
