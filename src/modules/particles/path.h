/* How a point moves on any grid, and the frames in which its velocity is given.
 *
 * On a curved grid a particle keeps its velocity in the inertial frame, and in the local basis. In
 * a shearing box it keeps that relative to the background flow. Its coordinates change only along
 * the directions that are in use. */
#ifndef ATHENA_MODULES_PARTICLES_PATH_H
#define ATHENA_MODULES_PARTICLES_PATH_H

#include "modules/particles/swarm.h"

static inline bool path_is_straight(const Domain *domain) {
  return domain->coordinates == COORDINATES_CARTESIAN;
}

/* The length of a unit step of each coordinate. */
Vector path_scales(const Domain *domain, Vector x);

/* At a point, the azimuthal speeds of the frames in which the gas is stored and advanced. */
typedef struct {
  double stored, working;
} FrameSpeeds;

FrameSpeeds path_frame_speeds(const Mesh *mesh, Vector x);

/* Would a `displacement` change the point's distance from the axis or the origin, or its angle
 * about them, by too much to be followed in these coordinates? */
bool path_nears_axis(const Domain *domain, Vector x, Vector displacement);

/* Moves a point along a straight line instead. It turns `count` vectors into the new local basis.
 */
void path_go_straight(const Domain *domain, Vector *x, Vector displacement, Vector *vectors,
                      int count);

/* Moves a point, to second order, whose velocity has these local components half-way. */
Vector path_advance(const Domain *domain, Vector x, Vector displacement);

/* The two halves of a leapfrog step in the angular momenta, in which a circular orbit is exact (Zhu
 * et al. 2014). The first gives the middle of the path, where the `acceleration` is to be found. */
Vector path_find_middle(const Domain *domain, Vector x, Vector v, double dt);
void path_leap(const Domain *domain, Vector middle, Vector acceleration, double dt, Vector *x,
               Vector *v);

/* The pull of a potential, in the local basis. */
Vector path_acceleration(const Potential *potential, const Domain *domain, Vector x, double time);

/* In a shearing box, the Coriolis and tidal forces of a step. */
typedef struct {
  double outward, back, inverse;
} Epicycle;

static inline Epicycle path_epicycle(const Physics *physics, double dt) {
  const double outward = physics->omega * dt;
  const double back = 0.5 * (physics->qshear - 2) * outward;
  return (Epicycle){outward, back, 1 / (1 - outward * back)};
}

/* They act on the mean of the old and the new velocity, so an epicycle keeps its energy (Bai &
 * Stone 2010). The changes have the other forces' part of the step, and gain theirs. */
static inline void path_turn(Epicycle epicycle, double vx, double vy, double *change_x,
                             double *change_y) {
  const double along_x = *change_x + 2 * epicycle.outward * vy;
  const double along_y = *change_y + 2 * epicycle.back * vx;
  *change_x = epicycle.inverse * (along_x + epicycle.outward * along_y);
  *change_y = along_y + epicycle.back * *change_x;
}

/* Moves a flock as orbital advection moves the gas. */
void path_follow_orbits(const World *world, const Flock *flock, double dt);

/* Collective: the least time in which a particle crosses a cell, as the gas dynamics sees it. Its
 * velocity begins at `member`, and is `inertial` or already in that frame. */
double path_crossing_time(const Swarm *swarm, int member, bool inertial);

#endif
