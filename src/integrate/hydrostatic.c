#include "integrate/hydrostatic.h"

#include "base/simd_exp.h"

void hydrostatic_lay_out(Tile *tile, const Ring *cells, Lag age) {
  if (tile->task.balanced) {
    tile->atmospheres[cells == &tile->half_cells] =
        tile_ring(tile, sizeof(Atmosphere), age, cells->range);
  }
}

/* Pressure cannot hold up gas that is supersonic, or whose scale height the cells do not resolve.
 * So the weight falls from 1 to 0 as the square of the isothermal Mach number, or the cell's height
 * in scale heights, goes from 1 to 2. */
void hydrostatic_find(Tile *tile, const Ring *cells, Row row) {
  if (!tile->task.balanced) {
    return;
  }
  const Cell *w = ring_row(cells, row);
  const Gravity *gravity = ring_row(&tile->gravity, row);
  Atmosphere *atmosphere = ring_row(hydrostatic_ring(tile, cells), row);
  for (int dir = 0; dir < tile->ndim; dir++) {
    const VReal even = simd_splat((Real)(0.5 * tile->task.old->domain->dx.c[dir]));
    VReal room[ROW_MAX];
    const VReal *halves =
        tile->task.gauges ? tile_measure(tile, GAUGE_WIDTH, dir, row, 0.5f, room) : NULL;
    for (int n = 0; n < tile->count && hydrostatic_along(tile, dir); n++) {
      const VReal half_dx = halves ? halves[n] : even;
      const Prim gas = prim_unpack(cell_along(&w[n], frame_along(dir)));
      const VReal coldness =
          gas.d /
          eos_live_pressure(eos_at(tile->eos, tile_sound(tile, SOUND_OF_CELLS, row), n), gas);
      const VReal below = half_dx * gravity[n].below[dir] * coldness;
      const VReal above = half_dx * gravity[n].above[dir] * coldness;
      const VReal mach2 = (gas.vx * gas.vx + (gas.vy * gas.vy + gas.vz * gas.vz)) * coldness;
      const VReal excess = simd_max(2 * simd_max(simd_abs(below), simd_abs(above)), mach2);
      const VReal weight = simd_min(simd_max(2 - excess, simd_splat(0)), simd_splat(1));
      atmosphere[n].weight[dir] = weight;
      atmosphere[n].trust[dir] = simd_splat(1);
      atmosphere[n].face[dir][0] = simd_exp(weight * below);
      atmosphere[n].face[dir][1] = simd_exp(-weight * above);
    }
  }
}

SIMD_INLINE void scale_gas(VReal *q, VReal factor) { /* Of a Cell or a Packed. */
  q[CONS_D] *= factor;
  if (HAS_ENERGY) {
    q[CONS_E] *= factor;
  }
}

/* 1 + trust (factor - 1), which is exact at both ends. */
SIMD_INLINE VReal trusted(VReal factor, VReal trust) {
  return (1 - trust) + trust * factor;
}

/* An atmosphere is trusted if the neighbours' pressures lie much nearer to it than to the cell's
 * own.
 */
static void find_trust(const Tile *tile, const Ring *ring, Row row, const Stencil *stencil) {
  const int dir = stencil->dir;
  const Atmosphere *beside[2] = {tile_view(tile, ring, row, dir, -1),
                                 tile_view(tile, ring, row, dir, 1)};
  Atmosphere *own = ring_row(ring, row);
  for (int n = 0; n < tile->count; n++) {
    const VReal p = stencil->cells[STENCIL_CENTRE][n].q[HAS_ENERGY ? CONS_E : CONS_D];
    VReal plain[2];
    VReal balanced[2];
    for (int up = 0; up < 2; up++) {
      const VReal other =
          stencil->cells[STENCIL_CENTRE + 2 * up - 1][n].q[HAS_ENERGY ? CONS_E : CONS_D];
      plain[up] = simd_abs(other - p);
      balanced[up] = simd_abs(other * beside[up][n].face[dir][!up] - p * own[n].face[dir][up]);
    }
    const VReal miss = balanced[0] + balanced[1];
    own[n].trust[dir] = hydrostatic_trust(miss, miss + (plain[0] + plain[1]));
  }
}

