#include "integrate/fluxes.h"

#include "integrate/diode.h"
#include "integrate/hydrostatic.h"

void fluxes_lay_out(Tile *tile, Pass *pass, int margin, int transverse) {
  const Box cells = tile_grown(tile, margin);
  for (int dir = 0; dir < tile->ndim; dir++) {
    const Box range =
        box_slab(tile_grown(tile, margin + transverse), dir, cells.lo.n[dir], cells.hi.n[dir] + 1);
    pass->flux[dir] = tile_ring(tile, sizeof(Packed), tile_lag(tile, 1), range);
  }
  if (HAS_FIELD) {
    pass->reference = tile_ring(tile, sizeof(Emf), tile_lag(tile, 1), tile_grown(tile, margin + 1));
    for (int dir = 0; dir < 3; dir++) {
      const Frame frame = frame_along(dir);
      const Box range = tile_faces_of(tile, tile_faces_of(tile, cells, frame.y), frame.z);
      pass->edge[dir] = tile_ring(tile, sizeof(VReal), tile_lag(tile, 1), range);
    }
  }
}

/* The slopes and the tracing need the same waves, and those of MHD are dear. */
static bool keeps_waves(const Method *method) {
  return HAS_FIELD && method->reconstruction->slopes && method->characteristic &&
         method->tracing != TRACE_NONE;
}

void fluxes_lay_out_states(Tile *tile, Pass *pass, int age) {
  const Method *method = tile->task.method;
  const int spread = method->reconstruction->reach - 1;
  const bool wanted = stencil_needs_media(method->characteristic, method->tracing);
  const int lead = int_max(spread, 0);
  tile->media = tile_ring(tile, wanted ? sizeof(WaveMedium) : 0, tile_lag(tile, lead),
                          tile_grown(tile, 1 + lead + (pass == &tile->predictor && HAS_FIELD)));
  tile->media.delay -= tile_lag(tile, lead).j; /* They are found ahead of the faces. */
  for (int dir = 0; dir < tile->ndim; dir++) {
    const Box range = fluxes_state_range(pass, dir);
    pass->lower[dir] = tile_ring(tile, sizeof(Packed), tile_lag(tile, age), range);
    pass->upper[dir] = tile_ring(tile, sizeof(Packed), tile_lag_along(tile, age, dir, 1), range);
    if (tile->task.method->reconstruction->slopes) {
      tile->slopes[dir] = tile_ring(tile, sizeof(Packed), tile_lag_along(tile, 0, dir, 2 * spread),
                                    box_extend(range, dir, spread, spread));
      tile->slopes[dir].delay -= dir == 1 ? spread : 0; /* They are found ahead of the faces. */
    }
    tile->waves[dir] = (Ring){0};
    if (keeps_waves(method)) {
      tile->waves[dir] = tile_ring(tile, sizeof(Waves), tile_lag_along(tile, 0, dir, spread),
                                   tile->slopes[dir].range);
      tile->waves[dir].delay = tile->slopes[dir].delay;
    }
  }
}

void fluxes_lay_out_eta(Tile *tile, int delay) {
  for (int dir = 0; dir < tile->ndim && tile->task.method->h_correction; dir++) {
    tile->eta[dir] =
        tile_ring(tile, sizeof(VReal), tile_lag(tile, delay + 1), tile->predictor.flux[dir].range);
  }
}

/* Points the stencil at a row of cells and at its neighbours within `reach`. */
static void aim_stencil(const Tile *tile, const Ring *cells, Row row, int reach, Stencil *stencil) {
  const int dir = stencil->dir;
  if (tile->task.gauges && tile->task.gauges->spacing[dir]) {
    stencil->spacing =
        dir == 0 ? tile->gauges->x1_spacing
                 : &tile->gauges->across_spacing[dir - 1][(dir == 1 ? row.j : row.k) % GAUGE_SLOTS];
  }
  stencil->media = ring_row(&tile->media, row);
  stencil->waves = tile->waves[dir].width > 0 ? ring_row(&tile->waves[dir], row) : NULL;
  for (int offset = -reach; offset <= reach; offset++) {
    stencil->cells[STENCIL_CENTRE + offset] = tile_view(tile, cells, row, dir, offset);
  }
}

