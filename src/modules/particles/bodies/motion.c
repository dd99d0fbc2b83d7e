/* The bodies' motion between two kicks of the gas, in steps of their own. */
#include "modules/particles/bodies/sight.h"

/* A step is this share of the quickest orbit's radian, or of the quickest passage. */
static const double step_share = 0.02;
enum { MOST_STEPS = 1000000 };

Vector bodies_indirect_pull(const Bodies *bodies) {
  Vector pull = vector_make(0, 0, 0);
  for (int n = 0; n < bodies->count && bodies->indirect; n++) {
    const BodyState *body = &bodies->list[n].state;
    const double distance = vector_length(body->x);
    pull = distance > 0
               ? vector_add(pull,
                            vector_scale(-bodies->G * body->mass / (distance * distance * distance),
                                         body->x))
               : pull;
  }
  return pull;
}

static Vector turned(Vector a, double angle) {
  return vector_make(cos(angle) * a.x - sin(angle) * a.y, sin(angle) * a.x + cos(angle) * a.y, a.z);
}

/* Two bodies that are about to merge pull as if softened by their cells. */
static double pair_softening2(const Body *a, const Body *b) {
  return a->radius > 0 && b->radius > 0 ? 0.25 * a->cell * b->cell : 0;
}

static Vector pull_of_potentials(const World *world, const Body *body, double time) {
  const Domain *domain = &world->mesh->domain;
  const Vector x = coordinates_from_cartesian(domain->coordinates, body->state.x);
  const LocalBasis basis = coordinates_basis(domain->coordinates, x);
  const Vector pull =
      coordinates_combine(&basis, path_acceleration(&world->stepper->potential, domain, x, time));
  Vector kept; /* On the axis the parts across it mean nothing. */
  for (int axis = 0; axis < 3; axis++) {
    kept.c[axis] = body->free.c[axis] > 0 ? pull.c[axis] : 0;
  }
  return kept;
}

static void kick(Bodies *bodies, const World *world, double time, double dt) {
  const Physics *physics = world->physics;
  const Horizon horizon = sight_horizon(world, time);
  const Vector indirect = bodies_indirect_pull(bodies);
  const int azimuth = physics_azimuth(physics, world->mesh->domain.ndim);
  for (Body *body = bodies->list; body < bodies->list + bodies->count; body++) {
    if (body->fixed) {
      continue;
    }
    Vector pull = vector_add(indirect, pull_of_potentials(world, body, time));
    for (const Body *other = bodies->list; other < bodies->list + bodies->count; other++) {
      const Vector s = sight_between(&horizon, body->state.x, other->state.x);
      const double distance2 = vector_dot(s, s) + pair_softening2(body, other);
      if (other != body) {
        pull = vector_add(
            pull, vector_scale(bodies->G * other->state.mass / (distance2 * sqrt(distance2)), s));
      }
    }
    Vector change = vector_scale(dt, pull);
    if (physics->omega != 0) {
      path_turn(path_epicycle(physics, dt), body->state.v.x, body->state.v.c[azimuth], &change.x,
                &change.c[azimuth]);
    }
    body->state.v = vector_add(body->state.v, change);
  }
}

static void drift(Bodies *bodies, const World *world, double dt) {
  const Physics *physics = world->physics;
  const Vector used = sight_horizon(world, 0).used;
  const double shear = physics_azimuth(physics, world->mesh->domain.ndim) == 1
                           ? physics->qshear * physics->omega
                           : 0;
  const double angle = -world->mesh->spin.frame * dt;
  for (Body *body = bodies->list; body < bodies->list + bodies->count; body++) {
    BodyState *state = &body->state;
    const double span = body->fixed ? 0 : dt;
    const Vector v = vector_make(
        state->v.x, state->v.y - shear * (state->x.x + 0.5 * span * state->v.x), state->v.z);
    for (int axis = 0; axis < 3; axis++) {
      state->x.c[axis] += span * used.c[axis] * v.c[axis];
    }
    if (angle != 0 && !body->fixed) {
      state->x = turned(state->x, angle);
      state->v = turned(state->v, angle);
      state->spin = turned(state->spin, angle);
    }
  }
}

