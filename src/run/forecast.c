#include "run/forecast.h"

/* Of rank 0, with the ghost cells. */
static double count_cells(const Mesh *mesh) {
  double cells = 0;
  for (int n = 0; n < mesh->block_count; n++) {
    const Box all = box_grow(mesh->blocks[n].box, mesh->domain.ndim, NGHOST);
    cells += mesh->blocks[n].rank == 0 ? (double)box_volume(all) : 0;
  }
  return cells;
}

static void print_modules(const Run *run, FILE *stream) {
  const Modules *modules = &run->modules;
  if (run->problem.habits.chooses_late) {
    fputs("Modules: a problem file of Athena 4.2 chooses them as it starts\n", stream);
    return;
  }
  double reals = 0;
  bool needs_copy = false;
  fputs(modules->count_on ? "Modules:" : "Modules: none", stream);
  for (int n = 0; n < modules->count_on; n++) {
    const Module *module = modules->on[n]->module;
    fprintf(stream, "%s %s", n ? "," : "", module->name);
    reals += module->count_reals ? module->count_reals(modules->on[n]->self, &modules->world) : 0;
    needs_copy |= !module->only_watches && (module->before || !module->keeps_way_back);
  }
  reals += needs_copy * (NCONS + 3 * HAS_FIELD);
  if (reals > 0) {
    fprintf(stream, ", which need about %.1f MB more",
            1e-6 * reals * sizeof(Real) * count_cells(&run->mesh));
  }
  fputs("\n", stream);
}

static double count_shown(const Mesh *mesh, const Series *series) {
  if (series_is(series, "rst") || series_is(series, "hdf5")) {
    return (double)mesh_cell_count(mesh);
  }
  const Box box = box_intersect(series->slice, series->region.cells);
  double cells = 1;
  for (int dir = 0; dir < 3; dir++) {
    cells *= series->averaged[dir] ? 1 : box_size(box, dir);
  }
  return cells;
}

/* Of one file, or of one row of the history. A png picture is mostly far smaller. */
static double count_bytes(const Mesh *mesh, const Series *series) {
  const char *precision = series->keys.precision;
  const double number = precision && strcmp(precision, "double") == 0 ? 8 : 4;
  const double width = series->quantity.width;
  const int ndim = mesh->domain.ndim;
  const bool has_points = mesh->domain.coordinates != COORDINATES_CARTESIAN && ndim > 1;
  const struct {
    const char *format;
    double a_file, a_cell;
  } sizes[] = {
      {"hst", 15 * (NCONS + 10), 0},
      {"pdf", 3000, 0},
      {"rst", 3000, (double)sizeof(Real) * (NCONS + 3 * HAS_FIELD + mesh->field_count)},
      {"tab", 300, 13.5 * (width + ndim) + 4 * ndim},
      {"bin", 300, sizeof(Real) * width},
      {"vtk", 300, number * (width + 3 * has_points)},
      {"hdf5", 2e4,
       number * (width + (1 + HAS_ENERGY) * (series->quantity.kind == QUANTITY_CONSERVED))},
      {"png", 300, 1},
      {"ppm", 100, 3},
      {"pgm", 100, 1},
  };
  for (int n = 0; n < COUNT_OF(sizes) && !series->roll; n++) {
    if (series_is(series, sizes[n].format)) {
      return sizes[n].a_file + sizes[n].a_cell * count_shown(mesh, series);
    }
  }
  return NAN;
}

/* From time 0, and as if each interval held a step. The end of the run has one too. */
static double count_writes(const Run *run, const Series *series) {
  const TimeSettings *limits = &run->settings.time;
  const SeriesSettings *keys = &series->keys;
  const double span = limits->tlim - (isnan(keys->time) ? 0 : keys->time);
  const double by_time = isnan(keys->dt) ? 0 : ceil(fmax(span, 0) / keys->dt - 1e-9);
  const double by_cycle = keys->dcycle <= 0  ? 0
                          : limits->nlim < 0 ? NAN
                                             : ceil((double)limits->nlim / (double)keys->dcycle);
  return 1 + fmin(by_time, limits->nlim < 0 ? INFINITY : (double)limits->nlim) + by_cycle;
}

static void print_disk(const Run *run, FILE *stream) {
  const Outputs *outputs = &run->outputs;
  Buffer lines = {0};
  double total = 0;
  for (const Series *series = outputs->series; series < outputs->series + outputs->count;
       series++) {
    const double bytes = count_bytes(&run->mesh, series);
    const double writes = count_writes(run, series);
    if (isnan(bytes)) {
      buffer_printf(&lines, "  %s: not counted, as its size is not known yet\n", series->label);
    } else if (isnan(writes)) {
      buffer_printf(&lines, "  %s: %.3g MB every %lld cycles, which is not counted\n",
                    series->label, 1e-6 * bytes, (long long)series->keys.dcycle);
    } else {
      buffer_printf(&lines, "  %s: %.0f x %.3g MB\n", series->label, writes, 1e-6 * bytes);
      total += writes * bytes;
    }
  }
  fprintf(stream,
          "Disk: about %.3g %s for the whole run, or less if an output is due more often than a "
          "step%s\n%s",
          total / (total < 1e9 ? 1e6 : 1e9), total < 1e9 ? "MB" : "GB",
          run->settings.refinement.amr.max_level > 0 ? ", and more as the mesh is refined" : "",
          lines.bytes ? lines.bytes : "");
  free(lines.bytes);
}

void forecast_print(const Run *run, FILE *stream) {
  print_modules(run, stream);
  print_disk(run, stream);
}
