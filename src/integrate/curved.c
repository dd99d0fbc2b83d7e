#include "integrate/curved.h"

#include "physics/relativity.h"

/* The stress on the walls that slant along `dir`: the mean of T_xx over the directions x that widen
 * along it. The centrifugal force of the frame's own speed, `orbit`, is a part of gravity. */
SIMD_INLINE VReal wall_stress(Eos eos, CoordinateSystem system, int dir, const Cell *cell,
                              VReal orbit) {
  const Prim w = prim_unpack(cell_along(cell, frame_along(2)));
  VReal sum = simd_splat(0);
  VReal pressure = eos_total_pressure(eos, w, cell_field(cell, 2));
  for (int x = 1; x < 3; x++) {
    const VReal v = cell->q[CONS_M + x];
    const VReal motion =
        w.d * v * (x == coordinates_azimuth(system) ? simd_fma_by(2, orbit, v) : v);
    if (coordinates_scale(system, dir, x) && HAS_RELATIVITY) {
      sum += relativity_stress(eos, cell, x, &pressure);
    } else if (coordinates_scale(system, dir, x)) {
      sum += HAS_FIELD ? simd_fnma(cell_field(cell, x), cell_field(cell, x), motion) : motion;
    }
  }
  return simd_fma_by(1.0f / (Real)coordinates_power(system, dir), sum, pressure);
}

/* What a face's flux brings besides, because of the frames. The field's stress does its work on the
 * shear where that winds the field, in orbital advection. */
SIMD_INLINE void add_spin(const Gauge *own, const Gauge *x1, VReal arm, int dir, int azimuth,
                          int side, const Cell *cell, Packed flux, VReal dt_dx, Fluid *change) {
  const VReal lever = own->lever[side];
  const VReal omega = dir == 0 ? x1->face_omega[side] : x1->omega;
  const VReal inward = (side ? -dt_dx : dt_dx) * own->opening[dir][side];
  const VReal mass = flux.q[PACKED_D];
  change->q[CONS_M + azimuth] += inward * mass * (arm * (lever * lever * omega - x1->omega));
  if (HAS_ENERGY && dir == 0) {
    const VReal slip = (omega - x1->omega) * (arm * lever);
    const VReal stress =
        flux.q[PACKED_X + azimuth] + cell_field(cell, 0) * cell_field(cell, azimuth);
    change->q[CONS_E] += inward * slip * (stress + 0.5f * slip * mass);
  }
}

typedef struct {
  Tile *tile;
  const Pass *pass;
  const Cell *cells;
  Real fraction;
  Row row;
} Work;

/* A direction along which nothing widens is that of Cartesian coordinates. */
SIMD_INLINE void find_along(const Work *work, CoordinateSystem system, int dir) {
  Tile *tile = work->tile;
  const Frame frame = frame_along(dir);
  const int azimuth = coordinates_azimuth(system);
  const bool widens = coordinates_power(system, dir) > 0;
  const bool spins = widens && tile->task.spin;
  const Eos eos = tile->eos;
  const Packed *lower = ring_row(&work->pass->flux[dir], work->row);
  const Packed *upper = tile_view(tile, &work->pass->flux[dir], work->row, dir, 1);
  const Gauge *gauges = tile_gauge(tile, dir, work->row);
  const Gauge *x1 = tile_gauge(tile, 0, work->row);
  const VReal arm_x2 = tile_gauge(tile, 1, work->row)->arm;
  const Cell *cells = work->cells;
  const Sound *sound = tile_sound(tile, SOUND_OF_CELLS, work->row);
  VReal dt_dx[ROW_MAX];
  tile_measure(tile, GAUGE_PER_WIDTH, dir, work->row, work->fraction * (Real)tile->task.dt, dt_dx);
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    const Gauge *own = &gauges[dir == 0 ? n : 0];
    const VReal arm = x1[n].arm * arm_x2;
    const VReal wall = widens ? wall_stress(eos_at(eos, sound, n), system, dir, &cells[n],
                                            spins ? x1[n].omega * arm : simd_splat(0))
                              : simd_splat(0);
    Fluid change;
#pragma GCC unroll 16
    for (int v = 0; v < NFLUID; v++) {
      const int at = cell_in_packed(fluid_in_cell(v), frame);
      const bool is_momentum = v >= CONS_M && v < CONS_M + 3;
      const VReal *opening = own->opening[is_momentum ? v - CONS_M : dir];
      const VReal net =
          !widens ? lower[n].q[at] - upper[n].q[at]
          : at == PACKED_X
              ? opening[0] * (lower[n].q[at] - wall) - opening[1] * (upper[n].q[at] - wall)
              : opening[0] * lower[n].q[at] - opening[1] * upper[n].q[at];
      change.q[v] = dt_dx[n] * net;
    }
    if (spins) {
      Fluid gains[2] = {0};
      add_spin(own, &x1[n], arm, dir, azimuth, 0, &cells[n], lower[n], dt_dx[n], &gains[0]);
      add_spin(own, &x1[n], arm, dir, azimuth, 1, &cells[n], upper[n], dt_dx[n], &gains[1]);
      for (int v = CONS_M; v < FLUID_S; v++) {
        change.q[v] += gains[0].q[v] + gains[1].q[v];
      }
    }
#pragma GCC unroll 16
    for (int v = 0; v < NFLUID; v++) {
      tile->change[dir][n].q[v] = change.q[v];
    }
  }
}

SIMD_INLINE void find_straight(int dir, void *work) {
  find_along(work, COORDINATES_CARTESIAN, dir);
}

void curved_find_changes(Tile *tile, const Pass *pass, const Ring *cells, Real fraction, Row row) {
  const CoordinateSystem system = tile->task.old->domain->coordinates;
  Work work = {tile, pass, ring_row(cells, row), fraction, row};
  for (int dir = 0; dir < 3; dir++) {
    if (dir >= tile->ndim) {
      memset(tile->change[dir], 0, tile->count * sizeof(Fluid));
    } else if (coordinates_power(system, dir) == 0) {
      frame_run(dir, find_straight, &work);
    } else if (dir == 1) { /* Along theta it is as along R. */
      find_along(&work, COORDINATES_AXISYMMETRIC, 1);
    } else if (system == COORDINATES_SPHERICAL) {
      find_along(&work, COORDINATES_SPHERICAL, 0);
    } else {
      find_along(&work, COORDINATES_CYLINDRICAL, 0);
    }
  }
}

void curved_change_frame(const Tile *tile, Row row, Real sign, Cell *cells) {
  const int member = CONS_M + coordinates_azimuth(tile->task.old->domain->coordinates);
  for (int n = 0; n < tile->count; n++) {
    const VReal speed = sign * curved_lead(tile, row, n);
    const VReal momentum = speed * cells[n].q[CONS_D];
    if (HAS_ENERGY) {
      cells[n].q[CONS_E] += speed * simd_fma_by(0.5f, momentum, cells[n].q[member]);
    }
    cells[n].q[member] += momentum;
  }
}
