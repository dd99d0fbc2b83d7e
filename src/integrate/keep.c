#include "integrate/keep.h"

#include "integrate/flow.h"
#include "integrate/transfer.h"

/* Copies a row of vectors, `width` apart, to member `to` of the surface's items, for the cells of
 * `span`. Their faces or edges lie `offset` further on. */
static void keep_member(const Tile *tile, const VReal *row, int width, Box span, int dir,
                        Index offset, int to) {
  Real *item = surface_face(tile->task.surface, dir, index_add(span.lo, offset)) + to;
  int lane = (span.lo.i - tile->halo.lo.i) / tile->count;
  int n = (span.lo.i - tile->halo.lo.i) % tile->count;
  for (int i = span.lo.i; i < span.hi.i; i++, item += NCONS) {
    *item = ((const Real *)&row[(ptrdiff_t)n * width])[lane];
    lane += n + 1 == tile->count;
    n = n + 1 == tile->count ? 0 : n + 1;
  }
}

/* The lower (0) or upper (1) faces along `dir` of some cells of the row. */
static void keep_faces(const Tile *tile, Row row, Box span, int dir, int face) {
  const Frame frame = frame_along(dir);
  const Index offset = index_step(index_make(0, 0, 0), dir, face);
  const VReal *flux = tile_view(tile, &tile->corrector.flux[dir], row, dir, face);
  const int members[] = {[PACKED_D] = CONS_D,
                         [PACKED_X] = CONS_M + frame.x,
                         [PACKED_Y] = CONS_M + frame.y,
                         [PACKED_Z] = CONS_M + frame.z,
                         [PACKED_E] = CONS_E};
  for (int v = 0; v < PACKED_BY; v++) {
    keep_member(tile, flux + v, NPACKED, span, dir, offset, members[v]);
  }
  for (int s = 0; s < NSCALARS; s++) {
    keep_member(tile, flux + PACKED_S + s, NPACKED, span, dir, offset, CONS_S + s);
  }
  if (HAS_FIELD && HAS_ENERGY && tile->task.marks) {
    VReal energy[ROW_MAX];
    for (int n = 0; n < tile->count; n++) {
      energy[n] = flux[n * NPACKED + PACKED_E] + tile->poynting[dir][face][n];
    }
    keep_member(tile, energy, 1, span, dir, offset, CONS_E);
  }

  /* Each edge is kept by the cell above it, if the block has one. */
  for (int turn = 0; turn < 2 * HAS_FIELD; turn++) {
    const int along = turn ? frame.z : frame.y;
    const int across = turn ? frame.y : frame.z;
    const int top = tile->box.hi.n[across];
    const bool topmost = across < tile->ndim && top == tile->task.old->cells.hi.n[across];
    for (int above = 0; above <= (topmost && span.hi.n[across] == top); above++) {
      keep_member(
          tile, tile_view_across(tile, &tile->corrector.edge[along], row, dir, face, across, above),
          1, above ? box_slab(span, across, top - 1, top) : span, dir,
          index_step(offset, across, above), CONS_B + along);
    }
  }
}

void keep_surface(const Tile *tile, Row row) {
  const Box cells = tile->task.old->cells;
  const Box whole = box_slab(box_slab(tile->box, 1, row.j, row.j + 1), 2, row.k, row.k + 1);
  for (int dir = 0; dir < tile->task.surface->ndim; dir++) {
    for (int face = 0; face < 2; face++) {
      const int rim = face ? cells.hi.n[dir] - 1 : cells.lo.n[dir];
      if (rim >= whole.lo.n[dir] && rim < whole.hi.n[dir]) {
        keep_faces(tile, row, box_slab(whole, dir, rim, rim + 1), dir, face);
      }
    }
  }
}

void keep_flow(const Tile *tile, Row row) {
  for (int dir = 0; dir < tile->ndim; dir++) {
    const bool is_last = dir > 0 && (dir == 1 ? row.j : row.k) == tile->box.hi.n[dir] - 1;
    for (int face = 0; face <= is_last; face++) {
      const Row at = tile_step(tile, row, dir, face);
      const Packed *flux = ring_row(&tile->corrector.flux[dir], at);
      VReal mass[ROW_MAX];
      for (int n = 0; n < tile->count; n++) {
        mass[n] = flux[n].q[PACKED_D];
      }
      transfer_store_faces(tile, dir, at, mass, tile->task.flow + flow_offset(tile->task.old, dir));
    }
  }
}
