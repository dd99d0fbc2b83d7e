#include "integrate/lax_wendroff.h"

#include "integrate/hydrostatic.h"

/* A face's share in the edges around it: its flux of `by` and `bz`, less half of the mean of those
 * fluxes in its two cells. */
typedef struct {
  VReal by, bz;
} FaceEmf;

void lax_wendroff_lay_out(Tile *tile) {
  const Box cells = tile_grown(tile, 1);
  const Box across = tile_grown(tile, 1 + (HAS_FIELD || tile->task.method->couples_corners));
  for (int dir = 0; dir < tile->ndim; dir++) {
    const Box range = box_slab(across, dir, cells.lo.n[dir], cells.hi.n[dir] + 1);
    tile->predictor.flux[dir] =
        tile_ring(tile, sizeof(Packed), tile_lag_along(tile, 0, dir, 1), range);
    tile->surplus[dir] = tile_ring(tile, sizeof(Surplus), tile_lag_along(tile, 0, dir, 1), range);
    if (HAS_FIELD) {
      tile->face_emfs[dir] =
          tile_ring(tile, sizeof(FaceEmf), tile_lag_along(tile, 1, dir, -1), range);
    }
  }
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    const Frame frame = frame_along(dir);
    const Box range = tile_faces_of(tile, tile_faces_of(tile, cells, frame.y), frame.z);
    tile->predictor.edge[dir] = tile_ring(tile, sizeof(VReal), tile_lag(tile, 1), range);
  }
}

/* A row of faces, with what lies below (0) and above (1) them. */
typedef struct {
  Frame frame;
  const Cell *cells[2];
  const Cell *beyond[2];           /* The next cells, or NULL. */
  const Gravity *gravity[2];       /* Or NULL. */
  const Atmosphere *atmosphere[2]; /* Or NULL. */
  const VReal *bx;
  const Sound *sound;
  Real half_dt;
  bool curved;

  Packed *flux;
  Surplus *surplus;
  FaceEmf *emf;
} Sides;

SIMD_INLINE Sides sides_of(const Tile *tile, int dir, Row row, bool pulled) {
  Sides sides = {.frame = frame_along(dir),
                 .bx = HAS_FIELD ? ring_row(&tile->faces[dir], row) : NULL,
                 .sound = tile_sound(tile, dir, row),
                 .curved = tile->task.gauges,
                 .half_dt = (Real)(0.5 * tile->task.dt),
                 .flux = ring_row(&tile->predictor.flux[dir], row),
                 .surplus = ring_row(&tile->surplus[dir], row),
                 .emf = HAS_FIELD ? ring_row(&tile->face_emfs[dir], row) : NULL};
  for (int side = 0; side < 2; side++) {
    sides.cells[side] = tile_view(tile, &tile->cells, row, dir, side - 1);
    if (tile->task.method->predicts_crests) {
      sides.beyond[side] = tile_view(tile, &tile->cells, row, dir, 3 * side - 2);
    }
    if (pulled) {
      sides.gravity[side] = tile_view(tile, &tile->gravity, row, dir, side - 1);
    }
    if (pulled && hydrostatic_along(tile, dir)) {
      sides.atmosphere[side] =
          tile_view(tile, hydrostatic_ring(tile, &tile->cells), row, dir, side - 1);
    }
  }
  return sides;
}

/* Are the two cells of a face in one atmosphere? The floor is for a face between mirror images. */
SIMD_INLINE VReal trust_across(const Sides *sides, int n) {
  VReal p[2];
  VReal lifted[2];
  for (int side = 0; side < 2; side++) {
    p[side] = sides->cells[side][n].q[HAS_ENERGY ? CONS_E : CONS_D];
    lifted[side] = p[side] * sides->atmosphere[side][n].face[sides->frame.x][!side];
  }
  const VReal miss = simd_abs(lifted[1] - lifted[0]);
  const VReal floor = (Real)(1000 * REAL_EPSILON) * (p[0] + p[1]);
  return hydrostatic_trust(miss, miss + (simd_abs(p[1] - p[0]) + floor));
}

