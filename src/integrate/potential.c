#include "integrate/potential.h"

#include <string.h>

/* Where the image of a cell lies along one direction. A mirror swaps its faces. */
typedef struct {
  double centre, lower, upper;
} Station;

typedef struct {
  Potential potential;
  double time;
  const Domain *domain;
  Tabulation *found;
  Box needed;
  Index cell; /* In hand. */
} Sampler;

static Station station_of(const GridS *grid, Image image, int dir) {
  const int n = grid_global_index(grid, image.cell).n[dir];
  const bool mirrored = image.v_sign.c[dir] < 0;
  return (Station){domain_coordinate(grid->domain, dir, n + 0.5),
                   domain_coordinate(grid->domain, dir, n + mirrored),
                   domain_coordinate(grid->domain, dir, n + !mirrored)};
}

static inline double sample(const Sampler *sampler, Vector x) {
  const double phi = potential_at(&sampler->potential, x, sampler->time);
  if (!isfinite(phi) && !sampler->found->fault && box_has(sampler->needed, sampler->cell)) {
    sampler->found->fault =
        memory_format("the problem's potential is %g at x = (%g, %g, %g)", phi, x.x, x.y, x.z);
  }
  return phi;
}

static inline double sample_beside(const Sampler *sampler, Vector x, int dir, double coordinate) {
  return sample(sampler, vector_make(dir == 0 ? coordinate : x.x, dir == 1 ? coordinate : x.y,
                                     dir == 2 ? coordinate : x.z));
}

/* A problem that builds its own wall may have mirrored the potential too, but only to round-off.
 * If so, the slopes of a ghost cell become exactly those of its mirror image. */
static void mirror_if_meant(const Sampler *sampler, const GridS *grid, Image image, Real *slopes) {
  const Domain *domain = sampler->domain;
  const Vector x = grid_centre(grid, image.cell);
  const double centre = sample(sampler, x);
  Real mirrored[POTENTIAL_WIDTH] = {0};
  double difference = 0;
  double noise = 0;
  for (int dir = 0; dir < domain->ndim; dir++) {
    const Station station = station_of(grid, image, dir);
    const double below = sample_beside(sampler, x, dir, station.lower);
    const double above = sample_beside(sampler, x, dir, station.upper);
    const double scale = 2 / domain->dx.c[dir];
    mirrored[dir] = (Real)(scale * (centre - below));
    mirrored[3 + dir] = (Real)(scale * (above - centre));
    difference += fabs(mirrored[dir] - slopes[dir]) + fabs(mirrored[3 + dir] - slopes[3 + dir]);
    noise += 64 * REAL_EPSILON * scale * (fabs(centre) + domain->nx[dir] * fabs(above - below));
  }
  if (difference <= noise) {
    memcpy(slopes, mirrored, sizeof mirrored);
  }
}

/* What the cells along one direction have in common. */
typedef struct {
  Station *stations;
  bool *beyond_own_side;
  double *faces;       /* The potential on the upper faces of the cells before those in hand. */
  ptrdiff_t stride[2]; /* Of `faces`, along x1 and x2. */
  double scale;
} Axis;

static Axis describe_axis(const Boundaries *boundaries, const GridS *grid, int dir) {
  const Index size = grid->all.hi;
  const Axis axis = {
      memory_allocate((size_t)size.n[dir], sizeof(Station)),
      memory_allocate((size_t)size.n[dir], sizeof(bool)),
      memory_allocate((size_t)size.i * (dir == 2 && size.k > 1 ? size.j : 1), sizeof(double)),
      {dir > 0, dir > 1 ? size.i : 0},
      2 / grid->domain->dx.c[dir]};
  for (Index c = box_slab(grid->cells, dir, 0, 1).lo; c.n[dir] < size.n[dir]; c.n[dir]++) {
    const Image image = boundary_image(boundaries, grid, c, false);
    axis.stations[c.n[dir]] = station_of(grid, image, dir);
    axis.beyond_own_side[c.n[dir]] =
        boundary_image(boundaries, grid, c, true).cell.n[dir] != image.cell.n[dir];
  }
  return axis;
}

/* Cells must come in order from `first`, so that each face is sampled once. */
static inline void find_slopes(const Sampler *sampler, const Axis axes[3], Index first, Index c,
                               Real *slopes) {
  const Vector x = vector_make(axes[0].stations[c.i].centre, axes[1].stations[c.j].centre,
                               axes[2].stations[c.k].centre);
  const double centre = sample(sampler, x);
#pragma GCC unroll 3
  for (int dir = 0; dir < 3; dir++) {
    if (dir < sampler->domain->ndim) {
      const Axis *axis = &axes[dir];
      const Station *here = &axis->stations[c.n[dir]];
      double *face = axis->faces + c.i * axis->stride[0] + c.j * axis->stride[1];
      const bool shared =
          c.n[dir] > first.n[dir] && here[-1].upper == here->lower && isfinite(*face);
      const double below = shared ? *face : sample_beside(sampler, x, dir, here->lower);
      *face = sample_beside(sampler, x, dir, here->upper);
      slopes[dir] = (Real)(axis->scale * (centre - below));
      slopes[3 + dir] = (Real)(axis->scale * (*face - centre));
    }
  }
}

void potential_tabulate(const Potential *potential, double time, const Boundaries *boundaries,
                        const GridS *grid, int needed, int wanted, Real *table, Tabulation *found) {
  Sampler sampler = {
      *potential,    time, grid->domain, found, box_grow(grid->cells, grid->domain->ndim, needed),
      grid->cells.lo};
  const Axis axes[3] = {describe_axis(boundaries, grid, 0), describe_axis(boundaries, grid, 1),
                        describe_axis(boundaries, grid, 2)};
  const Box box = box_grow(grid->cells, grid->domain->ndim, wanted);
  const Box rows = box_row_starts(box);
  bool pulls[3] = {found->pulls[0], found->pulls[1], found->pulls[2]};
  bool changed = false;
  for (Index row = rows.lo; box_has(rows, row); row = box_next(rows, row)) {
    const bool row_is_beyond = axes[1].beyond_own_side[row.j] || axes[2].beyond_own_side[row.k];
    Real *kept = table + POTENTIAL_WIDTH * box_offset(grid->all, row);
    for (Index c = row; c.i < box.hi.i; c.i++, kept += POTENTIAL_WIDTH) {
      Real slopes[POTENTIAL_WIDTH] = {0};
      sampler.cell = c;
      find_slopes(&sampler, axes, box.lo, c, slopes);
      if (row_is_beyond || axes[0].beyond_own_side[c.i]) {
        mirror_if_meant(&sampler, grid, boundary_image(boundaries, grid, c, true), slopes);
      }
#pragma GCC unroll 6
      for (int n = 0; n < POTENTIAL_WIDTH; n++) {
        slopes[n] = isfinite(slopes[n]) ? slopes[n] : 0;
        pulls[n % 3] |= slopes[n] != 0;
        changed |= slopes[n] != kept[n];
        kept[n] = slopes[n];
      }
    }
  }
  memcpy(found->pulls, pulls, sizeof pulls);
  found->changed |= changed;
  for (int dir = 0; dir < 3; dir++) {
    free(axes[dir].stations);
    free(axes[dir].beyond_own_side);
    free(axes[dir].faces);
  }
}
