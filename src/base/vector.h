/* Vectors in space: positions, velocities and fields. */
#ifndef ATHENA_BASE_VECTOR_H
#define ATHENA_BASE_VECTOR_H

#include <math.h>

#ifndef PI
#define PI 3.14159265358979323846
#endif

/* Components by name, or by direction (0, 1, 2). */
typedef union {
  struct {
    double x, y, z;
  };
  double c[3];
} Vector;

static inline Vector vector_make(double x, double y, double z) {
  return (Vector){.c = {x, y, z}};
}

static inline Vector vector_add(Vector a, Vector b) {
  return vector_make(a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline Vector vector_scale(double factor, Vector a) {
  return vector_make(factor * a.x, factor * a.y, factor * a.z);
}

/* x and y are added first, so that swapping them gives the same bits. */
static inline double vector_dot(Vector a, Vector b) {
  return (a.x * b.x + a.y * b.y) + a.z * b.z;
}

static inline double vector_length(Vector a) {
  return sqrt(vector_dot(a, a));
}

#endif
