/* How far the field is from having no divergence, as mesh.h declares. */
#include "base/prefetch.h"
#include "mesh/mesh.h"

enum { AHEAD = 256 }; /* Cells. */

typedef struct {
  double divergence, field2;
} Largest;

/* What the faces of a cell weigh in its net flux. The largest has 1. */
static void weigh_faces(const GridS *grid, Index c, double weights[3][2]) {
  const Domain *domain = grid->domain;
  double largest = 0;
  for (int n = 0; n < 6; n++) {
    const int dir = n / 2;
    weights[dir][n % 2] = dir >= domain->ndim ? 0
                          : domain->curved    ? grid_face_area(grid, dir, index_step(c, dir, n % 2))
                                              : 1 / domain->dx.c[dir];
    largest = fmax(largest, weights[dir][n % 2]);
  }
  for (int n = 0; n < 6; n++) {
    weights[n / 2][n % 2] /= largest;
  }
}

/* For `count` cells along x1 whose faces weigh the same. */
static Largest measure_run(const GridS *grid, Index first, int count, Largest most) {
  double weights[3][2];
  weigh_faces(grid, first, weights);
  const Real *faces[3][2];
  for (int dir = 0; dir < 3; dir++) {
    faces[dir][0] = grid_face(grid, dir, first);
    faces[dir][1] = grid_face(grid, dir, grid_above(grid, dir, first));
  }
  const ConsS *cells = grid_cell(grid, first);
  for (int i = 0; i < count; i++) {
    double sum = 0;
    prefetch_close(cells + i + AHEAD, 1);
#pragma GCC unroll 3
    for (int dir = 0; dir < 3; dir++) {
      sum += weights[dir][1] * faces[dir][1][i] - weights[dir][0] * faces[dir][0][i];
    }
    const Vector b = state_read(&cells[i]).b;
    most.divergence = fabs(sum) > most.divergence ? fabs(sum) : most.divergence;
    most.field2 = vector_dot(b, b) > most.field2 ? vector_dot(b, b) : most.field2;
  }
  return most;
}

double mesh_max_divergence(const Mesh *mesh) {
  Largest most = {0, 0};
  for (const GridS *grid = mesh->grids; HAS_FIELD && grid < mesh->grids + mesh->grid_count;
       grid++) {
    const Box runs = mesh->domain.curved ? grid->cells : box_row_starts(grid->cells);
    for (Index c = runs.lo; box_has(runs, c); c = box_next(runs, c)) {
      most = measure_run(grid, c, mesh->domain.curved ? 1 : grid->Nx[0], most);
    }
  }
  double overall[2] = {most.divergence, most.field2};
  comm_max(mesh->comm, overall, 2);
  return overall[1] > 0 ? overall[0] / sqrt(overall[1]) : 0;
}
