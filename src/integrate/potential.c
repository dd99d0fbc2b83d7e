#include "integrate/potential.h"

#include "base/random.h"

#include <string.h>

/* Where the image of a cell lies along one direction. A mirror swaps its faces. */
typedef struct {
  double centre, lower, upper;
} Station;

/* What the cells along one direction have in common. */
typedef struct {
  Station *stations;
  bool *beyond_own_side;
  double *scale[3]; /* Their factors in 2 over the width along each direction. */
} Axis;

/* The tabulation of one grid, which goes a row at a time. */
typedef struct {
  const Potential *potential;
  double time;
  const GridS *grid;
  Tabulation *found;
  Box needed, wanted;
  Axis axes[3];
  double *x;                   /* Along x1: the centres, the lower faces and the upper faces. */
  double *centre;              /* The potential of the row in hand, ... */
  double *lower[3], *upper[3]; /* ... and on its faces. Along x3, `upper` holds a whole plane. */
  Real *slopes;                /* Its parts of the table. */
  double *omega;               /* Along x1: the angular velocity of the frame; or NULL. */
} Sampler;

static Station station_of(const GridS *grid, Image image, int dir) {
  const int n = grid_global_index(grid, image.cell).n[dir];
  const bool mirrored = image.v_sign.c[dir] < 0;
  if (grid->domain->curved) {
    const CellMetric cell = metric_of_cell(grid->domain, dir, n);
    return (Station){cell.centre, cell.face[mirrored], cell.face[!mirrored]};
  }
  return (Station){domain_coordinate(grid->domain, dir, n + 0.5),
                   domain_coordinate(grid->domain, dir, n + mirrored),
                   domain_coordinate(grid->domain, dir, n + !mirrored)};
}

static Axis describe_axis(const Boundaries *boundaries, const GridS *grid, int dir) {
  const Index size = grid->all.hi;
  Axis axis = {.stations = memory_allocate((size_t)size.n[dir], sizeof(Station)),
               .beyond_own_side = memory_allocate((size_t)size.n[dir], sizeof(bool))};
  for (int along = 0; along < 3; along++) {
    axis.scale[along] = memory_allocate((size_t)size.n[dir], sizeof(double));
    for (int n = 0; n < size.n[dir]; n++) {
      const double even = dir == along ? grid->domain->dx.c[dir] : 1;
      axis.scale[along][n] =
          (1 + (dir == along)) /
          (grid->metric[dir] ? metric_size(&grid->metric[dir][n], dir, along) : even);
    }
  }
  for (Index c = box_slab(grid->cells, dir, 0, 1).lo; c.n[dir] < size.n[dir]; c.n[dir]++) {
    const Image image = boundary_image(boundaries, grid, c, false);
    axis.stations[c.n[dir]] = station_of(grid, image, dir);
    axis.beyond_own_side[c.n[dir]] =
        boundary_image(boundaries, grid, c, true).cell.n[dir] != image.cell.n[dir];
  }
  return axis;
}

static Vector centre_of(const Sampler *sampler, Index c) {
  const Axis *axes = sampler->axes;
  return vector_make(axes[0].stations[c.i].centre, axes[1].stations[c.j].centre,
                     axes[2].stations[c.k].centre);
}

/* 2 over the cell's width along `dir`; without the factor of x1, and with it. */
static double scale_of_row(const Sampler *sampler, int dir, Index c) {
  return sampler->axes[1].scale[dir][c.j] * sampler->axes[2].scale[dir][c.k];
}

static double scale_of(const Sampler *sampler, int dir, Index c) {
  return sampler->axes[0].scale[dir][c.i] * scale_of_row(sampler, dir, c);
}

/* The potential at `count` points of a line along x1. */
static void sample_line(const Sampler *sampler, Vector at, const double *x, int count,
                        double *phi) {
  const Potential potential = *sampler->potential;
  if (potential.given_along && !potential.moving && !potential.background && potential.gm == 0 &&
      !potential.domain->axis[SIDE_IX1] && !potential.domain->axis[SIDE_IX2] &&
      !potential.domain->axis[SIDE_OX2]) {
    potential.given_along(potential.data, x, at.y, at.z, count, phi);
    return;
  }
  for (int i = 0; i < count; i++) {
    phi[i] = potential_at(&potential, vector_make(x[i], at.y, at.z), sampler->time);
  }
}

