/* HDF5 in the .athdf layout of Athena++. The file does not depend on the decomposition. */
#include "output/h5.h"

#include "mesh/refine/deal.h"

#if ATHENA_HDF5
#include <string.h>

/* Readers load whole blocks, so those of a uniform grid should have at most this many cells. */
enum { MOST_IN_BLOCK = 1 << 20, SHORTEST_SIDE = 8 };

static void begin_set(Athdf *athdf, const char *name, bool derived) {
  athdf->sets[athdf->set_count++] =
      (AthdfSet){.name = name, .first = athdf->variable_count, .derived = derived};
}

/* Adds a variable to the last set, and returns the place for its name. */
static char *add_variable(Athdf *athdf, Quantity quantity) {
  athdf->sets[athdf->set_count - 1].count++;
  athdf->quantities[athdf->variable_count] = quantity;
  return athdf->names[athdf->variable_count++];
}

/* Adds the members of a state from `first` up to `end`, under the names that Athena++ uses. */
static void add_members(Athdf *athdf, QuantityKind kind, int first, int end) {
  const bool conserved = kind == QUANTITY_CONSERVED;
  for (int v = first; v < end; v++) {
    char *name = add_variable(athdf, quantity_part((Quantity){.kind = kind}, v, 1));
    if (v >= CONS_S) {
      snprintf(name, ATHDF_NAME_SIZE, "%s%d", conserved ? "s" : "r", v - CONS_S);
    } else if (v >= CONS_B) {
      snprintf(name, ATHDF_NAME_SIZE, "Bcc%d", v - CONS_B + 1);
    } else if (v == CONS_D || v == CONS_E) {
      snprintf(name, ATHDF_NAME_SIZE, "%s",
               v == CONS_D ? (conserved ? "dens" : "rho") : (conserved ? "Etot" : "press"));
    } else {
      snprintf(name, ATHDF_NAME_SIZE, "%s%d", conserved ? "mom" : "vel", v - CONS_M + 1);
    }
  }
}

static void list_variables(Athdf *athdf) {
  const QuantityKind kind = athdf->dump->quantity.kind;
  begin_set(athdf, kind == QUANTITY_CONSERVED ? "cons" : "prim", false);
  add_members(athdf, kind, CONS_D, CONS_B);
  add_members(athdf, kind, CONS_S, NCONS);
  if (athdf->dump->view.mesh->has_potential) {
    snprintf(add_variable(athdf, quantity_potential()), ATHDF_NAME_SIZE, "phi");
  }
  if (HAS_FIELD) {
    begin_set(athdf, "B", false);
    add_members(athdf, kind, CONS_B, CONS_S);
  }
  /* From Etot, yt would find a pressure that has the magnetic energy in it and takes gamma for
   * 5/3. It prefers `press` if that is there, and then looks for the density under `rho`. */
  if (HAS_ENERGY && kind == QUANTITY_CONSERVED) {
    begin_set(athdf, "derived", true);
    add_members(athdf, QUANTITY_PRIMITIVE, CONS_D, CONS_D + 1);
    add_members(athdf, QUANTITY_PRIMITIVE, CONS_E, CONS_E + 1);
  }
}

/* The fewest equal parts that a side can be cut into; 1 if they would be too short. */
static int parts_of_side(int cells) {
  for (int parts = 2; cells / parts >= SHORTEST_SIDE; parts++) {
    if (cells % parts == 0) {
      return parts;
    }
  }
  return 1;
}

/* Cuts the longest side that can be cut, until the blocks are small enough. A stretched grid
 * stays whole, since yt 4.1 can join its blocks only in pairs. */
static Index uniform_block_size(const Domain *domain) {
  Box block = box_of_size(domain->nx);
  while (box_volume(block) > MOST_IN_BLOCK && !lattice_is_stretched(domain)) {
    int *longest = NULL;
    for (int *side = block.hi.n; side < block.hi.n + 3; side++) {
      longest = parts_of_side(*side) > 1 && (!longest || *side >= *longest) ? side : longest;
    }
    if (!longest) {
      break;
    }
    *longest /= parts_of_side(*longest);
  }
  return block.hi;
}

