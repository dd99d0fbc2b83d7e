#include "integrate/gauge.h"

#include "base/memory.h"
#include "integrate/deal.h"

enum {
  GAUGE_WIDTH_IN_REALS = sizeof(Gauge) / sizeof(VReal),
  SPACING_WIDTH_IN_REALS = sizeof(Spacing) / sizeof(VReal),
};

static VReal splat(double value) {
  return simd_splat((Real)value);
}

static void set_measures(const CellMetric *cell, int dir, int along, double narrowness,
                         double stride, Gauge *gauge) {
  const double width = metric_size(cell, dir, along);
  const double gap = metric_gap(cell - 1, cell);
  const double measures[GAUGE_MEASURES] = {[GAUGE_WIDTH] = width,
                                           [GAUGE_PER_WIDTH] = 1 / width,
                                           [GAUGE_PER_TAMED] = narrowness / width,
                                           [GAUGE_PER_GAP] =
                                               narrowness / (dir == along ? gap : width),
                                           [GAUGE_STRIDE] = stride,
                                           [GAUGE_PER_STRIDE] = 1 / stride};
  for (GaugeMeasure kind = 0; kind < GAUGE_MEASURES; kind++) {
    gauge->measure[kind][along] = splat(measures[kind]);
  }
}

static double overpull_of(const MeshSpin *spin, const CellMetric *cell, int azimuth) {
  const double arm = metric_arm(cell, 0, azimuth);
  const double rims[2] = {cell->rim[0][azimuth], cell->rim[1][azimuth]};
  const double omega = spin_working(spin, arm);
  const double speed =
      sqrt(spin->gm / cell->radius) - spin_stored(spin, arm) * (cell->radius - arm);
  const double centrifugal =
      speed * speed / arm + omega * omega * (0.5 * (rims[0] + rims[1]) - arm);
  const double overpull = spin->gm / (rims[0] * rims[1]) - centrifugal;
  return cell->moment[0] > 0 ? overpull : -overpull; /* A mirror image has it the other way. */
}

static void set_spin(const MeshSpin *spin, const CellMetric *cell, int azimuth, Gauge *gauge) {
  const double radius = metric_arm(cell, 0, azimuth);
  gauge->omega = splat(spin_working(spin, radius));
  gauge->lead = splat(spin_working(spin, radius) - spin_stored(spin, radius));
  for (int side = 0; side < 2; side++) {
    gauge->face_omega[side] = splat(spin_working(spin, cell->rim[side][azimuth]));
  }
}

/* For the global cell number `n`. The one below must come before `cell`. */
static Gauge gauge_of(const Domain *domain, const MeshSpin *spin, int dir, int n,
                      const CellMetric *cell) {
  const CoordinateSystem system = domain->coordinates;
  const int azimuth = coordinates_azimuth(system);
  const double growth =
      metric_opening(cell, system, dir, dir, 1) - metric_opening(cell, system, dir, dir, 0);
  const double narrowness = dir == coordinates_off_axis(system) ? metric_narrowness(domain, n) : 1;
  Gauge gauge = {.narrowness = splat(narrowness), .arm = splat(metric_arm(cell, dir, azimuth))};
  for (int along = 0; along < 3; along++) {
    const double area = metric_area(cell, dir, along, 0);
    set_measures(cell, dir, along, along == azimuth ? narrowness : 1,
                 metric_stride(domain, cell, dir, along, n), &gauge);
    gauge.per_area[along] = splat(area == 0 ? 0 : 1 / area);
    gauge.turn[along] =
        splat(coordinates_scale(system, dir, along) ? growth / coordinates_power(system, dir) : 0);
    for (int side = 0; side < 2; side++) {
      gauge.edge[along][side] = splat(metric_length(cell, dir, along, side));
      gauge.opening[along][side] = splat(metric_opening(cell, system, dir, along, side));
      gauge.lever[side] = splat(cell->rim[side][azimuth] / metric_arm(cell, dir, azimuth));
      gauge.share[side] = splat(cell->share[side]);
    }
  }
  if (dir == 0) {
    set_spin(spin, cell, azimuth, &gauge);
  }
  if (dir == 0 && spin->gm > 0 && coordinates_scale(system, 0, azimuth) &&
      fabs(cell->radius) > 2 * cell->width && domain->min.x > 0) {
    const bool orbits =
        pow(spin_working(spin, cell->radius), 2) * pow(cell->radius, 3) > 0.5 * spin->gm;
    gauge.overpull = splat(overpull_of(spin, cell, azimuth));
    gauge.overpull_of_frame = orbits ? gauge.overpull : splat(0);
  }
  return gauge;
}

