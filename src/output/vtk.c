/* VTK's legacy format: structured points, with big-endian cell data. */
#include "output/formats.h"

#include <string.h>

static void put_big_endian(unsigned char *to, uint32_t bits) {
  const unsigned char bytes[4] = {bits >> 24, bits >> 16, bits >> 8, bits};
  memcpy(to, bytes, sizeof bytes);
}

static void encode(const double *values, size_t count, bool in_double, unsigned char *bytes) {
  for (size_t n = 0; n < count && in_double; n++) {
    uint64_t bits = 0;
    memcpy(&bits, &values[n], sizeof bits);
    put_big_endian(bytes + 8 * n, (uint32_t)(bits >> 32));
    put_big_endian(bytes + 8 * n + 4, (uint32_t)bits);
  }
  for (size_t n = 0; n < count && !in_double; n++) {
    const float value = (float)values[n];
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    put_big_endian(bytes + 4 * n, bits);
  }
}

static void write_field(SharedFile *file, const Dump *dump, const char *name, Quantity quantity) {
  shared_file_printf(file, "%s%s %s %s\n%s", !dump->id && strcmp(name, "density") != 0 ? "\n" : "",
                     quantity.width == 1 ? "SCALARS" : "VECTORS", name,
                     dump->in_double ? "double" : "float",
                     quantity.width == 1 ? "LOOKUP_TABLE default\n" : "");
  Buffer bytes = {0};
  Raster raster = raster_begin(dump->view, quantity);
  while (raster_gather(&raster)) {
    const size_t count = raster.count * quantity.width;
    bytes.size = 0;
    encode(raster.values, count, dump->in_double,
           buffer_extend(&bytes, count * (dump->in_double ? sizeof(double) : sizeof(float))));
    shared_file_append(file, bytes.bytes, bytes.size);
  }
  free(bytes.bytes);
}

/* A slice lists the sizes of its own axes first, but keeps its place and spacing by direction.
 * So only this free text can tell which axis it lacks. */
static const char *title(const Dump *dump) {
  static const char *const slices[] = {"One variable without x1", "One variable without x2",
                                       "One variable without x3"};
  if (!dump->id) {
    return dump->quantity.kind == QUANTITY_CONSERVED ? "CONSERVED vars" : "PRIMITIVE vars";
  }
  for (int dir = 0; dir < 3; dir++) {
    if (dump->view.averaged[dir]) {
      return slices[dir];
    }
  }
  return "One variable";
}

static void write_header(SharedFile *file, const Dump *dump) {
  const View *view = &dump->view;
  const Box shape = raster_shape(view);
  int axes[3];
  const int axis_count = view_axes(view, axes);
  shared_file_printf(
      file,
      "# vtk DataFile Version 2.0\n%s at time= %.16e, level= %d, domain= %d\nBINARY\n"
      "DATASET STRUCTURED_POINTS\nDIMENSIONS",
      title(dump), view->mesh->time, view->domain->level, view->number);
  for (int n = 0; n < 3; n++) {
    shared_file_printf(file, " %d", n < axis_count ? shape.hi.n[axes[n]] + 1 : 1);
  }
  shared_file_printf(file, "\nORIGIN ");
  for (int dir = 0; dir < 3; dir++) {
    shared_file_printf(file, "%.16e ", view_coordinate(view, dir, 0));
  }
  shared_file_printf(file, "\nSPACING ");
  for (int dir = 0; dir < 3; dir++) {
    const double width =
        view->domain->dx.c[dir] * (view->averaged[dir] ? box_size(view->box, dir) : 1);
    shared_file_printf(file, "%.16e ", width > 0 ? width : 1); /* Readers divide by it. */
  }
  shared_file_printf(file, "\nCELL_DATA %lld \n", (long long)box_volume(shape));
}

static void write_variable(SharedFile *file, const Dump *dump) {
  Buffer name = {0}; /* In VTK's own escapes, which its readers undo. */
  for (const unsigned char *c = (const unsigned char *)dump->id; *c; c++) {
    buffer_printf(&name, *c <= ' ' || *c > '~' || *c == '%' || *c == '"' ? "%%%02X" : "%c", *c);
  }
  write_field(file, dump, name.bytes, dump->quantity);
  free(name.bytes);
}

static void write_state(SharedFile *file, const Dump *dump) {
  const Quantity state = dump->quantity;
  const bool conserved = state.kind == QUANTITY_CONSERVED;
  write_field(file, dump, "density", quantity_part(state, CONS_D, 1));
  write_field(file, dump, conserved ? "momentum" : "velocity", quantity_part(state, CONS_M, 3));
  if (HAS_ENERGY) {
    write_field(file, dump, conserved ? "total_energy" : "pressure",
                quantity_part(state, CONS_E, 1));
  }
  if (HAS_FIELD) {
    write_field(file, dump, "cell_centered_B", quantity_part(state, CONS_B, 3));
  }
  if (mesh_has_potential(dump->view.mesh)) {
    write_field(file, dump, "gravitational_potential", quantity_potential());
  }
  for (int n = 0; n < NSCALARS; n++) {
    char name[48];
    snprintf(name, sizeof name, "%sscalar[%d]", conserved ? "" : "specific_", n);
    write_field(file, dump, name, quantity_part(state, CONS_S + n, 1));
  }
}

void vtk_write(const Dump *dump) {
  SharedFile *file = shared_file_create(dump->view.comm, dump->path);
  write_header(file, dump);
  (dump->id ? write_variable : write_state)(file, dump);
  shared_file_close(file, false);
}
