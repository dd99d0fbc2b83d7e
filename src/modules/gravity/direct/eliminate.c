#include "modules/gravity/direct/eliminate.h"

/* Gauss's elimination is written as for a ladder of resistors, so that nothing cancels: `leak` is
 * the flux for each unit of potential that leaves a cell sideways and through those behind it. */

SIMD_INLINE VReal own_leak(const LineCell *cell, VReal plain, VReal scaled) {
  return (Real)cell->volume * plain + (Real)(cell->volume * cell->reach) * scaled;
}

/* What leaks through one side of the domain. An endless straight line of equal cells has a closed
 * form, with which two cells pull each other equally. */
static VReal leak_beyond(const Line *line, bool upper, VReal plain, VReal scaled) {
  const int edge = line->first + (upper ? line->nx - 1 : 0);
  if (line->straight && edge != (upper ? line->count - 1 : 0)) {
    const Real width = (Real)line->cells[edge].volume;
    const VReal half = 0.5f * width * width * plain;
    const VReal sum = half + simd_sqrt(half * (half + 2));
    return sum / (width * (1 + sum));
  }
  VReal leak = simd_splat((Real)line->cells[upper ? line->count : 0].link);
  for (int n = upper ? line->count - 1 : 0; n != edge; n += upper ? -1 : 1) {
    const Real link = (Real)line->cells[n + !upper].link;
    leak += own_leak(&line->cells[n], plain, scaled);
    leak = link * leak / (link + leak);
  }
  return leak;
}

static VComplex ghost_of(const Line *line, bool upper, VReal leak, VComplex edge) {
  const double *ghost = line->ghost[upper];
  const double link = line->cells[line->first + (upper ? line->nx : 0)].link;
  return complex_scale((Real)(ghost[0] + ghost[1]) - (Real)(link > 0 ? ghost[1] / link : 0) * leak,
                       edge);
}

void eliminate_lines(const Line *line, VReal plain, VReal scaled, VComplex *values, VReal *room) {
  const int nx = line->nx;
  const LineCell *cells = line->cells + line->first;
  const VReal below = leak_beyond(line, false, plain, scaled);
  const VReal above = leak_beyond(line, true, plain, scaled);
  VReal leak = below;
  VComplex mass = {0};
  for (int n = 0; n < nx; n++) {
    const VReal link = n + 1 < nx ? simd_splat((Real)cells[n + 1].link) : above;
    leak += own_leak(&cells[n], plain, scaled);
    const VReal inverse = 1 / simd_select(simd_positive(link + leak), link + leak, simd_splat(1));
    mass = complex_add(mass, complex_scale(simd_splat((Real)cells[n].volume), values[n]));
    values[n] = complex_scale(-inverse, mass);
    room[n] = link * inverse;
    mass = complex_scale(room[n], mass);
    leak *= room[n];
  }
  for (int n = nx - 2; n >= 0; n--) {
    values[n] = complex_add(values[n], complex_scale(room[n], values[n + 1]));
  }
  values[-1] = ghost_of(line, false, below, values[0]);
  values[nx] = ghost_of(line, true, above, values[nx - 1]);
}

void eliminate_slab(const Line *line, const double *source, double *phi) {
  const int nx = line->nx;
  const LineCell *cells = line->cells + line->first;
  const bool open[2] = {cells[0].link > 0, cells[nx].link > 0};
  double mass = 0;
  double length = 0;
  for (int n = 0; n < nx; n++) {
    mass += cells[n].volume * source[n];
    length += cells[n].volume;
  }
  const double mean = open[0] || open[1] ? 0 : mass / length;
  double slope = open[0] ? -mass / (1 + open[1]) : 0;
  double sum = 0;
  phi[0] = 0;
  for (int n = 0; n <= nx; n++) {
    const double gap = n > 0 && n < nx ? 1 / cells[n].link : cells[n > 0 ? n - 1 : 0].volume;
    phi[n + 1] = phi[n] + slope * gap;
    slope += n < nx ? cells[n].volume * (source[n] - mean) : 0;
    sum += n < nx ? cells[n].volume * phi[n + 1] : 0;
  }
  const double sides[2] = {0.5 * (phi[0] + phi[1]), 0.5 * (phi[nx] + phi[nx + 1])};
  const double shift = open[0] && open[1]   ? 0.5 * (0.5 * mass * length - sides[0] - sides[1])
                       : open[0] || open[1] ? mass * length - sides[open[1]]
                                            : -sum / length;
  for (int n = 0; n < nx + 2; n++) {
    phi[n] += shift;
  }
}
