/* The geometry of the whole computational domain. */
#ifndef ATHENA_MESH_DOMAIN_H
#define ATHENA_MESH_DOMAIN_H

#include "base/box.h"
#include "base/vector.h"

/* The six sides of a box. */
typedef enum { SIDE_IX1, SIDE_OX1, SIDE_IX2, SIDE_OX2, SIDE_IX3, SIDE_OX3, SIDE_COUNT } Side;

static inline Side side_make(int dir, bool upper) {
  return (Side)(2 * dir + upper);
}

static inline int side_direction(Side side) {
  return (int)side / 2;
}

static inline bool side_is_upper(Side side) {
  return (int)side % 2 == 1;
}

/* Global cell indices run from 0 to nx - 1. The first `ndim` directions are active; an unused
 * direction has one cell, as wide as the domain (which may be 0). */
typedef struct {
  int ndim;
  int nx[3];
  Vector min, max;
  Vector length; /* max - min */
  Vector dx;
  bool periodic[3];
  int level;        /* Of refinement: nx and dx are those of this level. */
  int finer_levels; /* How many the run may have above it. */
} Domain;

static inline Domain domain_refine(Domain domain, int levels) {
  for (int dir = 0; dir < domain.ndim; dir++) {
    domain.nx[dir] <<= levels;
    domain.dx.c[dir] = domain.length.c[dir] / domain.nx[dir];
  }
  domain.level += levels;
  domain.finer_levels = int_max(domain.finer_levels - levels, 0);
  return domain;
}

/* The coordinate `cells` cell widths from the lower side. It is measured from the middle of the
 * domain, so that a domain centred on 0 is mirror-symmetric to the bit. */
static inline double domain_coordinate(const Domain *domain, int dir, double cells) {
  const double middle = 0.5 * (domain->min.c[dir] + domain->max.c[dir]);
  return middle + (cells - 0.5 * domain->nx[dir]) * domain->dx.c[dir];
}

/* The global index of the cell that holds `x`. A point on a face belongs to the upper cell. */
static inline Index domain_cell_at(const Domain *domain, Vector x) {
  Index cell = index_make(0, 0, 0);
  for (int dir = 0; dir < domain->ndim; dir++) {
    /* The nudge keeps round-off from putting a face in the cell below. */
    cell.n[dir] = (int)floor((x.c[dir] - domain->min.c[dir]) / domain->dx.c[dir] + 1e-9);
  }
  return cell;
}

#endif
