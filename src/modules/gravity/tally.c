#include "modules/gravity/tally.h"

static void add_batch(Tally *tally) {
  exact_sum_add_all(&tally->sum, tally->terms, tally->filled);
  tally->filled = 0;
}

void tally_add_row(Tally *tally, const Mesh *mesh, const GridS *grid, Index c, const Real *a,
                   const Real *b) {
  const bool curved = mesh->domain.curved;
  const double weight = curved ? grid->metric[1][c.j].volume * grid->metric[2][c.k].volume
                               : mesh_cell_weight(mesh, grid->domain->level);
  for (int first = 0; first < grid->Nx[0];) {
    const int count = int_min(grid->Nx[0] - first, TALLY_BATCH - tally->filled);
    double *terms = tally->terms + tally->filled;
    for (int i = 0; i < count; i++) {
      terms[i] = weight * a[first + i] * (b ? b[first + i] : 1);
    }
    for (int i = 0; i < count && curved; i++) {
      terms[i] *= grid->metric[0][c.i + first + i].volume;
    }
    first += count;
    tally->filled += count;
    if (tally->filled == TALLY_BATCH) {
      add_batch(tally);
    }
  }
}

void tally_finish(Comm comm, Tally *tallies, int count, double *totals) {
  ExactSum sums[4];
  for (int n = 0; n < count; n++) {
    add_batch(&tallies[n]);
    sums[n] = tallies[n].sum;
  }
  exact_sum_reduce(comm, sums, count);
  for (int n = 0; n < count; n++) {
    totals[n] = exact_sum_value(sums[n]);
  }
}
