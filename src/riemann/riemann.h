/* Riemann solvers: Stone et al. (2008) section 4.3. Each turns a row of left and right states
 * into a row of fluxes, all in the frame of the sweep.
 *
 * Mirroring the states (swapping left and right and negating vx and bx) mirrors the flux to the
 * bit, and so does swapping y and z. The parentheses in the solvers are placed for that. */
#ifndef ATHENA_RIEMANN_RIEMANN_H
#define ATHENA_RIEMANN_RIEMANN_H

#include "base/prefetch.h"
#include "physics/eos.h"

typedef struct {
  int count; /* Vectors in a row. */
  int dir;
  Eos eos;
  const Packed *left, *right; /* Primitive, with positive density and pressure. */
  const VReal *bx;            /* The field through the face. Not read without MHD. */
  const VReal *eta;           /* The H-correction's least wave speed (appendix C), or NULL. */
  Packed *flux;
  Prefetch *prefetch; /* May be NULL. */
  const Sound *sound; /* On the faces, or NULL. */
} RiemannRow;

typedef struct {
  const char *name, *summary;
  void (*solve)(const RiemannRow *row);
  unsigned needs;
  bool upwinds_each_wave; /* A wave that moves away from the face does not affect the flux. */
  bool resolves_shear;    /* It damps the slower waves at their own speeds. */
  bool lumps_slow_waves;  /* Its fan has the other waves of MHD, but not those. */
  bool takes_h_correction;
} RiemannSolver;

/* Ends with NULL. */
extern const RiemannSolver *const riemann_solvers[];

/* NULL if there is none of that name. */
const RiemannSolver *riemann_find(const char *name);

/* Prints their table, as Markdown. */
void riemann_print(FILE *stream);

/* The one that others fall back on, without relativity and with it. */
void hlle_solve(const RiemannRow *given);
void relativistic_hlle_solve(const RiemannRow *given);

SIMD_INLINE Eos riemann_eos(const RiemannRow *row, int n) {
  return eos_at(row->eos, row->sound, n);
}

SIMD_INLINE VReal riemann_bx(const RiemannRow *row, int n) {
  return HAS_FIELD ? row->bx[n] : simd_splat(0);
}

/* Runs `take` on each vector of a row for each of its stages, as simd.h describes. */
SIMD_INLINE void riemann_in_stages(const RiemannRow *row, int stages,
                                   void (*take)(const RiemannRow *, int stage, int n, void *work),
                                   void *work) {
  for (int turn = 0; turn < row->count + stages - 1; turn++) {
    for (; turn >= stages - 1 && turn < row->count; turn++) { /* Every stage has work. */
#pragma GCC unroll 8
      for (int stage = stages - 1; stage >= 0; stage--) {
        take(row, stage, turn - stage, work);
      }
    }
#pragma GCC unroll 8
    for (int stage = stages - 1; stage >= 0; stage--) {
      if (turn >= stage && turn - stage < row->count) {
        take(row, stage, turn - stage, work);
      }
    }
  }
}

/* Stores a flux. Scalars ride on the mass flux with the upwind concentration, which keeps each
 * concentration within its bounds and a uniform one uniform. */
SIMD_INLINE void riemann_store(const RiemannRow *row, int n, Cons flux) {
  for (int s = 0; s < NSCALARS; s++) {
    flux.s[s] = flux.d * simd_select(simd_negative(flux.d), row->right[n].q[PACKED_S + s],
                                     row->left[n].q[PACKED_S + s]);
  }
  cons_store(&row->flux[n], flux);
  prefetch_some(row->prefetch);
}

#endif
