/* The states that kernels work on: LANES cells at a time, one VReal for each variable.
 *
 * The one-dimensional states (Prim, Cons, Packed) are in the frame of a sweep: x is the direction
 * of the sweep, and y and z follow it cyclically, as in Stone et al. (2008) section 4. The field
 * along x is not among them, since it does not evolve in one dimension.
 *
 * Wherever y and z terms are added, they are added to each other first. Swapping two axes of the
 * grid swaps y and z in the sweeps, and this grouping then gives the same bits. */
#ifndef ATHENA_PHYSICS_LANES_H
#define ATHENA_PHYSICS_LANES_H

#include "base/simd.h"
#include "physics/state.h"

/* The most cells, and vectors, in the row that a kernel is given. */
enum { ROW_MAX_CELLS = 192, ROW_MAX = ROW_MAX_CELLS / LANES };

/* The stages of a kernel hand their work on through this many places, which they use round and
 * round so that it stays in the nearest cache. */
enum { IN_FLIGHT = 8 };

/* Cells in the frame of the grid, in the order of ConsS. They hold either conserved variables,
 * or primitive ones: velocity at CONS_M, pressure at CONS_E and concentrations at CONS_S. */
typedef struct {
  VReal q[NCONS];
} Cell;

/* The same without the field: the variables that fluxes update. */
enum { FLUID_S = CONS_B, NFLUID = FLUID_S + NSCALARS };
typedef struct {
  VReal q[NFLUID];
} Fluid;

/* The index in a Cell of variable v of a Fluid. */
SIMD_INLINE int fluid_in_cell(int v) {
  return v < FLUID_S ? v : v - FLUID_S + CONS_S;
}

/* Named views, for the equations. Members that the build lacks are 0 and cost nothing. */
typedef struct {
  VReal d, vx, vy, vz, p, by, bz, r[SCALAR_SLOTS];
} Prim;

/* Conserved variables, or their fluxes. */
typedef struct {
  VReal d, mx, my, mz, e, by, bz, s[SCALAR_SLOTS];
} Cons;

/* Either view as an array of just the variables that the build has: for storage, and for formulas
 * that treat all variables alike. */
enum {
  PACKED_D = 0,
  PACKED_X = 1,
  PACKED_Y = 2,
  PACKED_Z = 3,
  PACKED_E = 4,
  PACKED_BY = PACKED_E + HAS_ENERGY,
  PACKED_BZ = PACKED_BY + 1,
  PACKED_S = PACKED_BY + 2 * HAS_FIELD,
  NPACKED = PACKED_S + NSCALARS,
};
typedef struct {
  VReal q[NPACKED];
} Packed;

/* The grid directions of a sweep's x, y and z. */
typedef struct {
  int x, y, z;
} Frame;

SIMD_INLINE Frame frame_along(int dir) {
  static const Frame frames[3] = {{0, 1, 2}, {1, 2, 0}, {2, 0, 1}};
  return frames[dir];
}

/* Runs `kernel` with `dir` as a constant. That makes three copies of it, which need not look up
 * their frame: it saves a tenth of a light kernel's instructions. */
SIMD_INLINE void frame_run(int dir, void (*kernel)(int dir, void *work), void *work) {
#ifdef __SANITIZE_ADDRESS__ /* Each copy would take up to half a minute to compile. */
  kernel(dir, work);
#else
  if (dir == 0) {
    kernel(0, work);
  } else if (dir == 1) {
    kernel(1, work);
  } else {
    kernel(2, work);
  }
#endif
}

SIMD_INLINE Prim prim_load(const Packed *from) {
  Prim w;
  w.d = from->q[PACKED_D];
  w.vx = from->q[PACKED_X];
  w.vy = from->q[PACKED_Y];
  w.vz = from->q[PACKED_Z];
  w.p = HAS_ENERGY ? from->q[PACKED_E] : simd_splat(0);
  w.by = HAS_FIELD ? from->q[PACKED_BY] : simd_splat(0);
  w.bz = HAS_FIELD ? from->q[PACKED_BZ] : simd_splat(0);
  for (int n = 0; n < SCALAR_SLOTS; n++) {
    w.r[n] = n < NSCALARS ? from->q[PACKED_S + n] : simd_splat(0);
  }
  return w;
}

