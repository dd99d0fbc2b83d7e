/* A snapshot: the state of some run, in a file of any format, of which a rank can read any part. */
#ifndef ATHENA_IMPORT_SNAPSHOT_H
#define ATHENA_IMPORT_SNAPSHOT_H

#include "base/memory.h"
#include "geometry/domain.h"
#include "input/input.h"
#include "physics/state.h"

#include <stdio.h>

/* What a file may hold of a cell. Momentum and energy may be velocity and pressure. */
enum {
  SLOT_D,
  SLOT_M,
  SLOT_E = SLOT_M + 3,
  SLOT_B,
  SLOT_LOWER = SLOT_B + 3, /* The field through its faces. */
  SLOT_UPPER = SLOT_LOWER + 3,
  SLOT_S = SLOT_UPPER + 3,
  SLOT_COUNT = SLOT_S + NSCALARS,
};

/* Where a variable is. The units are bytes, unless the format reads in its own way. */
typedef struct {
  int64_t offset; /* Of its first value. */
  int stride;     /* To the next. */
  int size;       /* Of one: 4 or 8; or 0 if it is not there. */
} Column;

/* One of the files. Most snapshots have just one. */
typedef struct {
  char *path;
  Column columns[SLOT_COUNT];
} Piece;

/* A box of cells that is stored as one array. The bricks tile the domain. */
typedef struct {
  int level;
  Box cells; /* Global indices on that level. */
  int piece;
  int64_t start; /* It is added to the offsets. */
} Brick;

typedef struct Snapshot Snapshot;

struct Snapshot {
  const char *path;
  Domain domain;          /* A format sets its coordinates, nx, min, max and stretch. */
  bool names_coordinates; /* Otherwise they are Cartesian, or 4.2's cylindrical ones. */
  double gamma;           /* 0 if the file does not say. */
  bool is_primitive[SLOT_COUNT];
  bool big_endian, cartesian_vectors, may_hold_four_velocity;
  int relativistic;      /* 1 or -1 if the file says so or says not. */
  bool has_more_scalars; /* Than this build. */
  Input *parameters;     /* Those of the old run, from a checkpoint; or NULL. */
  double time;           /* With them, its time. */
  Buffer pieces, bricks;

  /* For formats that are more than raw arrays. It sets the slots that the file has. */
  void (*read)(Snapshot *snapshot, const Brick *brick, Box cells, double *values);
  void (*close)(Snapshot *snapshot);
  void *own;

  FILE *stream; /* Of the piece that was read last. */
  int open_piece;
};

/* All ranks call it, and a fault ends the run. `kind` is "cons", "prim" or NULL: a bin file needs
 * it. */
Snapshot snapshot_open(const char *path, const char *kind);
void snapshot_close(Snapshot *snapshot);

/* Not collective: SLOT_COUNT values for each of some cells of a brick. Vectors are in the local
 * basis, and what the file lacks is 0. */
void snapshot_read(Snapshot *snapshot, const Brick *brick, Box cells, double *values);

static inline Piece *snapshot_piece(const Snapshot *snapshot, int n) {
  return (Piece *)snapshot->pieces.bytes + n;
}

static inline bool snapshot_has(const Snapshot *snapshot, int slot) {
  return snapshot_piece(snapshot, 0)->columns[slot].size > 0;
}

static inline const Brick *snapshot_bricks(const Snapshot *snapshot) {
  return (const Brick *)snapshot->bricks.bytes;
}

static inline const Brick *snapshot_bricks_end(const Snapshot *snapshot) {
  return snapshot_bricks(snapshot) + snapshot->bricks.size / sizeof(Brick);
}

#endif
