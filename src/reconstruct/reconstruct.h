/* From cell averages to the states on each cell's two faces: Stone et al. (2008) section 4.2.
 * Every kernel works on one row of cells, along one direction. */
#ifndef ATHENA_RECONSTRUCT_RECONSTRUCT_H
#define ATHENA_RECONSTRUCT_RECONSTRUCT_H

#include "physics/waves.h"
#include "reconstruct/spacing.h"

/* Which waves advance the face states by half a step. */
typedef enum {
  TRACE_NONE,     /* None: the integrator has stages of its own. */
  TRACE_ALL,      /* For solvers that average over waves, as the HLL family does. */
  TRACE_INCOMING, /* Only those that reach the face: for Roe's solver and the exact ones. */
} Tracing;

enum { STENCIL_CENTRE = 2 };

/* Each face's value less the cell's average. */
typedef struct {
  Packed lower, upper;
} FaceProfile;

typedef struct {
  int count; /* Vectors in a row. */
  int dir;
  Eos eos;
  bool characteristic; /* Limit the amplitudes of waves, not the primitive variables. */
  Tracing tracing;
  const VReal *dt_dx;     /* For each vector. */
  const Spacing *spacing; /* NULL for even boxes. Along x1 there is one for each vector. */
  /* Primitive cells, with their neighbours along `dir` as far as the method reaches. */
  const Cell *cells[2 * STENCIL_CENTRE + 1];
  const WaveMedium *media; /* Of the central cells, if stencil_needs_media(). */
  /* Room for `slopes` to leave the waves of those cells for `faces`, and one more. Or NULL. */
  Waves *waves;
  /* From the method's `slopes`, as far as one less than its reach. */
  const Packed *slopes[2 * STENCIL_CENTRE + 1];
  /* What the other directions do: the cells with the change that both faces share, and what the
   * upper face gains and the lower one loses besides. Each may be NULL. */
  const Cell *shifted;
  const Packed *tilt;
} Stencil;

typedef struct {
  int reach; /* How many cells on either side a cell's face states depend on. */

  /* Half the limited difference across each cell, for `faces` to use those of its neighbours.
   * May be NULL. */
  void (*slopes)(const Stencil *stencil, Packed *slopes);

  /* Primitive states on the lower and upper face of each cell, which are the paper's
   * w_R(i-1/2) and w_L(i+1/2). They have positive density and pressure if the cells do. */
  void (*faces)(const Stencil *stencil, Packed *lower, Packed *upper);
} Reconstruction;

extern const Reconstruction reconstruct_constant;
extern const Reconstruction reconstruct_plm;
extern const Reconstruction reconstruct_van_leer;
extern const Reconstruction reconstruct_ppm;
extern const Reconstruction reconstruct_ppm_cs;
extern const Reconstruction reconstruct_centred;

/* The arguments of a kernel that frame_run() calls. */
typedef struct {
  const Stencil *stencil;
  Packed *lower, *upper;
} StencilWork;

/* For the kernels of even boxes, of which each direction has its own. */
SIMD_INLINE Stencil stencil_along(const StencilWork *work, int dir) {
  Stencil stencil = *work->stencil;
  stencil.dir = dir;
  stencil.spacing = NULL;
  return stencil;
}

/* That of vector number n, or NULL. */
SIMD_INLINE const Spacing *stencil_spacing(const Stencil *stencil, int n) {
  return stencil->spacing ? &stencil->spacing[stencil->dir == 0 ? n : 0] : NULL;
}

static inline bool stencil_needs_media(bool characteristic, Tracing tracing) {
  return characteristic || tracing != TRACE_NONE;
}

SIMD_INLINE void stencil_find_medium(Eos eos, const Cell *cell, WaveMedium *medium) {
  const Prim w = prim_unpack(cell_along(cell, frame_along(0)));
  if (HAS_FIELD) {
    const VReal inverse_d = 1 / w.d;
    waves_find_medium(inverse_d, eos_sound_speed2(eos, w, inverse_d), medium);
    return;
  }
  VReal inverse_d = w.d; /* The same, with one division. */
  VReal inverse_stiffness = eos_stiffness(eos, w);
  simd_invert_both(&inverse_d, &inverse_stiffness);
  const VReal a2 = eos_sound_speed2(eos, w, inverse_d);
  *medium = (WaveMedium){inverse_d, a2, .a = HAS_ENERGY ? simd_sqrt(a2) : eos.iso_csound,
                         .inverse_a2 = w.d * inverse_stiffness};
}

/* With the sound speed of the central cell, for a stencil that has media. */
SIMD_INLINE Eos stencil_eos(const Stencil *stencil, int n) {
  return waves_eos(stencil->eos, &stencil->media[n]);
}

/* The cell `offset` places along the sweep from number n, in the frame of the sweep. */
SIMD_INLINE Packed stencil_cell(const Stencil *stencil, int n, int offset) {
  return cell_along(&stencil->cells[STENCIL_CENTRE + offset][n], frame_along(stencil->dir));
}

/* w(offset + 1) - w(offset) */
SIMD_INLINE Packed stencil_difference(const Stencil *stencil, int n, int offset) {
  return packed_subtract(stencil_cell(stencil, n, offset + 1), stencil_cell(stencil, n, offset));
}

SIMD_INLINE VReal stencil_bx(const Stencil *stencil, int n) {
  return cell_field(&stencil->cells[STENCIL_CENTRE][n], stencil->dir);
}

#endif
