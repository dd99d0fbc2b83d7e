#include "modules/particles/coupling.h"

#include "modules/particles/path.h"

void coupling_apply_levers(const Mesh *mesh, const Flock *flock, const Cloud *cloud) {
  const int azimuth = coordinates_azimuth(mesh->domain.coordinates);
  for (ptrdiff_t p = 0; p < flock->count && !path_is_straight(&mesh->domain); p++) {
    cloud_load(cloud, azimuth)[p] *=
        path_scales(&mesh->domain, flock_vector(flock, RECORD_X, p)).c[azimuth];
  }
}

/* A row of a grid's active cells, and the sums that have fallen into it. */
typedef struct {
  const Clouds *clouds;
  const GridS *grid;
  Index first;
  Real *cells;
  int64_t (*sums)[4];
  const int64_t *fifths;
  double (*gas)[4];
  double per_volume; /* Unless the grid is curved. */
} SumRow;

static SumRow row_at(const Clouds *clouds, const Mesh *mesh, int n, Index c) {
  const GridS *grid = &mesh->grids[n];
  const Cloud *cloud = &clouds->of_grid[n];
  double volume = 1;
  for (int dir = 0; dir < mesh->domain.ndim && dir < 3; dir++) {
    volume *= grid->domain->dx.c[dir];
  }
  const int64_t offset = box_offset(cloud->box, c);
  return (SumRow){clouds,
                  grid,
                  c,
                  (Real *)grid_cell(grid, c),
                  cloud->sums + offset,
                  cloud->fifths + offset,
                  cloud->gas + offset,
                  1 / volume};
}

/* For each unit of volume, in cell number `i` of the row. */
SIMD_INLINE void find_densities(const SumRow *row, int i, int width, double *densities) {
  const Domain *domain = row->grid->domain;
  const Index c = index_step(row->first, 0, i);
  const double per_volume = domain->curved ? 1 / grid_cell_volume(row->grid, c) : row->per_volume;
  for (int m = 0; m < width; m++) {
    densities[m] =
        per_volume * row->clouds->units[m] * (double)(m < 4 ? row->sums[i][m] : row->fifths[i]);
  }
  if (!path_is_straight(domain)) {
    const double arm = grid_lever_arm(row->grid, c);
    for (int dir = 1; dir < 3; dir++) { /* With fixed indices they can stay in registers. */
      densities[dir] /= dir == coordinates_azimuth(domain->coordinates) ? arm : 1;
    }
  }
}

void coupling_push_gas(const Clouds *clouds, World *world) {
  const Mesh *mesh = world->mesh;
  for (int n = 0; n < mesh->grid_count; n++) {
    const Box rows = box_row_starts(mesh->grids[n].cells);
    for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
      const SumRow row = row_at(clouds, mesh, n, c);
      Real *u = row.cells;
      for (int i = 0; i < row.grid->Nx[0]; i++, u += NCONS) {
        double gains[4];
        find_densities(&row, i, 4, gains);
        for (int m = 0; m < 3 + HAS_ENERGY; m++) {
          u[CONS_M + m] += (Real)gains[m];
        }
        if (!HAS_ENERGY) {
          row.gas[i][3] = gains[LOAD_SCALAR] / u[CONS_D];
        }
      }
    }
  }
  world->ghosts_stale = world->needs_check = true;
}

/* How much faster along phi the frame of the gas dynamics moves than the stored one. */
static double lead_of(const Mesh *mesh, const GridS *grid, Index c) {
  const FrameSpeeds frames = path_frame_speeds(mesh, grid_centre(grid, c));
  return frames.working - frames.stored;
}

/* Gives the gas that velocity for a moment, so that its ghost cells can be filled. `kept` takes
 * what it had. */
SIMD_INLINE void try_velocity(const Mesh *mesh, const SumRow *row, int width, Real *kept) {
  const int azimuth = coordinates_azimuth(mesh->domain.coordinates);
  Real *u = row->cells;
  for (int i = 0; i < row->grid->Nx[0]; i++, u += NCONS, kept += 4) {
    double sums[LOAD_WIDEST] = {0};
    find_densities(row, i, width, sums);
    for (int dir = 1; dir < 3 && mesh->spin.orbit; dir++) {
      sums[dir] += dir == azimuth
                       ? sums[LOAD_SCALAR] * lead_of(mesh, row->grid, index_step(row->first, 0, i))
                       : 0;
    }
    memcpy(kept, u + CONS_M, sizeof(Real) * (3 + HAS_ENERGY));
    const double inverse_d = 1 / (double)u[CONS_D];
    const double share = u[CONS_D] / (u[CONS_D] + sums[LOAD_SCALAR]);
    double gain = 0;
    for (int dir = 0; dir < 3; dir++) {
      const double momentum = share * (u[CONS_M + dir] + sums[dir]);
      gain += (momentum - u[CONS_M + dir]) * (momentum + u[CONS_M + dir]);
      u[CONS_M + dir] = (Real)momentum;
    }
    if (HAS_ENERGY) {
      u[CONS_E] += (Real)(0.5 * inverse_d * gain);
    }
    if (width == LOAD_WIDEST) {
      row->gas[i][3] = inverse_d * sums[LOAD_SCALAR + 1];
    }
  }
}

static void copy_velocities(const Mesh *mesh, const GridS *grid, const Cloud *cloud) {
  const Box rows = box_row_starts(cloud->box);
  const int count = box_size(cloud->box, 0);
  double(*gas)[4] = cloud->gas;
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c), gas += count) {
    const Real *u = (const Real *)grid_cell(grid, c);
    for (int i = 0; i < count; i++, u += NCONS) {
      const double inverse_d = 1 / (double)u[CONS_D];
      for (int dir = 0; dir < 3; dir++) {
        gas[i][dir] = inverse_d * u[CONS_M + dir];
      }
    }
    for (int i = 0; i < count && mesh->spin.orbit; i++) {
      gas[i][coordinates_azimuth(mesh->domain.coordinates)] -=
          lead_of(mesh, grid, index_step(c, 0, i));
    }
  }
}

static void restore_gas(const GridS *grid, const Real *kept) {
  const Box rows = box_row_starts(grid->cells);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    Real *u = (Real *)grid_cell(grid, c);
    for (int i = 0; i < grid->Nx[0]; i++, u += NCONS, kept += 4) {
      memcpy(u + CONS_M, kept, sizeof(Real) * (3 + HAS_ENERGY));
    }
  }
}

void coupling_show_gas(const Clouds *clouds, World *world, bool dragged) {
  const Mesh *mesh = world->mesh;
  for (int n = 0; n < mesh->grid_count && dragged; n++) {
    const GridS *grid = &mesh->grids[n];
    const Box rows = box_row_starts(grid->cells);
    for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
      const SumRow row = row_at(clouds, mesh, n, c);
      Real *kept = clouds->of_grid[n].kept + 4 * box_offset(grid->cells, c);
      clouds->width == 4 ? try_velocity(mesh, &row, 4, kept)
                         : try_velocity(mesh, &row, LOAD_WIDEST, kept);
    }
  }
  world->ghosts_stale |= dragged;
  world->fill_ghosts(world);
  for (int n = 0; n < mesh->grid_count; n++) {
    copy_velocities(mesh, &mesh->grids[n], &clouds->of_grid[n]);
    if (dragged) {
      restore_gas(&mesh->grids[n], clouds->of_grid[n].kept);
    }
  }
  world->ghosts_stale |= dragged;
}
