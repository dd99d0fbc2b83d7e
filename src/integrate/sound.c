#include "integrate/sound.h"

#include "base/error.h"

static Real speed_at(const GridS *grid, Vector x, bool needed) {
  const double speed = grid_sound_speed(grid, x);
  const bool good = speed > 0 && isfinite(speed);
  if (needed && !good) {
    error_here("the problem's sound speed is %g at x = (%g, %g, %g)", speed, x.x, x.y, x.z);
  }
  return (Real)(good ? speed : grid->gas->iso_csound);
}

Real *sound_tabulate(const Boundaries *boundaries, const GridS *grid) {
  const Domain *domain = grid->domain;
  const Box needed = box_grow(grid->cells, domain->ndim, 1);
  const int64_t count = box_volume(grid->all);
  Real *table = grid_allocate_values(grid, 1 + domain->ndim);
  for (Index c = grid->all.lo; box_has(grid->all, c); c = box_next(grid->all, c)) {
    const Image image = boundary_image(boundaries, grid, c, false);
    Real *speeds = table + box_offset(grid->all, c);
    speeds[0] = speed_at(grid, grid_centre(grid, image.cell), box_has(needed, c));
    for (int dir = 0; dir < domain->ndim; dir++) {
      const Index face = index_step(image.cell, dir, image.v_sign.c[dir] < 0);
      speeds[(1 + dir) * count] = speed_at(grid, grid_face_centre(grid, dir, face),
                                           box_has(grid_faces_of(grid, dir, grid->cells), c));
    }
  }
  return table;
}

Real *sound_allocate_barotropic(const GridS *grid) {
  return grid_allocate_values(grid, 2 * (1 + grid->domain->ndim));
}

Sound sound_of_density(const Gas *gas, VReal d) {
  Real speeds2[LANES];
  Real pressures[LANES];
  for (int lane = 0; lane < LANES; lane++) {
    const double density = simd_lane(d, lane);
    const bool is_gas = density > 0 && isfinite(density);
    const double p = is_gas ? gas->pressure(gas->data, density) : 1;
    const double speed2 = is_gas ? gas_barotropic_speed2(gas, density, p) : 1;
    if (!(p > 0 && speed2 > 0 && isfinite(speed2))) {
      error_here("the problem's pressure must be positive and rise with the density, but at d = %g "
                 "it is %g, with the slope %g",
                 density, p, speed2);
    }
    speeds2[lane] = (Real)speed2;
    pressures[lane] = (Real)p;
  }
  const VReal speed = simd_sqrt(simd_load(speeds2));
  return (Sound){speed, simd_fnma(speed * speed, d, simd_load(pressures))};
}

/* Between densities that are too near for a chord, it takes the mean of the tangents. */
static void find_chords(const GridS *grid, int dir, const Real *density, Real *table) {
  const int64_t count = box_volume(grid->all);
  const int64_t offsets = sound_to_offsets(grid);
  const ptrdiff_t stride = grid_stride(grid, dir);
  const Real near = (Real)sqrt(sqrt(REAL_EPSILON));
  Real *faces = table + (1 + dir) * count;
  memcpy(faces, table, sizeof(Real) * (size_t)stride); /* These have no cell below. */
  for (int64_t at = stride; at < count; at += LANES) {
    const int64_t cells[2] = {at - stride, at};
    const int lanes = count - at < LANES ? (int)(count - at) : LANES;
    VReal d[2];
    VReal speed2[2];
    VReal p[2];
    for (int side = 0; side < 2; side++) {
      d[side] = simd_load(density + cells[side]);
      speed2[side] = simd_square(simd_load(table + cells[side]));
      p[side] = simd_fma(speed2[side], d[side], simd_load(table + offsets + cells[side]));
    }
    const VReal chord = (p[1] - p[0]) / (d[1] - d[0]);
    const VMask apart = simd_less(near * (d[0] + d[1]), simd_abs(d[1] - d[0]));
    const VReal speed = simd_sqrt(
        simd_select(simd_and(apart, simd_positive(chord)), chord, 0.5f * (speed2[0] + speed2[1])));
    simd_store_first(faces + at, speed, lanes);
    simd_store_first(faces + offsets + at,
                     0.5f * simd_fnma(speed * speed, d[0] + d[1], p[0] + p[1]), lanes);
  }
}

void sound_follow_density(const GridS *grid, Real *table) {
  const int64_t count = box_volume(grid->all);
  Real *density = grid_allocate_values(grid, 1);
  for (int64_t at = 0; at < count; at++) {
    density[at] = grid->U[0][0][at].d;
  }
  for (int64_t at = 0; at < count; at += LANES) {
    const Sound sound = sound_of_density(grid->gas, simd_load(density + at));
    const int lanes = count - at < LANES ? (int)(count - at) : LANES;
    simd_store_first(table + at, sound.speed, lanes);
    simd_store_first(table + sound_to_offsets(grid) + at, sound.offset, lanes);
  }
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    find_chords(grid, dir, density, table);
  }
  free(density);
}
