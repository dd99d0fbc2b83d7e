#include "run/health.h"

#include "run/report.h"

enum { CYCLES_BETWEEN_CHECKS = 500 };

static const double largest_divergence = ATHENA_SINGLE ? 1e-3 : 1e-8;

/* The fast speed takes the square of P + B^2, which single precision must be able to hold. */
static void check_range(const Mesh *mesh) {
  double most = 0;
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      const Primitive w = grid_primitive(grid, c);
      most = fmax(most, w.p + vector_dot(w.b, w.b));
    }
  }
  comm_max(mesh->comm, &most, 1);
  if (most < 1e-18 || most > 1e18) {
    error_all("the largest P + B^2 is %.3g, and MHD in single precision needs it between 1e-18 and "
              "1e18. Choose other units, or double precision",
              most);
  }
}

/* Constrained transport keeps whatever divergence the field starts with. */
void health_check_start(Run *run) {
  const char *fault = step_inspect(&run->stepper);
  if (fault) {
    error_all("the state at time %g is not physical: %s", run->mesh.time, fault);
  }
  if (ATHENA_SINGLE && HAS_FIELD) {
    check_range(&run->mesh);
  }
  const double divergence = mesh_max_divergence(&run->mesh);
  run->diverges = divergence > largest_divergence;
  if (run->diverges) {
    (run->problem.classic || run->restart.path ? error_warn : error_all)(
        "the initial field has a divergence: |div B| dx / |B| reaches %.3g. Give it as a vector "
        "potential, and see that it suits the boundaries",
        divergence);
  }
}

void health_check_field(Run *run, bool at_end) {
  const int64_t cycles = run->mesh.cycle - run->first_cycle;
  if (!HAS_FIELD || run->diverges || cycles == 0 ||
      !(at_end || cycles % CYCLES_BETWEEN_CHECKS == 0)) {
    return;
  }
  const double divergence = mesh_max_divergence(&run->mesh);
  run->diverges = divergence > largest_divergence;
  if (run->diverges) {
    report_interrupt(run);
    error_warn(
        "the field has gained a divergence: |div B| dx / |B| reaches %.3g at time %g. Look at "
        "the problem's boundaries and its work in the loop",
        divergence, run->mesh.time);
  }
}
