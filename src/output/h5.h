/* An HDF5 file that all ranks write, whose bytes depend on its data alone. */
#ifndef ATHENA_OUTPUT_H5_H
#define ATHENA_OUTPUT_H5_H

#include "output/athdf.h"

#if ATHENA_HDF5
#include <hdf5.h>

typedef struct {
  Athdf athdf; /* For a dump of the mesh. */
  const Mesh *mesh;
  hid_t file;
  char *temporary; /* Its name until it is whole. */
  char *fault;     /* The first on this rank, or NULL. */
} Hdf5;

/* Set the mesh first. A fault ends the run in the second. */
void h5_create(Hdf5 *out, const char *path);
void h5_finish(Hdf5 *out, const char *path);

/* This must follow the call at once, as the next one clears HDF5's list of errors. */
hid_t h5_check(Hdf5 *out, hid_t result);
bool h5_any_fault(const Hdf5 *out);

/* A count of 0 makes a scalar. */
void h5_put_attribute(Hdf5 *out, const char *name, hid_t type, hsize_t count, const void *values);
hid_t h5_text_type(size_t size);
hid_t h5_create_set(Hdf5 *out, const char *name, hid_t type, int rank, const hsize_t *shape);

/* Not collective. */
void h5_put_part(Hdf5 *out, hid_t set, const hsize_t *start, const hsize_t *shape,
                 const double *values);
#endif

#endif
