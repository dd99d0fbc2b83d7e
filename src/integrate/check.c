#include "integrate/check.h"

#include "integrate/transfer.h"
#include "physics/relativity.h"

static void record_failures(Tile *tile, Row row, int n, VMask failed) {
  const VReal flags = simd_select(failed, simd_splat(1), simd_splat(0));
  for (int lane = 0; lane < LANES; lane++) {
    if (simd_lane(flags, lane) > 0) {
      const Index c = tile_cell(tile, row, n, lane);
      buffer_append(&tile->findings->failed, &c, sizeof c);
    }
  }
}

/* Is |vx| + C_f below `most` beyond doubt? It takes no roots: d C_f^2 is the larger zero of the
 * quadratic of equation A10, and the margins exceed any round-off. `sum` is d a^2 + B^2. */
SIMD_INLINE VMask is_slower(Eos eos, Prim w, VReal bx, VReal sum, VReal most) {
  const Real margin = 64 * REAL_EPSILON;
  if (!(HAS_FIELD || HAS_ENERGY)) {
    return simd_less(simd_abs(w.vx) + eos.iso_csound, (1 - margin) * most);
  }
  const VReal room = simd_max((1 - margin) * most - simd_abs(w.vx), simd_splat(0));
  const VReal x = w.d * room * room;
  const VReal stiffness = eos_stiffness(eos, w);
  if (!HAS_FIELD) {
    return simd_less(stiffness, x);
  }
  return simd_and(simd_less(sum, x + x),
                  simd_less(sum * x, simd_fma((1 - margin) * x, x, stiffness * (bx * bx))));
}

/* Raises the tile's largest speed along `dir`, which all lanes hold, to that of some cells. */
static void note_speeds(Tile *tile, VReal speed, VMask counted, int dir) {
  VReal most = simd_max(simd_select(counted, speed, simd_splat(0)), tile->speed[dir]);
  for (int lane = 1; lane < LANES && simd_any(simd_less(tile->speed[dir], most)); lane++) {
    most = simd_max(most, simd_rotate_up(most));
  }
  tile->speed[dir] = most;
}

/* The rings near a pole will be averaged after a step, and their signals count only then. */
static void choose_timed_cells(Tile *tile, Row row) {
  const GridS *grid = tile->task.old;
  const Domain *domain = grid->domain;
  const bool across_rows = coordinates_off_axis(domain->coordinates) == 1;
  const int off_axis = coordinates_off_axis(domain->coordinates);
  const int zero = grid_local_index(grid, index_make(0, 0, 0)).n[off_axis];
  const int first = zero + (tile->task.next ? domain->rings[0] : 0);
  const int end = zero + domain->nx[off_axis] - (tile->task.next ? domain->rings[1] : 0);
  VReal place = simd_splat((Real)row.j);
  for (int lane = 0; lane < LANES && !across_rows; lane++) {
    simd_set_lane(&place, lane, (Real)tile_cell(tile, row, 0, lane).i);
  }
  for (int n = 0; n < tile->count; n++, place += (Real)!across_rows) {
    const VMask clear = simd_and(simd_less(simd_splat((Real)first - 1), place),
                                 simd_less(place, simd_splat((Real)end)));
    tile->timed[n] = simd_select(clear, tile->inside[n], simd_splat(0));
  }
}

/* A measure along `dir` for vector number n of a row of a curved grid. */
SIMD_INLINE VReal measure(const Tile *tile, GaugeMeasure kind, int dir, Row row, int n) {
  return tile->gauges->x1[n].measure[kind][dir] * (tile_gauge(tile, 1, row)->measure[kind][dir] *
                                                   tile_gauge(tile, 2, row)->measure[kind][dir]);
}