void fluxes_find_media(Tile *tile, const Ring *cells, Row row) {
  const Row ahead =
      tile_behind(tile, row, -int_max(tile->task.method->reconstruction->reach - 1, 0));
  if (tile->media.width > 0 && row_in(tile->media.range, ahead)) {
    const Cell *from = ring_row(cells, ahead);
    WaveMedium *media = ring_row(&tile->media, ahead);
    const Eos eos = tile->eos;
    const Sound *sound = tile_sound(tile, SOUND_OF_CELLS, ahead);
    const int count = tile->count;
    for (int n = 0; n < count; n++) {
      stencil_find_medium(eos_at(eos, sound, n), &from[n], &media[n]);
    }
  }
}

/* Rings that are narrower than this take centred slopes along the azimuth. */
static const Real sliver = 0.7f;

/* Where the rows of a tile lead away from the axis, only some of their cells are slivers. */
static void centre_some_slopes(const Tile *tile, Stencil stencil, Packed *lower, Packed *upper) {
  const Gauge *gauges = tile->gauges->x1;
  while (stencil.count > 0 &&
         !simd_any(simd_less(gauges[stencil.count - 1].narrowness, simd_splat(sliver)))) {
    stencil.count--;
  }
  Packed centred[2][ROW_MAX];
  reconstruct_centred.faces(&stencil, centred[0], centred[1]);
  for (int n = 0; n < stencil.count; n++) {
    const VMask narrow = simd_less(gauges[n].narrowness, simd_splat(sliver));
    packed_store(&lower[n], packed_select(narrow, centred[0][n], lower[n]));
    packed_store(&upper[n], packed_select(narrow, centred[1][n], upper[n]));
  }
}

void fluxes_reconstruct(Tile *tile, Pass *pass, const Ring *cells, bool shifted, int dir, Row row) {
  const Method *method = tile->task.method;
  const bool has_slivers =
      method->reconstruction->reach > 0 && tile_is_narrow(tile, dir, row, sliver);
  const Reconstruction *reconstruction =
      has_slivers && dir == 2 ? &reconstruct_centred : method->reconstruction;
  const int spread = reconstruction->reach - 1;
  VReal room[ROW_MAX];
  Stencil stencil = {.count = tile->count,
                     .dir = dir,
                     .eos = tile->eos,
                     .characteristic = method->characteristic,
                     .tracing = method->tracing,
                     .shifted = shifted ? tile->shifted[dir] : NULL,
                     .tilt = shifted && method->couples_corners ? tile->tilt[dir] : NULL};

  const Row ahead = tile_step(tile, row, dir, spread);
  if (reconstruction->slopes && row_in(tile->slopes[dir].range, ahead)) {
    aim_stencil(tile, cells, ahead, 1, &stencil);
    hydrostatic_carry(tile, cells, ahead, 1, &stencil);
    reconstruction->slopes(&stencil, ring_row(&tile->slopes[dir], ahead));
  }
  if (row_in(pass->lower[dir].range, row)) {
    aim_stencil(tile, cells, row, reconstruction->reach, &stencil);
    stencil.dt_dx = tile_dt_dx(tile, GAUGE_PER_WIDTH, dir, row, room);
    for (int offset = -spread; offset <= spread && reconstruction->slopes; offset++) {
      stencil.slopes[STENCIL_CENTRE + offset] =
          tile_view(tile, &tile->slopes[dir], row, dir, offset);
    }
    Packed *lower = ring_row(&pass->lower[dir], row);
    Packed *upper = ring_row(&pass->upper[dir], row);
    hydrostatic_carry(tile, cells, row, reconstruction->reach, &stencil);
    reconstruction->faces(&stencil, lower, upper);
    if (has_slivers && dir == 1) {
      centre_some_slopes(tile, stencil, lower, upper);
    }
    hydrostatic_lift(tile, cells, &stencil, row, lower, upper);
  }
}

/* Appendix C: eta of a face, from the states on its two sides. */
SIMD_INLINE VReal eta_of(Eos eos, Prim left, Prim right, VReal bx) {
  return 0.5f * simd_abs((right.vx + eos_fast_speed(eos, right, bx)) -
                         (left.vx - eos_fast_speed(eos, left, bx)));
}

static void measure_eta(const RiemannRow *problem, VReal *eta) {
  for (int n = 0; n < problem->count; n++) {
    eta[n] = eta_of(riemann_eos(problem, n), prim_load(&problem->left[n]),
                    prim_load(&problem->right[n]), riemann_bx(problem, n));
  }
}