static Athdf plan_contents(const Dump *dump) {
  const Mesh *mesh = dump->view.mesh;
  Athdf athdf = {.dump = dump};
  if (mesh_is_refined(mesh)) {
    athdf.size = box_of_size(mesh->tree.leaf_nx).hi;
    athdf.blocks = mesh->tree.count;
    curve_list(&mesh->tree, ALL_LEVELS, 0, athdf.blocks, &athdf.leaves);
  } else {
    athdf.size = uniform_block_size(&mesh->domain);
    athdf.blocks = (int)box_volume(athdf_places(&athdf));
  }
  list_variables(&athdf);
  return athdf;
}

static void put_names(Hdf5 *out, hid_t text) {
  const Athdf *athdf = &out->athdf;
  char sets[ATHDF_MAX_SETS][ATHDF_NAME_SIZE] = {""};
  int counts[ATHDF_MAX_SETS] = {0};
  for (int n = 0; n < athdf->set_count; n++) {
    snprintf(sets[n], ATHDF_NAME_SIZE, "%s", athdf->sets[n].name);
    counts[n] = athdf->sets[n].count;
  }
  h5_put_attribute(out, "DatasetNames", text, athdf->set_count, sets);
  h5_put_attribute(out, "NumVariables", H5T_NATIVE_INT, athdf->set_count, counts);
  h5_put_attribute(out, "VariableNames", text, athdf->variable_count, athdf->names);
}

static void put_attributes(Hdf5 *out) {
  /* Athena++ has no system in the order of the last. Under another name, readers would take its
   * axes for others without a word. */
  static const char systems[COORDINATES_COUNT][ATHDF_NAME_SIZE] = {
      [COORDINATES_CARTESIAN] = "cartesian",
      [COORDINATES_CYLINDRICAL] = "cylindrical",
      [COORDINATES_SPHERICAL] = "spherical_polar",
      [COORDINATES_AXISYMMETRIC] = "axisymmetric"};
  const Mesh *mesh = out->mesh;
  const hid_t text = h5_text_type(ATHDF_NAME_SIZE);
  h5_put_attribute(out, "Coordinates", text, 0, systems[mesh->domain.coordinates]);
  h5_put_attribute(out, "AthenaVersion", text, 0, (char[ATHDF_NAME_SIZE]){PACKAGE_VERSION});
  put_names(out, text);
  h5_put_attribute(out, "Time", H5T_NATIVE_DOUBLE, 0, &mesh->time);
  h5_put_attribute(out, "NumCycles", H5T_NATIVE_INT64, 0, &mesh->cycle);
  h5_put_attribute(out, HAS_ENERGY ? "Gamma" : "IsoSoundSpeed", H5T_NATIVE_DOUBLE, 0,
                   HAS_ENERGY ? &mesh->gas.gamma : &mesh->gas.iso_csound);
  if (HAS_RELATIVITY) {
    h5_put_attribute(out, "Relativistic", H5T_NATIVE_INT, 0, &(int){1});
  }
  h5_put_attribute(out, "RootGridSize", H5T_NATIVE_INT, 3, mesh->domain.nx);
  h5_put_attribute(out, "MeshBlockSize", H5T_NATIVE_INT, 3, out->athdf.size.n);
  h5_put_attribute(out, "NumMeshBlocks", H5T_NATIVE_INT, 0, &out->athdf.blocks);
  h5_put_attribute(out, "MaxLevel", H5T_NATIVE_INT, 0, &mesh->tree.finest);
  H5Tclose(text);
}

