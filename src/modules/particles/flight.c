/* The motion of grains under the forces that do not come from the gas: see dust.h. */
#include "modules/particles/dust.h"
#include "modules/particles/path.h"

enum { BATCH = 256 };

/* In the local basis. All but the point mass are differenced, over a small part of a cell. */
static Vector acceleration_at(const Potential *potential, const Domain *domain, Vector x,
                              double time) {
  Vector a = vector_make(0, 0, 0);
  if (potential->gm != 0) {
    const double distance = domain_distance(domain, x);
    for (int dir = 0; dir < domain->ndim && dir < 3; dir++) {
      a.c[dir] = coordinates_is_angle(domain->coordinates, dir)
                     ? 0
                     : -potential->gm / (distance * distance) * (x.c[dir] / distance);
    }
  }
  if (!potential->given && !potential->moving && !potential->background) {
    return a;
  }
  Potential rest = *potential;
  rest.gm = 0;
  const Vector scales = path_scales(domain, x);
  for (int dir = 0; dir < domain->ndim && dir < 3; dir++) {
    const bool is_radius = coordinates_power(domain->coordinates, dir) > 0 && x.c[dir] > 0;
    const double step =
        0x1p-8 * (is_radius ? fmin(domain->dx.c[dir], x.c[dir]) : domain->dx.c[dir]);
    Vector ends[2] = {x, x};
    ends[0].c[dir] -= step;
    ends[1].c[dir] += step;
    a.c[dir] -= (potential_at(&rest, ends[1], time) - potential_at(&rest, ends[0], time)) /
                ((ends[1].c[dir] - ends[0].c[dir]) * scales.c[dir]);
  }
  return a;
}

/* The Coriolis and tidal forces act on the mean of the old and the new velocity, so an epicycle
 * keeps its energy (Bai & Stone 2010). `change` has the other forces' part of the step, and gains
 * theirs. */
static void turn_batch(const Dust *dust, const World *world, const Flock *batch, double dt,
                       double change[3][BATCH]) {
  const Physics *physics = world->physics;
  const int azimuth = physics_azimuth(physics, world->mesh->domain.ndim);
  const double outward = physics->omega * dt;
  const double back = 0.5 * (physics->qshear - 2) * outward;
  const double inverse = 1 / (1 - outward * back);
  const double *vx = flock_column(batch, GRAIN_V);
  const double *vy = flock_column(batch, GRAIN_V + azimuth);
  for (ptrdiff_t p = 0; p < batch->count; p++) {
    const double along_x = change[0][p] + 2 * outward * (vy[p] - dust->headwind);
    const double along_y = change[azimuth][p] + 2 * back * vx[p];
    change[0][p] = inverse * (along_x + outward * along_y);
    change[azimuth][p] = along_y + back * change[0][p];
  }
}

static void fly_straight(const Dust *dust, const World *world, const GridS *grid,
                         const Flock *batch, double dt) {
  const Potential *potential = &world->stepper->potential;
  const int ndim = grid->domain->ndim;
  double change[3][BATCH] = {{0}};
  const double shear = world->physics->qshear * world->physics->omega;
  const bool slides = shear != 0 && physics_azimuth(world->physics, ndim) < ndim;
  for (ptrdiff_t p = 0; p < batch->count && potential_exists(potential); p++) {
    const Vector x = flock_vector(batch, RECORD_X, p);
    Vector middle = path_find_middle(grid->domain, x, flock_vector(batch, GRAIN_V, p), dt);
    middle.y -= slides ? 0.5 * dt * shear * x.x : 0;
    const Vector a = acceleration_at(potential, grid->domain, middle, world->mesh->time + 0.5 * dt);
    for (int dir = 0; dir < 3; dir++) {
      change[dir][p] = dt * a.c[dir];
    }
  }
  if (world->physics->omega != 0) {
    turn_batch(dust, world, batch, dt, change);
  }
  path_follow_orbits(world, batch, 0.5 * dt);
  for (int dir = 0; dir < 3; dir++) {
    double *restrict x = flock_column(batch, RECORD_X + dir);
    double *restrict v = flock_column(batch, GRAIN_V + dir);
    const double span = dir < ndim ? dt : 0;
    for (ptrdiff_t p = 0; p < batch->count; p++) {
      x[p] += span * (v[p] + 0.5 * change[dir][p]);
      v[p] += change[dir][p];
    }
  }
  path_follow_orbits(world, batch, 0.5 * dt);
}

