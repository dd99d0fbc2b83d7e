/* What a problem file of Athena 4.2 may call for its particles. */
#include "classic/grains.h"

int property_all(const GrainS *grain, const GrainAux *aux) {
  return 1;
}

/* The drag laws of Epstein and Stokes, and those of faster flows: Weidenschilling (1977). */
Real get_ts(GridS *grid, int species, Real d, Real c, Real slip) {
  if (classic_stopping_law() == 3) {
    return tstop0[species];
  }
  const double size = alamcoeff * grproperty[species].rad * d; /* In mean free paths. */
  if (classic_stopping_law() == 2 || size < 2.25) {
    return grrhoa[species] / (d * c);
  }
  const double reynolds = 4 * size * slip / c;
  const double speed = reynolds < 1     ? 6 * c / size /* The drag coefficient times the slip. */
                       : reynolds < 800 ? 24 * pow(reynolds, -0.6) * slip
                                        : 0.44 * slip;
  return (Real)(grrhoa[species] / (d * speed));
}

static int find_cell(const GridS *grid, int dir, Real x, Real per_dx, int *cell, Real *index) {
  *index = (x - grid->MinX[dir]) * per_dx + (Real)grid->cells.lo.n[dir];
  *cell = (int)*index;
  return *index - (Real)*cell >= 0.5f;
}

int celli(const GridS *grid, Real x, Real per_dx, int *i, Real *index) {
  return find_cell(grid, 0, x, per_dx, i, index);
}

int cellj(const GridS *grid, Real x, Real per_dx, int *j, Real *index) {
  return find_cell(grid, 1, x, per_dx, j, index);
}

int cellk(const GridS *grid, Real x, Real per_dx, int *k, Real *index) {
  return find_cell(grid, 2, x, per_dx, k, index);
}

static void swap_rows(Real **a, int n, int first, int second) {
  for (int column = 0; column < n; column++) {
    const Real value = a[first][column];
    a[first][column] = a[second][column];
    a[second][column] = value;
  }
}

/* By the elimination of Gauss and Jordan, which leaves `a` diagonal. */
void InverseMatrix(Real **a, int n, Real **inverse) {
  for (int at = 0; at < n * n; at++) {
    inverse[at / n][at % n] = (Real)(at / n == at % n);
  }
  for (int pivot = 0; pivot < n; pivot++) {
    int best = pivot;
    for (int row = pivot; row < n; row++) {
      best = fabs(a[row][pivot]) > fabs(a[best][pivot]) ? row : best;
    }
    if (a[best][pivot] == 0) {
      error_here("InverseMatrix: the matrix is singular");
    }
    swap_rows(a, n, pivot, best);
    swap_rows(inverse, n, pivot, best);
    for (int row = 0; row < n; row++) {
      const Real share = row == pivot ? 0 : a[row][pivot] / a[pivot][pivot];
      for (int column = 0; column < n; column++) {
        a[row][column] -= share * a[pivot][column];
        inverse[row][column] -= share * inverse[pivot][column];
      }
    }
  }
  for (int at = 0; at < n * n; at++) {
    inverse[at / n][at % n] /= a[at / n][at / n];
  }
}

/* `a` is m by n, and `b` is n by l. */
void MatrixMult(Real **a, Real **b, int m, int n, int l, Real **product) {
  for (int row = 0; row < m; row++) {
    for (int column = 0; column < l; column++) {
      product[row][column] = 0;
      for (int inner = 0; inner < n; inner++) {
        product[row][column] += a[row][inner] * b[inner][column];
      }
    }
  }
}