static void keep_first_lane(const void *vectors, int width, Real *to) {
  for (int v = 0; v < width; v++) {
    to[v] = simd_lane(((const VReal *)vectors)[v], 0);
  }
}

/* A row's last vector runs up to LANES cells past the grid. */
static void tabulate_direction(const GridS *grid, const MeshSpin *spin, int dir,
                               GaugeTables *tables) {
  const Domain *domain = grid->domain;
  const int count = grid->all.hi.n[dir] + (dir == 0 ? LANES : 1);
  const int first = grid_global_index(grid, grid->all.lo).n[dir];
  const bool spaced = dir < domain->ndim && (domain->stretch[dir] != 0 ||
                                             coordinates_power(domain->coordinates, dir) > 0);
  CellMetric *cells = memory_allocate((size_t)count + 4, sizeof *cells);
  for (int n = 0; n < count + 4; n++) {
    cells[n] = metric_of_cell(domain, dir, first + n - 2);
  }
  tables->gauge[dir] = memory_allocate((size_t)count * GAUGE_WIDTH_IN_REALS + LANES, sizeof(Real));
  tables->spacing[dir] =
      spaced ? memory_allocate((size_t)count * SPACING_WIDTH_IN_REALS + LANES, sizeof(Real)) : NULL;
  for (ptrdiff_t n = 0; n < count; n++) {
    const Gauge gauge = gauge_of(domain, spin, dir, first + (int)n, &cells[n + 2]);
    keep_first_lane(&gauge, GAUGE_WIDTH_IN_REALS, tables->gauge[dir] + n * GAUGE_WIDTH_IN_REALS);
    if (spaced) {
      const Spacing spacing = spacing_of(&cells[n]);
      keep_first_lane(&spacing, SPACING_WIDTH_IN_REALS,
                      tables->spacing[dir] + n * SPACING_WIDTH_IN_REALS);
    }
  }
  free(cells);
}

GaugeTables gauge_tabulate(const GridS *grid, const MeshSpin *spin) {
  GaugeTables tables = {0};
  for (int dir = 0; dir < 3; dir++) {
    tabulate_direction(grid, spin, dir, &tables);
  }
  return tables;
}

void gauge_free(GaugeTables *tables) {
  for (int dir = 0; dir < 3; dir++) {
    free(tables->gauge[dir]);
    free(tables->spacing[dir]);
  }
}

static void deal(const Real *table, int width, int first, int count, void *vectors) {
  if (table) {
    deal_row(table + (ptrdiff_t)first * width, width, count, vectors);
  }
}

void gauge_begin_tile(const GaugeTables *tables, int first, int count, TileGauges *gauges) {
  deal(tables->gauge[0], GAUGE_WIDTH_IN_REALS, first, count, gauges->x1);
  deal(tables->spacing[0], SPACING_WIDTH_IN_REALS, first, count, gauges->x1_spacing);
  memset(gauges->held, -1, sizeof gauges->held);
}

static void spread(const Real *table, ptrdiff_t width, int n, void *vectors) {
  for (int v = 0; v < width && table; v++) {
    ((VReal *)vectors)[v] = simd_splat(table[n * width + v]);
  }
}

void gauge_hold(const GaugeTables *tables, int dir, int first, int end, TileGauges *gauges) {
  for (int n = first; n < end; n++) {
    const int slot = n % GAUGE_SLOTS;
    const int kind = tables->spacing[dir] ? n : 0; /* Even boxes are all alike. */
    if (gauges->held[dir - 1][slot] != kind) {
      gauges->held[dir - 1][slot] = kind;
      spread(tables->gauge[dir], GAUGE_WIDTH_IN_REALS, n, &gauges->across[dir - 1][slot]);
      spread(tables->spacing[dir], SPACING_WIDTH_IN_REALS, n,
             &gauges->across_spacing[dir - 1][slot]);
    }
  }
}