SIMD_INLINE void prim_store(Packed *to, Prim w) {
  to->q[PACKED_D] = w.d;
  to->q[PACKED_X] = w.vx;
  to->q[PACKED_Y] = w.vy;
  to->q[PACKED_Z] = w.vz;
  if (HAS_ENERGY) {
    to->q[PACKED_E] = w.p;
  }
  if (HAS_FIELD) {
    to->q[PACKED_BY] = w.by;
    to->q[PACKED_BZ] = w.bz;
  }
  for (int n = 0; n < NSCALARS; n++) {
    to->q[PACKED_S + n] = w.r[n];
  }
}

/* Cons is packed just as Prim is. */
SIMD_INLINE Cons cons_load(const Packed *from) {
  const Prim w = prim_load(from);
  Cons u = {w.d, w.vx, w.vy, w.vz, w.p, w.by, w.bz, {w.r[0]}};
  for (int n = 1; n < NSCALARS; n++) {
    u.s[n] = w.r[n];
  }
  return u;
}

SIMD_INLINE void cons_store(Packed *to, Cons u) {
  Prim w = {u.d, u.mx, u.my, u.mz, u.e, u.by, u.bz, {u.s[0]}};
  for (int n = 1; n < NSCALARS; n++) {
    w.r[n] = u.s[n];
  }
  prim_store(to, w);
}

SIMD_INLINE Packed prim_pack(Prim w) {
  Packed packed;
  prim_store(&packed, w);
  return packed;
}

SIMD_INLINE Packed cons_pack(Cons u) {
  Packed packed;
  cons_store(&packed, u);
  return packed;
}

SIMD_INLINE Prim prim_unpack(Packed packed) {
  return prim_load(&packed);
}

SIMD_INLINE Cons cons_unpack(Packed packed) {
  return cons_load(&packed);
}

/* Member by member, which unlike an assignment lets the compiler keep the source in registers. */
SIMD_INLINE void packed_store(Packed *to, Packed from) {
  for (int v = 0; v < NPACKED; v++) {
    to->q[v] = from.q[v];
  }
}

SIMD_INLINE Packed packed_add(Packed a, Packed b) {
  for (int v = 0; v < NPACKED; v++) {
    a.q[v] += b.q[v];
  }
  return a;
}

SIMD_INLINE Packed packed_subtract(Packed a, Packed b) {
  for (int v = 0; v < NPACKED; v++) {
    a.q[v] -= b.q[v];
  }
  return a;
}

SIMD_INLINE Packed packed_scale(VReal factor, Packed a) {
  for (int v = 0; v < NPACKED; v++) {
    a.q[v] *= factor;
  }
  return a;
}

/* factor * a + b */
SIMD_INLINE Packed packed_fma(VReal factor, Packed a, Packed b) {
  for (int v = 0; v < NPACKED; v++) {
    a.q[v] = simd_fma(factor, a.q[v], b.q[v]);
  }
  return a;
}

SIMD_INLINE Packed packed_select(VMask mask, Packed a, Packed b) {
  for (int v = 0; v < NPACKED; v++) {
    a.q[v] = simd_select(mask, a.q[v], b.q[v]);
  }
  return a;
}

SIMD_INLINE Prim prim_select(VMask mask, Prim a, Prim b) {
  return prim_unpack(packed_select(mask, prim_pack(a), prim_pack(b)));
}

/* The field of a cell along one direction of the grid. */
SIMD_INLINE VReal cell_field(const Cell *cell, int dir) {
  return HAS_FIELD ? cell->q[CONS_B + dir] : simd_splat(0);
}

