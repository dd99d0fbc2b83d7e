/* The HDF5 dumps of this code and of Athena++. Each rank opens the file for itself. */
#include "base/error.h"
#include "import/formats.h"

#if ATHENA_HDF5
#include <hdf5.h>
#include <string.h>

enum { NAME_SIZE = 32, MOST_NAMES = 128, MOST_SETS = 8 };

/* A column's offset is the number of its data set, and its stride its place in that. */
typedef struct {
  hid_t file, sets[MOST_SETS];
  int set_count;
} Hdf5;

/* Returns how many values it has; or 0 if it is missing, or has more than `most`. */
static int read_attribute(const Snapshot *snapshot, const char *name, hid_t type, int most,
                          void *values) {
  const hid_t attribute = H5Aopen(((const Hdf5 *)snapshot->own)->file, name, H5P_DEFAULT);
  const hid_t space = H5Aget_space(attribute);
  const hssize_t count = H5Sget_simple_extent_npoints(space);
  const bool is_read = count > 0 && count <= most && H5Aread(attribute, type, values) >= 0;
  H5Sclose(space);
  H5Aclose(attribute);
  return is_read ? (int)count : 0;
}

static void need_attribute(const Snapshot *snapshot, const char *name, hid_t type, int count,
                           void *values) {
  if (count < 1 || read_attribute(snapshot, name, type, count, values) != count) {
    snapshot_fail(snapshot, "is not an athdf file: it has no proper attribute %s", name);
  }
}

/* Opens a data set, and refuses one of another shape. */
static hid_t open_set(const Snapshot *snapshot, const char *name, int rank, const hsize_t *shape) {
  const hid_t set = H5Dopen(((const Hdf5 *)snapshot->own)->file, name, H5P_DEFAULT);
  const hid_t space = H5Dget_space(set);
  hsize_t found[5];
  if (H5Sget_simple_extent_ndims(space) != rank ||
      H5Sget_simple_extent_dims(space, found, NULL) < 0 ||
      memcmp(found, shape, sizeof *shape * rank) != 0) {
    snapshot_fail(snapshot, "has no data set \"%s\" of the shape that its attributes give", name);
  }
  H5Sclose(space);
  return set;
}

static int64_t *read_integers(const Snapshot *snapshot, const char *name, int count, int width) {
  const hid_t set = open_set(snapshot, name, width > 1 ? 2 : 1, (hsize_t[]){count, width});
  int64_t *values = memory_allocate((size_t)count * width, sizeof *values);
  if (H5Dread(set, H5T_NATIVE_INT64, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0) {
    snapshot_fail(snapshot, "is damaged in \"%s\"", name);
  }
  H5Dclose(set);
  return values;
}

static void read_block(Snapshot *snapshot, const Brick *brick, Box cells, double *values) {
  const Index at = index_subtract(cells.lo, brick->cells.lo);
  const hsize_t shape[5] = {1, 1, box_size(cells, 2), box_size(cells, 1), box_size(cells, 0)};
  const hid_t memory = H5Screate_simple(5, shape, NULL);
  double *one = memory_allocate((size_t)box_volume(cells), sizeof *one);
  for (int slot = 0; slot < SLOT_COUNT; slot++) {
    const Column column = snapshot_piece(snapshot, 0)->columns[slot];
    if (column.size == 0) {
      continue;
    }
    const hid_t set = ((const Hdf5 *)snapshot->own)->sets[column.offset];
    const hid_t space = H5Dget_space(set);
    const hsize_t start[5] = {column.stride, brick->start, at.k, at.j, at.i};
    if (H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, shape, NULL) < 0 ||
        H5Dread(set, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, one) < 0) {
      error_here("%s is damaged in block %lld", snapshot->path, (long long)brick->start);
    }
    H5Sclose(space);
    for (int64_t n = 0; n < box_volume(cells); n++) {
      values[n * SLOT_COUNT + slot] = one[n];
    }
  }
  free(one);
  H5Sclose(memory);
}

