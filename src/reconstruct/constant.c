/* Piecewise constant reconstruction: Stone et al. (2008) section 4.2.1. */
#include "reconstruct/trace.h"

static void constant_faces(const Stencil *given, Packed *lower, Packed *upper) {
  const Stencil stencil = *given;
  for (int n = 0; n < stencil.count; n++) {
    trace_store(&stencil, n, (FaceProfile){0}, &lower[n], &upper[n]);
  }
  trace_mend(given, lower, upper);
}

const Reconstruction reconstruct_constant = {.reach = 0, .faces = constant_faces};
