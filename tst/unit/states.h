/* Random states for the tests of kernels, with a different one in each lane. */
#ifndef ATHENA_TST_UNIT_STATES_H
#define ATHENA_TST_UNIT_STATES_H

#include "check.h"
#include "physics/eos.h"

/* Vectors of states to try for each property: as many states at any vector width. */
enum { TRIALS = 2048 / LANES };

/* The fields for which eigensystems and solvers need special care. */
typedef enum {
  FIELD_GENERAL,
  FIELD_NONE,
  FIELD_TRANSVERSE,
  FIELD_NORMAL,
  FIELD_NEARLY_NORMAL,
  FIELD_TRIPLE_POINT, /* The fast, Alfven and slow speeds are equal. */
  FIELD_NEAR_TRIPLE_POINT,
} FieldKind;
enum { FIELD_KINDS = HAS_FIELD ? FIELD_NEAR_TRIPLE_POINT + 1 : 1 };

static inline const char *field_name(int kind) {
  static const char *const names[] = {
      "any field",
      "B = 0",
      "Bx = 0",
      "B_perp = 0",
      "tiny B_perp",
      "triple point",
      "near the triple point",
  };
  return names[kind];
}

/* A state, and the field along the sweep. */
typedef struct {
  Prim w;
  VReal bx;
} State;

static inline VReal draw_lanes(double (*distribution)(double, double), double low, double high) {
  VReal a = simd_splat(0);
  for (int lane = 0; lane < LANES; lane++) {
    simd_set_lane(&a, lane, (Real)distribution(low, high));
  }
  return a;
}

static inline Eos draw_eos(void) {
  Gas gas;
  gas.gamma = draw(1.1, 2);
  gas.iso_csound = draw(0.5, 2);
  return eos_of(&gas);
}

static inline Packed draw_packed(double size) {
  Packed packed;
  for (int v = 0; v < NPACKED; v++) {
    packed.q[v] = draw_lanes(draw, -size, size);
  }
  return packed;
}

static inline State draw_state(Eos eos, int kind) {
  Packed packed = draw_packed(2);
  packed.q[PACKED_D] = draw_lanes(draw_log, 0.1, 10);
  if (HAS_ENERGY) {
    packed.q[PACKED_E] = draw_lanes(draw_log, 0.1, 10);
  }
  State state = {prim_unpack(packed), simd_splat(0)};
  if (!HAS_FIELD) {
    return state;
  }
  VReal transverse = simd_splat(kind == FIELD_GENERAL || kind == FIELD_TRANSVERSE);
  if (kind != FIELD_NONE && kind != FIELD_TRANSVERSE) {
    state.bx = draw_lanes(draw, -2, 2);
  }
  if (kind == FIELD_TRIPLE_POINT || kind == FIELD_NEAR_TRIPLE_POINT) {
    state.bx = simd_sign(state.bx) * simd_sqrt(eos_stiffness(eos, state.w));
  }
  if (kind == FIELD_NEAR_TRIPLE_POINT) {
    const VReal sign = simd_sign(draw_lanes(draw, -1, 1));
    state.bx *= 1 + sign * draw_lanes(draw_log, 1e-18, 1e-2);
  }
  if (kind == FIELD_NEARLY_NORMAL || kind == FIELD_NEAR_TRIPLE_POINT) {
    transverse = draw_lanes(draw_log, 1e-30, 1e-2);
  }
  state.w.by *= transverse;
  state.w.bz *= transverse;
  return state;
}

/* The largest magnitude among the variables, in each lane. */
static inline VReal packed_size(Packed a) {
  VReal size = simd_splat(0);
  for (int v = 0; v < NPACKED; v++) {
    size = simd_max(size, simd_abs(a.q[v]));
  }
  return size;
}

/* `count` rounding errors on a number of this size. */
static inline VReal roundings(int count, VReal size) {
  return ((Real)count * REAL_EPSILON) * size;
}

static inline void check_lanes(VReal a, VReal b, VReal tolerance, const char *file, int line,
                               const char *text) {
  for (int lane = 0; lane < LANES; lane++) {
    check_near(simd_lane(a, lane), simd_lane(b, lane), simd_lane(tolerance, lane), file, line,
               text);
  }
}

static inline void check_packed(Packed a, Packed b, VReal tolerance, const char *file, int line,
                                const char *text) {
  for (int v = 0; v < NPACKED; v++) {
    check_lanes(a.q[v], b.q[v], tolerance, file, line, text);
  }
}

#define CHECK_LANES(a, b, tolerance)                                                               \
  check_lanes((a), (b), (tolerance), __FILE__, __LINE__, #a " = " #b)
#define CHECK_PACKED(a, b, tolerance)                                                              \
  check_packed((a), (b), (tolerance), __FILE__, __LINE__, #a " = " #b)
#define CHECK_SAME(a, b) CHECK_PACKED(a, b, simd_splat(0))
#define CHECK_ALL(mask) check_true(simd_all(mask), __FILE__, __LINE__, #mask)

/* The same state, or flux, with y and z exchanged. */
static inline Packed packed_swap_yz(Packed a) {
  const Prim w = prim_unpack(a);
  Prim swapped = w;
  swapped.vy = w.vz;
  swapped.vz = w.vy;
  swapped.by = w.bz;
  swapped.bz = w.by;
  return prim_pack(swapped);
}

/* The mirror image of a state in the plane x = 0. Negate bx to go with it. */
static inline Packed packed_mirror(Packed a) {
  a.q[PACKED_X] = -a.q[PACKED_X];
  return a;
}

#endif