/* A cell's state, carried to the face in its atmosphere and pulled by the rest of gravity. */
SIMD_INLINE Prim state_beside(const Sides *sides, int side, int n) {
  const int dir = sides->frame.x;
  Prim w = prim_unpack(cell_along(&sides->cells[side][n], sides->frame));
  if (sides->gravity[0]) {
    const Gravity *gravity = &sides->gravity[side][n];
    VReal kick = sides->half_dt * (sides->curved ? gravity->pull[dir]
                                   : side        ? gravity->below[dir]
                                                 : gravity->above[dir]);
    if (sides->atmosphere[0]) {
      const Atmosphere *atmosphere = &sides->atmosphere[side][n];
      const VReal trust = trust_across(sides, n);
      const VReal lift = (1 - trust) + trust * atmosphere->face[dir][!side];
      w.d *= lift;
      w.p *= lift;
      kick *= 1 - trust * atmosphere->weight[dir];
    }
    w.vx -=
        sides->curved ? simd_fnma(simd_splat(sides->half_dt), gravity->relief[dir], kick) : kick;
  }
  return w;
}

/* The square of a jump's size: relative for density and pressure, and for velocity and field by
 * twice their energy over the pressure. */
SIMD_INLINE VReal roughness_of(Prim mean, Prim jump, VReal inverse_d, VReal inverse_p) {
  const VReal motion = simd_fma(jump.vx, jump.vx, jump.vy * jump.vy + jump.vz * jump.vz);
  const VReal energy =
      HAS_FIELD ? simd_fma(mean.d, motion, eos_transverse_field2(jump)) : mean.d * motion;
  const VReal relative_d = jump.d * inverse_d;
  const VReal relative_p = HAS_ENERGY ? jump.p * inverse_p : relative_d;
  return simd_fma(inverse_p, energy, simd_fma(relative_d, relative_d, relative_p * relative_p));
}

/* The Riemann solver's share of a flux rises from 0 to 1 between these. */
static const Real smooth = 0.125f;
static const Real rough = 0.5f;

SIMD_INLINE void store_flux(const Sides *sides, int n, Cons flux) {
  cons_store(&sides->flux[n], flux);
  if (HAS_FIELD) {
    Cons own[2];
    for (int side = 0; side < 2; side++) {
      const Cell *cell = &sides->cells[side][n];
      own[side] = eos_flux_with(prim_unpack(cell_along(cell, sides->frame)),
                                cell_field(cell, sides->frame.x), simd_splat(0), simd_splat(0));
    }
    sides->emf[n].by = simd_fma_by(-0.25f, own[0].by + own[1].by, flux.by);
    sides->emf[n].bz = simd_fma_by(-0.25f, own[0].bz + own[1].bz, flux.bz);
  }
}

/* Blends in the Riemann solver, for just the vectors of a row that have a rough face. */
static void solve_rough_faces(const Tile *tile, int dir, Row row, const VReal *roughness) {
  const Sides sides = sides_of(tile, dir, row, tile_is_pulled(tile, dir));
  int picked[ROW_MAX];
  int count = 0;
  for (int n = 0; n < tile->count; n++) {
    picked[count] = n;
    count += simd_any(simd_less(simd_splat(smooth), roughness[n]));
  }
  Packed states[2][ROW_MAX];
  VReal bx[ROW_MAX];
  Sound sound[ROW_MAX];
  Packed solved[ROW_MAX];
  for (int m = 0; m < count; m++) {
    prim_store(&states[0][m], state_beside(&sides, 0, picked[m]));
    prim_store(&states[1][m], state_beside(&sides, 1, picked[m]));
    bx[m] = HAS_FIELD ? sides.bx[picked[m]] : simd_splat(0);
    if (sides.sound) {
      sound[m] = sides.sound[picked[m]];
    }
  }
  tile->task.method->solver->solve(&(RiemannRow){.count = count,
                                                 .dir = dir,
                                                 .eos = tile->eos,
                                                 .left = states[0],
                                                 .right = states[1],
                                                 .bx = bx,
                                                 .flux = solved,
                                                 .sound = sides.sound ? sound : NULL});
  for (int m = 0; m < count; m++) {
    const int n = picked[m];
    const VMask is_rough = simd_less(simd_splat(smooth), roughness[n]);
    const VReal rest = simd_max((rough - roughness[n]) * (1 / (rough - smooth)), simd_splat(0));
    const Packed blend = packed_fma(rest, packed_subtract(sides.flux[n], solved[m]), solved[m]);
    store_flux(&sides, n,
               cons_unpack(packed_select(
                   is_rough, packed_select(simd_positive(rest), blend, solved[m]), sides.flux[n])));
    sides.surplus[n].mass *= simd_select(is_rough, rest, simd_splat(1));
    sides.surplus[n].stress *= simd_select(is_rough, rest, simd_splat(1));
  }
}

