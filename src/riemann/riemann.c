#include "riemann/riemann.h"

#include <strings.h>

#define SOLVERS(ROW)                                                                               \
  ROW(llf) ROW(force) ROW(hlle) ROW(hllc) ROW(hlld) ROW(roe) ROW(exact) ROW(two_shock)

#define RELATIVISTIC_SOLVERS(ROW) ROW(llf) ROW(hlle) ROW(hllc) ROW(hlld) ROW(exact)

#if HAS_RELATIVITY
#define DECLARE(name) extern const RiemannSolver relativistic_##name;
#define POINT_TO(name) &relativistic_##name,
RELATIVISTIC_SOLVERS(DECLARE)
const RiemannSolver *const riemann_solvers[] = {RELATIVISTIC_SOLVERS(POINT_TO) NULL};
#else
#define DECLARE(name) extern const RiemannSolver riemann_##name;
#define POINT_TO(name) &riemann_##name,
SOLVERS(DECLARE)
const RiemannSolver *const riemann_solvers[] = {SOLVERS(POINT_TO) NULL};
#endif

const RiemannSolver *riemann_find(const char *name) {
  const RiemannSolver *const *solver = riemann_solvers;
  while (*solver && strcasecmp((*solver)->name, name) != 0) {
    solver++;
  }
  return *solver;
}

void riemann_print(FILE *stream) {
  fprintf(stream, "## Riemann solvers\n\n| `flux` | Gas | Takes the H-correction | Kind "
                  "|\n|---|---|---|---|\n");
  for (const RiemannSolver *const *solver = riemann_solvers; *solver; solver++) {
    fprintf(stream, "| `%s` | %s", (*solver)->name, (*solver)->needs ? "" : "any");
    build_print_needs(stream, (*solver)->needs);
    fprintf(stream, " | %s | %s |\n", (*solver)->takes_h_correction ? "yes" : "no",
            (*solver)->summary);
  }
  fprintf(stream, "\n");
}
