#include "output/h5.h"

#include "base/error.h"

#if ATHENA_HDF5
#include <string.h>
#include <unistd.h>

/* HDF5 lists its errors from the cause outwards. If the cause lies with the system, that one's
 * words are buried in a long list of arguments. */
static herr_t take_cause(unsigned depth, const H5E_error2_t *error, void *fault) {
  static const char mark[] = "error message = '";
  if (depth == 0 && error->desc) {
    const char *text = error->desc;
    const char *quote = strstr(text, mark);
    const char *words = quote ? quote + strlen(mark) : "";
    *(char **)fault = quote ? memory_format("%.*s: %.*s", (int)strcspn(text, ":,"), text,
                                            (int)strcspn(words, "'"), words)
                            : memory_format("%.*s", (int)strcspn(text, "\n"), text);
  }
  return 0;
}

hid_t h5_check(Hdf5 *out, hid_t result) {
  if (result < 0 && !out->fault) {
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_cause, (void *)&out->fault);
    out->fault = out->fault ? out->fault : memory_format("no reason given");
  }
  return result;
}

bool h5_any_fault(const Hdf5 *out) {
  return comm_any(out->mesh->comm, out->fault != NULL);
}

void h5_put_attribute(Hdf5 *out, const char *name, hid_t type, hsize_t count, const void *values) {
  const hid_t space = count ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR);
  const hid_t attribute =
      h5_check(out, H5Acreate2(out->file, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
  h5_check(out, H5Awrite(attribute, type, values));
  H5Aclose(attribute);
  H5Sclose(space);
}

hid_t h5_text_type(size_t size) {
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, size);
  return type;
}

hid_t h5_create_set(Hdf5 *out, const char *name, hid_t type, int rank, const hsize_t *shape) {
  const hid_t space = H5Screate_simple(rank, shape, NULL);
  const hid_t properties = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_obj_track_times(properties, false); /* So that equal data make equal files. */
  H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER);
  const hid_t set =
      h5_check(out, H5Dcreate2(out->file, name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT));
  H5Pclose(properties);
  H5Sclose(space);
  return set;
}

void h5_put_part(Hdf5 *out, hid_t set, const hsize_t *start, const hsize_t *shape,
                 const double *values) {
  const hid_t space = H5Dget_space(set);
  const hid_t chunk = H5Screate_simple(H5Sget_simple_extent_ndims(space), shape, NULL);
  H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, shape, NULL);
  h5_check(out, H5Dwrite(set, H5T_NATIVE_DOUBLE, chunk, space, H5P_DEFAULT, values));
  H5Sclose(chunk);
  H5Sclose(space);
}

/* Many file systems of clusters have no locks. None is needed on a file with a temporary name. */
static hid_t access_without_locks(void) {
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(access, false, true);
  return access;
#else
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", false);
  return H5Pcreate(H5P_FILE_ACCESS);
#endif
}

void h5_create(Hdf5 *out, const char *path) {
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  out->temporary = shared_file_temporary_name(path);
  const hid_t creation = H5Pcreate(H5P_FILE_CREATE);
  H5Pset_obj_track_times(creation, false); /* In the newer formats the root has times too. */
  const hid_t access = access_without_locks();
#if ATHENA_MPI
  if (out->mesh->comm.size > 1) {
    H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL);
  }
#endif
  out->file = h5_check(out, H5Fcreate(out->temporary, H5F_ACC_TRUNC, creation, access));
  H5Pclose(access);
  H5Pclose(creation);
}

void h5_finish(Hdf5 *out, const char *path) {
  const Comm comm = out->mesh->comm;
  if (!h5_any_fault(out)) {
    h5_check(out, H5Fclose(out->file));
  }
  /* An orderly end of MPI would have HDF5 close the broken file, and it crashes if it tries. */
  const char *fault = comm_first_text(comm, out->fault);
  if (fault && comm.rank == 0) {
    unlink(out->temporary);
    error_here("cannot write %s: HDF5 failed: %s", path, fault);
  }
  shared_file_finish(comm, path, NULL);
  free(out->temporary);
}
#endif