/* For cells that have failed, or that may be the fastest so far. */
static void look_closely(Tile *tile, Row row, int n, const Sound *sound, const Cell *cell,
                         VMask good) {
  const VMask inside = simd_positive(tile->inside[n]);
  const VMask timed = tile->task.gauges ? simd_positive(tile->timed[n]) : inside;
  Cell w;
  eos_cell_primitive(tile->eos, cell, &w);
  for (int dir = 0; dir < tile->ndim; dir++) {
    const Prim along = prim_unpack(cell_along(&w, frame_along(dir)));
    const VReal speed = simd_abs(along.vx) +
                        eos_fast_speed(eos_at(tile->eos, sound, n), along, cell_field(&w, dir));
    note_speeds(tile,
                tile->task.gauges ? speed * measure(tile, GAUGE_PER_STRIDE, dir, row, n) : speed,
                simd_and(timed, good), dir);
  }
  if (simd_any(simd_and(inside, simd_not(good)))) {
    record_failures(tile, row, n, simd_and(inside, simd_not(good)));
  }
}

/* Where the azimuth is unused, no cell limits how far the gas turns in a step, and its epicycles
 * would grow. So a quarter of a radian stands for the cell. */
static void note_turning(Tile *tile, Row row, const Cell *cells) {
  const int azimuth = coordinates_azimuth(tile->task.old->domain->coordinates);
  for (int n = 0; n < tile->count; n++) {
    const Gauge *x1 = &tile->gauges->x1[n];
    const VReal rate = 4 * simd_abs(x1->omega + cells[n].q[CONS_M + azimuth] /
                                                    (cells[n].q[HAS_RELATIVITY ? CONS_E : CONS_D] *
                                                     x1->arm * tile_gauge(tile, 1, row)->arm));
    const VMask good =
        simd_and(simd_positive(cells[n].q[CONS_D]), simd_less(rate, simd_splat(REAL_MAX)));
    note_speeds(tile, rate, simd_and(simd_positive(tile->inside[n]), good), azimuth);
  }
}

/* The table of a barotropic gas is that of the old cells. */
static void find_sound(const Tile *tile, Row row, const Cell *cells, Sound *sound) {
  const Gas *gas = tile->task.old->gas;
  if (!gas->pressure) {
    transfer_load_sound(tile, SOUND_OF_CELLS, row, sound);
    return;
  }
  for (int n = 0; n < tile->count; n++) {
    sound[n] = sound_of_density(
        gas, simd_select(simd_positive(tile->inside[n]), cells[n].q[CONS_D], simd_splat(0)));
  }
}

/* Notes the cells that are not physical or not finite, and the signal speeds of the others, from
 * which the next time step comes (section 6.1, step 11). */
SIMD_INLINE void check_cells_in(Tile *tile, Row row, const Cell *cells, int ndim, bool curved) {
  const Eos gas = tile->eos;
  Sound room[ROW_MAX];
  const Sound *sound = !HAS_ENERGY && tile->task.sound ? room : NULL;
  if (sound) {
    find_sound(tile, row, cells, room);
  }
  const int count = tile->count;
  const Vector dx = tile->task.old->domain->dx;
  const Real aspect[3] = {1, (Real)(dx.x / dx.y), (Real)(dx.x / dx.z)};
  Prefetch *ahead = tile->task.ahead;
  const bool reads = !tile->task.next && !ahead; /* In a step, the solver asks. */
  Prefetch *prefetch = reads ? &tile->prefetch : NULL;
  VReal most_flow2 = tile->flow2;
  for (int n = 0; n < count; n++) {
    const Eos eos = eos_at(gas, sound, n);
    Cell w;
    eos_cell_primitive(eos, &cells[n], &w);
    VReal sum = w.q[0]; /* Finite only if every term is. */
    for (int v = 1; v < NCONS; v++) {
      sum += w.q[v];
    }
    const VMask good =
        simd_and(eos_cell_is_physical(&w), simd_less(simd_abs(sum), simd_splat(REAL_MAX)));
    const VMask inside = simd_positive(tile->inside[n]);
    const VMask timed = curved ? simd_positive(tile->timed[n]) : inside;
    const Prim any = prim_unpack(cell_along(&w, frame_along(2)));
    const VReal modulus = eos_stiffness(eos, any) + eos_field2(any, cell_field(&w, 2));
    VMask plain = good;
    for (int dir = 0; dir < ndim; dir++) {
      const VReal most =
          curved ? tile->speed[dir] * measure(tile, GAUGE_STRIDE, dir, row, n) : tile->speed[dir];
      plain = simd_and(plain, is_slower(eos, prim_unpack(cell_along(&w, frame_along(dir))),
                                        cell_field(&w, dir), modulus, most));
    }
    if (ndim == 3) {
      VReal v[3];
      for (int dir = 0; dir < 3; dir++) {
        v[dir] = w.q[CONS_M + dir] *
                 (curved ? measure(tile, GAUGE_PER_STRIDE, dir, row, n) : simd_splat(aspect[dir]));
      }
      const VReal flow2 = simd_dot(v[2], v[0], v[1], v[2], v[0], v[1]);
      most_flow2 = simd_max(simd_select(simd_and(timed, good), flow2, simd_splat(0)), most_flow2);
    }
    prefetch_some(prefetch);
    prefetch_dose(ahead, 5);
    if (simd_any(simd_and(
            inside, simd_not(curved ? simd_or(plain, simd_and(good, simd_not(timed))) : plain)))) {
      look_closely(tile, row, n, sound, &cells[n], good);
    }
  }
  tile->flow2 = most_flow2;
}

