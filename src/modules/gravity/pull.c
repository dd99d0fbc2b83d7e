#include "modules/gravity/pull.h"

#include "base/prefetch.h"
#include "integrate/flow.h"
#include "physics/lanes.h"

/* Vector loads run past the last value. */
static Real *allocate_row(int count) {
  return memory_allocate_aligned((size_t)count + LANES, sizeof(Real));
}

static void find_scales(const GridS *grid, int dir, int along, PullLadder *ladder) {
  const bool scales =
      dir < grid->domain->ndim && coordinates_scale(grid->domain->coordinates, dir, along);
  Real *per_arm = ladder->per_scale[PULL_ARM][along] = allocate_row(grid->Nx[dir]);
  Real *per_radius = ladder->per_scale[PULL_CENTROID][along] = allocate_row(grid->Nx[dir]);
  for (int n = 0; n < grid->Nx[dir]; n++) {
    const CellMetric *cell = scales ? &grid->metric[dir][grid->cells.lo.n[dir] + n] : NULL;
    per_arm[n] = cell ? (Real)(1 / metric_arm(cell, dir, along)) : 1;
    per_radius[n] = cell ? (Real)(1 / cell->radius) : 1;
  }
}

static PullLadder make_ladder(const GridS *grid, const Rim *rim, int dir) {
  const Domain *domain = grid->domain;
  const int count = grid->Nx[dir];
  PullLadder ladder = {.rungs = memory_allocate((size_t)count, sizeof(Rung)),
                       .force = {allocate_row(count), allocate_row(count)},
                       .work = {allocate_row(count), allocate_row(count)}};
  for (int along = 0; along < 3; along++) {
    find_scales(grid, dir, along, &ladder);
  }
  for (int n = 0; n < count && dir < domain->ndim; n++) {
    const Rung rung = ladder.rungs[n] =
        n > 0 && !domain->curved ? ladder.rungs[0]
                                 : rung_of_cell(domain, rim, 1, dir, grid->Disp[dir] + n);
    const double inside[2] = {rung.gap[0] * rung.part[0], rung.gap[1] * rung.part[1]};
    for (int face = 0; face < 2; face++) {
      ladder.force[face][n] = (Real)(inside[!face] / (inside[0] + inside[1]) / rung.gap[face]);
      ladder.work[face][n] = (Real)(rung.link[face] * inside[face] / rung.volume);
    }
  }
  return ladder;
}

Pull pull_create(const GridS *grid, const Rim *rim) {
  return (Pull){{make_ladder(grid, rim, 0), make_ladder(grid, rim, 1), make_ladder(grid, rim, 2)},
                allocate_row(grid->Nx[0])};
}

void pull_free(Pull *pull) {
  for (PullLadder *ladder = pull->ladder; ladder < pull->ladder + 3; ladder++) {
    for (int face = 0; face < 2; face++) {
      free(ladder->force[face]);
      free(ladder->work[face]);
    }
    for (int along = 0; along < 3; along++) {
      free(ladder->per_scale[PULL_ARM][along]);
      free(ladder->per_scale[PULL_CENTROID][along]);
    }
    free(ladder->rungs);
  }
  free(pull->row);
}

/* A row of cells, with the weights of either the force or the work. */
typedef struct {
  const PullLadder *along;
  Real *const *x1_weights;
  ptrdiff_t start, stride[3];
  VReal weights[3][2];
  Real per_scale[PULL_SCALES]; /* Along x3, from x2. */
  bool curved;
} PullRow;

