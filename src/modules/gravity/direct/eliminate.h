/* The last direction of a direct solve. Once the others have been turned into modes, each line has
 * the tridiagonal equation
 *
 *   (the Laplacian along it - plain - scaled reach) Phi = source
 *
 * where `plain` and `scaled` are sums of the modes' eigenvalues. */
#ifndef ATHENA_MODULES_GRAVITY_DIRECT_ELIMINATE_H
#define ATHENA_MODULES_GRAVITY_DIRECT_ELIMINATE_H

#include "base/simd_complex.h"
#include "modules/gravity/direct/line.h"

/* Replaces the source in `values` by the potential, from index -1 to nx. The line must not be
 * cyclic. `room` holds nx vectors. */
void eliminate_lines(const Line *line, VReal plain, VReal scaled, VComplex *values, VReal *room);

/* For the mean over the planes of a Cartesian box that has no fixed side, where the equation leaves
 * a constant free. It is chosen so that each sheet and each of its images gives 2 pi G |distance|
 * times its column density; or between two mirrors, so that the mean is 0. `source` has nx values,
 * and `phi` gets nx + 2. */
void eliminate_slab(const Line *line, const double *source, double *phi);

#endif
