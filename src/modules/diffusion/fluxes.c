#include "modules/diffusion/fluxes.h"

/* Of a row along x1, only the ends can lie on the surface. */
static void keep_fluxes(const Processes *on, const FaceRow *row, Surface *surface) {
  const int step = row->dir == 0 ? row->count - 1 : 1;
  for (int i = 0; i < row->count; i += step) {
    ConsS *item = (ConsS *)surface_face(surface, row->dir, index_step(row->first, 0, i));
    if (item) {
      Conserved flux = {.e = HAS_ENERGY ? row->flux[FLUX_ENERGY + i] : 0, .b = state_read(item).b};
      for (int n = 0; n < 3 && on->viscosity; n++) {
        flux.m.c[n] = row->flux[n * FLUX_PITCH + i];
      }
      state_write(item, flux);
    } else if (row->dir > 0) {
      return;
    }
  }
}

static void keep_emfs(const Slab *slab, const Processes *on, Surface *surface, Side side) {
  const int dir = side_direction(side);
  for (int along = 0; along < 3 && HAS_FIELD; along++) {
    const Box edges = box_intersect(surface->box[side], slab_edges(slab, along));
    for (Index c = edges.lo; along != dir && box_has(edges, c); c = box_next(edges, c)) {
      surface_face(surface, dir, c)[CONS_B + along] =
          on->emfs ? slab->emf[along][slab_offset(slab, c)] : 0;
    }
  }
}

/* On a curved grid even an unused direction has a stress, which pushes on the slanted walls. */
SIMD_INLINE void find_fluxes(const Slab *slab, const Processes *on, FaceRow row,
                             const SlabOutput *output) {
  const bool used = row.dir < slab->ndim;
  const GridS *grid = output->state;
  row.field = HAS_FIELD && used ? grid_values(grid, row.dir) + box_offset(grid->all, row.first)
                                : slab->b[row.dir] + slab_offset(slab, row.first);
  if (on->viscosity &&
      (used || (slab->form && coordinates_is_angle(slab->form->system, row.dir)))) {
    viscosity_find_fluxes(slab, on, &row);
    row.follows = true;
  }
  if (on->conduction && used) {
    conduction_find_fluxes(slab, on, &row);
    row.follows = true;
  }
  if (HAS_ENERGY && on->emfs && used) {
    resistivity_find_fluxes(slab, &row);
  }
  if (output->surface) {
    keep_fluxes(on, &row, output->surface);
  }
}

/* Rows take turns along x2, and planes along x3. */
SIMD_INLINE Real *room_for(const Slab *slab, int dir, Index c, Real *room) {
  const int numbers[3] = {0, 1 + c.j % 2,
                          slab->ndim < 3 ? 3 : 3 + c.k % 2 * SLAB_WIDE + c.j - slab->box.lo.j};
  return room + (ptrdiff_t)FLUX_ROW * numbers[dir];
}

void fluxes_sweep(const Slab *slab, const Processes *on, const SlabOutput *output, Real *room,
                  Prefetch *queue) {
  const Box rows = box_row_starts(slab->box);
  const int count = box_size(slab->box, 0);
  Index bottom = slab->box.lo; /* Of the rows whose lower faces no other row has. */
  bottom.n[slab->ndim - 1] -= slab->follows;
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    CellRow cells; /* An initializer would clear it first, and stall the loads that follow. */
    cells.first = c;
    cells.prefetch = queue;
#pragma GCC unroll 3
    for (int dir = 0; dir < 3; dir++) {
      const Index above = index_step(c, dir, dir < slab->ndim);
      Real *lower = room_for(slab, dir, c, room);
      Real *upper = dir == 0 ? lower + 1 : room_for(slab, dir, above, room);
      if (dir == 0 || c.n[dir] == bottom.n[dir]) {
        find_fluxes(slab, on, (FaceRow){dir, c, count + (dir == 0), NULL, lower, false, queue},
                    output);
      }
      if (dir > 0 && dir < slab->ndim) {
        find_fluxes(slab, on, (FaceRow){dir, above, count, NULL, upper, false, queue}, output);
      }
      cells.flux[dir][0] = lower;
      cells.flux[dir][1] = upper;
    }
    changes_store_cells(slab, on, &cells, output);
  }
  if (output->faces) {
    changes_store_faces(slab, on, output);
  }
  for (Side side = 0;
       output->surface && side < SIDE_COUNT && side_direction(side) < output->surface->ndim;
       side++) {
    keep_emfs(slab, on, output->surface, side);
  }
}
