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

static void write_values(SharedFile *file, const Dump *dump, Quantity quantity) {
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

/* Readers take the level to count from the file that spans the domain, and yt shrinks the cells
 * by it. So that file has level 0, however fine it is. */
static int level_of(const Dump *dump) {
  return dump->is_subdomain ? dump->view.domain->level : 0;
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
      title(dump), view->mesh->time, level_of(dump), view->number);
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
  if (mesh_has_potential(dump->view.mesh)) {
    add_field(fields, dump, "gravitational_potential", quantity_potential());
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
  const bool padded = yt_would_miscount(dump, &fields);
  SharedFile *file = shared_file_create(dump->view.comm, dump->path);
  write_header(file, dump);
  for (int n = 0; n < fields.count; n++) {
    write_heading(file, fields.field[n].heading,
                  padded ? blanks_for_yt(dump, counted_bytes(&fields, n)) : 0);
    write_values(file, dump, fields.field[n].quantity);
    free(fields.field[n].heading);
  }
  shared_file_close(file, false);
}