SIMD_INLINE PullRow row_at(const Pull *pull, const GridS *grid, Index c, bool of_work) {
  const PullLadder *ladder = pull->ladder;
  const Index n = index_subtract(c, grid->cells.lo);
  PullRow row = {.along = ladder,
                 .x1_weights = of_work ? ladder->work : ladder->force,
                 .start = box_offset(grid->all, c),
                 .per_scale = {ladder[1].per_scale[PULL_ARM][2][n.j],
                               ladder[1].per_scale[PULL_CENTROID][2][n.j]},
                 .curved = grid->domain->curved};
  for (int dir = 0; dir < 3; dir++) {
    row.stride[dir] = dir < grid->domain->ndim ? grid_stride(grid, dir) : 0;
    for (int face = 0; face < 2; face++) {
      row.weights[dir][face] =
          simd_splat((of_work ? ladder[dir].work : ladder[dir].force)[face][n.n[dir]]);
    }
  }
  return row;
}

SIMD_INLINE VReal weight_of(const PullRow *row, int dir, int face, int i) {
  return dir == 0 && row->curved ? simd_load(row->x1_weights[face] + i) : row->weights[dir][face];
}

/* The weighted rise of the potential across the lower (0) or the upper face. */
SIMD_INLINE VReal rise(const PullRow *row, const Real *phi, int dir, int face, int i) {
  const Real *above = phi + row->start + i + face * row->stride[dir];
  return weight_of(row, dir, face, i) * (simd_load(above) - simd_load(above - row->stride[dir]));
}

/* From along a coordinate to along a length. */
SIMD_INLINE VReal over(const PullRow *row, PullScale scale, VReal value, int dir, int i) {
  return dir > 0 && row->curved ? value * (simd_load(row->along->per_scale[scale][dir] + i) *
                                           (dir == 2 ? row->per_scale[scale] : 1))
                                : value;
}

SIMD_INLINE VReal gradient(const PullRow *row, const Real *phi, int dir, int i) {
  return over(row, PULL_CENTROID, rise(row, phi, dir, 0, i) + rise(row, phi, dir, 1, i), dir, i);
}

double pull_survey(const Pull *pull, const Mesh *mesh, const GridS *grid, const Real *density,
                   Tally *forces) {
  const Box rows = box_row_starts(grid->cells);
  const int count = grid->Nx[0];
  const Real *phi = grid->Phi[0][0];
  VReal last_lanes = simd_splat(0); /* 1 in those of a row's last vector that have a cell. */
  for (int lane = 0; lane <= (count - 1) % LANES; lane++) {
    simd_set_lane(&last_lanes, lane, 1);
  }
  VReal steepest = simd_splat(0);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    const PullRow row = row_at(pull, grid, c, false);
#pragma GCC unroll 3
    for (int dir = 0; dir < 3; dir++) {
      for (int i = 0; i < count; i += LANES) {
        const VReal slope = gradient(&row, phi, dir, i);
        const VReal per_arm = over(&row, PULL_ARM, simd_splat(1), dir, i);
        const VReal size =
            simd_abs(slope) * per_arm * (weight_of(&row, dir, 0, i) + weight_of(&row, dir, 1, i));
        steepest = simd_max(i + LANES < count ? size : last_lanes * size, steepest);
        simd_store(pull->row + i, row.curved ? slope / per_arm : slope);
      }
      if (forces) {
        tally_add_row(&forces[dir], mesh, grid, c, density + row.start, pull->row);
      }
    }
  }
  double most = 0;
  for (int lane = 0; lane < LANES; lane++) {
    most = fmax(most, simd_lane(steepest, lane));
  }
  return most;
}

/* What a cell gains beyond its kinetic energy is heat, and a truncation error. In cold gas that is
 * kept below the heat that there is, of either sign. Returns what it cannot take. */
SIMD_INLINE VReal excess_over_heat(const Cell *u, VReal heating) {
  const VReal *m = u->q + CONS_M;
  VReal twice_bulk = simd_dot(m[2], m[0], m[1], m[2], m[0], m[1]) / u->q[CONS_D];
  for (int dir = 0; dir < 3 * HAS_FIELD; dir++) {
    twice_bulk += simd_square(cell_field(u, dir));
  }
  const VReal heat = simd_max(u->q[HAS_ENERGY ? CONS_E : 0] - 0.5f * twice_bulk, simd_splat(0));
  return heating - simd_clamp(heating, 0.875f * heat);
}