/* Rows must come in order, so that each face is sampled once. */
static void sample_row(const Sampler *sampler, Index row, const double *upper[3]) {
  const int count = box_size(sampler->wanted, 0);
  const Vector at = centre_of(sampler, row);
  const double *lower_x = sampler->x + count;
  const double *upper_x = lower_x + count;
  sample_line(sampler, at, sampler->x, count, sampler->centre);
  sample_line(sampler, at, upper_x, count, sampler->upper[0]);
  upper[0] = sampler->upper[0];
  for (int i = 0; i < count; i++) {
    if (i > 0 && lower_x[i] == upper_x[i - 1]) {
      sampler->lower[0][i] = upper[0][i - 1];
    } else {
      sample_line(sampler, at, lower_x + i, 1, sampler->lower[0] + i);
    }
  }
  for (int dir = 1; dir < sampler->grid->domain->ndim; dir++) {
    const Station *here = &sampler->axes[dir].stations[row.n[dir]];
    double *above = sampler->upper[dir] + (dir == 2 ? (ptrdiff_t)row.j * count : 0);
    Vector face = at;
    face.c[dir] = here->lower;
    if (row.n[dir] > sampler->wanted.lo.n[dir] && here[-1].upper == here->lower) {
      memcpy(sampler->lower[dir], above, sizeof(double) * count);
    } else {
      sample_line(sampler, face, sampler->x, count, sampler->lower[dir]);
    }
    face.c[dir] = here->upper;
    sample_line(sampler, face, sampler->x, count, above);
    upper[dir] = above;
  }
}

static double sample(const Sampler *sampler, Index c, Vector x) {
  const double phi = potential_at(sampler->potential, x, sampler->time);
  if (!isfinite(phi) && !sampler->found->fault && box_has(sampler->needed, c)) {
    sampler->found->fault =
        memory_format("the %spotential is %g at x = (%g, %g, %g)",
                      sampler->potential->gm != 0 ? "" : "problem's ", phi, x.x, x.y, x.z);
  }
  return phi;
}

/* The slopes of cell `c` by itself, which lies at `stations`. Returns their round-off. */
static double sample_cell(const Sampler *sampler, Index c, const Station stations[3],
                          Real slopes[3][2]) {
  const Domain *domain = sampler->grid->domain;
  const Vector x = vector_make(stations[0].centre, stations[1].centre, stations[2].centre);
  const double centre = sample(sampler, c, x);
  double noise = 0;
  for (int dir = 0; dir < domain->ndim; dir++) {
    Vector face = x;
    face.c[dir] = stations[dir].lower;
    const double below = sample(sampler, c, face);
    face.c[dir] = stations[dir].upper;
    const double above = sample(sampler, c, face);
    const double scale = scale_of(sampler, dir, c);
    slopes[dir][0] = (Real)(scale * (centre - below));
    slopes[dir][1] = (Real)(scale * (above - centre));
    noise +=
        64 * REAL_EPSILON * fabs(scale) * (fabs(centre) + domain->nx[dir] * fabs(above - below));
  }
  return noise;
}

static Real *slopes_of(const Sampler *sampler, int dir, int i) {
  return sampler->slopes +
         2 * ((ptrdiff_t)dir * box_size(sampler->wanted, 0) + i - sampler->wanted.lo.i);
}

/* A problem that builds its own wall may have mirrored the potential too, but only to round-off.
 * If so, the slopes of a ghost cell become exactly those of its mirror image. */
static void mirror_if_meant(const Sampler *sampler, Index c, Image image) {
  const int ndim = sampler->grid->domain->ndim;
  const Station stations[3] = {station_of(sampler->grid, image, 0),
                               station_of(sampler->grid, image, 1),
                               station_of(sampler->grid, image, 2)};
  Real mirrored[3][2] = {{0}};
  const double noise = sample_cell(sampler, c, stations, mirrored);
  double difference = 0;
  for (int dir = 0; dir < ndim; dir++) {
    const Real *slopes = slopes_of(sampler, dir, c.i);
    difference += fabs(mirrored[dir][0] - slopes[0]) + fabs(mirrored[dir][1] - slopes[1]);
  }
  for (int dir = 0; dir < ndim && difference <= noise; dir++) {
    memcpy(slopes_of(sampler, dir, c.i), mirrored[dir], sizeof mirrored[dir]);
  }
}