/* A neighbour's half slope, as it would be if that cell had this trust in its atmosphere. Parabolas
 * that mixed the two would feed any noise in the trust back into the pressure. */
SIMD_INLINE Packed slope_with_trust(Packed slope, const Cell *w, const Atmosphere *atmosphere,
                                    int dir, VReal trust) {
  const VReal share = (atmosphere->trust[dir] - trust) *
                      (0.5f * (atmosphere->face[dir][1] - atmosphere->face[dir][0]));
  slope.q[PACKED_D] += share * w->q[CONS_D];
  if (HAS_ENERGY) {
    slope.q[PACKED_E] += share * w->q[CONS_E];
  }
  return slope;
}

void hydrostatic_carry(Tile *tile, const Ring *cells, Row row, int reach, Stencil *stencil) {
  const int dir = stencil->dir;
  const int count = tile->count;
  const Ring *ring = hydrostatic_ring(tile, cells);
  if (!hydrostatic_along(tile, dir) || reach == 0) {
    return;
  }
  find_trust(tile, ring, row, stencil);
  const Atmosphere *own = ring_row(ring, row);
  for (int up = 0; up < 2; up++) {
    VReal factor[ROW_MAX];
    const Atmosphere *near = own;
    for (int distance = 1; distance <= reach; distance++) {
      const int offset = up ? distance : -distance;
      const Atmosphere *far = tile_view(tile, ring, row, dir, offset);
      const Cell *from = stencil->cells[STENCIL_CENTRE + offset];
      Cell *to = tile->carried.cells[2 * (distance - 1) + up];
      for (int n = 0; n < count; n++) {
        const VReal across =
            trusted(far[n].face[dir][!up] / near[n].face[dir][up], own[n].trust[dir]);
        factor[n] = distance > 1 ? factor[n] * across : across;
        for (int v = 0; v < NCONS; v++) {
          to[n].q[v] = from[n].q[v];
        }
        scale_gas(to[n].q, factor[n]);
      }
      stencil->cells[STENCIL_CENTRE + offset] = to;
      near = far;

      const Packed *slopes = distance == 1 ? stencil->slopes[STENCIL_CENTRE + offset] : NULL;
      for (int n = 0; n < count && slopes; n++) {
        packed_store(&tile->carried.slopes[up][n],
                     slope_with_trust(slopes[n], &from[n], &far[n], dir, own[n].trust[dir]));
        scale_gas(tile->carried.slopes[up][n].q, factor[n]);
      }
      stencil->slopes[STENCIL_CENTRE + offset] = slopes ? tile->carried.slopes[up] : NULL;
    }
  }
}

/* The tracing has not seen the atmosphere's own gradient, which the flow carries along. */
void hydrostatic_lift(const Tile *tile, const Ring *cells, const Stencil *stencil, Row row,
                      Packed *lower, Packed *upper) {
  const int dir = stencil->dir;
  if (!hydrostatic_along(tile, dir)) {
    return;
  }
  const Cell *w = ring_row(cells, row);
  const Atmosphere *atmosphere = ring_row(hydrostatic_ring(tile, cells), row);
  const Real half = stencil->tracing == TRACE_NONE ? 0 : 0.5f;
  for (int n = 0; n < tile->count; n++) {
    const VReal face[2] = {trusted(atmosphere[n].face[dir][0], atmosphere[n].trust[dir]),
                           trusted(atmosphere[n].face[dir][1], atmosphere[n].trust[dir])};
    const VReal advected =
        1 - half * stencil->dt_dx[n] * w[n].q[CONS_M + dir] * (face[1] - face[0]);
    scale_gas(lower[n].q, face[0] * advected);
    scale_gas(upper[n].q, face[1] * advected);
  }
}

void hydrostatic_lift_sides(const Tile *tile, int dir, Row row, Packed *left, Packed *right) {
  if (!hydrostatic_along(tile, dir)) {
    return;
  }
  const Atmosphere *below = tile_view(tile, hydrostatic_ring(tile, &tile->cells), row, dir, -1);
  const Atmosphere *above = ring_row(hydrostatic_ring(tile, &tile->cells), row);
  for (int n = 0; n < tile->count; n++) {
    scale_gas(left[n].q, below[n].face[dir][1]);
    scale_gas(right[n].q, above[n].face[dir][0]);
  }
}
