/* What the problems of a shearing box share: their rotation, their stresses and `dVy`. */
#ifndef ATHENA_PROB_SHEARING_BOX_H
#define ATHENA_PROB_SHEARING_BOX_H

#include "modules/orbit/shear.h"
#include "prob/problem.h"

/* It is the first member of the problem's struct, and is named `box`. */
typedef struct {
  double omega, qshear;
  Shear shear;
  bool full_velocity;
  const Domain *domain;
} ShearingBox;

#define SHEARING_BOX_KEYS(Struct)                                                                  \
  KEY_NAMED("omega", Struct, box.omega, "1e-3", KEY_ANY,                                           \
            "Angular velocity, unless <physics> gives it"),                                        \
      KEY_NAMED("qshear", Struct, box.qshear, "1.5", KEY_ANY,                                      \
                "Shear parameter, unless <physics> gives another than 1.5")

static inline void shearing_box_set_up(ShearingBox *box, const Setup *setup) {
  Physics *physics = setup->physics;
  /* A checkpoint stores the defaults too, so only its value tells that a key was given. */
  if (physics->omega == 0 && box->omega != 0) {
    physics_yield(setup->input, "omega", "omega");
    physics->omega = box->omega;
  }
  if (physics->qshear == 1.5 && box->qshear != 1.5) {
    physics_yield(setup->input, "qshear", "qshear");
    physics->qshear = box->qshear;
  }
  box->shear = shear_describe(physics, setup->domain->ndim);
  box->full_velocity = physics->full_velocity;
  box->domain = setup->domain;
}

/* The azimuthal velocity, less the background flow. */
static inline double shearing_box_dvy(const void *data, const GridS *grid, Index c) {
  const ShearingBox *box = data;
  const Conserved u = state_read(grid_cell(grid, c));
  return u.m.c[box->shear.azimuth] / u.d -
         (box->full_velocity ? box->shear.rate * grid_centre(grid, c).x : 0);
}

static inline double shearing_box_reynolds(const void *data, const GridS *grid, Index c) {
  return grid_cell(grid, c)->M1 * shearing_box_dvy(data, grid, c);
}

static inline double shearing_box_maxwell(const void *data, const GridS *grid, Index c) {
  const Vector b = state_read(grid_cell(grid, c)).b;
  return -b.x * b.c[((const ShearingBox *)data)->shear.azimuth];
}

static inline double shearing_box_bx(const void *data, const GridS *grid, Index c) {
  return state_read(grid_cell(grid, c)).b.x;
}

static inline double shearing_box_by(const void *data, const GridS *grid, Index c) {
  return state_read(grid_cell(grid, c)).b.c[((const ShearingBox *)data)->shear.azimuth];
}

static inline double shearing_box_bz(const void *data, const GridS *grid, Index c) {
  return state_read(grid_cell(grid, c)).b.c[((const ShearingBox *)data)->shear.vertical];
}

/* Without a field the list ends after its first row. */
static const Variable shearing_box_history[] = {
    {.name = "<rho Vx dVy>", .value = shearing_box_reynolds},
    {.name = HAS_FIELD ? "<Bx>" : NULL, .value = shearing_box_bx},
    {.name = "<By>", .value = shearing_box_by},
    {.name = "<Bz>", .value = shearing_box_bz},
    {.name = "<-Bx By>", .value = shearing_box_maxwell},
    {0},
};
static const Variable shearing_box_variables[] = {{.name = "dVy", .value = shearing_box_dvy}, {0}};

#endif
