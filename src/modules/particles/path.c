#include "modules/particles/path.h"

Vector path_scales(const Domain *domain, Vector x) {
  Vector scales = vector_make(1, 1, 1);
  for (int dir = 0; dir < 2 && dir < domain->ndim; dir++) {
    const double radius = coordinates_is_theta(domain->coordinates, dir) ? sin(x.c[dir]) : x.c[dir];
    for (int along = dir + 1; along < 3; along++) {
      scales.c[along] *= coordinates_scale(domain->coordinates, dir, along) ? radius : 1;
    }
  }
  return scales;
}

FrameSpeeds path_frame_speeds(const Mesh *mesh, Vector x) {
  if (!spin_exists(&mesh->spin)) {
    return (FrameSpeeds){0, 0};
  }
  const double arm = path_scales(&mesh->domain, x).c[coordinates_azimuth(mesh->domain.coordinates)];
  return (FrameSpeeds){arm * spin_stored(&mesh->spin, x.x), arm * spin_working(&mesh->spin, x.x)};
}

bool path_nears_axis(const Domain *domain, Vector x, Vector displacement) {
  const bool has_radius = domain->coordinates == COORDINATES_SPHERICAL ||
                          coordinates_off_axis(domain->coordinates) < domain->ndim;
  const double arm = path_scales(domain, x).c[coordinates_azimuth(domain->coordinates)];
  return has_radius && !(4 * vector_dot(displacement, displacement) < arm * arm);
}

void path_go_straight(const Domain *domain, Vector *x, Vector displacement, Vector *vectors,
                      int count) {
  const CoordinateSystem system = domain->coordinates;
  const int azimuth = coordinates_azimuth(system);
  Vector from = *x;
  from.c[azimuth] = 0;
  from.y = system == COORDINATES_SPHERICAL && domain->ndim == 1 ? 0.5 * PI : from.y;
  const LocalBasis old = coordinates_basis(system, from);
  Vector to =
      coordinates_from_cartesian(system, vector_add(coordinates_to_cartesian(system, from),
                                                    coordinates_combine(&old, displacement)));
  const LocalBasis basis = coordinates_basis(system, to);
  for (int n = 0; n < count; n++) {
    vectors[n] = coordinates_project(&basis, coordinates_combine(&old, vectors[n]));
  }
  to.c[azimuth] += x->c[azimuth];
  for (int dir = 0; dir < domain->ndim && dir < 3; dir++) {
    x->c[dir] = to.c[dir];
  }
}

/* With the scales of another point. */
static Vector displace(const Domain *domain, Vector x, Vector displacement, Vector scales) {
  for (int dir = 0; dir < domain->ndim && dir < 3; dir++) {
    x.c[dir] += displacement.c[dir] / scales.c[dir];
  }
  return x;
}

Vector path_find_middle(const Domain *domain, Vector x, Vector v, double dt) {
  return displace(domain, x, vector_scale(0.5 * dt, v), path_scales(domain, x));
}

Vector path_advance(const Domain *domain, Vector x, Vector displacement) {
  return displace(domain, x, displacement,
                  path_scales(domain, path_find_middle(domain, x, displacement, 1)));
}

/* Each momentum feels the centrifugal forces of those after it, so they are advanced from the last.
 */
void path_leap(const Domain *domain, Vector middle, Vector acceleration, double dt, Vector *x,
               Vector *v) {
  const CoordinateSystem system = domain->coordinates;
  const Vector first = path_scales(domain, *x);
  const Vector scales = path_scales(domain, middle);
  Vector momenta;
  Vector mean = {0};
  for (int dir = 2; dir >= 0; dir--) {
    double force = scales.c[dir] * acceleration.c[dir];
    if (dir < domain->ndim && coordinates_power(system, dir) > 0) {
      const double bend =
          1 / (coordinates_is_theta(system, dir) ? tan(middle.c[dir]) : middle.c[dir]);
      for (int along = dir + 1; along < 3; along++) {
        force += coordinates_scale(system, dir, along) ? bend * mean.c[along] * mean.c[along] : 0;
      }
    }
    momenta.c[dir] = first.c[dir] * v->c[dir] + dt * force;
    mean.c[dir] = (momenta.c[dir] - 0.5 * dt * force) / scales.c[dir];
  }
  *x = displace(domain, *x, vector_scale(dt, mean), scales);
  const Vector last = path_scales(domain, *x);
  for (int dir = 0; dir < 3; dir++) {
    v->c[dir] = momenta.c[dir] / last.c[dir];
  }
}

/* All but the point mass are differenced, over a small part of a cell. */
Vector path_acceleration(const Potential *potential, const Domain *domain, Vector x, double time) {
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

void path_follow_orbits(const World *world, const Flock *flock, double dt) {
  const Mesh *mesh = world->mesh;
  const Physics *physics = world->physics;
  if (flock->count == 0) {
    return;
  }
  const double *restrict radius = flock_column(flock, RECORD_X);
  if (mesh->spin.orbit) {
    double *angle = flock_column(flock, RECORD_X + coordinates_azimuth(mesh->domain.coordinates));
    for (ptrdiff_t p = 0; p < flock->count; p++) {
      angle[p] += dt * (spin_working(&mesh->spin, radius[p]) - mesh->spin.frame);
    }
  } else if (physics->omega != 0 &&
             physics_azimuth(physics, mesh->domain.ndim) < mesh->domain.ndim) {
    double *restrict y = flock_column(flock, RECORD_X + 1);
    const double shear = physics->qshear * physics->omega * dt;
    for (ptrdiff_t p = 0; p < flock->count; p++) {
      y[p] -= shear * radius[p];
    }
  }
}

/* The rings near a pole are averaged, so there a cell counts as no narrower than it is deep. */
static double curved_rate(const Mesh *mesh, const GridS *grid, Vector x, Vector v, bool inertial) {
  const int azimuth = coordinates_azimuth(mesh->domain.coordinates);
  const Index c = post_cell_of(mesh, grid, x);
  v.c[azimuth] -= inertial ? path_frame_speeds(mesh, x).working : 0;
  double rate = 0;
  double length = 0;
  for (int dir = 0; dir < mesh->domain.ndim && dir < 3; dir++) {
    const bool averaged = dir == azimuth && mesh->domain.rings[0] + mesh->domain.rings[1] > 0;
    length = fmax(grid_cell_length(grid, dir, c), averaged ? length : 0);
    rate = fmax(rate, fabs(v.c[dir]) / length);
  }
  return rate;
}

double path_crossing_time(const Swarm *swarm, int member, bool inertial) {
  const Mesh *mesh = swarm->mesh;
  double rate = 0;
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    const Flock *flock = &swarm->flocks[n];
    for (int dir = 0;
         dir < mesh->domain.ndim && dir < 3 && !mesh->domain.curved && flock->count > 0; dir++) {
      rate = fmax(rate, swarm_largest(flock_column(flock, member + dir), flock->count) /
                            grid->domain->dx.c[dir]);
    }
    for (ptrdiff_t p = 0; p < flock->count && mesh->domain.curved; p++) {
      rate = fmax(rate, curved_rate(mesh, grid, flock_vector(flock, RECORD_X, p),
                                    flock_vector(flock, member, p), inertial));
    }
  }
  comm_max(mesh->comm, &rate, 1);
  return 1 / rate;
}