/* A cell in the frame of a sweep. */
SIMD_INLINE Packed cell_along(const Cell *cell, Frame frame) {
  Packed w;
  w.q[PACKED_D] = cell->q[CONS_D];
  w.q[PACKED_X] = cell->q[CONS_M + frame.x];
  w.q[PACKED_Y] = cell->q[CONS_M + frame.y];
  w.q[PACKED_Z] = cell->q[CONS_M + frame.z];
  if (HAS_ENERGY) {
    w.q[PACKED_E] = cell->q[CONS_E];
  }
  if (HAS_FIELD) {
    w.q[PACKED_BY] = cell_field(cell, frame.y);
    w.q[PACKED_BZ] = cell_field(cell, frame.z);
  }
  for (int n = 0; n < NSCALARS; n++) {
    w.q[PACKED_S + n] = cell->q[CONS_S + n];
  }
  return w;
}

/* The reverse, given the field along the sweep. */
SIMD_INLINE void cell_store(Cell *cell, Frame frame, Packed w, VReal bx) {
  cell->q[CONS_D] = w.q[PACKED_D];
  cell->q[CONS_M + frame.x] = w.q[PACKED_X];
  cell->q[CONS_M + frame.y] = w.q[PACKED_Y];
  cell->q[CONS_M + frame.z] = w.q[PACKED_Z];
  if (HAS_ENERGY) {
    cell->q[CONS_E] = w.q[PACKED_E];
  }
  if (HAS_FIELD) {
    cell->q[CONS_B + frame.x] = bx;
    cell->q[CONS_B + frame.y] = w.q[PACKED_BY];
    cell->q[CONS_B + frame.z] = w.q[PACKED_BZ];
  }
  for (int n = 0; n < NSCALARS; n++) {
    cell->q[CONS_S + n] = w.q[PACKED_S + n];
  }
}

/* Transposes up to LANES cells of a grid, `step` apart; the last fills the lanes beyond. It may
 * read a vector past each. */
SIMD_INLINE void cell_gather(const ConsS *from, int64_t step, int lanes, Cell *cell) {
  for (int v = 0; v < NCONS; v += LANES) {
    VReal square[LANES];
    for (int lane = 0; lane < LANES; lane++) {
      square[lane] = simd_load((const Real *)&from[step * (lane < lanes ? lane : lanes - 1)] + v);
    }
    simd_transpose(square);
    for (int m = 0; m < LANES && v + m < NCONS; m++) {
      cell->q[v + m] = square[m];
    }
  }
}

SIMD_INLINE void cell_load(const ConsS *from, int lanes, Cell *cell) {
  cell_gather(from, 1, lanes, cell);
}

/* The reverse, for the first `lanes`. */
SIMD_INLINE void cell_store_to(const Cell *cell, int lanes, ConsS *to) {
  for (int v = 0; v < NCONS; v += LANES) {
    VReal square[LANES];
    for (int m = 0; m < LANES; m++) {
      square[m] = cell->q[v + m < NCONS ? v + m : v];
    }
    simd_transpose(square);
    for (int lane = 0; lane < LANES && lane < lanes; lane++) {
      simd_store_first((Real *)&to[lane] + v, square[lane], NCONS - v);
    }
  }
}

/* The index in a Packed of variable v of a Cell; or -1, for the field along the sweep. */
SIMD_INLINE int cell_in_packed(int v, Frame frame) {
  if (v >= CONS_S) {
    return PACKED_S + v - CONS_S;
  }
  if (v >= CONS_B) {
    return v - CONS_B == frame.x ? -1 : v - CONS_B == frame.y ? PACKED_BY : PACKED_BZ;
  }
  return v >= CONS_M && v < CONS_M + 3 ? PACKED_X + (v - CONS_M + 3 - frame.x) % 3 : v;
}

/* A Fluid in the frame of a sweep, with no field. */
SIMD_INLINE Packed fluid_along(const Fluid *fluid, Frame frame) {
  Cons u = {.d = fluid->q[CONS_D],
            .mx = fluid->q[CONS_M + frame.x],
            .my = fluid->q[CONS_M + frame.y],
            .mz = fluid->q[CONS_M + frame.z],
            .e = HAS_ENERGY ? fluid->q[CONS_E] : simd_splat(0)};
  for (int s = 0; s < NSCALARS; s++) {
    u.s[s] = fluid->q[FLUID_S + s];
  }
  return cons_pack(u);
}

#endif