/* With relativity, the step is set by the speed of light. */
static void check_relativistic_cells(Tile *tile, Row row, const Cell *cells) {
  for (int n = 0; n < tile->count; n++) {
    VReal sum = simd_splat(0);
    for (int v = 0; v < NCONS; v++) {
      sum += cells[n].q[v];
    }
    const VMask inside = simd_positive(tile->inside[n]);
    const VMask good =
        simd_and(relativity_is_physical(&cells[n]), simd_less(simd_abs(sum), simd_splat(REAL_MAX)));
    if (simd_any(simd_and(inside, simd_not(good)))) {
      record_failures(tile, row, n, simd_and(inside, simd_not(good)));
    }
    for (int dir = 0; dir < tile->ndim; dir++) {
      note_speeds(tile,
                  tile->task.gauges ? measure(tile, GAUGE_PER_STRIDE, dir, row, n) : simd_splat(1),
                  inside, dir);
    }
  }
}

void check_cells(Tile *tile, Row row, const Cell *cells) {
  const CoordinateSystem system = tile->task.old->domain->coordinates;
  if (HAS_RELATIVITY) {
    check_relativistic_cells(tile, row, cells);
  } else if (tile->task.gauges) {
    choose_timed_cells(tile, row);
    tile->ndim == 3 ? check_cells_in(tile, row, cells, 3, true)
                    : check_cells_in(tile, row, cells, tile->ndim, true);
  } else {
    tile->ndim == 3 ? check_cells_in(tile, row, cells, 3, false)
                    : check_cells_in(tile, row, cells, tile->ndim, false);
  }
  if (system != COORDINATES_CARTESIAN && coordinates_azimuth(system) >= tile->ndim) {
    note_turning(tile, row, cells);
  }
}

static void check_old_row(Tile *tile, Row row) {
  Cell cells[ROW_MAX];
  transfer_load_cells(tile, tile->task.old, row, cells);
  check_cells(tile, row, cells);
}

void check_old_grid(Tile *tile) {
  if (screen_passes_box(&tile->task.screen, tile->task.old, tile->box, tile->task.ahead)) {
    return;
  }
  tile_begin(tile, 0, 0);
  tile_sweep(tile, check_old_row);
  check_finish(tile);
}

void check_finish(Tile *tile) {
  for (int lane = 0; lane < LANES; lane++) {
    tile->findings->flow = fmax(tile->findings->flow, sqrt(simd_lane(tile->flow2, lane)));
  }
  for (int dir = 0; dir < 3; dir++) {
    for (int lane = 0; lane < LANES; lane++) {
      tile->findings->speed[dir] =
          fmax(tile->findings->speed[dir], simd_lane(tile->speed[dir], lane));
    }
  }
}
