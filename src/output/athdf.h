/* The contents of an .athdf file, which hdf5.c writes and xdmf.c describes. */
#ifndef ATHENA_OUTPUT_ATHDF_H
#define ATHENA_OUTPUT_ATHDF_H

#include "output/formats.h"

enum { ATHDF_NAME_SIZE = 21 };

typedef struct {
  const Dump *dump;
  int blocks; /* The leaves of a refined mesh. A uniform one is one block, however it is divided. */
  Index size; /* Of each. */
  int fluid;  /* Variables in the first set, which ends with the potential if there is one. */
  const char *sets[2];
  char names[NCONS + 1][ATHDF_NAME_SIZE]; /* In the order of the file: the field comes last. */
} Athdf;

void xdmf_write(const Athdf *athdf);

#endif
