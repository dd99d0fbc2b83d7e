/* HDF5 in the .athdf layout of Athena++. The file does not depend on the decomposition. */
#include "output/athdf.h"

#include "base/error.h"
#include "mesh/deal.h"

#if ATHENA_HDF5
#include <hdf5.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  Athdf athdf;
  const Mesh *mesh;
  hid_t file;
  bool failed;
} Hdf5;

static hid_t check(Hdf5 *out, hid_t result) {
  out->failed = out->failed || result < 0;
  return result;
}

/* The member of the state that is variable number n of the file; NCONS for the potential. */
static int member_of(const Hdf5 *out, int n) {
  return n < CONS_B             ? n
         : n < out->athdf.fluid ? n - CONS_B + CONS_S
                                : n - out->athdf.fluid + CONS_B;
}

static void name_variables(Hdf5 *out) {
  const bool conserved = out->athdf.dump->quantity.kind == QUANTITY_CONSERVED;
  out->athdf.sets[0] = conserved ? "cons" : "prim";
  out->athdf.sets[1] = "B";
  for (int n = 0; n < out->athdf.fluid + 3 * HAS_FIELD; n++) {
    const int v = member_of(out, n);
    if (v == NCONS) {
      snprintf(out->athdf.names[n], ATHDF_NAME_SIZE, "phi");
    } else if (v >= CONS_S) {
      snprintf(out->athdf.names[n], ATHDF_NAME_SIZE, "%s%d", conserved ? "s" : "r", v - CONS_S);
    } else if (v >= CONS_B) {
      snprintf(out->athdf.names[n], ATHDF_NAME_SIZE, "Bcc%d", v - CONS_B + 1);
    } else if (v == CONS_D || v == CONS_E) {
      snprintf(out->athdf.names[n], ATHDF_NAME_SIZE, "%s",
               v == CONS_D ? (conserved ? "dens" : "rho") : (conserved ? "Etot" : "press"));
    } else {
      snprintf(out->athdf.names[n], ATHDF_NAME_SIZE, "%s%d", conserved ? "mom" : "vel",
               v - CONS_M + 1);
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
  const Mesh *mesh = out->mesh;
  const hid_t text = text_type(ATHDF_NAME_SIZE);
  const int counts[2] = {out->athdf.fluid, 3};
  char words[3][ATHDF_NAME_SIZE] = {"cartesian", "", ""};
  put_attribute(out, "Coordinates", text, 0, words[0]);
  put_attribute(out, "AthenaVersion", text, 0, (char[ATHDF_NAME_SIZE]){PACKAGE_VERSION});
  for (int set = 0; set < 2; set++) {
    snprintf(words[1 + set], ATHDF_NAME_SIZE, "%s", out->athdf.sets[set]);
  }
  put_attribute(out, "DatasetNames", text, 1 + HAS_FIELD, words[1]);
  put_attribute(out, "NumVariables", H5T_NATIVE_INT, 1 + HAS_FIELD, counts);
  put_attribute(out, "VariableNames", text, out->athdf.fluid + 3 * HAS_FIELD, out->athdf.names);
  put_attribute(out, "Time", H5T_NATIVE_DOUBLE, 0, &mesh->time);
  put_attribute(out, "NumCycles", H5T_NATIVE_INT64, 0, &mesh->cycle);
  put_attribute(out, HAS_ENERGY ? "Gamma" : "IsoSoundSpeed", H5T_NATIVE_DOUBLE, 0,
                HAS_ENERGY ? &mesh->gas.gamma : &mesh->gas.iso_csound);
  put_attribute(out, "RootGridSize", H5T_NATIVE_INT, 3, mesh->domain.nx);
  put_attribute(out, "MeshBlockSize", H5T_NATIVE_INT, 3, out->athdf.size.n);
  put_attribute(out, "NumMeshBlocks", H5T_NATIVE_INT, 0, &out->athdf.blocks);
  put_attribute(out, "MaxLevel", H5T_NATIVE_INT, 0, &mesh->tree.finest);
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

/* Values that rank 0 has. */
static void put_small_set(Hdf5 *out, const char *name, hid_t type, int rank, const hsize_t *shape,
                          const void *values) {
  const hid_t set = create_set(out, name, type, rank, shape);
  if (out->athdf.dump->view.comm.rank == 0) {
    check(out, H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  }
  H5Dclose(set);
}

/* An unused direction without an extent is given one, since readers divide by it. */
static double coordinate(const Domain *domain, int dir, double cells) {
  return domain_coordinate(domain, dir, cells) + (domain->dx.c[dir] > 0 ? 0 : cells - 0.5);
}

static Node node_of(const Hdf5 *out, int block) {
  return mesh_is_refined(out->mesh) ? out->mesh->tree.leaves[block].node : (Node){0};
}

static void put_coordinates(Hdf5 *out, int dir, bool faces) {
  const int cells = out->athdf.size.n[dir];
  Buffer x = {0};
  for (int block = 0; block < out->athdf.blocks && out->mesh->comm.rank == 0; block++) {
    const Node node = node_of(out, block);
    for (int n = 0; n < cells + faces; n++) {
      *(double *)buffer_extend(&x, sizeof(double)) =
          coordinate(&out->mesh->geometry->domain[node.level], dir,
                     node.place.n[dir] * cells + n + (faces ? 0 : 0.5));
    }
  }
  char name[24];
  snprintf(name, sizeof name, "x%d%c", dir + 1, faces ? 'f' : 'v');
  put_small_set(out, name, H5T_NATIVE_DOUBLE, 2, (hsize_t[]){out->athdf.blocks, cells + faces},
                x.bytes);
  free(x.bytes);
}

static void put_geometry(Hdf5 *out) {
  const Domain *root = &out->mesh->domain;
  const hsize_t blocks = out->athdf.blocks;
  for (int dir = 0; dir < 3; dir++) {
    put_coordinates(out, dir, false);
    put_coordinates(out, dir, true);
    char name[24];
    snprintf(name, sizeof name, "RootGridX%d", dir + 1);
    put_attribute(out, name, H5T_NATIVE_DOUBLE, 3,
                  (double[]){coordinate(root, dir, 0), coordinate(root, dir, root->nx[dir]), 1});
  }
  int *levels = memory_allocate(blocks, sizeof *levels);
  int64_t(*places)[3] = memory_allocate(blocks, sizeof *places);
  for (int block = 0; block < out->athdf.blocks; block++) {
    levels[block] = node_of(out, block).level;
    for (int dir = 0; dir < 3; dir++) {
      places[block][dir] = node_of(out, block).place.n[dir];
    }
  }
  put_small_set(out, "Levels", H5T_NATIVE_INT, 1, &blocks, levels);
  put_small_set(out, "LogicalLocations", H5T_NATIVE_INT64, 2, (hsize_t[]){blocks, 3}, places);
  free(places);
  free(levels);
}

static void put_parameters(Hdf5 *out) {
  Buffer text = {0};
  input_format_sorted(out->athdf.dump->input, &text);
  const hid_t type = text_type(text.size + 1);
  H5Tset_cset(type, H5T_CSET_UTF8);
  put_small_set(out, "Parameters", type, 0, NULL, text.bytes);
  H5Tclose(type);
  free(text.bytes);
}

/* Writes `box` of `blocks` blocks of variable number n. */
static void put_slab(Hdf5 *out, hid_t set, int n, int block, int blocks, Box box,
                     const double *values) {
  const hsize_t start[] = {n, block, box.lo.k, box.lo.j, box.lo.i};
  const hsize_t shape[] = {1, blocks, box_size(box, 2), box_size(box, 1), box_size(box, 0)};
  if (blocks * box_volume(box) > 0 && !out->failed) {
    const hid_t space = H5Dget_space(set);
    const hid_t chunk = H5Screate_simple(5, shape, NULL);
    H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, shape, NULL);
    check(out, H5Dwrite(set, H5T_NATIVE_DOUBLE, chunk, space, H5P_DEFAULT, values));
    H5Sclose(chunk);
    H5Sclose(space);
  }
}

/* A rank's leaves follow each other in the file. */
static void put_leaves(Hdf5 *out, hid_t set, int n, const Quantity *quantity) {
  const Mesh *mesh = out->mesh;
  const Tree *tree = &mesh->tree;
  const int first = deal_first_leaf(tree, mesh->comm.rank, mesh->ranks);
  const int end = deal_first_leaf(tree, mesh->comm.rank + 1, mesh->ranks);
  Buffer values = {0};
  for (const Leaf *leaf = tree->leaves + first; leaf < tree->leaves + end; leaf++) {
    const GridS *grid = &mesh->grids[mesh->blocks[leaf->block].local];
    const Box rows = box_row_starts(grid_local_box(grid, tree_cells(tree, leaf->node.place)));
    for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
      quantity_sample(quantity, grid, c, tree->leaf_nx[0],
                      buffer_extend(&values, sizeof(double) * tree->leaf_nx[0]));
    }
  }
  put_slab(out, set, n, first, end - first, box_of_size(tree->leaf_nx), (double *)values.bytes);
  free(values.bytes);
}

static void put_variables(Hdf5 *out, const char *name, int first, int count) {
  const Dump *dump = out->athdf.dump;
  const Index size = out->athdf.size;
  const hid_t set = create_set(out, name, dump->in_double ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT, 5,
                               (hsize_t[]){count, out->athdf.blocks, size.k, size.j, size.i});
  for (int n = 0; n < count; n++) {
    const int member = member_of(out, first + n);
    const Quantity quantity =
        member < NCONS ? quantity_part(dump->quantity, member, 1) : quantity_potential();
    if (mesh_is_refined(out->mesh)) {
      put_leaves(out, set, n, &quantity);
      continue;
    }
    Raster raster = raster_begin(dump->view, quantity);
    while (raster_gather(&raster)) {
      put_slab(out, set, n, 0, 1, raster.chunk, raster.values);
    }
  }
  check(out, H5Dclose(set));
}

void hdf5_write(const Dump *dump) {
  const Comm comm = dump->view.comm;
  const Mesh *mesh = dump->view.mesh;
  Hdf5 out = {
      .mesh = mesh,
      .athdf = {.dump = dump,
                .fluid = NCONS - 3 * HAS_FIELD + mesh_has_potential(mesh),
                .blocks = int_max(mesh->tree.count, 1),
                .size =
                    box_of_size(mesh_is_refined(mesh) ? mesh->tree.leaf_nx : mesh->domain.nx).hi}};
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
    put_variables(&out, out.athdf.sets[0], 0, out.athdf.fluid);
    if (HAS_FIELD) {
      put_variables(&out, out.athdf.sets[1], out.athdf.fluid, 3);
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
  xdmf_write(&out.athdf);
  free(temporary);
}
#endif
