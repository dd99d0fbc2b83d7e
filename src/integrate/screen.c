#include "integrate/screen.h"

Screen screen_for(const GridS *grid, Pace pace) {
  const Domain *domain = grid->domain;
  const Gas *gas = grid->gas;
  Screen screen = {
      .is_set = !HAS_RELATIVITY && !domain->curved && !gas->sound_speed && !gas->pressure,
      .stiffness =
          (Real)(HAS_ENERGY ? gas->gamma * (gas->gamma - 1) : gas->iso_csound * gas->iso_csound)};
  for (int dir = 0; dir < 3; dir++) {
    screen.signal[dir] = dir < domain->ndim ? (Real)(pace.signal * domain->dx.c[dir]) : REAL_MAX;
    screen.per_flow[dir] = domain->ndim == 3 ? (Real)(1 / (pace.flow * domain->dx.c[dir])) : 0;
  }
  return screen;
}

/* Along any direction C_f^2 is under a^2 + B^2 / d. All is multiplied by d or its square, to spare
 * a division. NaN and infinity fail, and so do products that leave the range. */
SIMD_INLINE VMask passes(Screen screen, const Cell *u) {
  const VReal d = u->q[CONS_D];
  const VReal *m = u->q + CONS_M;
  VReal rooms[3];
  VReal flow[3];
  for (int dir = 0; dir < 3; dir++) {
    rooms[dir] = simd_fma_by(screen.signal[dir], d, -simd_abs(m[dir]));
    flow[dir] = screen.per_flow[dir] * m[dir];
  }
  const VReal room = simd_min(simd_min(rooms[0], rooms[1]), rooms[2]);
  const VReal b[3] = {cell_field(u, 0), cell_field(u, 1), cell_field(u, 2)};
  const VReal field2 = HAS_FIELD ? d * simd_dot(b[0], b[1], b[2], b[0], b[1], b[2]) : simd_splat(0);
  const VReal bulk = simd_dot(m[0], m[1], m[2], m[0], m[1], m[2]) + field2;
  const VReal total = d * u->q[HAS_ENERGY ? CONS_E : CONS_D];
  const VReal heat = HAS_ENERGY ? simd_fma_by(-0.5f, bulk, total) : total;
  const VReal least = simd_splat(REAL_MIN / REAL_EPSILON);
  const VMask warm = simd_less(simd_fma_by(HAS_ENERGY ? 64 * REAL_EPSILON : 0, bulk, least), heat);
  const VMask slow = simd_and(
      simd_less(simd_fma_by(screen.stiffness, heat, field2) + least, room * room),
      simd_less(simd_dot(flow[0], flow[1], flow[2], flow[0], flow[1], flow[2]) + least, d * d));
  VMask good = simd_and(simd_and(simd_positive(room), warm), slow); /* Then d is positive too. */
  for (int n = 0; n < NSCALARS; n++) {
    good = simd_and(good, simd_less(simd_abs(u->q[CONS_S + n]), (REAL_MAX * REAL_EPSILON) * d));
  }
  return good;
}

bool screen_passes_row(const Screen *screen, const Cell *cells, const VReal *inside, int count) {
  VMask all = simd_positive(simd_splat(1));
  for (int n = 0; n < count; n++) {
    all = simd_and(all, simd_or(passes(*screen, &cells[n]), simd_not(simd_positive(inside[n]))));
  }
  return simd_all(all);
}

/* For `count` cells that lie `step` apart. The last vector repeats the last cell. */
SIMD_INLINE bool passes_line(Screen screen, const ConsS *first, ptrdiff_t step, int count,
                             Prefetch *queue) {
  VMask all = simd_positive(simd_splat(1));
  for (int n = 0; n < count; n += LANES) {
    Cell u;
    prefetch_dose(queue, 4);
    count - n >= LANES ? cell_gather(first + n * step, step, LANES, &u)
                       : cell_gather(first + n * step, step, count - n, &u);
    all = simd_and(all, passes(screen, &u));
  }
  return simd_all(all);
}

/* The ends of the rows are taken along x2. */
bool screen_passes_box(const Screen *screen, const GridS *grid, Box box, Prefetch *queue) {
  const int dir = box_size(box, 0) == 1;
  const Box starts = box_slab(box, dir, box.lo.n[dir], box.lo.n[dir] + 1);
  bool all = screen->is_set;
  for (Index c = starts.lo; all && box_has(starts, c); c = box_next(starts, c)) {
    all = dir == 0 ? passes_line(*screen, grid_cell(grid, c), 1, box_size(box, 0), queue)
                   : passes_line(*screen, grid_cell(grid, c), grid_stride(grid, 1),
                                 box_size(box, 1), queue);
  }
  return all;
}
