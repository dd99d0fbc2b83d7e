/* The history file: a row of means over the domain for each output time. */
#include "output/formats.h"

#include "base/exact_sum.h"
#include "base/prefetch.h"

#include <string.h>

/* Those between the momentum and the scalars. */
enum { KINDS_OF_ENERGY = HAS_RELATIVITY ? 5 + 6 * HAS_FIELD : 3 + 3 * HAS_FIELD };
enum { BUILT_IN = 4 + HAS_ENERGY + KINDS_OF_ENERGY + NSCALARS };

/* A file that Athena 4.2 began lacks the last columns, and its rows must stay equally long. */
static bool was_begun_by_athena42(const char *path) {
  FILE *file = fopen(path, "r");
  char *line = NULL;
  size_t size = 0;
  const bool brief = file && getline(&line, &size, file) > 0 && getline(&line, &size, file) > 0 &&
                     strstr(line, "[1]=time") && !strstr(line, "]=floored");
  if (file) {
    fclose(file);
  }
  free(line);
  return brief;
}

static int count_words(const char *line) {
  int count = 0;
  for (const char *at = line; *at; at++) {
    count += !strchr(" \t\n", *at) && (at == line || strchr(" \t", at[-1]));
  }
  return count;
}

/* Has the file's last row other columns? A restart or the problem may have changed the physics. */
static bool has_other_columns(const char *path, const Buffer *row) {
  FILE *file = fopen(path, "r");
  if (!file) {
    return false;
  }
  if (fseek(file, -2 * (long)row->size, SEEK_END) != 0) {
    rewind(file);
  }
  char *line = NULL;
  size_t size = 0;
  int columns = 0;
  while (getline(&line, &size, file) > 0) {
    columns = count_words(line);
  }
  fclose(file);
  free(line);
  return columns > 0 && columns != count_words(row->bytes);
}

static void add_header(Buffer *text, const Dump *dump, bool brief) {
  static const char *const labels[] = {"dt", "mass", "total E", "x1 Mom.", "x2 Mom.", "x3 Mom."};
  static const char *const energies[2][11] = {
      {"x1-KE", "x2-KE", "x3-KE", "x1-ME", "x2-ME", "x3-ME"},
      {"Gamma", "x1-KE", "x2-KE", "x3-KE", "Press", "x0-ME", "x1-ME", "x2-ME", "x3-ME", "bsq",
       "T^00_EM"}};
  static const char *const last_labels[] = {"max divB", "repaired", "floored"};
  const Domain *domain = dump->view.domain;
  double volume = 1;
  for (int dir = 0; dir < domain->ndim; dir++) {
    volume *= domain->length.c[dir] * ((double)box_size(dump->view.box, dir) / domain->nx[dir]);
  }
  volume = domain->curved ? metric_box_volume(domain, dump->view.box) : volume;
  buffer_printf(text, "# Athena history dump for level=%d domain=%d volume=%e\n#   [1]=time   ",
                domain->level, dump->view.number, volume);
  int column = 2;
  for (int n = 0; n < COUNT_OF(labels); n++) {
    if (HAS_ENERGY || n != 2) {
      buffer_printf(text, "   [%d]=%-8s", column++, labels[n]);
    }
  }
  for (int n = 0; n < KINDS_OF_ENERGY; n++) {
    buffer_printf(text, "   [%d]=%-8s", column++, energies[HAS_RELATIVITY][n]);
  }
  if (dump->view.mesh->has_potential) {
    buffer_printf(text, "   [%d]=%-8s", column++, "grav PE");
  }
  for (int n = 0; n < NSCALARS; n++) {
    buffer_printf(text, "  [%d]=scalar %d", column++, n);
  }
  for (const Variable *own = dump->columns; own && own->name; own++) {
    buffer_printf(text, "  [%d]=%s", column++, own->name);
  }
  for (int n = !HAS_FIELD; n < COUNT_OF(last_labels) && !brief; n++) {
    buffer_printf(text, "  [%d]=%s", column++, last_labels[n]);
  }
  for (const Variable *late = dump->late_columns; late && late->name && !brief; late++) {
    buffer_printf(text, "  [%d]=%s", column++, late->name);
  }
  buffer_printf(text, "\n#\n");
}

enum { BATCH = 256 };

/* Terms on their way into the sums: a batch for each column. */
typedef struct {
  ExactSum *sums;
  double (*terms)[BATCH];
  int columns, filled;
} Totals;

static void add_batch(Totals *totals) {
  for (int n = 0; n < totals->columns; n++) {
    exact_sum_add_all(&totals->sums[n], totals->terms[n], totals->filled);
  }
  totals->filled = 0;
}

/* Those of Athena 4.2: the squares of the four-velocity and of the field in the frame of the gas.
 */
