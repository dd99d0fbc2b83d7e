/* A box of a snapshot's cells on one of its levels, in this build's variables. */
#ifndef ATHENA_IMPORT_SAMPLE_H
#define ATHENA_IMPORT_SAMPLE_H

#include "import/snapshot.h"

/* The slots are conserved variables, and every cell has its faces. One more holds its energy less
 * the kinetic and the magnetic. */
enum { SLOT_HEAT = SLOT_COUNT, SAMPLE_WIDTH };

typedef struct {
  Box box;
  double *values; /* Free them. */
} Sample;

/* Takes `cells` and one more on each side, from whichever bricks lie there. Beyond a side that is
 * not periodic the last cell's gas repeats. If a cell is not physical, an empty `*fault` gets a new
 * string.
 */
Sample sample_take(Snapshot *snapshot, const Gas *gas, int level, Box cells, char **fault);

static inline double *sample_at(const Sample *sample, Index c) {
  return sample->values + SAMPLE_WIDTH * box_offset(sample->box, c);
}

#endif