/* Also finds the two that set it, if any do. */
static double own_step(const Bodies *bodies, const World *world, double time, double pair[2]) {
  const Horizon horizon = sight_horizon(world, time);
  double rate2 = world->physics->omega * world->physics->omega;
  for (const Body *body = bodies->list; body < bodies->list + bodies->count; body++) {
    const double distance = vector_length(body->state.x);
    if (!body->fixed && world->physics->gm > 0) {
      rate2 = fmax(rate2, world->physics->gm / (distance * distance * distance));
    }
    for (const Body *other = bodies->list; other < body; other++) {
      const Vector s = sight_between(&horizon, body->state.x, other->state.x);
      const Vector v = vector_add(body->state.v, vector_scale(-1, other->state.v));
      const double distance2 = vector_dot(s, s) + pair_softening2(body, other);
      const double own = fmax(bodies->G * (body->state.mass + other->state.mass) / sqrt(distance2),
                              vector_dot(v, v)) /
                         distance2;
      if (!(body->fixed && other->fixed) && !(own <= rate2)) {
        rate2 = isnan(own) ? INFINITY : own;
        pair[0] = other->state.id;
        pair[1] = body->state.id;
      }
    }
  }
  return step_share / sqrt(rate2);
}

static void wrap(Body *body, const World *world, double time) {
  const Domain *domain = &world->mesh->domain;
  const Horizon horizon = sight_horizon(world, time);
  for (int dir = 0; dir < 3 && !body->fixed; dir++) {
    const int axis = sight_axis_of(domain, dir);
    if (axis >= 0 && horizon.period.c[axis] > 0) {
      const double turns =
          floor((body->state.x.c[axis] - domain->min.c[dir]) / horizon.period.c[axis]);
      body->state.x.c[axis] -= turns * horizon.period.c[axis];
      body->state.x.y += dir == 0 ? turns * horizon.slide : 0;
    }
  }
}

/* Three leapfrog steps make one of fourth order (Yoshida 1990). */
char *bodies_move(Bodies *bodies, const World *world, double dt) {
  static const double shares[3] = {1.3512071919596578, -1.7024143839193156, 1.3512071919596578};
  double done = 0;
  for (int steps = 0; done < dt; steps++) {
    double pair[2] = {0, 0};
    double time = world->mesh->time + done;
    const double pieces = ceil((dt - done) / own_step(bodies, world, time, pair));
    if (steps == MOST_STEPS || !(pieces < 1e6 * MOST_STEPS)) {
      return pair[1] > 0 ? memory_format("the bodies %.0f and %.0f have collided. With an "
                                         "accretion_radius for each, they would merge",
                                         pair[0], pair[1])
                         : memory_format("a body has fallen into the mass physics/gm");
    }
    const double step = (dt - done) / fmax(pieces, 1);
    for (int n = 0; n < 3; n++) {
      drift(bodies, world, 0.5 * shares[n] * step);
      kick(bodies, world, time + 0.5 * shares[n] * step, shares[n] * step);
      drift(bodies, world, 0.5 * shares[n] * step);
      time += shares[n] * step;
    }
    done = pieces > 1 ? done + step : dt;
  }
  for (Body *body = bodies->list; body < bodies->list + bodies->count; body++) {
    wrap(body, world, world->mesh->time + dt);
    if (!isfinite(vector_dot(body->state.v, body->state.v))) {
      return memory_format("the pull on body %.0f is not finite", body->state.id);
    }
  }
  return NULL;
}

void bodies_merge(Bodies *bodies, const World *world) {
  const Horizon horizon = sight_horizon(world, world->mesh->time);
  for (int n = 0; n < bodies->count; n++) {
    for (int m = n + 1; m < bodies->count; m++) {
      Body *body = &bodies->list[n];
      const Body *other = &bodies->list[m];
      const Vector s = sight_between(&horizon, body->state.x, other->state.x);
      if (body->radius > 0 && other->radius > 0 && !other->fixed &&
          vector_length(s) < body->radius + other->radius) {
        const double mass = other->state.mass;
        const Vector v = vector_add(other->state.v, vector_scale(-1, body->state.v));
        body_swallow(body,
                     (Morsel){mass, vector_scale(mass, s), vector_scale(mass, v),
                              vector_add(other->state.spin, vector_scale(mass, body_cross(s, v)))},
                     other->copies);
        bodies_remove(bodies, m);
        m = n;
      }
    }
  }
}
