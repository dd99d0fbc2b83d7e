/* A rotated frame, for plane waves and shocks that are inclined to the grid. */
#ifndef ATHENA_PROB_FRAME_H
#define ATHENA_PROB_FRAME_H

#include "base/vector.h"

static inline Vector frame_cross(Vector a, Vector b) {
  return vector_make(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

/* The frame's unit vectors, in grid components. The flow varies along x alone. */
typedef struct {
  Vector x, y, z;
} Frame;

/* Turns the grid's axes by `ang_3` from x1 towards x2, then tilts them by `ang_2` towards x3. */
static inline Frame frame_make(double ang_2, double ang_3) {
  /* Cosines are taken as sines, so that a right angle gives exactly 0. */
  const double s2 = sin(ang_2), c2 = sin(PI / 2 - ang_2);
  const double s3 = sin(ang_3), c3 = sin(PI / 2 - ang_3);
  return (Frame){
      .x = vector_make(c2 * c3, c2 * s3, s2),
      .y = vector_make(-s3, c3, 0),
      .z = vector_make(-s2 * c3, -s2 * s3, c2),
  };
}

/* The frame whose x lies along `normal`, which may have any length. */
static inline Frame frame_along(Vector normal) {
  return frame_make(atan2(normal.z, hypot(normal.x, normal.y)), atan2(normal.y, normal.x));
}

/* The grid components of a vector that has components `v` in the frame. */
static inline Vector frame_to_grid(const Frame *frame, Vector v) {
  return vector_add(vector_add(vector_scale(v.x, frame->x), vector_scale(v.y, frame->y)),
                    vector_scale(v.z, frame->z));
}

#endif
