#include "integrate/forces.h"

#include "base/random.h"

/* A Gravity for one cell, and the round-off that it may carry. */
typedef struct {
  double below[3], above[3];
  double noise;
} Pull;

static Pull pull_on_image(const GridS *grid, Image image, PotentialFunction potential,
                          const void *data) {
  const Domain *domain = grid->domain;
  const Index c = image.cell;
  const double centre = potential(data, grid_centre(grid, c));
  Pull pull = {{0}, {0}, 0};
  for (int dir = 0; dir < domain->ndim; dir++) {
    const double half_dx = 0.5 * domain->dx.c[dir];
    const double below = potential(data, grid_face_centre(grid, dir, c));
    const double above = potential(data, grid_face_centre(grid, dir, index_step(c, dir, 1)));
    const bool mirrored = image.v_sign.c[dir] < 0;
    pull.below[dir] = (centre - (mirrored ? above : below)) / half_dx;
    pull.above[dir] = ((mirrored ? below : above) - centre) / half_dx;
    pull.noise +=
        64 * REAL_EPSILON * (fabs(centre) + domain->nx[dir] * fabs(above - below)) / half_dx;
  }
  return pull;
}

/* A problem that builds its own wall may have mirrored the potential too, but only to round-off. */
static Pull pull_on(const Boundaries *boundaries, const GridS *grid, Index c,
                    PotentialFunction potential, const void *data) {
  const Image sure = boundary_image(boundaries, grid, c, false);
  const Image possible = boundary_image(boundaries, grid, c, true);
  const Pull pull = pull_on_image(grid, sure, potential, data);
  if (box_has(box_of_cell(sure.cell), possible.cell)) {
    return pull;
  }
  const Pull mirrored = pull_on_image(grid, possible, potential, data);
  double difference = 0;
  for (int dir = 0; dir < 3; dir++) {
    difference +=
        fabs(mirrored.below[dir] - pull.below[dir]) + fabs(mirrored.above[dir] - pull.above[dir]);
  }
  return difference <= pull.noise ? mirrored : pull;
}

Real *forces_tabulate_gravity(const Boundaries *boundaries, const GridS *grid,
                              PotentialFunction potential, const void *data) {
  Real *slopes = grid_allocate_values(grid, 6);
  for (Index c = grid->all.lo; box_has(grid->all, c); c = box_next(grid->all, c)) {
    Real *slope = slopes + 6 * box_offset(grid->all, c);
    const Pull pull = pull_on(boundaries, grid, c, potential, data);
    for (int dir = 0; dir < 3; dir++) {
      slope[dir] = (Real)pull.below[dir];
      slope[3 + dir] = (Real)pull.above[dir];
    }
  }
  return slopes;
}

uint64_t forces_fingerprint(const Domain *domain, PotentialFunction potential, const void *data) {
  enum { PROBES = 512 };
  const GridS whole = grid_describe(domain, NULL, box_of_size(domain->nx));
  const uint64_t cells = (uint64_t)box_volume(whole.cells);
  uint64_t print = 0;
  for (uint64_t n = 0; n < PROBES && n < cells; n++) {
    const Index c =
        box_cell(whole.cells, (int64_t)(cells > PROBES ? random_bits(0, n) % cells : n));
    const double value = potential(data, grid_centre(&whole, c));
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    print += random_bits(bits, n);
  }
  return print | 1;
}

void forces_accelerate_states(const Tile *tile, Pass *pass, int dir, Row row) {
  if (!tile->task.gravity || !row_in(pass->lower[dir].range, row)) {
    return;
  }
  const Gravity *gravity = ring_row(&tile->gravity, row);
  Packed *lower = ring_row(&pass->lower[dir], row);
  Packed *upper = ring_row(&pass->upper[dir], row);
  const Real half_dt = (Real)(0.5 * tile->task.dt);
  for (int n = 0; n < tile->count; n++) {
    lower[n].q[PACKED_X] -= half_dt * gravity[n].below[dir];
    upper[n].q[PACKED_X] -= half_dt * gravity[n].above[dir];
  }
}

void forces_add_gravity(Tile *tile, const Pass *pass, const Ring *cells, Real fraction, Row row) {
  const Gravity *gravity = ring_row(&tile->gravity, row);
  const Cell *w = ring_row(cells, row);
  const Real half_span = 0.5f * fraction * (Real)tile->task.dt;
  for (int dir = 0; dir < tile->ndim; dir++) {
    const Packed *flux_below = ring_row(&pass->flux[dir], row);
    const Packed *flux_above = tile_view(tile, &pass->flux[dir], row, dir, 1);
    Fluid *change = tile->change[dir];
    for (int n = 0; n < tile->count; n++) {
      const VReal below = half_span * gravity[n].below[dir];
      const VReal above = half_span * gravity[n].above[dir];
      change[n].q[CONS_M + dir] -= w[n].q[CONS_D] * (below + above);
      if (HAS_ENERGY) {
        change[n].q[CONS_E] -=
            flux_below[n].q[PACKED_D] * below + flux_above[n].q[PACKED_D] * above;
      }
    }
  }
}

static Conserved source_at(const Task *task, Index c, double time, Primitive w) {
  const Image image = boundary_image(task->boundaries, task->old, c, false);
  for (int dir = 0; dir < 3; dir++) {
    w.v.c[dir] *= image.v_sign.c[dir];
    w.b.c[dir] *= image.b_sign.c[dir];
  }
  Conserved rate = task->source(task->data, grid_centre(task->old, image.cell), time, w);
  for (int dir = 0; dir < 3; dir++) {
    rate.m.c[dir] *= image.v_sign.c[dir];
  }
  return rate;
}

static Primitive primitive_in_lane(const Gas *gas, const Cell *cell, int lane) {
  ConsS values;
  for (int v = 0; v < NCONS; v++) {
    ((Real *)&values)[v] = simd_lane(cell->q[v], lane);
  }
  const Conserved q = state_read(&values); /* Primitive cells are in the same order. */
  Primitive w = {q.d, q.m, HAS_ENERGY ? q.e : q.d * gas->iso_csound * gas->iso_csound, q.b, {0}};
  memcpy(w.r, q.s, sizeof w.r);
  return w;
}

void forces_source_change(const Tile *tile, const Ring *cells, Real fraction, Row row,
                          Fluid *change) {
  const Task *task = &tile->task;
  const Cell *w = ring_row(cells, row);
  const bool whole_step = fraction == 1;
  const double time = task->time + (whole_step ? 0.5 * task->dt : 0);
  const Box wanted = whole_step ? tile->box : tile->half_cells.range;
  memset(change, 0, tile->count * sizeof *change);
  for (int n = 0; n < tile->count; n++) {
    for (int lane = 0; lane < LANES; lane++) {
      const Index c = tile_cell(tile, row, n, lane);
      if (!box_has(wanted, c)) {
        continue;
      }
      ConsS rate;
      state_write(&rate, source_at(task, c, time, primitive_in_lane(task->old->gas, &w[n], lane)));
      for (int v = 0; v < NFLUID; v++) {
        simd_set_lane(&change[n].q[v], lane,
                      fraction * (Real)task->dt * ((Real *)&rate)[fluid_in_cell(v)]);
      }
    }
  }
}