static void fly_curved(const World *world, const GridS *grid, const Flock *batch, double dt) {
  const Potential *potential = &world->stepper->potential;
  const Domain *domain = grid->domain;
  const int azimuth = coordinates_azimuth(domain->coordinates);
  const double turn = azimuth < domain->ndim ? world->mesh->spin.frame * dt : 0;
  const double time = world->mesh->time + 0.5 * dt;
  for (ptrdiff_t p = 0; p < batch->count; p++) {
    Vector x = flock_vector(batch, RECORD_X, p);
    Vector vectors[2] = {flock_vector(batch, GRAIN_V, p), flock_vector(batch, GRAIN_DRAG, p)};
    x.c[azimuth] -= 0.5 * turn;
    if (path_nears_axis(domain, x, vector_scale(dt, vectors[0]))) {
      path_go_straight(domain, &x, vector_scale(0.5 * dt, vectors[0]), vectors, 2);
      vectors[0] =
          vector_add(vectors[0], vector_scale(dt, acceleration_at(potential, domain, x, time)));
      path_go_straight(domain, &x, vector_scale(0.5 * dt, vectors[0]), vectors, 2);
    } else {
      const Vector middle = path_find_middle(domain, x, vectors[0], dt);
      path_leap(domain, middle, acceleration_at(potential, domain, middle, time), dt, &x, vectors);
    }
    x.c[azimuth] -= 0.5 * turn;
    flock_set_vector(batch, RECORD_X, p, x);
    flock_set_vector(batch, GRAIN_V, p, vectors[0]);
    flock_set_vector(batch, GRAIN_DRAG, p, vectors[1]);
  }
}

void dust_fly(const Dust *dust, const World *world, double dt) {
  const Mesh *mesh = world->mesh;
  for (int n = 0; n < mesh->grid_count; n++) {
    const Flock *flock = &dust->swarm.flocks[n];
    for (ptrdiff_t first = 0; first < flock->count; first += BATCH) {
      const Flock batch = flock_part(flock, first, BATCH);
      if (path_is_straight(&mesh->domain)) {
        fly_straight(dust, world, &mesh->grids[n], &batch, dt);
      } else {
        fly_curved(world, &mesh->grids[n], &batch, dt);
      }
    }
  }
}

/* Each part of the gradient is interpolated between the two faces of the grain's cell. */
void dust_fall(const Dust *dust, double dt) {
  const Mesh *mesh = dust->swarm.mesh;
  for (int n = 0; n < mesh->grid_count && mesh->has_potential; n++) {
    const GridS *grid = &mesh->grids[n];
    const Flock *flock = &dust->swarm.flocks[n];
    for (ptrdiff_t p = 0; p < flock->count; p++) {
      const Vector x = flock_vector(flock, RECORD_X, p);
      const Index c = post_cell_of(mesh, grid, x);
      const Vector scales = path_scales(grid->domain, grid_centre(grid, c));
      const Real *phi = &grid->Phi[c.k][c.j][c.i];
      for (int dir = 0; dir < mesh->domain.ndim && dir < 3; dir++) {
        const CellMetric *cell = grid->metric[dir] ? &grid->metric[dir][c.n[dir]] : NULL;
        const double dx = grid->domain->dx.c[dir];
        const ptrdiff_t stride = grid_stride(grid, dir);
        const double below = (phi[0] - phi[-stride]) / (cell ? metric_gap(cell - 1, cell) : dx);
        const double above = (phi[stride] - phi[0]) / (cell ? metric_gap(cell, cell + 1) : dx);
        const double share =
            domain_cells_to(grid->domain, dir, x.c[dir]) - grid_global_index(grid, c).n[dir];
        flock_column(flock, GRAIN_V + dir)[p] -=
            dt * (below + share * (above - below)) / scales.c[dir];
      }
    }
  }
}
