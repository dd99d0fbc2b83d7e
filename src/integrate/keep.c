#include "integrate/keep.h"

#include "integrate/flow.h"
#include "integrate/transfer.h"

/* Some cells of a row: where the first lies in the tile's vectors, and how many there are. */
typedef struct {
  Index first;
  int lane, n, length;
} Span;

SIMD_INLINE Span span_of(const Tile *tile, Row row, int first, int length) {
  const int place = first - tile->halo.lo.i;
  return (Span){index_make(first, row.j, row.k), place / tile->count, place % tile->count, length};
}

/* Copies them from a row of vectors, `width` apart, to one member of the surface's items. */
SIMD_INLINE void keep_member(const Tile *tile, const VReal *row, int width, Span span, Real *item) {
  for (int i = 0; i < span.length; i++, item += NCONS) {
    *item = ((const Real *)&row[(ptrdiff_t)span.n * width])[span.lane];
    span.lane += span.n + 1 == tile->count;
    span.n = span.n + 1 == tile->count ? 0 : span.n + 1;
  }
}

/* The lower (0) or upper (1) faces along `dir` of some cells of the row. */
SIMD_INLINE void keep_faces(const Tile *tile, Row row, Span span, int dir, int face) {
  const Surface *surface = tile->task.surface;
  const Frame frame = frame_along(dir);
  const Index at = index_step(span.first, dir, face);
  Real *items = surface_face(surface, dir, at);
  prefetch_now(items + 4 * NCONS * (dir == 0), 1); /* That of a row to come. */
  const VReal *flux = tile_view(tile, &tile->corrector.flux[dir], row, dir, face);
  const int members[] = {[PACKED_D] = CONS_D,
                         [PACKED_X] = CONS_M + frame.x,
                         [PACKED_Y] = CONS_M + frame.y,
                         [PACKED_Z] = CONS_M + frame.z,
                         [PACKED_E] = CONS_E};
  for (int v = 0; v < PACKED_BY; v++) {
    keep_member(tile, flux + v, NPACKED, span, items + members[v]);
  }
  for (int s = 0; s < NSCALARS; s++) {
    keep_member(tile, flux + PACKED_S + s, NPACKED, span, items + CONS_S + s);
  }
  if (HAS_FIELD && HAS_ENERGY && tile->task.marks) {
    VReal energy[ROW_MAX];
    for (int n = 0; n < tile->count; n++) {
      energy[n] = flux[n * NPACKED + PACKED_E] + tile->poynting[dir][face][n];
    }
    keep_member(tile, energy, 1, span, items + CONS_E);
  }

  /* Each edge is kept by the cell above it, if the block has one. */
#pragma GCC unroll 2
  for (int turn = 0; turn < 2 * HAS_FIELD; turn++) {
    const int along = turn ? frame.z : frame.y;
    const int across = turn ? frame.y : frame.z;
    const Ring *edges = &tile->corrector.edge[along];
    keep_member(tile, tile_view_across(tile, edges, row, dir, face, across, 0), 1, span,
                items + CONS_B + along);
    const Span last = across == 0 ? span_of(tile, row, tile->box.hi.i - 1, 1) : span;
    if (across < tile->ndim && last.first.n[across] + 1 == tile->task.old->cells.hi.n[across]) {
      keep_member(
          tile, tile_view_across(tile, edges, row, dir, face, across, 1), 1, last,
          surface_face(surface, dir, index_step(index_step(last.first, dir, face), across, 1)) +
              CONS_B + along);
    }
  }
}

void keep_surface(const Tile *tile, Row row) {
  const Box *cells = &tile->task.old->cells;
  const Box *box = &tile->box;
#pragma GCC unroll 3
  for (int dir = 0; dir < 3; dir++) {
    for (int face = 0; face < 2 && dir < tile->task.surface->ndim; face++) {
      const int rim = face ? cells->hi.n[dir] - 1 : cells->lo.n[dir];
      if (dir == 0 ? rim >= box->lo.i && rim < box->hi.i : rim == (dir == 1 ? row.j : row.k)) {
        keep_faces(tile, row,
                   dir == 0 ? span_of(tile, row, rim, 1)
                            : span_of(tile, row, box->lo.i, box->hi.i - box->lo.i),
                   dir, face);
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