static void find_slopes(const Sampler *sampler, const Boundaries *boundaries, Index row) {
  const Axis *axes = sampler->axes;
  const int count = box_size(sampler->wanted, 0);
  const double *upper[3] = {NULL};
  sample_row(sampler, row, upper);
  for (int dir = 0; dir < 3 && upper[dir]; dir++) {
    Real *restrict slopes = slopes_of(sampler, dir, row.i);
    const double *along_x1 = axes[0].scale[dir] + row.i;
    const double across = scale_of_row(sampler, dir, row);
    for (ptrdiff_t i = 0; i < count; i++) {
      slopes[2 * i] = (Real)(along_x1[i] * across * (sampler->centre[i] - sampler->lower[dir][i]));
      slopes[2 * i + 1] = (Real)(along_x1[i] * across * (upper[dir][i] - sampler->centre[i]));
    }
  }
  const bool row_is_beyond = axes[1].beyond_own_side[row.j] || axes[2].beyond_own_side[row.k];
  for (Index c = row; c.i < sampler->wanted.hi.i; c.i++) {
    if (row_is_beyond || axes[0].beyond_own_side[c.i]) {
      mirror_if_meant(sampler, c, boundary_image(boundaries, sampler->grid, c, true));
    } else if (c.i >= sampler->grid->is) {
      c.i = int_max(c.i, sampler->grid->ie);
    }
  }
}

/* Each cell takes the centrifugal potential of its own rigid frame: see curved.h. */
static void add_centrifugal(const Sampler *sampler, Index row) {
  const MeshSpin *spin = sampler->potential->spin;
  const GridS *grid = sampler->grid;
  const CoordinateSystem system = grid->domain->coordinates;
  const int azimuth = coordinates_azimuth(system);
  const double across = metric_arm(&grid->metric[1][row.j], 1, azimuth);
  for (Index c = row; c.i < sampler->wanted.hi.i; c.i++) {
    const double radius = metric_arm(&grid->metric[0][c.i], 0, azimuth);
    const double omega = sampler->omega[c.i];
    const double omega2 =
        omega * omega - (spin->potential_has_frame ? spin->frame * spin->frame : 0);
    for (int dir = 0; dir < int_min(azimuth, grid->domain->ndim); dir++) {
      for (int side = 0; side < 2 && coordinates_scale(system, dir, azimuth); side++) {
        const double rim =
            grid->metric[dir][c.n[dir]].rim[side][azimuth] * (dir == 0 ? across : radius);
        const double fall = 0.5 * omega2 * (rim * rim - (radius * across) * (radius * across));
        slopes_of(sampler, dir, c.i)[side] +=
            (Real)(scale_of(sampler, dir, c) * (side ? -fall : fall));
      }
    }
  }
}

/* It is slow, so it is only for a row that differs from the table's. */
static void keep_slopes(const Sampler *sampler, int dir, Index row, Real *kept) {
  const Axis *axes = sampler->axes;
  const Real *slopes = slopes_of(sampler, dir, row.i);
  bool changed = false;
  bool pulls = false;
  for (int n = 0; n < 2 * box_size(sampler->wanted, 0); n++) {
    const Real slope = isfinite(slopes[n]) ? slopes[n] : 0;
    if (!isfinite(slopes[n])) { /* This finds the place. */
      const Index c = index_step(row, 0, n / 2);
      sample_cell(sampler, c,
                  (Station[]){axes[0].stations[c.i], axes[1].stations[c.j], axes[2].stations[c.k]},
                  (Real[3][2]){{0}});
    }
    changed |= slope != kept[n];
    pulls |= slope != 0;
    kept[n] = slope;
  }
  sampler->found->changed |= changed;
  sampler->found->pulls[dir] |= pulls;
}

static bool is_zero(const Real *values, int count) {
  return values[0] == 0 && memcmp(values, values + 1, sizeof(Real) * (count - 1)) == 0;
}

