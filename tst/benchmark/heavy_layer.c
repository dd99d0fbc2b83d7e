/* The benchmark's problem file in the manner of Athena 4.2, which builds with either code: dyed
 * heavy gas over light gas in a uniform field of gravity, with a ripple between them. */
#include <math.h>
#include <stdio.h>

#include "defs.h"

#include "athena.h"
#include "globals.h"
#include "prototypes.h"

static Real uniform_pull(const Real x1, const Real x2, const Real x3) {
  return 0.1 * x2;
}

void problem(DomainS *domain) {
  GridS *grid = domain->Grid;
  for (int j = grid->js; j <= grid->je; j++) {
    for (int i = grid->is; i <= grid->ie; i++) {
      Real x1 = 0;
      Real x2 = 0;
      Real x3 = 0;
      cc_pos(grid, i, j, grid->ks, &x1, &x2, &x3);
      const Real d = x2 > 0 ? 2 : 1;
      const Real v = 0.01 * cos(4 * PI * x1) * exp(-50 * x2 * x2);
      const Real p = 2.5 - d * uniform_pull(x1, x2, x3);
      grid->U[grid->ks][j][i] =
          (ConsS){.d = d, .M2 = d * v, .E = p / Gamma_1 + 0.5 * d * v * v, .s = {x2 > 0 ? d : 0}};
    }
  }
  StaticGravPot = uniform_pull;
}

void problem_write_restart(MeshS *mesh, FILE *stream) {}

void problem_read_restart(MeshS *mesh, FILE *stream) {
  StaticGravPot = uniform_pull;
}

ConsFun_t get_usr_expr(const char *name) {
  return NULL;
}

VOutFun_t get_usr_out_fun(const char *name) {
  return NULL;
}

void Userwork_in_loop(MeshS *mesh) {}

void Userwork_after_loop(MeshS *mesh) {}
