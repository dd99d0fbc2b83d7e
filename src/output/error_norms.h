/* The L1 error of a run against an exact solution: Stone et al. (2008) section 8.1. */
#ifndef ATHENA_OUTPUT_ERROR_NORMS_H
#define ATHENA_OUTPUT_ERROR_NORMS_H

#include "mesh/mesh.h"
#include "mesh/solution.h"

/* Collective: appends a row to `path`, and returns the RMS of the errors of all variables.
 * It builds the solution in the spare grids. */
double error_norms_write(Mesh *mesh, const Solution *exact, const void *data, const char *path);

#endif
