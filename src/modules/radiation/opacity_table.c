#include "modules/radiation/opacity_table.h"

#include "base/error.h"
#include "input/table.h"

typedef struct {
  double place[2];
  Opacity opacity;
  double line;
} Row;

/* That of 0. */
static const double least_log = -700;

static int compare_rows(const void *first, const void *second) {
  const double *a = ((const Row *)first)->place;
  const double *b = ((const Row *)second)->place;
  const int axis = a[0] == b[0];
  return (a[axis] > b[axis]) - (a[axis] < b[axis]);
}

OpacityTable opacity_table_parse(const char *text, const char *path) {
  const Buffer bytes =
      table_parse(text, path, 4, 2,
                  "four numbers, and not their logarithms: a density and a temperature above 0, "
                  "and kappa_a and kappa_s, which may not be negative");
  Row *rows = (Row *)bytes.bytes;
  const int count = (int)(bytes.size / sizeof(Row));
  int across = 0;
  if (count > 0) {
    qsort(rows, (size_t)count, sizeof(Row), compare_rows);
  }
  while (across < count && rows[across].place[0] == rows[0].place[0]) {
    across++;
  }
  if (across < 2 || across == count) {
    error_all("the opacity table %s needs at least two densities and two temperatures", path);
  }
  const OpacityTable table = {{int_ceiling(count, across), across},
                              {memory_allocate((size_t)count, sizeof(double)),
                               memory_allocate((size_t)across, sizeof(double))},
                              memory_allocate((size_t)count, sizeof(Opacity))};
  for (int n = 0; n < count; n++) {
    const Row *row = &rows[n];
    if (row->place[1] != rows[n % across].place[1] ||
        row->place[0] != row[-(n % across)].place[0] ||
        (n > 0 && compare_rows(row - 1, row) == 0) || (n == count - 1 && count % across != 0)) {
      error_all("%s:%.0f: each density must have one row for each of the same temperatures", path,
                row->line);
    }
    table.axis[0][n / across] = log(row->place[0]);
    table.axis[1][n % across] = log(row->place[1]);
    table.logs[n] = (Opacity){fmax(log(row->opacity.absorption), least_log),
                              fmax(log(row->opacity.scattering), least_log)};
  }
  free(rows);
  return table;
}

void opacity_table_free(OpacityTable *table) {
  free(table->axis[0]);
  free(table->axis[1]);
  free(table->logs);
}

static double from_log(double value) {
  return value > least_log + 1 ? exp(value) : 0;
}

bool opacity_table_find(const OpacityTable *table, double d, double temperature, Opacity *opacity) {
  const double place[2] = {log(d), log(temperature)};
  int below[2] = {0, 0};
  double part[2];
  bool within = true;
  for (int n = 0; n < 2; n++) {
    const double *axis = table->axis[n];
    for (int above = table->count[n] - 1; above - below[n] > 1;) {
      const int middle = (below[n] + above) / 2;
      *(axis[middle] <= place[n] ? &below[n] : &above) = middle;
    }
    part[n] = (place[n] - axis[below[n]]) / (axis[below[n] + 1] - axis[below[n]]);
    within &= part[n] > -1e-6 && part[n] < 1 + 1e-6;
    part[n] = fmin(fmax(part[n], 0), 1);
  }
  Opacity logs = {0, 0};
  for (int corner = 0; corner < 4; corner++) {
    const Opacity *node =
        &table->logs[(below[0] + corner / 2) * table->count[1] + below[1] + corner % 2];
    const double weight =
        (corner / 2 ? part[0] : 1 - part[0]) * (corner % 2 ? part[1] : 1 - part[1]);
    logs.absorption += weight * node->absorption;
    logs.scattering += weight * node->scattering;
  }
  *opacity = (Opacity){from_log(logs.absorption), from_log(logs.scattering)};
  return within;
}

char *opacity_table_span(const OpacityTable *table) {
  return memory_format(". The table has d from %g to %g, and T from %g to %g",
                       exp(table->axis[0][0]), exp(table->axis[0][table->count[0] - 1]),
                       exp(table->axis[1][0]), exp(table->axis[1][table->count[1] - 1]));
}
