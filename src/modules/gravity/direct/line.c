#include "modules/gravity/direct/line.h"

/* The empty cells beyond one side. Face number k lies `scale` sinh(`growth` k) from it, and the
 * middles of the cells lie at the halves of k. */
typedef struct {
  int count, power;
  bool is_theta, endless;
  double start, way; /* The side's coordinate, and +1 or -1. */
  double growth, scale;
} Pad;

static double largest_length(const Domain *domain) {
  double most = 0;
  for (int dir = 0; dir < domain->ndim; dir++) {
    const bool is_radius = coordinates_power(domain->coordinates, dir) > 0;
    if (!coordinates_is_angle(domain->coordinates, dir)) {
      most = fmax(most, is_radius ? domain->max.c[dir] : domain->length.c[dir]);
    }
  }
  return most / domain->dx.x;
}

/* How far it is to the axis, or to where the cells beyond the two sides of phi meet. */
static double room_beyond(const Domain *domain, const Rim *rim, Side side, const Pad *pad) {
  const int dir = side_direction(side);
  if (pad->power > 0) {
    return !side_is_upper(side) ? pad->start : pad->is_theta ? PI - pad->start : INFINITY;
  }
  if (!coordinates_is_angle(domain->coordinates, dir)) {
    return INFINITY;
  }
  return fmax(PI - domain->length.c[dir] * (rim_both(rim, dir, RIM_OPEN) ? 0.5 : 1), 1e-6);
}

static Pad plan_pad(const Domain *domain, const Rim *rim, Side side, double width) {
  const int dir = side_direction(side);
  const bool upper = side_is_upper(side);
  Pad pad = {.power = coordinates_power(domain->coordinates, dir),
             .is_theta = coordinates_is_theta(domain->coordinates, dir),
             .start = (upper ? domain->max : domain->min).c[dir] /
                      rung_unit_along(domain, domain->dx.x, dir),
             .way = upper ? 1 : -1};
  const double room = room_beyond(domain, rim, side, &pad);
  pad.endless = isinf(room);

  /* Only along a straight line does fast growth cost no accuracy. */
  const double radius = coordinates_is_angle(domain->coordinates, dir) ? 1 : pad.start;
  pad.growth = pad.endless && pad.power == 0 ? 0.6 : fmin(fmax(4 * width / radius, 0.03), 0.25);
  pad.scale = width / (2 * sinh(0.5 * pad.growth));
  const double far = (pad.power == 2 ? 50 : 1e5) * largest_length(domain);
  pad.count = (int)ceil(asinh((pad.endless ? far : room) / pad.scale) / pad.growth);
  pad.scale = pad.endless ? pad.scale : room / sinh(pad.growth * pad.count);
  return pad;
}

static double distance(const Pad *pad, double k) {
  return pad->scale * sinh(pad->growth * k);
}

static double radius_at(const Pad *pad, double away) {
  const double x = pad->start + pad->way * away;
  return pad->power == 0 ? 1 : pad->is_theta ? sin(x) : x;
}

/* Across face number k, from `near` to `far`. On the way out it is exact for a point or a line. */
static double link_across(const Pad *pad, int k, double near, double far) {
  if (pad->endless && pad->power > 0) {
    const double inner = radius_at(pad, near);
    return pad->power == 1 ? 1 / log1p((far - near) / inner) : inner * (1 + inner / (far - near));
  }
  return pow(radius_at(pad, distance(pad, k)), pad->power) / (far - near);
}

/* `edge` is the last cell of the domain, whose centroid lies `depth` within it. */
static void fill_pad(const Pad *pad, LineCell *edge, double depth) {
  const ptrdiff_t way = pad->way > 0 ? 1 : -1;
  for (int k = 0; k <= pad->count; k++) {
    LineCell *cell = edge + way * (k + 1);
    const double near = k > 0 ? distance(pad, k - 0.5) : -depth;
    const double middle = distance(pad, k + 0.5);
    if (k < pad->count) {
      const double radius = radius_at(pad, middle);
      cell->volume = pow(radius, pad->power) * (distance(pad, k + 1) - distance(pad, k));
      cell->reach = 1 / (radius * radius);
    }
    cell[way < 0].link = k < pad->count ? link_across(pad, k, near, middle)
                         : pad->endless
                             ? link_across(pad, k, near, pad->power == 2 ? INFINITY : middle)
                             : 0;
  }
}

static void close_side(Line *line, RimKind kind, bool upper, const Pad *pad, const Rung *rung) {
  LineCell *edge = line->cells + line->first + (upper ? line->nx - 1 : 0);
  double *link = &edge[upper].link;
  double next = 0;
  if (kind == RIM_OPEN) {
    fill_pad(pad, edge, rung->gap[upper] * rung->part[upper]);
    next = *link / rung->link[upper];
  } else {
    *link = rung->link[upper] * (kind == RIM_PERIODIC ? 1 : kind == RIM_FIXED ? 2 : 0);
    next = kind == RIM_PERIODIC;
  }
  line->ghost[upper][0] = kind == RIM_FIXED ? -1 : 1 - next;
  line->ghost[upper][1] = next;
}

Line line_create(const Domain *domain, const Rim *rim, int dir) {
  const int nx = domain->nx[dir];
  Rung edges[2];
  Pad pads[2] = {{0}};
  for (int upper = 0; upper < 2; upper++) {
    const Side side = side_make(dir, upper);
    edges[upper] = rung_of_cell(domain, rim, domain->dx.x, dir, upper ? nx - 1 : 0);
    if (rim->kind[side] == RIM_OPEN) {
      pads[upper] = plan_pad(domain, rim, side, edges[upper].gap[upper]);
    }
  }
  Line line = {.count = pads[0].count + nx + pads[1].count,
               .first = pads[0].count,
               .nx = nx,
               .straight = coordinates_power(domain->coordinates, dir) == 0 &&
                           !coordinates_is_angle(domain->coordinates, dir),
               .cyclic = rim_both(rim, dir, RIM_PERIODIC)};
  line.cells = memory_allocate((size_t)line.count + 1, sizeof *line.cells);
  for (int n = 0; n < nx; n++) {
    const Rung rung = rung_of_cell(domain, rim, domain->dx.x, dir, n);
    line.cells[line.first + n] = (LineCell){rung.volume, rung.reach, rung.link[0]};
  }
  for (int upper = 0; upper < 2; upper++) {
    close_side(&line, rim->kind[side_make(dir, upper)], upper, &pads[upper], &edges[upper]);
  }
  if (rim_both(rim, dir, RIM_OPEN) && !pads[0].endless && pads[0].power == 0) {
    line.cyclic = true; /* Around the rest of the circle. */
    line.cells[0].link = 2 / (line.cells[0].volume + line.cells[line.count - 1].volume);
  }
  return line;
}