static void find_relativistic_energies(const GridS *grid, Index c, double values[11]) {
  const Primitive w = grid_primitive(grid, c);
  const double lorentz = grid_cell(grid, c)->d / w.d;
  const double vb = vector_dot(w.v, w.b);
  values[0] = lorentz * lorentz;
  values[4] = w.p;
  values[5] = values[0] * vb * vb;
  for (int dir = 0; dir < 3; dir++) {
    values[1 + dir] = values[0] * w.v.c[dir] * w.v.c[dir];
    values[6 + dir] = pow(w.b.c[dir] / lorentz + lorentz * vb * w.v.c[dir], 2);
  }
  values[9] = vector_dot(w.b, w.b) / values[0] + vb * vb;
  values[10] = vector_dot(w.b, w.b) - 0.5 * values[9];
}

static inline void add_cell(const Dump *dump, const GridS *grid, Index c, double weight,
                            Totals *totals) {
  const Conserved u = state_read(grid_cell(grid, c));
  const int at = totals->filled;
  prefetch_close(grid_cell(grid, c) + BATCH, 1);
  double(*column)[BATCH] = totals->terms;
  (*column++)[at] = weight * u.d;
  if (HAS_ENERGY) {
    (*column++)[at] = weight * u.e;
  }
#pragma GCC unroll 3
  for (int dir = 0; dir < 3; dir++) {
    column[dir][at] = weight * u.m.c[dir];
    column[3 + dir][at] = weight * (0.5 * u.m.c[dir] * u.m.c[dir] / u.d);
    if (HAS_FIELD) {
      column[6 + dir][at] = weight * (0.5 * u.b.c[dir] * u.b.c[dir]);
    }
  }
  if (HAS_RELATIVITY) {
    double values[11];
    find_relativistic_energies(grid, c, values);
    for (int n = 0; n < KINDS_OF_ENERGY; n++) {
      column[3 + n][at] = weight * values[n];
    }
  }
  column += 3 + KINDS_OF_ENERGY;
  if (grid->Phi) {
    (*column++)[at] = weight * u.d * grid->Phi[c.k][c.j][c.i];
  }
  for (int n = 0; n < NSCALARS; n++) {
    (*column++)[at] = weight * u.s[n];
  }
  for (const Variable *own = dump->columns; own && own->name; own++) {
    (*column++)[at] = weight * own->value(own->data ? own->data : dump->data, grid, c);
  }
  for (const Variable *late = dump->late_columns; late && late->name; late++) {
    (*column++)[at] = weight * late->value(late->data, grid, c);
  }
  if (++totals->filled == BATCH) {
    add_batch(totals);
  }
}

static int count_columns(const Variable *columns) {
  int count = 0;
  while (columns && columns[count].name) {
    count++;
  }
  return count;
}

void history_write(const Dump *dump) {
  const Mesh *mesh = dump->view.mesh;
  const int level = dump->view.domain->level;
  const double volume = mesh_weight_of_box(mesh, dump->view.domain, dump->view.box);
  const int early = BUILT_IN + mesh->has_potential + count_columns(dump->columns);
  const int count = early + count_columns(dump->late_columns);
  ExactSum *sums = memory_allocate((size_t)count, sizeof *sums);
  Totals totals = {sums, memory_allocate((size_t)count, sizeof *totals.terms), count, 0};
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    const int finer = grid->domain->level - level;
    const Box box =
        finer < 0 ? (Box){0}
                  : box_intersect(
                        grid->cells,
                        grid_local_box(grid, box_refine(dump->view.box, mesh->domain.ndim, finer)));
    const double weight = mesh_cell_weight(mesh, grid->domain->level);
    const Box rows = box_row_starts(box);
    for (Index first = rows.lo; box_has(box, first); first = box_next(rows, first)) {
      for (Index c = first; c.i < box.hi.i; c.i++) {
        add_cell(dump, grid, c, mesh->domain.curved ? grid_cell_volume(grid, c) : weight, &totals);
      }
    }
  }
  add_batch(&totals);
  free(totals.terms);
  exact_sum_reduce(mesh->comm, sums, count);

  char *format = memory_format(" %s", dump->dat_fmt ? dump->dat_fmt : "%14.6e");
  Buffer header = {0};
  Buffer row = {0};
  const bool brief = mesh->comm.rank == 0 && was_begun_by_athena42(dump->path);
  add_header(&header, dump, brief);
  buffer_printf(&row, format, mesh->time);
  buffer_printf(&row, format, mesh->dt);
  for (int n = 0; n < early; n++) {
    buffer_printf(&row, format, exact_sum_value(sums[n]) / volume);
  }
  const double last[] = {HAS_FIELD ? mesh_max_divergence(mesh) : 0, (double)mesh->repaired,
                         (double)mesh->floored};
  for (int n = !HAS_FIELD; n < COUNT_OF(last) && !brief; n++) {
    buffer_printf(&row, format, last[n]);
  }
  for (int n = early; n < count && !brief; n++) {
    buffer_printf(&row, format, exact_sum_value(sums[n]) / volume);
  }
  buffer_append(&row, "\n", 1);
  if (dump->number == 0 || (mesh->comm.rank == 0 && has_other_columns(dump->path, &row))) {
    buffer_append(&header, row.bytes, row.size);
    shared_file_add_lines(mesh->comm, dump->path, "", header.bytes);
  } else {
    shared_file_add_lines(mesh->comm, dump->path, header.bytes, row.bytes);
  }
  free(row.bytes);
  free(header.bytes);
  free(format);
  free(sums);
}
