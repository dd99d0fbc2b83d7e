#include "integrate/forces.h"

#include "integrate/curved.h"
#include "integrate/hydrostatic.h"

/* Of a row of `cells`; or NULL, if gravity is not balanced along `dir`. */
static const Atmosphere *atmospheres_of(const Tile *tile, const Ring *cells, int dir, Row row) {
  return hydrostatic_along(tile, dir) ? ring_row(hydrostatic_ring(tile, cells), row) : NULL;
}

/* The tracing takes the sound speed for uniform. */
static void add_gradient_of_sound(const Tile *tile, Pass *pass, int dir, Row row) {
  const Sound *below = tile_sound(tile, dir, row);
  const Sound *above = tile_view(tile, &tile->sound[dir], row, dir, 1);
  Packed *lower = ring_row(&pass->lower[dir], row);
  Packed *upper = ring_row(&pass->upper[dir], row);
  VReal room[ROW_MAX];
  const VReal *dt_dx = tile_dt_dx(tile, GAUGE_PER_WIDTH, dir, row, room);
  for (int n = 0; n < tile->count; n++) {
    const VReal kick =
        0.5f * dt_dx[n] * (simd_square(above[n].speed) - simd_square(below[n].speed));
    lower[n].q[PACKED_X] -= kick;
    upper[n].q[PACKED_X] -= kick;
  }
}

/* On a curved grid a cell's two face states share its pull. But along R, plain gravity gives each
 * the slope on its own side, as in Skinner & Ostriker (2010). That halves the error of a wind. */
static bool pulls_each_side(const Tile *tile, int dir) {
  const Domain *domain = tile->task.old->domain;
  return dir == 0 && domain->coordinates == COORDINATES_CYLINDRICAL && domain->min.x > 0 &&
         !hydrostatic_along(tile, dir) && !tile->task.spin;
}

void forces_accelerate_states(const Tile *tile, Pass *pass, int dir, Row row) {
  if (!HAS_ENERGY && tile->task.old->gas->sound_speed && row_in(pass->lower[dir].range, row)) {
    add_gradient_of_sound(tile, pass, dir, row);
  }
  if (!tile_is_pulled(tile, dir) || !row_in(pass->lower[dir].range, row)) {
    return;
  }
  const Gravity *gravity = ring_row(&tile->gravity, row);
  Packed *lower = ring_row(&pass->lower[dir], row);
  Packed *upper = ring_row(&pass->upper[dir], row);
  const Real half_dt = (Real)(0.5 * tile->task.dt);
  const Atmosphere *atmosphere = atmospheres_of(tile, &tile->cells, dir, row);
  for (int n = 0; n < tile->count; n++) {
    const VReal span =
        half_dt *
        (atmosphere ? 1 - atmosphere[n].weight[dir] * atmosphere[n].trust[dir] : simd_splat(1));
    lower[n].q[PACKED_X] -=
        span * (tile->task.gauges ? gravity[n].pull[dir] : gravity[n].below[dir]);
    upper[n].q[PACKED_X] -=
        span * (tile->task.gauges ? gravity[n].pull[dir] : gravity[n].above[dir]);
  }
  const int sided = pulls_each_side(tile, dir) ? tile->count : 0;
  for (int n = 0; n < sided; n++) {
    const VReal kick = 0.5f * half_dt * (gravity[n].above[dir] - gravity[n].below[dir]);
    lower[n].q[PACKED_X] += kick;
    upper[n].q[PACKED_X] -= kick;
  }
}

void forces_find_weight(const Tile *tile, const Pass *pass, const Ring *cells, Real fraction,
                        int dir, Row row, Passage passage, VReal *weight) {
  const Gravity *gravity = ring_row(&tile->gravity, row);
  const Cell *w = ring_row(cells, row);
  const Real half_span = 0.5f * fraction * (Real)tile->task.dt;
  const int count = tile->count;
  const bool curved = tile->task.gauges;
  for (int n = 0; n < count; n++) {
    weight[n] =
        w[n].q[CONS_D] * (half_span * (curved ? 2 * gravity[n].pull[dir]
                                              : gravity[n].below[dir] + gravity[n].above[dir]));
  }
  const Atmosphere *atmosphere = atmospheres_of(tile, cells, dir, row);
  if (!atmosphere) {
    return;
  }
  const Packed *flux_below = ring_row(&pass->flux[dir], row);
  const Packed *flux_above = tile_view(tile, &pass->flux[dir], row, dir, 1);
  for (int n = 0; n < count; n++) {
    const VReal dt_dx = fraction * passage.dt_dx[n];
    const Eos eos = eos_at(tile->eos, tile_sound(tile, SOUND_OF_CELLS, row), n);
    const Prim gas = prim_unpack(cell_along(&w[n], frame_along(0)));
    const VReal p = eos_live_pressure(eos, gas);
    const VReal *face = atmosphere[n].face[dir];
    const VReal plain = weight[n];
    const Gauge *x1 = curved && dir == 0 ? &tile->gauges->x1[n] : NULL;
    const VReal excused =
        x1 ? atmosphere[n].weight[dir] * w[n].q[CONS_D] * (2 * half_span * x1->overpull_of_frame)
           : simd_splat(0);
    const VReal balanced = ((1 - atmosphere[n].weight[dir]) * plain - excused) +
                           dt_dx * forces_net_push(passage, dir, n, p * face[0], p * face[1], p);
    const VReal support =
        dt_dx * forces_net_push(passage, dir, n, flux_below[n].q[PACKED_X],
                                flux_above[n].q[PACKED_X], eos_pressure(eos, gas));
    const VReal trust = hydrostatic_trust(simd_abs(support - balanced),
                                          simd_abs(balanced) + simd_abs(balanced - plain));
    weight[n] = (1 - trust) * plain + trust * balanced;
  }
}

