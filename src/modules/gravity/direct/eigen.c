#include "modules/gravity/direct/eigen.h"

enum { ABREAST = 8 }; /* Rows of a matrix that are stored and multiplied together. */

static double dot(const double *a, const double *b, int count) {
  double sums[ABREAST] = {0};
  for (int n = 0; n < count; n += ABREAST) {
    for (int m = 0; m < ABREAST; m++) {
      sums[m] += a[n + m] * b[n + m];
    }
  }
  return ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]));
}

/* A trial mode is a column of 2 `length` numbers: its gradient on the faces, and its values in the
 * cells. Both are scaled so that their squares add up to integrals. */
static double *start_columns(const Line *line, bool scales, int length) {
  double *columns = memory_allocate((size_t)line->count * 2 * length, sizeof(double));
  for (int n = 0; n < line->count; n++) {
    double *column = columns + (ptrdiff_t)n * 2 * length;
    const double weight = line->cells[n].volume * (scales ? line->cells[n].reach : 1);
    const int above = line->cyclic ? (n + 1) % line->count : n + 1;
    column[n] += sqrt(line->cells[n].link / weight);
    column[above] -= sqrt(line->cells[above].link / weight);
    column[length + n] = 1;
  }
  return columns;
}

/* Turns two columns until their gradients are orthogonal. Returns false if they already are. */
static bool rotate(double *restrict a, double *restrict b, int length, double *aa, double *bb) {
  const double ab = dot(a, b, length);
  if (fabs(ab) <= 1e-14 * sqrt(*aa * *bb) + 1e-18 * fabs(*aa - *bb)) {
    return false;
  }
  const double cotangent = (*bb - *aa) / (2 * ab);
  const double tangent =
      copysign(1, cotangent) / (fabs(cotangent) + sqrt(1 + cotangent * cotangent));
  const double cosine = 1 / sqrt(1 + tangent * tangent);
  const double sine = cosine * tangent;
  for (int n = 0; n < 2 * length; n++) {
    const double first = a[n];
    a[n] = cosine * first - sine * b[n];
    b[n] = sine * first + cosine * b[n];
  }
  *aa = fmax(*aa - tangent * ab, 0);
  *bb = fmax(*bb + tangent * ab, 0);
  return true;
}

/* Jacobi's one-sided method, which unlike quicker ones keeps all the digits of the smallest
 * eigenvalues (Demmel & Veselic 1992). */
static void diagonalise(double *columns, int count, int length, double *values) {
  const ptrdiff_t stride = 2 * (ptrdiff_t)length;
  bool turned = true;
  for (int sweep = 0; turned && sweep < 100; sweep++) {
    turned = false;
    for (int n = 0; n < count; n++) {
      values[n] = dot(columns + n * stride, columns + n * stride, length);
    }
    for (int a = 0; a < count; a++) {
      for (int b = a + 1; b < count; b++) {
        turned |=
            rotate(columns + a * stride, columns + b * stride, length, values + a, values + b);
      }
    }
  }
}

static EigenMatrix allocate_matrix(int rows, int columns) {
  return (EigenMatrix){
      rows, columns,
      memory_allocate((size_t)int_ceiling(rows, ABREAST) * ABREAST * columns, sizeof(Real))};
}

static Real *element(const EigenMatrix *matrix, int row, int column) {
  return matrix->values + ((ptrdiff_t)(row / ABREAST) * matrix->columns + column) * ABREAST +
         row % ABREAST;
}

static void store_mode(Eigen *eigen, const Line *line, bool scales, int m, double *mode) {
  for (int n = 0; n < line->count; n++) {
    mode[n] /= sqrt(line->cells[n].volume * (scales ? line->cells[n].reach : 1));
  }
  for (int n = 0; n < line->nx; n++) {
    *element(&eigen->forward, m, n) =
        (Real)(mode[line->first + n] * line->cells[line->first + n].volume);
    *element(&eigen->back, n + 1, m) = (Real)mode[line->first + n];
  }
  for (int upper = 0; upper < 2; upper++) {
    const int edge = line->first + (upper ? line->nx - 1 : 0);
    const int next = (edge + 2 * upper - 1 + line->count) % line->count;
    *element(&eigen->back, upper ? line->nx + 1 : 0, m) =
        (Real)(line->ghost[upper][0] * mode[edge] + line->ghost[upper][1] * mode[next]);
  }
}

Eigen eigen_create(const Line *line, bool scales) {
  const int length = int_ceiling(line->count + 1, ABREAST) * ABREAST;
  Eigen eigen = {memory_allocate((size_t)line->count, sizeof(double)),
                 allocate_matrix(line->count, line->nx),
                 allocate_matrix(line->nx + 2, line->count)};
  double *columns = start_columns(line, scales, length);
  diagonalise(columns, line->count, length, eigen.values);
  int lowest = 0;
  for (int m = 0; m < line->count; m++) {
    store_mode(&eigen, line, scales, m, columns + (2 * (ptrdiff_t)m + 1) * length);
    lowest = eigen.values[m] < eigen.values[lowest] ? m : lowest;
  }
  eigen.values[lowest] *= !line_is_closed(line);
  free(columns);
  return eigen;
}

void eigen_free(Eigen *eigen) {
  free(eigen->values);
  free(eigen->forward.values);
  free(eigen->back.values);
}

void eigen_apply(const EigenMatrix *matrix, const VComplex *from, bool is_complex, VComplex *to) {
  for (int row = 0; row < matrix->rows; row += ABREAST) {
    for (ptrdiff_t part = 0; part < 2; part++) {
      const Real *factors = element(matrix, row, 0);
      VReal sums[ABREAST] = {0};
      for (ptrdiff_t n = 0; n < matrix->columns && part <= is_complex; n++) {
        const VReal value = ((const VReal *)from)[2 * n + part];
        for (int m = 0; m < ABREAST; m++) {
          sums[m] = simd_fma_by(factors[n * ABREAST + m], value, sums[m]);
        }
      }
      for (int m = 0; m < ABREAST && row + m < matrix->rows; m++) {
        ((VReal *)(to + row + m))[part] = sums[m];
      }
    }
  }
}