void fluxes_measure_eta(Tile *tile, int dir, Row row) {
  if (!tile->task.method->h_correction || !row_in(tile->eta[dir].range, row)) {
    return;
  }
  const Frame frame = frame_along(dir);
  const Cell *below = tile_view(tile, &tile->cells, row, dir, -1);
  const Cell *above = ring_row(&tile->cells, row);
  const VReal *bx = HAS_FIELD ? ring_row(&tile->faces[dir], row) : NULL;
  VReal *eta = ring_row(&tile->eta[dir], row);
  for (int n = 0; n < tile->count; n++) {
    const Prim left = prim_unpack(cell_along(&below[n], frame));
    const Prim right = prim_unpack(cell_along(&above[n], frame));
    const VReal field = HAS_FIELD ? bx[n] : simd_splat(0);
    const Eos eos = eos_at(tile->eos, tile_sound(tile, dir, row), n);
    const VReal fast_jump = eos_fast_speed(eos, right, field) - eos_fast_speed(eos, left, field);
    eta[n] = 0.5f * (simd_abs(right.vx - left.vx) + simd_abs(fast_jump));
  }
}

/* Equation C2: the largest eta on the letter H about each face, in each plane through it. */
static void spread_eta(const Tile *tile, int dir, Row row, VReal *largest) {
  memcpy(largest, ring_row(&tile->eta[dir], row), tile->count * sizeof *largest);
  for (int across = 0; across < tile->ndim; across++) {
    for (int arm = 0; arm < 4 && across != dir; arm++) {
      const VReal *eta =
          tile_view_across(tile, &tile->eta[across], row, dir, -(arm % 2), across, arm / 2);
      for (int n = 0; n < tile->count; n++) {
        largest[n] = simd_max(largest[n], eta[n]);
      }
    }
  }
}

/* The predictor's states give eta, and only the corrector's fluxes use it. Taking it from the
 * corrector's own states would need a fifth ghost layer. */
static void solve_row(Tile *tile, const Pass *pass, void (*solve)(const RiemannRow *), Row row,
                      RiemannRow problem) {
  VReal eta[ROW_MAX];
  problem.sound = tile_sound(tile, problem.dir, row);
  if (tile->task.method->h_correction && pass == &tile->predictor) {
    measure_eta(&problem, ring_row(&tile->eta[problem.dir], row));
  } else if (tile->task.method->h_correction && pass == &tile->corrector) {
    spread_eta(tile, problem.dir, row, eta);
    problem.eta = eta;
  }
  problem.flux = ring_row(&pass->flux[problem.dir], row);
  problem.prefetch = &tile->prefetch;
  solve(&problem);
  if (pass != &tile->predictor) {
    diode_close(tile, row, &problem);
  }
}

void fluxes_solve(Tile *tile, Pass *pass, const Ring *faces, int dir, Row row) {
  if (row_in(pass->flux[dir].range, row)) {
    solve_row(tile, pass, tile->task.method->solver->solve, row,
              (RiemannRow){.count = tile->count,
                           .dir = dir,
                           .eos = tile->eos,
                           .left = tile_view(tile, &pass->upper[dir], row, dir, -1),
                           .right = ring_row(&pass->lower[dir], row),
                           .bx = HAS_FIELD ? ring_row(&faces[dir], row) : NULL});
  }
}

void fluxes_solve_first_order(Tile *tile, Pass *pass, void (*solve)(const RiemannRow *), int dir,
                              Row row) {
  if (!row_in(pass->flux[dir].range, row)) {
    return;
  }
  const int count = tile->count;
  const Frame frame = frame_along(dir);
  const Cell *below = tile_view(tile, &tile->cells, row, dir, -1);
  const Cell *above = ring_row(&tile->cells, row);
  Packed left[ROW_MAX];
  Packed right[ROW_MAX];
  for (int n = 0; n < count; n++) {
    packed_store(&left[n], cell_along(&below[n], frame));
    packed_store(&right[n], cell_along(&above[n], frame));
  }
  if (pass != &tile->safe) { /* A repair must keep the cells positive, whatever else it spoils. */
    hydrostatic_lift_sides(tile, dir, row, left, right);
  }
  solve_row(tile, pass, solve, row,
            (RiemannRow){.count = count,
                         .dir = dir,
                         .eos = tile->eos,
                         .left = left,
                         .right = right,
                         .bx = HAS_FIELD ? ring_row(&tile->faces[dir], row) : NULL});
}
