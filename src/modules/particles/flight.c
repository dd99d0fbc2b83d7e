/* The motion of grains under the forces that do not come from the gas: see dust.h. */
#include "modules/particles/bodies/bodies.h"
#include "modules/particles/dust.h"
#include "modules/particles/path.h"

enum { BATCH = 256 };

static void turn_batch(const Dust *dust, const World *world, const Flock *batch, double dt,
                       double change[3][BATCH]) {
  const Physics *physics = world->physics;
  const int azimuth = physics_azimuth(physics, world->mesh->domain.ndim);
  const Epicycle epicycle = path_epicycle(physics, dt);
  const double *vx = flock_column(batch, GRAIN_V);
  const double *vy = flock_column(batch, GRAIN_V + azimuth);
  for (ptrdiff_t p = 0; p < batch->count; p++) {
    path_turn(epicycle, vx[p], vy[p] - dust->headwind, &change[0][p], &change[azimuth][p]);
  }
}

static void fly_straight(const Dust *dust, const World *world, const GridS *grid,
                         const Flock *batch, double dt) {
  const Potential *potential = &world->stepper->potential;
  const int ndim = grid->domain->ndim;
  double change[3][BATCH] = {{0}};
  const double shear = world->physics->qshear * world->physics->omega;
  const bool slides = shear != 0 && physics_azimuth(world->physics, ndim) < ndim;
  const bool is_forced = dust->rules ? dust->rules->force != NULL : potential_exists(potential);
  for (ptrdiff_t p = 0; p < batch->count && is_forced; p++) {
    const Vector x = flock_vector(batch, RECORD_X, p);
    const Vector v = flock_vector(batch, GRAIN_V, p);
    const Vector middle = vector_make(
        x.x + 0.5 * dt * v.x, x.y + 0.5 * dt * ((ndim > 1 ? v.y : 0) - (slides ? shear * x.x : 0)),
        x.z + (ndim > 2 ? 0.5 * dt * v.z : 0));
    const Vector a = dust->rules ? dust->rules->force(middle, v)
                                 : path_acceleration(potential, grid->domain, middle,
                                                     world->mesh->time + 0.5 * dt);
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
          vector_add(vectors[0], vector_scale(dt, path_acceleration(potential, domain, x, time)));
      path_go_straight(domain, &x, vector_scale(0.5 * dt, vectors[0]), vectors, 2);
    } else {
      const Vector middle = path_find_middle(domain, x, vectors[0], dt);
      path_leap(domain, middle, path_acceleration(potential, domain, middle, time), dt, &x,
                vectors);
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
static void fall_in_gas(const Dust *dust, double dt) {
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

void dust_fall(const Dust *dust, const World *world, double dt) {
  if (!dust->rules) {
    fall_in_gas(dust, dt);
  }
  if (world->bodies) {
    bodies_pull_swarm(world->bodies, world, &dust->swarm, GRAIN_V, dust->feedback ? GRAIN_MASS : -1,
                      dt);
  }
}