static Sampler sampler_create(const Potential *potential, double time, const Boundaries *boundaries,
                              const GridS *grid, int wanted) {
  const int ndim = grid->domain->ndim;
  Sampler sampler = {.potential = potential,
                     .time = time,
                     .grid = grid,
                     .wanted = box_grow(grid->cells, ndim, wanted)};
  const int count = box_size(sampler.wanted, 0);
  sampler.x = memory_allocate(3 * (size_t)count, sizeof(double));
  sampler.centre = memory_allocate((size_t)count, sizeof(double));
  sampler.slopes = memory_allocate(6 * (size_t)count, sizeof(Real));
  for (int dir = 0; dir < 3; dir++) {
    sampler.axes[dir] = describe_axis(boundaries, grid, dir);
    sampler.lower[dir] = memory_allocate((size_t)count, sizeof(double));
    sampler.upper[dir] = memory_allocate(
        (size_t)count * (dir == 2 && ndim == 3 ? grid->all.hi.j : 1), sizeof(double));
  }
  for (int i = 0; i < count; i++) {
    const Station station = sampler.axes[0].stations[sampler.wanted.lo.i + i];
    sampler.x[i] = station.centre;
    sampler.x[count + i] = station.lower;
    sampler.x[2 * count + i] = station.upper;
  }

  if (potential->spin && spin_exists(potential->spin)) {
    sampler.omega = memory_allocate((size_t)grid->all.hi.i, sizeof(double));
    for (int i = 0; i < grid->all.hi.i; i++) {
      sampler.omega[i] =
          spin_working(potential->spin, metric_arm(&grid->metric[0][i], 0,
                                                   coordinates_azimuth(grid->domain->coordinates)));
    }
  }
  return sampler;
}

static void sampler_free(Sampler sampler) {
  for (int dir = 0; dir < 3; dir++) {
    free(sampler.axes[dir].stations);
    free(sampler.axes[dir].beyond_own_side);
    for (int along = 0; along < 3; along++) {
      free(sampler.axes[dir].scale[along]);
    }
    free(sampler.lower[dir]);
    free(sampler.upper[dir]);
  }
  free(sampler.omega);
  free(sampler.x);
  free(sampler.centre);
  free(sampler.slopes);
}

void potential_tabulate(const Potential *potential, double time, const Boundaries *boundaries,
                        const GridS *grid, int needed, int wanted, Real *table, Tabulation *found) {
  const int ndim = grid->domain->ndim;
  Sampler sampler = sampler_create(potential, time, boundaries, grid, wanted);
  sampler.found = found;
  sampler.needed = box_grow(grid->cells, ndim, needed);
  const int count = box_size(sampler.wanted, 0);
  const Box rows = box_row_starts(sampler.wanted);
  for (Index row = rows.lo; box_has(rows, row); row = box_next(rows, row)) {
    find_slopes(&sampler, boundaries, row);
    if (sampler.omega) {
      add_centrifugal(&sampler, row);
    }
    for (int dir = 0; dir < ndim; dir++) {
      Real *kept = table + potential_offset(grid, dir, row);
      if (memcmp(kept, slopes_of(&sampler, dir, row.i), 2 * sizeof(Real) * count) != 0 ||
          !(found->pulls[dir] || is_zero(kept, 2 * count))) {
        keep_slopes(&sampler, dir, row, kept);
      }
    }
  }
  sampler_free(sampler);
}

uint64_t potential_digest(const Potential *potential, double time, const Boundaries *boundaries,
                          const GridS *grid, int wanted, uint64_t digest) {
  const Sampler sampler = sampler_create(potential, time, boundaries, grid, wanted);
  const int count = box_size(sampler.wanted, 0);
  const Box rows = box_row_starts(sampler.wanted);
  for (Index row = rows.lo; box_has(rows, row); row = box_next(rows, row)) {
    sample_line(&sampler, centre_of(&sampler, row), sampler.x, count, sampler.centre);
    for (int i = 0; i < count; i++) {
      uint64_t bits;
      memcpy(&bits, &sampler.centre[i], sizeof bits);
      bits = (bits ^ bits >> 32) * (2 * (uint64_t)i + 0x9e3779b97f4a7c15);
      digest += bits ^ bits >> 32;
    }
    digest = random_bits(digest, 0);
  }
  sampler_free(sampler);
  return digest;
}
