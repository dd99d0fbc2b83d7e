/* What a problem may add to the outputs. `data` is the problem's own struct.
 * A list of these ends with a row whose name is NULL. */
#ifndef ATHENA_OUTPUT_HOOKS_H
#define ATHENA_OUTPUT_HOOKS_H

#include "mesh/mesh.h"

/* A value for each cell: a history column, or a variable for `out`. It may look at the
 * neighbouring cells, since the ghost cells are up to date. */
typedef struct {
  const char *name;
  double (*value)(const void *data, const GridS *grid, Index c);
  const void *data; /* Passed in place of the problem's struct, if it is not NULL. */
} Variable;

/* This rank's part of a list of particles, which runs through the ranks in the order of their ids.
 */
typedef struct {
  const char *const *names; /* Of the columns after id, x1, x2 and x3. */
  int width;                /* Doubles in a row, those four included. */
  Buffer rows;              /* New. */
} Roll;

typedef struct {
  const char *name; /* For `out`. */
  Roll (*call)(void *data);
  void *data;
} RollCall;

/* One write of one <outputN> block. */
typedef struct {
  int block;        /* N */
  int number;       /* Of this file in the series. */
  double interval;  /* dt */
  double next_time; /* When the next is due. */
  const char *base; /* problem_id */
  const char *out, *id;
} OutputEvent;

/* An output that a problem writes itself, chosen by `name`. All ranks call it. */
typedef struct {
  const char *name;
  void (*write)(void *data, Mesh *mesh, const OutputEvent *event);
  void *data; /* Passed in place of the problem's struct, if it is not NULL. */
} Writer;

#endif
