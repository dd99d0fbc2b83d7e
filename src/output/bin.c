/* Raw arrays of Reals, in the machine's byte order. */
#include "output/formats.h"

static void add_real(Buffer *bytes, double value) {
  *(Real *)buffer_extend(bytes, sizeof(Real)) = (Real)value;
}

/* They come last, where a reader that does not know of them never looks. */
static void write_faces(SharedFile *file, const View *view) {
  Lattice lattice = lattice_of(view);
  Buffer bytes = {0};
  for (int dir = 0; dir < 3; dir++) {
    for (int n = 0; n <= lattice.along[dir].count; n++) {
      add_real(&bytes, lattice.along[dir].faces[n]);
    }
  }
  shared_file_append_once(file, bytes.bytes, bytes.size);
  free(bytes.bytes);
  lattice_free(&lattice);
}

void bin_write(const Dump *dump) {
  static const int32_t codes[COORDINATES_COUNT] = {[COORDINATES_CARTESIAN] = -1,
                                                   [COORDINATES_CYLINDRICAL] = -2,
                                                   [COORDINATES_SPHERICAL] = -3,
                                                   [COORDINATES_AXISYMMETRIC] = -4};
  const Mesh *mesh = dump->view.mesh;
  const Index size = raster_shape(&dump->view).hi;
  const bool potential = mesh->has_potential;
  const bool grains = dump->grains && dump->quantity.kind == QUANTITY_CONSERVED;
  const int32_t code = codes[mesh->domain.coordinates];
  const int32_t counts[] = {code, size.i, size.j, size.k, NCONS, NSCALARS, potential, grains};
  Buffer bytes = {0};
  buffer_append(&bytes, counts, sizeof counts);
  add_real(&bytes, HAS_ENERGY ? mesh->gas.gamma - 1 : 0);
  add_real(&bytes, HAS_ENERGY ? 0 : mesh->gas.iso_csound);
  add_real(&bytes, mesh->time);
  add_real(&bytes, mesh->dt);
  for (int dir = 0; dir < 3; dir++) {
    for (int n = 0; n < size.n[dir]; n++) {
      add_real(&bytes, view_middle(&dump->view, dir, n));
    }
  }
  SharedFile *file = shared_file_create(dump->view.comm, dump->path);
  shared_file_append_once(file, bytes.bytes, bytes.size);

  const int of_gas = NCONS + potential;
  for (int v = 0; v < of_gas + 4 * grains; v++) {
    Raster raster =
        raster_begin(dump->view, v < NCONS    ? quantity_part(dump->quantity, v, 1)
                                 : v < of_gas ? quantity_potential()
                                              : quantity_of_list(dump->grains + (v - of_gas), 1));
    while (raster_gather(&raster)) {
      bytes.size = 0;
      Real *reals = buffer_extend(&bytes, raster.count * sizeof(Real));
      for (size_t n = 0; n < raster.count; n++) {
        reals[n] = (Real)raster.values[n];
      }
      shared_file_append(file, reals, bytes.size);
    }
  }
  if (lattice_is_stretched(&mesh->domain)) {
    write_faces(file, &dump->view);
  }
  shared_file_close(file, false);
  free(bytes.bytes);
}
