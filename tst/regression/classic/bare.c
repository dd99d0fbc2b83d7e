/* A problem file in the style of Athena 4.2 with none of the optional hooks: a shock tube. */
#include "defs.h"

#include "athena.h"
#include "globals.h"
#include "prototypes.h"

void problem(DomainS *domain) {
  GridS *pG = domain->Grid;
  for (int i = pG->is; i <= pG->ie; i++) {
    Real x1 = 0, x2 = 0, x3 = 0;
    cc_pos(pG, i, pG->js, pG->ks, &x1, &x2, &x3);
    pG->U[0][0][i].d = par_getd("problem", x1 < 0 ? "dl" : "dr");
    pG->U[0][0][i].E = par_getd("problem", x1 < 0 ? "pl" : "pr") / Gamma_1;
  }
}
