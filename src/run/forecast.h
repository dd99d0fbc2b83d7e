/* What a run will need, for athena -n. */
#ifndef ATHENA_RUN_FORECAST_H
#define ATHENA_RUN_FORECAST_H

#include "run/run.h"

/* Prints the modules that are on with their memory on rank 0, and the disk for each output. */
void forecast_print(const Run *run, FILE *stream);

#endif
