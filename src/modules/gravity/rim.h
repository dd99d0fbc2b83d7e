/* The rim: what lies beyond each side of the domain, as gravity sees it. */
#ifndef ATHENA_MODULES_GRAVITY_RIM_H
#define ATHENA_MODULES_GRAVITY_RIM_H

#include "base/error.h"
#include "modules/world.h"

typedef enum {
  RIM_PERIODIC,
  RIM_OPEN,   /* Empty space. */
  RIM_MIRROR, /* The mirror image of the gas. */
  RIM_FIXED,  /* The potential on the side is given. To a solver it is 0. */
  RIM_AXIS,   /* The side has no area, but a force may cross it. */
} RimKind;

typedef struct {
  RimKind kind[SIDE_COUNT];
  bool slides;      /* The x1 sides are periodic after a slide along x2. */
  bool thin;        /* A 2D grid holds the surface density of a sheet in 3D space. */
  double softening; /* Of a thin sheet: a length, or on a cylindrical grid a share of the radius. */
} Rim;

/* Refuses sides that make no sense on this mesh. */
Rim rim_choose(const World *world);

bool rim_equal(const Rim *a, const Rim *b);

/* How many sides of the first `ndim` directions are of a kind. */
int rim_count(const Rim *rim, int ndim, RimKind kind);

static inline bool rim_both(const Rim *rim, int dir, RimKind kind) {
  return rim->kind[side_make(dir, false)] == kind && rim->kind[side_make(dir, true)] == kind;
}

/* Can no field line leave the domain? The mean density then has no potential. */
static inline bool rim_is_closed(const Rim *rim, int ndim) {
  return rim_count(rim, ndim, RIM_OPEN) + rim_count(rim, ndim, RIM_FIXED) == 0;
}

/* Could the gas be moved or turned along `dir` without a change in its energy? It then exerts no
 * net force or torque on itself. */
static inline bool rim_is_free(const Rim *rim, const Domain *domain, int dir) {
  return dir < domain->ndim && coordinates_power(domain->coordinates, dir) == 0 &&
         (rim_both(rim, dir, RIM_PERIODIC) || rim_both(rim, dir, RIM_OPEN)) &&
         rim_count(rim, domain->ndim, RIM_FIXED) == 0;
}

/* A new string that names the kinds, for the log. */
char *rim_describe(const Rim *rim, int ndim);

#endif