bool pull_kick(const Pull *pull, const Kick *kick, const GridS *grid, Box band, Real *work) {
  const Box rows = box_row_starts(band);
  const int count = grid->Nx[0];
  const Real *phi = grid->Phi[0][0];
  const Real dt = (Real)kick->dt;
  const Real surplus = (Real)kick->surplus;
  const Real bias[3] = {(Real)kick->bias.x, (Real)kick->bias.y, (Real)kick->bias.z};
  const KickEnergy energy = kick->energy;
  bool too_cold = false;
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    const PullRow row = row_at(pull, grid, c, false);
    ConsS *cells = grid_cell(grid, c);
    for (int i = 0; i < count; i += LANES) {
      Cell u;
      prefetch_dose(kick->ahead, NCONS + 1);
      prefetch_close(cells + i + row.stride[1], LANES * sizeof(ConsS));
      prefetch_now(phi + row.start + i + 4 * row.stride[1] + row.stride[2], 1);
      if (work) {
        prefetch_now(work + row.start + i + 4 * row.stride[1], 1);
      }
      cell_load(cells + i, LANES, &u);
      VReal gains[3];
      for (int dir = 0; dir < 3; dir++) {
        const VReal dv = dt * (over(&row, PULL_ARM, simd_splat(bias[dir]), dir, i) -
                               gradient(&row, phi, dir, i));
        gains[dir] = dv * (u.q[CONS_M + dir] + 0.5f * u.q[CONS_D] * dv);
        u.q[CONS_M + dir] += u.q[CONS_D] * dv;
      }
      const VReal gain = (gains[0] + gains[1]) + gains[2];
      if (HAS_ENERGY) {
        u.q[CONS_E] += gain;
      }
      if (HAS_ENERGY && energy == KICK_BORROWS) {
        simd_store(work + row.start + i, -gain);
      } else if (HAS_ENERGY && energy == KICK_SETTLES) {
        const VReal owed = simd_load(work + row.start + i);
        const VReal heating = simd_fma_by(surplus, simd_abs(owed), owed) - gain;
        const VReal excess = excess_over_heat(&u, heating);
        u.q[CONS_E] += heating - excess;
        for (int lane = 0;
             simd_any(simd_positive(simd_abs(excess))) && lane < int_min(LANES, count - i);
             lane++) {
          too_cold |= simd_lane(excess, lane) != 0;
        }
      }
      cell_store_to(&u, count - i, cells + i);
    }
  }
  return too_cold;
}

void pull_add_work(const Pull *pull, const GridS *grid, const Real *phi, const Real *flow,
                   double dt, Real *work) {
  const Box rows = box_row_starts(grid->cells);
  const Real *fluxes[3];
  for (int dir = 0; dir < 3; dir++) {
    fluxes[dir] = flow + flow_offset(grid, int_min(dir, grid->domain->ndim - 1));
  }
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    const PullRow row = row_at(pull, grid, c, true);
    for (int i = 0; i < grid->Nx[0]; i += LANES) {
      VReal climbs[3];
      prefetch_now(phi + row.start + i + 4 * row.stride[1] + row.stride[2], 1);
      prefetch_now(work + row.start + i + 4 * row.stride[1], 1);
      for (int dir = 0; dir < 3; dir++) {
        const Real *flux = fluxes[dir] + row.start + i;
        prefetch_now(flux + row.stride[dir] + 4 * row.stride[1], 1);
        climbs[dir] = over(&row, PULL_ARM,
                           simd_load(flux) * rise(&row, phi, dir, 0, i) +
                               simd_load(flux + row.stride[dir]) * rise(&row, phi, dir, 1, i),
                           dir, i);
      }
      Real *sum = work + row.start + i;
      simd_store_first(sum,
                       simd_fma_by((Real)-dt, (climbs[0] + climbs[1]) + climbs[2], simd_load(sum)),
                       grid->Nx[0] - i);
    }
  }
}
