/* The part of probe.c whose hooks keep clocks, ask for things, or hand the core bad values. */
#include "prob/problem.h"

#include <string.h>

typedef struct {
  const char *how;
  double drift;
  Mesh *mesh;
  Physics *physics;
  Problem *problem;
} Hooks;

static bool is(const void *data, const char *how) {
  return strcmp(((const Hooks *)data)->how, how) == 0;
}

static bool is_late(const void *data, const char *how) {
  const Mesh *mesh = ((const Hooks *)data)->mesh;
  return mesh && mesh->time > 0.05 && is(data, how);
}

static Primitive draught(const void *data, Vector x, double time) {
  return (Primitive){.d = 1 + 0.1 * sin(2 * PI * x.x),
                     .v = vector_make(-0.5, 0, 0),
                     .p = 1,
                     .b = vector_make(0.1, 0.2, 0)};
}

/* A uniform pull that swings to and fro carries a ripple with it. */
static double swinging(const void *data, Vector x, double time) {
  return -3 * cos(8 * time) * x.x;
}

static Primitive swung(const void *data, Vector x, double time) {
  const double moved = 3 * (1 - cos(8 * time)) / 64;
  return (Primitive){.d = 1 + 0.2 * sin(2 * PI * (x.x - moved)),
                     .v = vector_make(3 * sin(8 * time) / 8, 0, 0),
                     .p = 1};
}

/* A well that is a hundredth of the box across, and reads the mesh's clock. */
static double comet(const void *data, Vector x) {
  const Hooks *hooks = data;
  const double time = hooks->mesh ? hooks->mesh->time : 0;
  const double r2 = (pow(x.x - 2 * time, 2) + x.y * x.y) / 1e-4;
  return is_late(data, "nan-potential") ? NAN
                                        : hooks->drift * time - (r2 < 1 ? 0.3 * pow(1 - r2, 2) : 0);
}

static Conserved sink(const void *data, Vector x, double time, Primitive w) {
  const bool here = fabs(x.x - 0.2) < 0.05;
  if (is(data, "stiff")) {
    return (Conserved){.d = -300 * w.d,
                       .m = vector_scale(-300 * w.d, w.v),
                       .e = -300 * (1.5 * w.p + 0.5 * w.d * vector_dot(w.v, w.v))};
  }
  return (Conserved){.d = here && is_late(data, "drain") ? -50 : 0,
                     .e = x.x < -0.5 && is_late(data, "nan-ghost-source") ? NAN : 0};
}

static void upper_side(const void *data, GridS *grid, Side side) {
  if (is(data, "kept") && grid->time > 0.05) {
    return;
  }
  boundary_prescribe(grid, side, &(Solution){.state = draught}, data);
  const Box cells = boundary_cells(grid, side);
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    Primitive w = grid_primitive(grid, c);
    w.d *= is(data, "kept") ? 1 + grid->time : is_late(data, "empty-side") ? 0 : 1;
    w.p = is_late(data, "cold-side") ? -1 : w.p;
    state_write(grid_cell(grid, c), state_conserved(grid->gas, w));
    if (HAS_FIELD && is_late(data, "nan-side-face")) {
      *grid_face(grid, 1, c) = NAN;
    }
  }
}

static Diffusivities broken_resistivity(const void *data, const GridS *grid, Index c) {
  return (Diffusivities){.ohm = grid_centre(grid, c).x > 0.5 ? -1 : 0.01};
}

static double steady_loss(const void *data, double d, double p) {
  return 0.5;
}

static void remember_mesh(void *data, Mesh *mesh) {
  ((Hooks *)data)->mesh = mesh;
}

static void meddle(void *data, Mesh *mesh) {
  Hooks *hooks = data;
  if (HAS_FIELD && is_late(data, "nan-face")) {
    *grid_face(mesh->grids, 1, mesh->grids->cells.lo) = NAN;
  }
  mesh->time += is_late(data, "time");
  mesh->dt = is(data, "short") ? fmin(mesh->dt, 1e-3) : mesh->dt;
  if (is(data, "viscous") && mesh->cycle == 2) {
    hooks->physics->nu_iso = 0.01;
  }
  if (is(data, "cooling") && mesh->cycle == 2) {
    hooks->problem->cooling = steady_loss;
  }
}

/* `hooks` must be the first member of the problem's data. */
static void choose_hooks(Hooks *hooks, const Setup *setup) {
  Problem *problem = hooks->problem = setup->problem;
  hooks->physics = setup->physics;
  problem->before_loop = remember_mesh;
  problem->in_loop = meddle;
  problem->initial.state = draught;
  if (is(hooks, "swing")) {
    problem->moving_potential = swinging;
    problem->initial.state = problem->exact.state = swung;
  }
  problem->potential = is(hooks, "comet") || is(hooks, "nan-potential") ? comet : NULL;
  problem->source =
      is(hooks, "drain") || is(hooks, "stiff") || is(hooks, "nan-ghost-source") ? sink : NULL;
  problem->boundary[SIDE_OX1] = strstr(hooks->how, "side") || is(hooks, "kept") ? upper_side : NULL;
  problem->resistivity = is(hooks, "resistivity") ? broken_resistivity : NULL;
}
