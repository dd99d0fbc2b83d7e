/* Piecewise constant reconstruction: Stone et al. (2008) section 4.2.1. */
#include "reconstruct/reconstruct.h"

static void constant_faces(const Stencil *given, Packed *lower, Packed *upper) {
  const Stencil stencil = *given;
  for (int n = 0; n < stencil.count; n++) {
    const Packed w = stencil_cell(&stencil, n, 0);
    packed_store(&lower[n], w);
    packed_store(&upper[n], w);
  }
}

const Reconstruction reconstruct_constant = {.reach = 0, .faces = constant_faces};
