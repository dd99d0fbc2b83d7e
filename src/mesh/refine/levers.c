#include "mesh/refine/levers.h"

/* The distance from the axis of cell `c`, or with a `dir` below 3 that of its lower face; and the
 * radius along x1 that sets its frame. */
typedef struct {
  double arm, radius;
} Lever;

static Lever lever_of(const GridS *grid, int dir, Index c) {
  const int azimuth = coordinates_azimuth(grid->domain->coordinates);
  double factors[2] = {1, 1};
  for (int n = 0; n < azimuth; n++) {
    const CellMetric *cell = &grid->metric[n][c.n[n]];
    factors[n] = n == dir ? cell->rim[0][azimuth] : metric_arm(cell, n, azimuth);
  }
  return (Lever){factors[0] * factors[1], factors[0]};
}

double levers_arm(const GridS *grid, int dir, Index c) {
  return lever_of(grid, dir, c).arm;
}

/* Into a frame in which the old one moves at `speed`. It suits densities and their fluxes alike.
 * A relativistic grid does not turn, so there it only shares out a tiny angular momentum. */
static Conserved boosted(Conserved u, int azimuth, double speed) {
  u.e += HAS_RELATIVITY ? 0 : speed * (u.m.c[azimuth] + 0.5 * speed * u.d);
  u.m.c[azimuth] += speed * u.d;
  return u;
}

double levers_to_inertial(const Mesh *mesh, const GridS *grid, int dir, Index c, bool working,
                          Real *flux) {
  if (mesh->domain.coordinates == COORDINATES_CARTESIAN) {
    return 1;
  }
  const int azimuth = coordinates_azimuth(mesh->domain.coordinates);
  const Lever lever = lever_of(grid, dir, c);
  const double omega = (working ? spin_working : spin_stored)(&mesh->spin, lever.radius);
  Conserved f = boosted(state_read((ConsS *)flux), azimuth, omega * lever.arm);
  f.m.c[azimuth] *= lever.arm;
  state_write((ConsS *)flux, f);
  return lever.arm;
}

static double frame_speed(const Mesh *mesh, Lever lever) {
  return spin_stored(&mesh->spin, lever.radius) * lever.arm;
}

void levers_find_change(const Mesh *mesh, const GridS *grid, int dir, Index c,
                        const Real *const fluxes[2], double *change) {
  const CellMetric *cell = &grid->metric[dir][c.n[dir]];
  const double per_volume = 1 / grid_cell_volume(grid, c);
  const double openings[2] = {per_volume * grid_face_area(grid, dir, c),
                              per_volume * grid_face_area(grid, dir, grid_above(grid, dir, c))};
  for (int v = 0; v < NCONS; v++) {
    const int along = v - CONS_M;
    const bool has_lever =
        along >= 0 && along < 3 && coordinates_scale(mesh->domain.coordinates, dir, along);
    change[v] = has_lever ? (openings[0] * cell->rim[0][along] * fluxes[0][v] -
                             openings[1] * cell->rim[1][along] * fluxes[1][v]) /
                                metric_arm(cell, dir, along)
                          : openings[0] * fluxes[0][v] - openings[1] * fluxes[1][v];
  }
  if (spin_exists(&mesh->spin)) {
    double *momentum = &change[CONS_M + coordinates_azimuth(mesh->domain.coordinates)];
    const double speed = frame_speed(mesh, lever_of(grid, PART_CELLS, c));
    if (HAS_ENERGY) {
      change[CONS_E] -= speed * (*momentum - 0.5 * speed * change[CONS_D]);
    }
    *momentum -= speed * change[CONS_D];
  }
}

/* Sums over a box of local cells, by volume, in the inertial frame. */
typedef struct {
  double volume, inertia, angular_momentum, energy;
} Totals;

static Totals add_up(const Mesh *mesh, const GridS *grid, Box cells) {
  const int azimuth = coordinates_azimuth(mesh->domain.coordinates);
  Totals totals = {0};
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    const Lever lever = lever_of(grid, PART_CELLS, c);
    const double volume = grid_cell_volume(grid, c);
    const Conserved u = boosted(state_read(grid_cell(grid, c)), azimuth, frame_speed(mesh, lever));
    totals.volume += volume;
    totals.inertia += volume * u.d * lever.arm * lever.arm;
    totals.angular_momentum += volume * lever.arm * u.m.c[azimuth];
    totals.energy += volume * u.e;
  }
  return totals;
}

/* The cells gain a rigid rotation, and their heat pays for it. Gas that is too cold to pay keeps
 * its heat. */
static void amend(const Mesh *mesh, const GridS *grid, Box cells, Totals wanted) {
  const int azimuth = coordinates_azimuth(mesh->domain.coordinates);
  const Totals before = add_up(mesh, grid, cells);
  const double omega = (wanted.angular_momentum - before.angular_momentum) / before.inertia;
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    ConsS *cell = grid_cell(grid, c);
    state_write(cell,
                boosted(state_read(cell), azimuth, omega * lever_of(grid, PART_CELLS, c).arm));
  }
  const double cost =
      HAS_ENERGY ? (add_up(mesh, grid, cells).energy - wanted.energy) / before.volume : 0;
  for (Index c = cells.lo; HAS_ENERGY && box_has(cells, c); c = box_next(cells, c)) {
    Conserved u = state_read(grid_cell(grid, c));
    u.e -= cost < 0.5 * (u.e - state_bulk_energy(u)) ? cost : 0;
    state_write(grid_cell(grid, c), u);
  }
}

void levers_amend_regrid(const Mesh *mesh, const GridS *fine, const GridS *coarse, Box cells,
                         const GridS *young) {
  for (Index c = cells.lo; mesh->landscape.has_levers && box_has(cells, c);
       c = box_next(cells, c)) {
    const Box parent = grid_local_box(coarse, box_of_cell(c));
    const Box children = grid_local_box(fine, box_refine(box_of_cell(c), mesh->domain.ndim, 1));
    if (young == fine) {
      amend(mesh, fine, children, add_up(mesh, coarse, parent));
    } else {
      amend(mesh, coarse, parent, add_up(mesh, fine, children));
    }
  }
}
