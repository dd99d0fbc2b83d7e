#include "reconstruct/slopes.h"

#include "base/box.h"

void slopes_find_waves(const Stencil *given, int first, RowWaves *row) {
  const Stencil stencil = *given;
  const int count = int_min(stencil.count - first, IN_FLIGHT);
  const Medium *media = stencil.media + first;
  WaveRoots roots[IN_FLIGHT];
  for (int m = 0; m < count; m++) {
    waves_find_roots(prim_unpack(stencil_cell(&stencil, first + m, 0)),
                     stencil_bx(&stencil, first + m), media[m].inverse_d, media[m].a2, &roots[m]);
  }
  for (int m = 0; m < count; m++) {
    waves_from_roots(prim_unpack(stencil_cell(&stencil, first + m, 0)),
                     stencil_bx(&stencil, first + m), &media[m], &roots[m], stencil.dir,
                     &row->waves[m]);
  }
}
