/* A relativistic shock tube, as a problem file of Athena 4.2. */
#include "defs.h"

#include "athena.h"
#include "globals.h"
#include "prototypes.h"

#ifdef SPECIAL_RELATIVITY
static Real pressure(const GridS *grid, const int i, const int j, const int k) {
  return check_Prim(&grid->U[k][j][i]).P;
}
#endif

void problem(DomainS *domain) {
  GridS *grid = domain->Grid;
  for (int i = grid->is; i <= grid->ie; i++) {
    Real x[3];
    cc_pos(grid, i, grid->js, grid->ks, &x[0], &x[1], &x[2]);
    const PrimS w = {.d = x[0] < 0 ? 10 : 1, .P = x[0] < 0 ? 40.0 / 3 : 2e-6 / 3};
    grid->U[grid->ks][grid->js][i] = Prim_to_Cons(&w);
  }
#ifdef SPECIAL_RELATIVITY
  dump_history_enroll(pressure, "<P>");
#endif
}
