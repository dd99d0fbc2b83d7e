/* Tables of text. */
#include "output/formats.h"

/* Ends the line that gives the time, and adds what the rows cannot tell of the cells' shapes. */
static void write_geometry(SharedFile *file, const View *view) {
  view_name_coordinates(view, file);
  Lattice lattice = lattice_of(view);
  Buffer text = {0};
  for (int dir = 0; dir < 3 && view_is_curved(view); dir++) {
    buffer_printf(&text, "\n# x%d-faces =", dir + 1);
    for (int n = 0; n <= lattice.along[dir].count; n++) {
      buffer_printf(&text, " %.17g", lattice.along[dir].faces[n]);
    }
  }
  buffer_append(&text, "\n", 1);
  shared_file_append_once(file, text.bytes, text.size);
  free(text.bytes);
  lattice_free(&lattice);
}

static void write_header(SharedFile *file, const Dump *dump) {
  const Mesh *mesh = dump->view.mesh;
  const int ndim = mesh->domain.ndim;
  for (int dir = 0; dir < ndim; dir++) {
    const int cells = box_size(dump->view.box, dir);
    const double size = mesh->domain.stretch[dir] == 0 ? cells * dump->view.domain->dx.c[dir]
                                                       : view_coordinate(&dump->view, dir, cells) -
                                                             view_coordinate(&dump->view, dir, 0);
    shared_file_printf(file, "# Nx%d = %d\n# x%d-size = %g\n", dir + 1, cells, dir + 1, size);
  }
  shared_file_printf(file, "# %s %g, level= %d, domain= %d",
                     dump->quantity.kind == QUANTITY_CONSERVED ? "CONSERVED vars at Time="
                                                               : "PRIMITIVE vars at Time =",
                     mesh->time, dump->view.domain->level, dump->view.number);
  write_geometry(file, &dump->view);
  shared_file_printf(file, "#");
  int column = 1;
  for (int dir = 0; dir < ndim; dir++) {
    shared_file_printf(file, " [%d]=%c-zone", column++, 'i' + dir);
  }
  for (int dir = 0; dir < ndim; dir++) {
    shared_file_printf(file, " [%d]=x%d", column++, dir + 1);
  }
  const bool potential = mesh->has_potential;
  for (int v = 0; v < NCONS + potential; v++) {
    char label[32] = "Phi";
    if (v != CONS_S || !potential) {
      quantity_label(dump->quantity.kind, v - (potential && v > CONS_S), "s", label);
    }
    shared_file_printf(file, " [%d]=%s", column++, label);
  }
  for (int v = 0; v < 4 && dump->grains; v++) {
    shared_file_printf(file, " [%d]=%s", column++, dump->grains[v].name);
  }
  shared_file_printf(file, "\n");
}

/* The indices count the ghost cells, and are wide enough to stay apart. */
static void add_position(Buffer *text, const Dump *dump, const char *format, Index item) {
  const Box shape = raster_shape(&dump->view);
  const int ndim = dump->view.mesh->domain.ndim;
  const int first = ATHENA_WRITE_GHOST ? 0 : NGHOST;
  const int largest = int_max(shape.hi.i, int_max(shape.hi.j, shape.hi.k));
  for (int dir = 0; dir < ndim; dir++) {
    const int width = (int)(2 + log10(largest));
    buffer_printf(text, dir == 0 ? "%*d" : " %*d", width - (dir > 0), item.n[dir] + first);
  }
  for (int dir = 0; dir < ndim; dir++) {
    buffer_printf(text, format, view_middle(&dump->view, dir, item.n[dir]));
  }
}

void tab_write(const Dump *dump) {
  SharedFile *file = shared_file_create(dump->view.comm, dump->path);
  char *format = memory_format(" %s", dump->dat_fmt ? dump->dat_fmt : "%12.8e");
  int axes[3];
  const int axis_count = view_axes(&dump->view, axes);
  if (!dump->id) {
    write_header(file, dump);
  } else if (view_is_curved(&dump->view)) {
    shared_file_printf(file, "# One variable at Time= %g", dump->view.mesh->time);
    write_geometry(file, &dump->view);
  }
  Buffer text = {0};
  Quantity quantity = dump->quantity;
  quantity.with_potential = !dump->id && dump->view.mesh->has_potential;
  quantity.list = dump->grains;
  quantity.listed = !dump->id && dump->grains ? 4 : 0;
  quantity.width += quantity.with_potential + quantity.listed;
  Raster raster = raster_begin(dump->view, quantity);
  while (raster_gather(&raster)) {
    const double *value = raster.values;
    text.size = 0;
    for (Index c = raster.chunk.lo; box_has(raster.chunk, c); c = box_next(raster.chunk, c)) {
      if (!dump->id) {
        add_position(&text, dump, format, c);
      }
      for (int n = 0; dump->id && n < axis_count; n++) {
        buffer_printf(&text, format, (double)c.n[axes[n]]);
      }
      for (int v = 0; v < quantity.width; v++) {
        buffer_printf(&text, format, *value++);
      }
      buffer_append(&text, "\n", 1);
    }
    shared_file_append(file, text.bytes, text.size);
  }
  shared_file_close(file, false);
  free(text.bytes);
  free(format);
}