/* How far an isothermal predictor follows HLLD in damping a jump in density as a fast wave. Below
 * 2/3, a 3D chequerboard grows where the Courant number is near 1/2; above 0.55, other noise grows
 * where it is near 1. */
SIMD_INLINE VReal share_of_density(VReal courant2) {
  return simd_min(simd_max(simd_fma_by(-0.52f, courant2, simd_splat(0.95f)), simd_splat(0.55f)),
                  simd_splat(0.7f));
}

/* HLLD takes all of a jump in vx for a fast wave, and likewise one in total pressure or, in an
 * isothermal gas, in density. A predictor that split them among the waves would be unstable with
 * that corrector. This moves the face's vx part of the way to HLLD's kind of dissipation, by a
 * weight that was found by trial. It returns the stress that would do the same for the momentum. */
SIMD_INLINE VReal follow_hlld(Eos eos, Prim mean, VReal bx, Prim jump, const WaveMatrix *a,
                              VReal half_dt_dx, VReal *vx) {
  const VReal stiffness = eos_stiffness(eos, mean);
  const VReal excess = simd_max(simd_fma(bx, bx, -stiffness), simd_splat(0));
  const VReal inverse_modulus = 1 / ((stiffness + excess) + eos_transverse_field2(mean));
  const VReal thermal_share = stiffness * inverse_modulus;
  const VReal thermal = a->thrust * (HAS_ENERGY ? jump.p : jump.d);
  const VReal total = thermal + (a->by_d * jump.by + a->bz_d * jump.bz);
  VReal weight;
  if (HAS_ENERGY) {
    weight = simd_min(simd_fma_by(2.5f, thermal_share, simd_splat(0.3f)), simd_splat(0.75f)) *
             simd_min(8 * (bx * bx) * inverse_modulus, simd_splat(1));
  } else {
    const VReal fast2_over_a2 = 1 / thermal_share;
    const VReal courant2 = (4 * half_dt_dx * half_dt_dx * eos.iso_csound2) * fast2_over_a2;
    weight = simd_fnma(share_of_density(courant2), fast2_over_a2, simd_splat(-0.2f));
  }
  *vx = simd_fma(weight, simd_fma(thermal_share, total, -thermal), *vx);
  return -half_dt_dx * simd_fma(excess, jump.vx, bx * (mean.by * jump.vy + mean.bz * jump.vz));
}

SIMD_INLINE VReal entropy_surplus(Eos eos, Prim mean, Prim jump, VReal inverse_p, VReal dt_dx) {
  const VReal speed = simd_abs(mean.vx);
  const VReal entropy = simd_fma(((-1 / eos.gamma) * mean.d) * inverse_p, jump.p, jump.d);
  return (speed * simd_fma(-0.5f * dt_dx, speed, simd_splat(0.5f))) * entropy;
}

/* The mean; or out of the plane, the value of section 4.2.3, step 6. */
SIMD_INLINE Packed value_on_face(const Sides *sides, int n, Prim mean, Prim jump) {
  Packed value = prim_pack(mean);
  const int out_of_plane[2] = {CONS_M + 2, CONS_B + 2};
  for (int m = 0; m < 2 && HAS_FIELD && sides->beyond[0]; m++) {
    const int v = out_of_plane[m];
    const int packed = cell_in_packed(v, sides->frame);
    const VReal across = prim_pack(jump).q[packed];
    const VReal below = sides->cells[0][n].q[v] - sides->beyond[0][n].q[v];
    const VReal above = sides->beyond[1][n].q[v] - sides->cells[1][n].q[v];
    const VReal bend = simd_bound(0.25f * (below + across), below, across) -
                       simd_bound(0.25f * (across + above), across, above);
    value.q[packed] = simd_fma_by((Real)(1.0 / 3), bend, value.q[packed]);
  }
  return value;
}

/* A row of faces in hand. */
typedef struct {
  Tile *tile;
  Row row;
  VReal roughness[ROW_MAX];
  VMask any_rough;
} Work;

