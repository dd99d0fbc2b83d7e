/* Bodies: point masses that pull on the gas and on each other, and may swallow gas.
 *
 * Every rank has them all. Each pull is a kick before and after the gas dynamics, and a body takes
 * the exact sum of the opposite impulses. So the momentum is kept, and the bytes are the same on
 * any ranks. All ranks call these. */
#ifndef ATHENA_MODULES_PARTICLES_BODIES_BODIES_H
#define ATHENA_MODULES_PARTICLES_BODIES_BODIES_H

#include "modules/particles/path.h"

enum { FIRST_SINK = 1000 }; /* Lower ids are the numbers of input blocks. */

/* Vectors are Cartesian, along axes that turn with the grid. The velocity is that in the inertial
 * frame; in a shearing box it leaves out the background flow. */
typedef struct {
  double id, mass;
  Vector x, v;
  Vector spin; /* The angular momentum about itself of all that it has swallowed. */
} BodyState;

typedef struct {
  BodyState state;
  double given_softening, given_radius; /* The first may be NaN. */
  bool fixed;

  /* From bodies_measure(). */
  double cell; /* The longest edge of the cell that holds it; or 0, outside the domain. */
  double softening, radius;
  double copies; /* Of the domain, in the space that it stands for. */
  Vector free;   /* 1 along each axis that no symmetry ties it to, and otherwise 0. */
  bool turns;    /* Those copies lie around the axis. */
} Body;

typedef struct Bodies {
  Body *list; /* In the order of their ids. */
  int count;
  double next_id;

  double G;
  bool indirect;
  bool forms_sinks;
  double sink_density; /* Or NaN. */
  double sink_radius;  /* In cells. */
} Bodies;

static inline bool body_is_sink(const Body *body) {
  return body->state.id >= FIRST_SINK;
}

static inline Vector body_cross(Vector a, Vector b) {
  return vector_make(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

/* Some matter, with places and velocities relative to a body. */
typedef struct {
  double mass;
  Vector moment, momentum, angular_momentum;
} Morsel;

/* roster.c: the body takes it in, with its mirror images unless it holds them already in so many
 * `copies`. The centre of mass stays where it was. */
void body_swallow(Body *body, Morsel morsel, double copies);

/* Adds one, in its place in the list. */
void bodies_add(Bodies *bodies, Body body);
void bodies_remove(Bodies *bodies, int n);

/* Sets what follows from the mesh around each. Call it after they or the mesh have changed. */
void bodies_measure(Bodies *bodies, const World *world);

/* Does the grid lack the part of space that a body off the axis would need? */
bool bodies_need_axis(const Domain *domain);

/* pull.c: the longest step in which neither gas nor a body crosses a cell under their pull. */
double bodies_crossing_time(const Bodies *bodies, const World *world);

void bodies_pull_gas(Bodies *bodies, World *world, double dt);

/* For particles whose velocity and mass are those members. With a mass of -1 they do not pull. */
void bodies_pull_swarm(Bodies *bodies, const World *world, const Swarm *swarm, int velocity,
                       int mass, double dt);

/* motion.c: their motion under each other's pull and the potentials. Returns NULL, or a new string
 * on a collision. */
char *bodies_move(Bodies *bodies, const World *world, double dt);

/* The pull that all matter feels in a frame that follows the mass at the origin; or 0. */
Vector bodies_indirect_pull(const Bodies *bodies);

/* Joins those whose zones of accretion overlap. */
void bodies_merge(Bodies *bodies, const World *world);

/* accretion.c: each takes what the gas within its radius has beyond the mean just outside. */
void bodies_accrete(Bodies *bodies, World *world);

/* sinks.c: adds one without mass wherever the gas has collapsed. */
void bodies_form_sinks(Bodies *bodies, World *world);

#endif
