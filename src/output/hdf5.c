/* HDF5 in the .athdf layout of Athena++, with an XDMF file beside it. The whole grid is one block
 * of the file, so the file does not depend on the decomposition. */
#include "output/formats.h"

#include "base/error.h"

#if ATHENA_HDF5
#include <hdf5.h>
#include <string.h>
#include <unistd.h>

enum { NAME_SIZE = 21, NFLUID = NCONS - 3 * HAS_FIELD };

typedef struct {
  const Dump *dump;
  hid_t file;
  bool failed;
  Index size;
  const char *sets[2];
  char names[NCONS][NAME_SIZE]; /* In the order of the file: the field comes last. */
} Hdf5;

static hid_t check(Hdf5 *out, hid_t result) {
  out->failed = out->failed || result < 0;
  return result;
}

/* The member of the state that is variable number n of the file. */
static int member_of(int n) {
  return n < CONS_B ? n : n < NFLUID ? n - CONS_B + CONS_S : n - NFLUID + CONS_B;
}

static void name_variables(Hdf5 *out) {
  const bool conserved = out->dump->quantity.kind == QUANTITY_CONSERVED;
  out->sets[0] = conserved ? "cons" : "prim";
  out->sets[1] = "B";
  for (int n = 0; n < NCONS; n++) {
    const int v = member_of(n);
    if (v >= CONS_S) {
      snprintf(out->names[n], NAME_SIZE, "%s%d", conserved ? "s" : "r", v - CONS_S);
    } else if (v >= CONS_B) {
      snprintf(out->names[n], NAME_SIZE, "Bcc%d", v - CONS_B + 1);
    } else if (v == CONS_D || v == CONS_E) {
      snprintf(out->names[n], NAME_SIZE, "%s",
               v == CONS_D ? (conserved ? "dens" : "rho") : (conserved ? "Etot" : "press"));
    } else {
      snprintf(out->names[n], NAME_SIZE, "%s%d", conserved ? "mom" : "vel", v - CONS_M + 1);
    }
  }
}

/* A count of 0 makes a scalar. */
static void put_attribute(Hdf5 *out, const char *name, hid_t type, hsize_t count,
                          const void *values) {
  const hid_t space = count ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR);
  const hid_t attribute = H5Acreate2(out->file, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  check(out, H5Awrite(attribute, type, values));
  H5Aclose(attribute);
  H5Sclose(space);
}

static hid_t text_type(size_t size) {
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, size);
  return type;
}

static void put_attributes(Hdf5 *out) {
  const View *view = &out->dump->view;
  const Mesh *mesh = view->mesh;
  const hid_t text = text_type(NAME_SIZE);
  const int counts[2] = {NFLUID, 3};
  char words[3][NAME_SIZE] = {"cartesian", "", ""};
  put_attribute(out, "Coordinates", text, 0, words[0]);
  put_attribute(out, "AthenaVersion", text, 0, (char[NAME_SIZE]){PACKAGE_VERSION});
  for (int set = 0; set < 2; set++) {
    snprintf(words[1 + set], NAME_SIZE, "%s", out->sets[set]);
  }
  put_attribute(out, "DatasetNames", text, 1 + HAS_FIELD, words[1]);
  put_attribute(out, "NumVariables", H5T_NATIVE_INT, 1 + HAS_FIELD, counts);
  put_attribute(out, "VariableNames", text, NCONS, out->names);
  put_attribute(out, "Time", H5T_NATIVE_DOUBLE, 0, &mesh->time);
  put_attribute(out, "NumCycles", H5T_NATIVE_INT64, 0, &mesh->cycle);
  put_attribute(out, HAS_ENERGY ? "Gamma" : "IsoSoundSpeed", H5T_NATIVE_DOUBLE, 0,
                HAS_ENERGY ? &mesh->gas.gamma : &mesh->gas.iso_csound);
  put_attribute(out, "RootGridSize", H5T_NATIVE_INT, 3, out->size.n);
  put_attribute(out, "MeshBlockSize", H5T_NATIVE_INT, 3, out->size.n);
  put_attribute(out, "NumMeshBlocks", H5T_NATIVE_INT, 0, &(int){1});
  put_attribute(out, "MaxLevel", H5T_NATIVE_INT, 0, &(int){0});
  H5Tclose(text);
}

