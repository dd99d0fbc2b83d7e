/* The L1 error of a run against an exact solution: Stone et al. (2008) section 8.1. */
#ifndef ATHENA_OUTPUT_ERROR_NORMS_H
#define ATHENA_OUTPUT_ERROR_NORMS_H

#include "mesh/mesh.h"

/* Collective: appends a row to `path`, and returns the RMS of the errors of all variables.
 * The spare grids hold the solution. */
double error_norms_write(const Mesh *mesh, const char *path);

#endif