/* Values that rank 0 has. */
static void put_small_set(Hdf5 *out, const char *name, hid_t type, int rank, const hsize_t *shape,
                          const void *values) {
  const hid_t set = h5_create_set(out, name, type, rank, shape);
  if (out->athdf.dump->view.comm.rank == 0) {
    h5_check(out, H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  }
  H5Dclose(set);
}

/* yt takes an unused direction to be 1 wide, and finds no cells in a thinner domain. So it is
 * given that width around its middle, or around 0 where the width would be lost in rounding. */
static double coordinate(const Domain *domain, int dir, double cells) {
  if (dir < domain->ndim) {
    return domain_coordinate(domain, dir, cells);
  }
  const double middle = domain_coordinate(domain, dir, 0.5);
  return (fabs(middle) < 1e6 ? middle : 0) + (cells - 0.5);
}

static void put_coordinates(Hdf5 *out, int dir, bool faces) {
  const int cells = out->athdf.size.n[dir];
  Buffer x = {0};
  for (int block = 0; block < out->athdf.blocks && out->mesh->comm.rank == 0; block++) {
    const Node node = athdf_node(&out->athdf, block);
    const Domain *domain = &out->mesh->geometry->domain[node.level];
    const int first = node.place.n[dir] * cells;
    for (int n = first; n < first + cells + faces; n++) {
      *(double *)buffer_extend(&x, sizeof(double)) =
          !faces && domain->curved && dir < domain->ndim
              ? metric_of_cell(domain, dir, n).centre
              : coordinate(domain, dir, n + (faces ? 0 : 0.5));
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
    h5_put_attribute(out, name, H5T_NATIVE_DOUBLE, 3,
                     (double[]){coordinate(root, dir, 0), coordinate(root, dir, root->nx[dir]),
                                exp(root->stretch[dir] / root->nx[dir])});
    snprintf(name, sizeof name, "DomainX%d", dir + 1);
    h5_put_attribute(out, name, H5T_NATIVE_DOUBLE, 2,
                     (double[]){athdf_side(root, dir, 0), athdf_side(root, dir, 1)});
  }
  int *levels = memory_allocate(blocks, sizeof *levels);
  int64_t(*places)[3] = memory_allocate(blocks, sizeof *places);
  for (int block = 0; block < out->athdf.blocks; block++) {
    const Node node = athdf_node(&out->athdf, block);
    levels[block] = node.level;
    for (int dir = 0; dir < 3; dir++) {
      places[block][dir] = node.place.n[dir];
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
  const hid_t type = h5_text_type(text.size + 1);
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
  if (blocks * box_volume(box) > 0 && !out->fault) {
    h5_put_part(out, set, start, shape, values);
  }
}

/* A run of leaves that follow each other in the file is written at once. */
static void put_leaves(Hdf5 *out, hid_t set, int n, const Quantity *quantity) {
  const Mesh *mesh = out->mesh;
  const Tree *tree = &mesh->tree;
  Buffer values = {0};
  for (int first = 0, count = 0; first < mesh->deal.own_count; first += count) {
    const OwnLeaf *own = mesh->deal.own + first;
    count = deal_run_length(mesh, first);
    values.size = 0;
    for (const OwnLeaf *leaf = own; leaf < own + count; leaf++) {
      const GridS *grid = &mesh->grids[leaf->local];
      const Box rows = box_row_starts(grid_local_box(grid, tree_cells(tree, leaf->node.place)));
      for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
        quantity_sample(quantity, grid, c, tree->leaf_nx[0],
                        buffer_extend(&values, sizeof(double) * tree->leaf_nx[0]));
      }
    }
    put_slab(out, set, n, own->number, count, box_of_size(tree->leaf_nx), (double *)values.bytes);
  }
  free(values.bytes);
}

/* The ranks take turns at the chunks of each block, whichever of them own the cells. */
static void put_uniform_blocks(Hdf5 *out, hid_t set, int n, const Quantity *quantity) {
  const Index size = out->athdf.size;
  Raster raster = raster_begin(out->athdf.dump->view, *quantity);
  raster.block = size;
  while (raster_gather(&raster)) {
    const Index lo = raster.chunk.lo;
    const Index place = index_make(lo.i / size.i, lo.j / size.j, lo.k / size.k);
    const Index back = index_make(-place.i * size.i, -place.j * size.j, -place.k * size.k);
    put_slab(out, set, n, (int)box_offset(athdf_places(&out->athdf), place), 1,
             box_shift(raster.chunk, back), raster.values);
  }
}

static void put_variables(Hdf5 *out, const AthdfSet *variables) {
  const Athdf *athdf = &out->athdf;
  const Index size = athdf->size;
  const hid_t set = h5_create_set(
      out, variables->name, athdf->dump->in_double ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT, 5,
      (hsize_t[]){variables->count, athdf->blocks, size.k, size.j, size.i});
  for (int n = 0; n < variables->count; n++) {
    const Quantity *quantity = &athdf->quantities[variables->first + n];
    (mesh_is_refined(out->mesh) ? put_leaves : put_uniform_blocks)(out, set, n, quantity);
  }
  h5_check(out, H5Dclose(set));
}

/* Gives an unused x2 two layers of nodes. An angle is kept narrow, or the strip would fold. */
static void widen_line(const Domain *root, Ticks *ticks) {
  ticks->flat = false;
  for (int side = 0; side < 2; side++) {
    ticks->faces[side] = coordinates_is_angle(root->coordinates, 1)
                             ? ticks->centres[0] + 0.1 * (side - 0.5)
                             : athdf_side(root, 1, side);
  }
}

/* Writes the layers from `first` up to `end` of one block's nodes. */
static void put_layers(Hdf5 *out, hid_t set, int block, int first, int end) {
  const Node node = athdf_node(&out->athdf, block);
  const Index size = out->athdf.size;
  const Index lo = index_make(node.place.i * size.i, node.place.j * size.j, node.place.k * size.k);
  Lattice lattice = lattice_of(&(View){.domain = &out->mesh->geometry->domain[node.level],
                                       .box = {lo, index_add(lo, size)}});
  if (out->mesh->domain.ndim == 1) {
    widen_line(&out->mesh->domain, &lattice.along[1]);
  }
  Buffer points = {0};
  for (int k = first; k < end && !out->fault; k++) {
    const Box layer = box_slab(lattice_nodes(&lattice), 2, k, k + 1);
    points.size = 0;
    for (Index c = layer.lo; box_has(layer, c); c = box_next(layer, c)) {
      const Vector point = lattice_node(&lattice, c);
      buffer_append(&points, point.c, 3 * sizeof(double));
    }
    h5_put_part(out, set, (hsize_t[]){block, k, 0, 0, 0},
                (hsize_t[]){1, 1, layer.hi.j, layer.hi.i, 3}, (double *)points.bytes);
  }
  free(points.bytes);
  lattice_free(&lattice);
}

/* Each rank takes an equal share of the layers of all the blocks. */
static void put_nodes(Hdf5 *out) {
  const Athdf *athdf = &out->athdf;
  const Comm comm = out->mesh->comm;
  const Index size = athdf_nodes(athdf);
  const hid_t set =
      h5_create_set(out, "Nodes", athdf->dump->in_double ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT, 5,
                    (hsize_t[]){athdf->blocks, size.k, size.j, size.i, 3});
  const int64_t layers = (int64_t)athdf->blocks * size.k;
  const int64_t end = layers * (comm.rank + 1) / comm.size;
  for (int64_t layer = layers * comm.rank / comm.size; layer < end;) {
    const int first = (int)(layer % size.k);
    const int count = end - layer < size.k - first ? (int)(end - layer) : size.k - first;
    put_layers(out, set, (int)(layer / size.k), first, first + count);
    layer += count;
  }
  h5_check(out, H5Dclose(set));
}

void hdf5_write(const Dump *dump) {
  Hdf5 out = {.mesh = dump->view.mesh, .athdf = plan_contents(dump)};
  h5_create(&out, dump->path);
  if (!h5_any_fault(&out)) {
    put_attributes(&out);
    put_geometry(&out);
    put_parameters(&out);
    for (int n = 0; n < out.athdf.set_count; n++) {
      put_variables(&out, &out.athdf.sets[n]);
    }
    if (athdf_has_nodes(&out.athdf)) {
      put_nodes(&out);
    }
  }
  h5_finish(&out, dump->path);
  if (dump->with_xdmf) {
    xdmf_write(&out.athdf);
  }
  free(out.athdf.leaves.bytes);
}
#endif