void forces_add_gravity(Tile *tile, const Pass *pass, const Ring *cells, Real fraction, Row row) {
  const Gravity *gravity = ring_row(&tile->gravity, row);
  const Real half_span = 0.5f * fraction * (Real)tile->task.dt;
  const int count = tile->count;
  for (int dir = 0; dir < tile->ndim; dir++) {
    if (!tile_is_pulled(tile, dir)) {
      continue;
    }
    const Packed *flux_below = ring_row(&pass->flux[dir], row);
    const Packed *flux_above = tile_view(tile, &pass->flux[dir], row, dir, 1);
    Fluid *change = tile->change[dir];
    VReal weight[ROW_MAX];
    VReal room[ROW_MAX];
    const Passage passage = {tile_dt_dx(tile, GAUGE_PER_WIDTH, dir, row, room),
                             tile->task.gauges ? tile_gauge(tile, dir, row) : NULL};
    forces_find_weight(tile, pass, cells, fraction, dir, row, passage, weight);
    for (int n = 0; n < count; n++) {
      change[n].q[CONS_M + dir] -= weight[n];
      if (HAS_ENERGY) {
        change[n].q[CONS_E] -= half_span * (forces_opening(passage, dir, n, 0) *
                                                flux_below[n].q[PACKED_D] * gravity[n].below[dir] +
                                            forces_opening(passage, dir, n, 1) *
                                                flux_above[n].q[PACKED_D] * gravity[n].above[dir]);
      }
    }
  }
}

/* The problem sees the frame that the grids store, in which the tile's moves at `lead`. */
static Conserved source_at(const Task *task, Index c, double time, Primitive w, double lead) {
  const Domain *domain = task->old->domain;
  const int azimuth = coordinates_azimuth(domain->coordinates);
  const Image image = boundary_image(task->boundaries, task->old, c, false);
  Vector x = grid_centre(task->old, image.cell);
  const Vector fold = domain->curved ? domain_fold(domain, &x) : vector_make(1, 1, 1);
  w.v.c[azimuth] += lead;
  for (int dir = 0; dir < 3; dir++) {
    w.v.c[dir] *= image.v_sign.c[dir] * fold.c[dir];
    w.b.c[dir] *= image.b_sign.c[dir] * fold.c[dir];
  }
  Conserved rate = task->source(task->data, x, time, w);
  for (int dir = 0; dir < 3; dir++) {
    rate.m.c[dir] *= image.v_sign.c[dir] * fold.c[dir];
  }
  if (lead != 0) {
    rate.e -= lead * (rate.m.c[azimuth] - 0.5 * lead * rate.d);
    rate.m.c[azimuth] -= lead * rate.d;
  }
  return rate;
}

static void note_strain(Findings *findings, Strain kind, double size, Index c) {
  if (size > findings->strain[kind].size) {
    findings->strain[kind] = (Extreme){size, c};
  }
}

/* The guards on face states would hide a rate that is not a number, so it is looked for here. */
static void judge_source(const Tile *tile, Index c, Primitive w, Conserved rate) {
  double sum = rate.d + rate.m.x + rate.m.y + rate.m.z + (HAS_ENERGY ? rate.e : 0);
  for (int n = 0; n < NSCALARS; n++) {
    sum += rate.s[n];
  }
  note_strain(tile->findings, STRAIN_NOT_FINITE, !isfinite(sum) && w.d > 0 && w.p > 0, c);
  if (box_has(tile->box, c)) {
    const double dt = tile->task.dt;
    const double heat = rate.e - vector_dot(w.v, rate.m) + 0.5 * vector_dot(w.v, w.v) * rate.d;
    note_strain(tile->findings, STRAIN_MASS, -dt * rate.d / w.d, c);
    note_strain(tile->findings, STRAIN_HEAT,
                HAS_ENERGY ? -dt * heat * (tile->task.old->gas->gamma - 1) / w.p : 0, c);
  }
}

static Primitive primitive_in_lane(Eos eos, const Cell *cell, int lane) {
  ConsS values;
  for (int v = 0; v < NCONS; v++) {
    ((Real *)&values)[v] = simd_lane(cell->q[v], lane);
  }
  const Conserved q = state_read(&values); /* Primitive cells are in the same order. */
  Primitive w = {q.d,
                 q.m,
                 HAS_ENERGY ? q.e
                            : q.d * simd_lane(eos.iso_csound2, lane) + simd_lane(eos.offset, lane),
                 q.b,
                 {0}};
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
    const VReal lead = curved_has_lead(tile) ? curved_lead(tile, row, n) : simd_splat(0);
    for (int lane = 0; lane < LANES; lane++) {
      const Index c = tile_cell(tile, row, n, lane);
      if (!box_has(wanted, c)) {
        continue;
      }
      const Primitive state = primitive_in_lane(
          eos_at(tile->eos, tile_sound(tile, SOUND_OF_CELLS, row), n), &w[n], lane);
      const Conserved given = source_at(task, c, time, state, simd_lane(lead, lane));
      judge_source(tile, c, state, given);
      ConsS rate;
      state_write(&rate, given);
      for (int v = 0; v < NFLUID; v++) {
        simd_set_lane(&change[n].q[v], lane,
                      fraction * (Real)task->dt * ((Real *)&rate)[fluid_in_cell(v)]);
      }
    }
  }
}
