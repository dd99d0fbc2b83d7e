/* VTK's legacy format, with big-endian cell data. Equal boxes are structured points, stretched ones
 * a rectilinear grid, and curved cells a structured grid. */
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

void vtk_add_values(Buffer *bytes, const double *values, size_t count, bool in_double) {
  encode(values, count, in_double,
         buffer_extend(bytes, count * (in_double ? sizeof(double) : sizeof(float))));
}

/* Readers take the components of a vector to be Cartesian. */
static void turn_vectors(const Lattice *lattice, Raster *raster) {
  double *v = raster->values;
  for (Index c = raster->chunk.lo; box_has(raster->chunk, c); c = box_next(raster->chunk, c)) {
    const LocalBasis basis = coordinates_basis(lattice->system, lattice_centre(lattice, c));
    memcpy(v, coordinates_combine(&basis, vector_make(v[0], v[1], v[2])).c, 3 * sizeof *v);
    v += 3;
  }
}

static bool is_mapped(const View *view) {
  return view_is_curved(view) && view->domain->coordinates != COORDINATES_CARTESIAN;
}

static void write_values(SharedFile *file, const Dump *dump, const Lattice *lattice,
                         Quantity quantity) {
  Buffer bytes = {0};
  Raster raster = raster_begin(dump->view, quantity);
  while (raster_gather(&raster)) {
    if (quantity.width == 3 && is_mapped(&dump->view)) {
      turn_vectors(lattice, &raster);
    }
    bytes.size = 0;
    vtk_add_values(&bytes, raster.values, raster.count * quantity.width, dump->in_double);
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

/* Readers take the level to count from the file that spans the domain, and yt shrinks the cells
 * by it. So that file has level 0, however fine it is. */
static int level_of(const Dump *dump) {
  return dump->is_subdomain ? dump->view.domain->level : 0;
}

static void write_boxes(SharedFile *file, const View *view) {
  const Box shape = raster_shape(view);
  int axes[3];
  const int axis_count = view_axes(view, axes);
  shared_file_printf(file, "DATASET STRUCTURED_POINTS\nDIMENSIONS");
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
}

static void write_doubles(SharedFile *file, const double *values, int count) {
  Buffer bytes = {0};
  vtk_add_values(&bytes, values, (size_t)count, true);
  shared_file_append_once(file, bytes.bytes, bytes.size);
  free(bytes.bytes);
}

/* The grid's own coordinates, which the points give only roughly, and on an axis not at all. */
static void write_rulers(SharedFile *file, const Lattice *lattice) {
  shared_file_printf(file, "FIELD FieldData 6");
  for (int dir = 0; dir < 3; dir++) {
    const Ticks *ticks = &lattice->along[dir];
    shared_file_printf(file, "\nx%df 1 %d double\n", dir + 1, ticks->count + 1);
    write_doubles(file, ticks->faces, ticks->count + 1);
    shared_file_printf(file, "\nx%dv 1 %d double\n", dir + 1, ticks->count);
    write_doubles(file, ticks->centres, ticks->count);
  }
}

/* The ranks take turns at stretches of them. */
static void write_points(SharedFile *file, const Dump *dump, const Lattice *lattice) {
  const int64_t stretch = 1 << 15;
  const Comm comm = dump->view.comm;
  const Box nodes = lattice_nodes(lattice);
  const int64_t count = box_volume(nodes);
  shared_file_printf(file, "\nPOINTS %lld %s\n", (long long)count,
                     dump->in_double ? "double" : "float");
  Buffer bytes = {0};
  for (int64_t dealt = 0; dealt < count; dealt += stretch * comm.size) {
    const int64_t first = dealt + stretch * comm.rank;
    bytes.size = 0;
    for (int64_t n = first; n < first + stretch && n < count; n++) {
      const Vector point = lattice_node(lattice, box_cell(nodes, n));
      vtk_add_values(&bytes, point.c, 3, dump->in_double);
    }
    shared_file_append(file, bytes.bytes, bytes.size);
  }
  free(bytes.bytes);
}

static void write_grid(SharedFile *file, const Dump *dump, const Lattice *lattice) {
  const Index size = lattice_nodes(lattice).hi;
  const bool mapped = is_mapped(&dump->view);
  shared_file_printf(file, "DATASET %s_GRID\n", mapped ? "STRUCTURED" : "RECTILINEAR");
  write_rulers(file, lattice);
  shared_file_printf(file, "\nDIMENSIONS %d %d %d", size.i, size.j, size.k);
  if (mapped) {
    write_points(file, dump, lattice);
  }
  for (int dir = 0; dir < 3 && !mapped; dir++) {
    const Ticks *ticks = &lattice->along[dir];
    shared_file_printf(file, "\n%c_COORDINATES %d double\n", 'X' + dir, size.n[dir]);
    write_doubles(file, ticks->flat ? ticks->centres : ticks->faces, size.n[dir]);
  }
}

static void write_header(SharedFile *file, const Dump *dump, const Lattice *lattice) {
  const View *view = &dump->view;
  shared_file_printf(file, "# vtk DataFile Version 2.0\n%s at time= %.16e, level= %d, domain= %d",
                     title(dump), view->mesh->time, level_of(dump), view->number);
  view_name_coordinates(view, file);
  shared_file_printf(file, "\nBINARY\n");
  if (view_is_curved(view)) {
    write_grid(file, dump, lattice);
  } else {
    write_boxes(file, view);
  }
  shared_file_printf(file, "\nCELL_DATA %lld \n", (long long)box_volume(raster_shape(view)));
}

/* One array of the file. */
typedef struct {
  Quantity quantity;
  char *heading; /* The lines between the last array's values, or the header, and its own. */
} Field;

typedef struct {
  Field field[NCONS + 1];
  int count;
} Fields;

static void add_field(Fields *fields, const Dump *dump, const char *name, Quantity quantity) {
  const bool scalar = quantity.width == 1;
  char *heading = memory_format(
      "%s%s %s %s\n%s", fields->count > 0 ? "\n" : "", scalar ? "SCALARS" : "VECTORS", name,
      dump->in_double ? "double" : "float", scalar ? "LOOKUP_TABLE default\n" : "");
  fields->field[fields->count++] = (Field){quantity, heading};
}

static void list_variable(Fields *fields, const Dump *dump) {
  Buffer name = {0}; /* In VTK's own escapes, which its readers undo. */
  for (const unsigned char *c = (const unsigned char *)dump->id; *c; c++) {
    buffer_printf(&name, *c <= ' ' || *c > '~' || *c == '%' || *c == '"' ? "%%%02X" : "%c", *c);
  }
  add_field(fields, dump, name.bytes, dump->quantity);
  free(name.bytes);
}

static void list_state(Fields *fields, const Dump *dump) {
  const Quantity state = dump->quantity;
  const bool conserved = state.kind == QUANTITY_CONSERVED;
  add_field(fields, dump, "density", quantity_part(state, CONS_D, 1));
  add_field(fields, dump, conserved ? "momentum" : "velocity", quantity_part(state, CONS_M, 3));
  if (HAS_ENERGY) {
    add_field(fields, dump, conserved ? "total_energy" : "pressure",
              quantity_part(state, CONS_E, 1));
  }
  if (HAS_FIELD) {
    add_field(fields, dump, "cell_centered_B", quantity_part(state, CONS_B, 3));
  }
  if (dump->view.mesh->has_potential) {
    add_field(fields, dump, "gravitational_potential", quantity_potential());
  }
  if (dump->grains && conserved) {
    add_field(fields, dump, "particle_density", quantity_of_list(dump->grains, 1));
    add_field(fields, dump, "particle_momentum", quantity_of_list(dump->grains + 1, 3));
  }
  for (int n = 0; n < NSCALARS; n++) {
    char name[48];
    snprintf(name, sizeof name, "%sscalar[%d]", conserved ? "" : "specific_", n);
    add_field(fields, dump, name, quantity_part(state, CONS_S + n, 1));
  }
}

/* The bytes of a heading that yt counts: it starts after the first line of the first. */
static int64_t counted_bytes(const Fields *fields, int n) {
  const char *heading = fields->field[n].heading;
  return (int64_t)strlen(n == 0 ? strchr(heading, '\n') + 1 : heading);
}

/* yt finds the arrays of the first piece only. To find those of a piece of another size, it
 * divides each offset by the first piece's cells, and takes the quotient for bytes per cell.
 * That miscounts once the headings have as many bytes as the first piece has cells. */
static bool yt_would_miscount(const Dump *dump, const Fields *fields) {
  int64_t bytes = 0;
  for (int n = 0; n < fields->count; n++) {
    bytes += counted_bytes(fields, n);
  }
  const Pieces pieces = dump->pieces;
  return !dump->id && pieces.fewest < pieces.most && pieces.first > 0 && pieces.first <= bytes;
}

/* The cure: blanks that give a heading the same whole number of bytes per cell in every piece. */
static int64_t blanks_for_yt(const Dump *dump, int64_t bytes) {
  const int64_t per_cell = (bytes + dump->pieces.fewest - 1) / dump->pieces.fewest;
  return per_cell * box_volume(dump->view.box) - bytes;
}

/* The blanks indent the last line, where readers skip them. */
static void write_heading(SharedFile *file, const char *heading, int64_t blanks) {
  int last_line = (int)strlen(heading) - 1;
  while (heading[last_line - 1] != '\n') {
    last_line--;
  }
  shared_file_printf(file, "%.*s%*s%s", last_line, heading, (int)blanks, "", heading + last_line);
}

void vtk_write(const Dump *dump) {
  Fields fields = {0};
  (dump->id ? list_variable : list_state)(&fields, dump);
  const bool padded = !view_is_curved(&dump->view) && yt_would_miscount(dump, &fields);
  SharedFile *file = shared_file_create(dump->view.comm, dump->path);
  Lattice lattice = lattice_of(&dump->view);
  write_header(file, dump, &lattice);
  for (int n = 0; n < fields.count; n++) {
    write_heading(file, fields.field[n].heading,
                  padded ? blanks_for_yt(dump, counted_bytes(&fields, n)) : 0);
    write_values(file, dump, &lattice, fields.field[n].quantity);
    free(fields.field[n].heading);
  }
  lattice_free(&lattice);
  shared_file_close(file, false);
}