static hid_t create_set(Hdf5 *out, const char *name, hid_t type, int rank, const hsize_t *shape) {
  const hid_t space = H5Screate_simple(rank, shape, NULL);
  const hid_t properties = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_obj_track_times(properties, false); /* So that equal data make equal files. */
  H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER);
  const hid_t set =
      check(out, H5Dcreate2(out->file, name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT));
  H5Pclose(properties);
  H5Sclose(space);
  return set;
}

/* Values that every rank has. */
static void put_small_set(Hdf5 *out, const char *name, hid_t type, int rank, const hsize_t *shape,
                          const void *values) {
  const hid_t set = create_set(out, name, type, rank, shape);
  if (out->dump->view.comm.rank == 0) {
    check(out, H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  }
  H5Dclose(set);
}

/* An unused direction without an extent is given one, since readers divide by it. */
static double coordinate(const View *view, int dir, double cells) {
  return view_coordinate(view, dir, cells) + (view->mesh->domain.dx.c[dir] > 0 ? 0 : cells - 0.5);
}

static void put_geometry(Hdf5 *out) {
  const View *view = &out->dump->view;
  for (int dir = 0; dir < 3; dir++) {
    const int cells = out->size.n[dir];
    double *x = memory_allocate((size_t)cells + 1, sizeof *x);
    char name[24];
    for (int faces = 0; faces < 2; faces++) {
      for (int n = 0; n < cells + faces; n++) {
        x[n] = coordinate(view, dir, faces ? n : n + 0.5);
      }
      snprintf(name, sizeof name, "x%d%c", dir + 1, faces ? 'f' : 'v');
      put_small_set(out, name, H5T_NATIVE_DOUBLE, 2, (hsize_t[]){1, cells + faces}, x);
    }
    snprintf(name, sizeof name, "RootGridX%d", dir + 1);
    put_attribute(out, name, H5T_NATIVE_DOUBLE, 3, (double[]){x[0], x[cells], 1});
    free(x);
  }
  put_small_set(out, "Levels", H5T_NATIVE_INT, 1, (hsize_t[]){1}, (int[]){0});
  put_small_set(out, "LogicalLocations", H5T_NATIVE_INT64, 2, (hsize_t[]){1, 3}, (int64_t[3]){0});
}

static void put_parameters(Hdf5 *out) {
  Buffer text = {0};
  input_format_sorted(out->dump->input, &text);
  const hid_t type = text_type(text.size + 1);
  H5Tset_cset(type, H5T_CSET_UTF8);
  put_small_set(out, "Parameters", type, 0, NULL, text.bytes);
  H5Tclose(type);
  free(text.bytes);
}

static void put_variables(Hdf5 *out, const char *name, int first, int count) {
  const Dump *dump = out->dump;
  const hid_t set = create_set(out, name, dump->in_double ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT, 5,
                               (hsize_t[]){count, 1, out->size.k, out->size.j, out->size.i});
  const hid_t space = H5Dget_space(set);
  for (int n = 0; n < count; n++) {
    Raster raster =
        raster_begin(dump->view, quantity_part(dump->quantity, member_of(first + n), 1));
    while (raster_gather(&raster)) {
      const Box box = raster.chunk;
      const hsize_t start[] = {n, 0, box.lo.k, box.lo.j, box.lo.i};
      const hsize_t shape[] = {1, 1, box_size(box, 2), box_size(box, 1), box_size(box, 0)};
      if (raster.count > 0 && !out->failed) {
        const hid_t chunk = H5Screate_simple(5, shape, NULL);
        H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, shape, NULL);
        check(out, H5Dwrite(set, H5T_NATIVE_DOUBLE, chunk, space, H5P_DEFAULT, raster.values));
        H5Sclose(chunk);
      }
    }
  }
  H5Sclose(space);
  check(out, H5Dclose(set));
}

