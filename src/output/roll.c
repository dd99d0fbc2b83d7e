/* Lists of particles, in each format that can hold them. */
#include "base/error.h"
#include "output/h5.h"

#include <string.h>

enum { PLACED = 4 }; /* The columns id, x1, x2 and x3. */

static int64_t count_rows(const Roll *roll) {
  return (int64_t)(roll->rows.size / (sizeof(double) * (size_t)roll->width));
}

static const double *row_of(const Roll *roll, int64_t n) {
  return (const double *)roll->rows.bytes + n * roll->width;
}

static const char *name_of(const Roll *roll, int column) {
  static const char *const first[PLACED] = {"id", "x1", "x2", "x3"};
  return column < PLACED ? first[column] : roll->names[column - PLACED];
}

static int64_t count_all(const Dump *dump, const Roll *roll) {
  int64_t count = count_rows(roll);
  comm_sum(dump->view.comm, &count, 1);
  return count;
}

static void write_title(SharedFile *file, const Dump *dump, const char *start) {
  const Mesh *mesh = dump->view.mesh;
  shared_file_printf(file, "%sParticles: %s at time= %.17g, coordinates= %s\n", start, dump->out,
                     mesh->time, coordinates_name(mesh->domain.coordinates));
}

void roll_write_tab(const Dump *dump, const Roll *roll) {
  SharedFile *file = shared_file_create(dump->view.comm, dump->path);
  write_title(file, dump, "# ");
  for (int column = 0; column < roll->width; column++) {
    shared_file_printf(file, "%s [%d]=%s%s", column == 0 ? "#" : "", column + 1,
                       name_of(roll, column), column + 1 == roll->width ? "\n" : "");
  }
  Buffer text = {0};
  for (int64_t n = 0; n < count_rows(roll); n++) {
    buffer_printf(&text, "%.0f", row_of(roll, n)[0]);
    for (int column = 1; column < roll->width; column++) {
      buffer_append(&text, " ", 1);
      buffer_printf(&text, dump->dat_fmt ? dump->dat_fmt : "%.9e", row_of(roll, n)[column]);
    }
    buffer_append(&text, "\n", 1);
  }
  shared_file_append(file, text.bytes, text.size);
  free(text.bytes);
  shared_file_close(file, false);
}

static void write_points(SharedFile *file, const Dump *dump, const Roll *roll, int64_t total) {
  const CoordinateSystem system = dump->view.mesh->domain.coordinates;
  const int64_t first = comm_sum_below(dump->view.comm, count_rows(roll));
  Buffer points = {0};
  Buffer vertices = {0};
  for (int64_t n = 0; n < count_rows(roll); n++) {
    const double *row = row_of(roll, n);
    const uint32_t number = (uint32_t)(first + n);
    const unsigned char vertex[] = {0, 0, 0, 1, number >> 24, number >> 16, number >> 8, number};
    const Vector position = coordinates_to_cartesian(system, vector_make(row[1], row[2], row[3]));
    vtk_add_values(&points, position.c, 3, dump->in_double);
    buffer_append(&vertices, vertex, sizeof vertex);
  }
  shared_file_printf(file, "BINARY\nDATASET POLYDATA\nPOINTS %lld %s\n", (long long)total,
                     dump->in_double ? "double" : "float");
  shared_file_append(file, points.bytes, points.size);
  shared_file_printf(file, "\nVERTICES %lld %lld\n", (long long)total, 2 * (long long)total);
  shared_file_append(file, vertices.bytes, vertices.size);
  free(points.bytes);
  free(vertices.bytes);
}

/* The points are Cartesian, and all the columns follow as they are. An id needs double precision.
 */
void roll_write_vtk(const Dump *dump, const Roll *roll) {
  const int64_t total = count_all(dump, roll);
  if (total > INT32_MAX / 2) {
    error_all("%s: vtk cannot hold %lld particles. Use hdf5", dump->path, (long long)total);
  }
  SharedFile *file = shared_file_create(dump->view.comm, dump->path);
  write_title(file, dump, "# vtk DataFile Version 3.0\n");
  write_points(file, dump, roll, total);
  shared_file_printf(file, "\nPOINT_DATA %lld\nFIELD columns %d", (long long)total, roll->width);
  Buffer bytes = {0};
  for (int column = 0; column < roll->width; column++) {
    const bool in_double = dump->in_double || column == 0;
    shared_file_printf(file, "\n%s 1 %lld %s\n", name_of(roll, column), (long long)total,
                       in_double ? "double" : "float");
    bytes.size = 0;
    for (int64_t n = 0; n < count_rows(roll); n++) {
      vtk_add_values(&bytes, row_of(roll, n) + column, 1, in_double);
    }
    shared_file_append(file, bytes.bytes, bytes.size);
  }
  shared_file_printf(file, "\n");
  free(bytes.bytes);
  shared_file_close(file, false);
}

#if ATHENA_HDF5
static void put_text(Hdf5 *out, const char *name, const char *text) {
  const hid_t type = h5_text_type(strlen(text) + 1);
  h5_put_attribute(out, name, type, 0, text);
  H5Tclose(type);
}

static void put_columns(Hdf5 *out, const Dump *dump, const Roll *roll) {
  const hsize_t total = (hsize_t)count_all(dump, roll);
  const hsize_t count = (hsize_t)count_rows(roll);
  const hsize_t first = (hsize_t)comm_sum_below(dump->view.comm, count_rows(roll));
  double *values = memory_allocate(count, sizeof *values);
  for (int column = 0; column < roll->width; column++) {
    const hid_t type = column == 0       ? H5T_NATIVE_INT64
                       : dump->in_double ? H5T_NATIVE_DOUBLE
                                         : H5T_NATIVE_FLOAT;
    const hid_t set = h5_create_set(out, name_of(roll, column), type, 1, &total);
    for (hsize_t n = 0; n < count; n++) {
      values[n] = row_of(roll, (int64_t)n)[column];
    }
    if (count > 0 && !out->fault) {
      h5_put_part(out, set, &first, &count, values);
    }
    h5_check(out, H5Dclose(set));
  }
  free(values);
}

void roll_write_hdf5(const Dump *dump, const Roll *roll) {
  Hdf5 out = {.mesh = dump->view.mesh};
  h5_create(&out, dump->path);
  if (!h5_any_fault(&out)) {
    put_text(&out, "Particles", dump->out);
    put_text(&out, "Coordinates", coordinates_name(out.mesh->domain.coordinates));
    h5_put_attribute(&out, "Time", H5T_NATIVE_DOUBLE, 0, &out.mesh->time);
    put_columns(&out, dump, roll);
  }
  h5_finish(&out, dump->path);
}
#endif