/* Gives every face its flux as if it were smooth. */
SIMD_INLINE void find_smooth_fluxes(Work *work, Sides sides) {
  const Tile *tile = work->tile;
  const Eos gas = tile->eos;
  VReal room[ROW_MAX];
  const VReal *dt_dxs = tile_dt_dx(tile, GAUGE_PER_GAP, sides.frame.x, work->row, room);
  const bool hlld = HAS_FIELD && tile->task.method->solver->lumps_slow_waves;
  const int count = tile->count;
  VReal roughest = simd_splat(0);
  for (int n = 0; n < count; n++) {
    const Eos eos = eos_at(gas, sides.sound, n);
    const VReal dt_dx = dt_dxs[n];
    const Packed left = prim_pack(state_beside(&sides, 0, n));
    const Packed right = prim_pack(state_beside(&sides, 1, n));
    const VReal bx = HAS_FIELD ? sides.bx[n] : simd_splat(0);
    const Prim mean = prim_unpack(packed_scale(simd_splat(0.5f), packed_add(left, right)));
    const Prim jump = prim_unpack(packed_subtract(right, left));
    VReal inverse_d = mean.d;
    VReal inverse_p = eos_live_pressure(eos, mean);
    simd_invert_both(&inverse_d, &inverse_p);
    work->roughness[n] = roughness_of(mean, jump, inverse_d, inverse_p);
    roughest = simd_max(work->roughness[n], roughest);
    if (HAS_ENERGY) {
      sides.surplus[n].mass = entropy_surplus(eos, mean, jump, inverse_p, dt_dx);
    }

    const WaveMatrix a = waves_matrix(eos, mean, bx, inverse_d, -0.5f * dt_dx);
    Prim w = prim_unpack(waves_advance(&a, prim_pack(jump), value_on_face(&sides, n, mean, jump)));
    if (HAS_FIELD) {
      sides.surplus[n].stress =
          hlld ? follow_hlld(eos, mean, bx, jump, &a, 0.5f * dt_dx, &w.vx) : simd_splat(0);
    }
    store_flux(&sides, n, eos_flux(eos, w, bx));
  }
  work->any_rough = simd_less(simd_splat(smooth), roughest);
}

SIMD_INLINE void find_plain_fluxes(int dir, void *context) {
  Work *work = context;
  Sides sides = sides_of(work->tile, dir, work->row, false);
  sides.sound = NULL;
  if (HAS_FIELD && dir < 2 && sides.beyond[0]) {
    find_smooth_fluxes(work, sides);
  } else {
    sides.beyond[0] = NULL;
    find_smooth_fluxes(work, sides);
  }
}

void lax_wendroff_fluxes(Tile *tile, int dir, Row row) {
  if (!row_in(tile->predictor.flux[dir].range, row)) {
    return;
  }
  Work work;
  work.tile = tile;
  work.row = row;
  if (tile_is_pulled(tile, dir)) {
    find_smooth_fluxes(&work, sides_of(tile, dir, row, true));
  } else if (tile_sound(tile, dir, row)) {
    find_smooth_fluxes(&work, sides_of(tile, dir, row, false));
  } else {
    frame_run(dir, find_plain_fluxes, &work);
  }
  if (simd_any(work.any_rough)) {
    solve_rough_faces(tile, dir, row, work.roughness);
  }
}

/* Twice the mean of the four faces around an edge, less the mean of its four cells: the emf E^0 of
 * Gardiner & Stone (2005), which is exact for a flow along one axis. In the frame of an edge along
 * x, the y faces give -F(by) and the z faces F(bz). */
void lax_wendroff_emfs(Tile *tile, Row row) {
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    const Frame frame = frame_along(dir);
    if (!row_in(tile->predictor.edge[dir].range, row)) {
      continue;
    }
    VReal *edge = ring_row(&tile->predictor.edge[dir], row);
    const int count = tile->count;
    if (frame.y >= tile->ndim || frame.z >= tile->ndim) {
      memset(edge, 0, count * sizeof *edge);
      continue;
    }
    const FaceEmf *y_face_0 = tile_view(tile, &tile->face_emfs[frame.y], row, frame.z, -1);
    const FaceEmf *y_face_1 = ring_row(&tile->face_emfs[frame.y], row);
    const FaceEmf *z_face_0 = tile_view(tile, &tile->face_emfs[frame.z], row, frame.y, -1);
    const FaceEmf *z_face_1 = ring_row(&tile->face_emfs[frame.z], row);
    for (int n = 0; n < count; n++) {
      edge[n] = 0.5f * ((z_face_0[n].bz + z_face_1[n].bz) - (y_face_0[n].by + y_face_1[n].by));
    }
  }
}