static char *escape_xml(const char *text) {
  Buffer escaped = {0};
  for (; *text; text++) {
    buffer_printf(&escaped, strchr("<>&\"'", *text) ? "&#%d;" : "%c", *text);
  }
  return escaped.bytes;
}

static void write_xdmf(const Hdf5 *out) {
  const Dump *dump = out->dump;
  const Index size = out->size;
  const char *slash = strrchr(dump->path, '/');
  char *name = escape_xml(slash ? slash + 1 : dump->path);
  char *path = memory_format("%s.xdmf", dump->path);
  SharedFile *file = shared_file_create(dump->view.comm, path);
  shared_file_printf(
      file,
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
      "<Grid Name=\"Mesh\" GridType=\"Uniform\">\n  <Time Value=\"%.17g\"/>\n"
      "  <Topology TopologyType=\"3DRectMesh\" NumberOfElements=\"%d %d %d\"/>\n"
      "  <Geometry GeometryType=\"VXVYVZ\">\n",
      dump->view.mesh->time, size.k + 1, size.j + 1, size.i + 1);
  for (int dir = 0; dir < 3; dir++) {
    shared_file_printf(file,
                       "    <DataItem Dimensions=\"%d\" Format=\"HDF\" Precision=\"8\">"
                       "%s:/x%df</DataItem>\n",
                       size.n[dir] + 1, name, dir + 1);
  }
  shared_file_printf(file, "  </Geometry>\n");
  for (int n = 0; n < NCONS; n++) {
    const bool field = n >= NFLUID;
    shared_file_printf(
        file,
        "  <Attribute Name=\"%s\" Center=\"Cell\">\n"
        "    <DataItem ItemType=\"HyperSlab\" Dimensions=\"%d %d %d\">\n"
        "      <DataItem Dimensions=\"3 5\" NumberType=\"Int\" Format=\"XML\">"
        "%d 0 0 0 0 1 1 1 1 1 1 1 %d %d %d</DataItem>\n"
        "      <DataItem Dimensions=\"%d 1 %d %d %d\" Format=\"HDF\" Precision=\"%d\">"
        "%s:/%s</DataItem>\n    </DataItem>\n  </Attribute>\n",
        out->names[n], size.k, size.j, size.i, field ? n - NFLUID : n, size.k, size.j, size.i,
        field ? 3 : NFLUID, size.k, size.j, size.i, dump->in_double ? 8 : 4, name,
        out->sets[field]);
  }
  shared_file_printf(file, "</Grid>\n</Domain>\n</Xdmf>\n");
  shared_file_close(file, false);
  free(path);
  free(name);
}

void hdf5_write(const Dump *dump) {
  const Comm comm = dump->view.comm;
  Hdf5 out = {.dump = dump, .size = raster_shape(&dump->view).hi};
  name_variables(&out);
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if ATHENA_MPI
  if (comm.size > 1) {
    H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL);
  }
#endif
  char *temporary = shared_file_temporary_name(dump->path);
  out.file = check(&out, H5Fcreate(temporary, H5F_ACC_TRUNC, H5P_DEFAULT, access));
  if (!comm_any(comm, out.failed)) {
    put_attributes(&out);
    put_geometry(&out);
    put_parameters(&out);
    put_variables(&out, out.sets[0], 0, NFLUID);
    if (HAS_FIELD) {
      put_variables(&out, out.sets[1], NFLUID, 3);
    }
  }
  if (!comm_any(comm, out.failed)) {
    check(&out, H5Fclose(out.file));
  }
  H5Pclose(access);
  /* An orderly end of MPI would have HDF5 close the broken file, and it crashes if it tries. */
  if (comm_any(comm, out.failed) && comm.rank == 0) {
    unlink(temporary);
    error_here("cannot write %s: HDF5 failed. Is the disk full, or the folder read-only?",
               dump->path);
  }
  shared_file_finish(comm, dump->path, NULL);
  write_xdmf(&out);
  free(temporary);
}
#endif
