/* The eigenvectors of the Laplacian along a line. They do for any line what Fourier's modes do for
 * a periodic one of equal cells (Lynch, Rice & Thomas 1964), at one multiplication for each pair of
 * a cell and a mode. */
#ifndef ATHENA_MODULES_GRAVITY_DIRECT_EIGEN_H
#define ATHENA_MODULES_GRAVITY_DIRECT_EIGEN_H

#include "base/simd_complex.h"
#include "modules/gravity/direct/line.h"

typedef struct {
  int rows, columns;
  Real *values;
} EigenMatrix;

typedef struct {
  double *values;      /* Of minus the Laplacian, for each mode. */
  EigenMatrix forward; /* From the source in the cells of the domain to the modes. */
  EigenMatrix back;    /* From the modes to the potential, from one ghost cell to the other. */
} Eigen;

/* If the line is a radius that `scales` the other directions, the modes are those of the Laplacian
 * over its reach, and `forward` divides the source by that too. */
Eigen eigen_create(const Line *line, bool scales);
void eigen_free(Eigen *eigen);

/* Multiplies the real parts of a line in each lane, and if `is_complex` the imaginary ones. */
void eigen_apply(const EigenMatrix *matrix, const VComplex *from, bool is_complex, VComplex *to);

#endif