static void close_file(Snapshot *snapshot) {
  const Hdf5 *hdf5 = snapshot->own;
  for (int n = 0; n < hdf5->set_count; n++) {
    H5Dclose(hdf5->sets[n]);
  }
  H5Fclose(hdf5->file);
}

static void read_domain(Snapshot *snapshot, hid_t text) {
  Domain *domain = &snapshot->domain;
  char system[NAME_SIZE];
  int64_t nx[3];
  need_attribute(snapshot, "Coordinates", text, 1, system);
  need_attribute(snapshot, "RootGridSize", H5T_NATIVE_INT64, 3, nx);
  snapshot_set_coordinates(snapshot, system);
  snapshot_set_size(snapshot, nx);
  for (int dir = 0; dir < 3; dir++) {
    char name[] = "RootGridX1";
    double ends[3];
    name[sizeof name - 2] = (char)('1' + dir);
    need_attribute(snapshot, name, H5T_NATIVE_DOUBLE, 3, ends);
    domain->min.c[dir] = ends[0];
    domain->max.c[dir] = ends[1];
    domain->stretch[dir] = domain->nx[dir] * log(ends[2]);
  }
  read_attribute(snapshot, "Gamma", H5T_NATIVE_DOUBLE, 1, &snapshot->gamma);
  if (read_attribute(snapshot, "AthenaVersion", text, 1, system)) {
    snapshot->relativistic = -1;
    read_attribute(snapshot, "Relativistic", H5T_NATIVE_INT, 1, &snapshot->relativistic);
  } else {
    snapshot->may_hold_four_velocity = true; /* Athena++ has changed its mind. */
  }
}

static void open_variables(Snapshot *snapshot, hid_t text, int blocks, const int size[3]) {
  Hdf5 *hdf5 = snapshot->own;
  char sets[MOST_SETS][NAME_SIZE];
  char names[MOST_NAMES][NAME_SIZE];
  int counts[MOST_SETS];
  const int set_count = read_attribute(snapshot, "DatasetNames", text, MOST_SETS, sets);
  const int name_count = read_attribute(snapshot, "VariableNames", text, MOST_NAMES, names);
  need_attribute(snapshot, "NumVariables", H5T_NATIVE_INT, set_count, counts);
  for (int set = 0, name = 0; set < set_count; set++) {
    hdf5->sets[hdf5->set_count++] = open_set(
        snapshot, sets[set], 5, (hsize_t[]){counts[set], blocks, size[2], size[1], size[0]});
    for (int n = 0; n < counts[set] && name < name_count; n++) {
      snapshot_add_column(snapshot, names[name++], 1, (Column){set, n, 8});
    }
  }
}

void import_athdf(Snapshot *snapshot) {
  H5Eset_auto(H5E_DEFAULT, NULL, NULL);
  Hdf5 *hdf5 = snapshot->own = memory_allocate(1, sizeof *hdf5);
  hdf5->file = H5Fopen(snapshot->path, H5F_ACC_RDONLY, H5P_DEFAULT);
  if (hdf5->file < 0) {
    snapshot_fail(snapshot, "is truncated or damaged: HDF5 cannot open it");
  }
  snapshot->read = read_block;
  snapshot->close = close_file;
  const hid_t text = H5Tcopy(H5T_C_S1);
  H5Tset_size(text, NAME_SIZE);
  read_domain(snapshot, text);
  int blocks = 0;
  int size[3];
  need_attribute(snapshot, "NumMeshBlocks", H5T_NATIVE_INT, 1, &blocks);
  need_attribute(snapshot, "MeshBlockSize", H5T_NATIVE_INT, 3, size);
  open_variables(snapshot, text, blocks, size);
  H5Tclose(text);
  int64_t *levels = read_integers(snapshot, "Levels", blocks, 1);
  int64_t *places = read_integers(snapshot, "LogicalLocations", blocks, 3);
  for (int64_t n = 0; n < blocks; n++) {
    snapshot_add_block(snapshot, levels[n], places + 3 * n, size, n);
  }
  free(levels);
  free(places);
}
#else
void import_athdf(Snapshot *snapshot) {
  snapshot_fail(snapshot, "is an HDF5 file, and this athena was built without HDF5");
}
#endif
