/* The outputs of a problem file of Athena 4.2: its variables, its writers, and the dumps that it
 * asks for. */
#ifndef ATHENA_CLASSIC_WRITERS_H
#define ATHENA_CLASSIC_WRITERS_H

#include "classic/adapter.h"

/* A Variable's function, for data that points to a ConsFun_t. */
double classic_cell_value(const void *function, const GridS *grid, Index c);

/* Calls a file's writer for the series of `event`. Changes that it makes to the schedule hold. */
void classic_call_writer(VOutFun_t function, MeshS *view, const OutputEvent *event);
void classic_writers_free(void);

#endif
