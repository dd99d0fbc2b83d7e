#include "output/outputs.h"

#include "base/error.h"
#include "output/flatten.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool same_files(const Series *a, const Series *b) {
  return a->format && a->format == b->format &&
         strcmp(a->label + strlen(a->name), b->label + strlen(b->name)) == 0 &&
         (a->id && b->id ? strcmp(a->id, b->id) == 0 : a->id == b->id);
}

static void keep_apart(const Outputs *outputs, Series *series) {
  for (const Series *other = outputs->series; other < series; other++) {
    if (same_files(series, other) && !series->id && series->format->takes & TAKES_PRIM) {
      series->is_second = true;
    } else if (same_files(series, other)) {
      input_fail(outputs->input, series->name, series->id ? "id" : "out_fmt",
                 "would write the same files as <%s>", other->name);
    }
  }
}

static void warn_of_hidden(Input *input, int maxout) {
  for (int n = 0; n < input->count; n++) {
    const Entry *entry = input->entries[n];
    if (input_block_number(entry->block, "output") > maxout && !entry->read_as) {
      if (entry->kind == ENTRY_GIVEN) {
        input_warn(input, "job", "maxout", "hides <%s>, which is not written", entry->block);
      }
      input_skip_block(input, entry->block);
    }
  }
}

static void add_series(Outputs *outputs, const Series *series, Region region) {
  outputs->series = memory_resize(outputs->series, (size_t)outputs->count + 1, sizeof *series);
  outputs->series[outputs->count] =
      series_for_region(series, outputs->input, &outputs->mesh->domain, region);
  keep_apart(outputs, &outputs->series[outputs->count++]);
}

/* The mesh is brought to one level in memory, from the level below and with its ghost cells. */
static void check_level_fits(const Outputs *outputs, const Series *series, int level) {
  const Mesh *mesh = outputs->mesh;
  const double cells =
      ldexp((double)box_volume(box_of_size(mesh->domain.nx)), mesh->domain.ndim * level);
  const double share = (double)comm_sum_on_node(mesh->comm, 1) / mesh->ranks;
  const double bytes = 1.5 * cells * share * (double)(sizeof(ConsS) + sizeof(Real) * 3 * HAS_FIELD);
  const double blocks = cells / (double)box_volume(box_of_size(mesh->tree.leaf_nx));
  if (comm_any(mesh->comm, (memory_available() > 0 && bytes > memory_available()) ||
                               blocks > TREE_MAX_LEAVES)) {
    input_fail(outputs->input, series->name, "level",
               "the whole domain on this level has %.3g cells, which do not fit in memory. Choose "
               "a lower one, or hdf5",
               cells);
  }
}

/* Adds a series for each region that an output block selects. */
static void add_regions(Outputs *outputs, const Series *series, const Refinement *refinement) {
  const Domain *root = &outputs->mesh->domain;
  const bool all_levels =
      !series->format || series->roll || series_is(series, "rst") || series_is(series, "hdf5");
  const bool selects = !all_levels && !series->format->is_table;
  const int level = selects ? series->keys.level : -1;
  const int domain = selects ? series->keys.domain : -1;
  const int before = outputs->count;
  if (level <= 0 && domain <= 0) {
    add_series(outputs, series, (Region){.cells = box_of_size(root->nx)});
  }
  for (int n = 0; n < refinement->region_count && !all_levels; n++) {
    const Region region = refinement->regions[n];
    if (region.domain >= 0 && (level < 0 || level == region.level) &&
        (domain < 0 || domain == region.domain)) {
      add_series(outputs, series, region);
    }
  }
  if (outputs->count == before && domain <= 0 && level <= root->finer_levels) {
    check_level_fits(outputs, series, level);
    add_series(outputs, series,
               (Region){.level = level,
                        .cells = box_refine(box_of_size(root->nx), root->ndim, level),
                        .domain = -1});
  }
  if (outputs->count == before) {
    input_warn(outputs->input, series->name, level > root->finer_levels ? "level" : "domain",
               "this output is skipped. The mesh has no such %s",
               level > root->finer_levels ? "level" : "domain");
  }
}

Outputs outputs_read(Input *input, const Settings *settings, Mesh *mesh,
                     const Boundaries *boundaries, OutputHooks hooks) {
  Outputs outputs = {.mesh = mesh,
                     .boundaries = boundaries,
                     .input = input,
                     .base = settings->job.problem_id,
                     .per_rank = settings->job.per_rank_files,
                     .hooks = hooks,
                     .series = memory_allocate(0, sizeof(Series))};
  for (int block = 1; block <= settings->job.maxout; block++) {
    char name[24];
    snprintf(name, sizeof name, "output%d", block);
    Series series;
    if (input_has_block(input, name) && series_read(&series, input, block, &hooks)) {
      add_regions(&outputs, &series, &settings->refinement);
      if (series_is(&series, "hdf5") && strchr(outputs.base, ':')) {
        input_warn(input, "job", "problem_id",
                   "XDMF cannot point to a file with a : in its name, so ParaView will not open "
                   "the dumps of <%s>",
                   name);
      }
      free(series.id);
    }
  }
  for (Series *series = outputs.series; series < outputs.series + outputs.count; series++) {
    outputs.checkpoints = series_is(series, "rst") ? series : outputs.checkpoints;
  }
  warn_of_hidden(input, settings->job.maxout);
  if (outputs.per_rank && (mesh->block_count > mesh->ranks || mesh_is_refined(mesh))) {
    input_fail(input, "job", "per_rank_files", "needs a uniform mesh with one block for each rank");
  }
  return outputs;
}

void outputs_free(Outputs *outputs) {
  for (int n = 0; n < outputs->count; n++) {
    free(outputs->series[n].id);
  }
  free(outputs->series);
}

static void make_folder(const char *stem, int number) {
  char folder[24];
  snprintf(folder, sizeof folder, "%s%d", stem, number);
  const bool failed = mkdir(folder, 0777) != 0 && errno != EEXIST;
  error_if_any(failed ? memory_format("cannot make %s: %s", folder, strerror(errno)) : NULL);
}

/* A new string: the path of a series' files, as far as their number. */
static char *base_path(const Outputs *outputs, const Series *series) {
  const int rank = series->format->whole || series->roll ? 0 : outputs->mesh->comm.rank;
  if (series_has_own_folder(series)) {
    const Region *region = &series->region;
    return memory_format(region->domain > 0 ? "lev%d/%s-lev%d-dom%d" : "lev%d/%s-lev%d",
                         region->level, outputs->base, region->level, region->domain);
  }
  if (!outputs->per_rank || series_is(series, "hdf5")) {
    return memory_format("%s", outputs->base);
  }
  return memory_format(rank > 0 ? "id%d/%s-id%d" : "id%d/%s", rank, outputs->base, rank);
}

static bool is_table(const Series *series) {
  return series->format && series->format->is_table;
}

char *outputs_table_path(const Outputs *outputs, const Series *series) {
  if (!is_table(series) && !series_is(series, "pdf")) {
    return NULL;
  }
  char *base = base_path(outputs, series);
  char *path = series->id ? memory_format("%s.prb_stat.%s.tab", base, series->id)
                          : memory_format("%s.%s", base, series->format->extension);
  free(base);
  return path;
}

static char *dump_path(const Outputs *outputs, const Series *series) {
  if (is_table(series)) {
    return outputs_table_path(outputs, series);
  }
  char *base = base_path(outputs, series);
  char *path = series->is_second ? memory_format("%s.%s.%04d.%s", base, series->name,
                                                 series->number, series->format->extension)
                                 : memory_format("%s.%04d.%s%s%s", base, series->number,
                                                 series->id ? series->id : "",
                                                 series->id ? "." : "", series->format->extension);
  free(base);
  return path;
}

static void skip_existing_files(const Outputs *outputs, Series *series) {
  for (bool exists = true; exists; series->number += exists) {
    char *path = dump_path(outputs, series);
    exists = comm_any(outputs->mesh->comm, access(path, F_OK) == 0);
    free(path);
  }
}

void outputs_start(Outputs *outputs) {
  for (Series *series = outputs->series; series < outputs->series + outputs->count; series++) {
    series->next_time = isnan(series->next_time) ? outputs->mesh->time : series->next_time;
    if (series->is_new && series->format && !is_table(series) && !series_is(series, "rst")) {
      skip_existing_files(outputs, series);
    }
    if (series_has_own_folder(series)) {
      make_folder("lev", series->region.level);
    }
  }
  if (outputs->per_rank) {
    make_folder("id", outputs->mesh->comm.rank);
  }
}

static View view_of(const Outputs *outputs, const Series *series, const Mesh *mesh) {
  View view = {.mesh = mesh,
               .domain = &mesh->geometry->domain[series->region.level],
               .number = int_max(series->region.domain, 0),
               .comm = mesh->comm,
               .box = series->region.cells};
  if (series->format->whole || series->roll) {
    return view;
  }
  if (outputs->per_rank) {
    view.comm = comm_self();
    view.box = grid_global_box(&mesh->grids[0]);
  }
  const int ghosts = ATHENA_WRITE_GHOST && !series_has_own_folder(series) ? NGHOST : 0;
  view.box = box_intersect(series->slice, box_grow(view.box, mesh->domain.ndim, ghosts));
  memcpy(view.averaged, series->averaged, sizeof view.averaged);
  view.unmapped = outputs->hooks.unmapped && mesh->domain.coordinates == COORDINATES_CYLINDRICAL &&
                  !lattice_is_stretched(&mesh->domain) && !series_is(series, "png");
  return view;
}

static void find_extremes(const Outputs *outputs, Series *series, Dump *dump) {
  double ever[2] = {-series->least_ever, series->most_ever};
  if (box_volume(dump->view.box) > 0) {
    raster_extremes(dump->view, dump->quantity, &dump->least, &dump->most);
    ever[0] = fmax(ever[0], -dump->least);
    ever[1] = fmax(ever[1], dump->most);
  }
  comm_max(outputs->mesh->comm, ever, 2);
  dump->least_ever = series->least_ever = -ever[0];
  dump->most_ever = series->most_ever = ever[1];
  dump->dmin = isnan(series->keys.dmin) ? dump->least : series->keys.dmin;
  dump->dmax = isnan(series->keys.dmax) ? dump->most : series->keys.dmax;
}

/* The mesh on one level, which successive series share. */
typedef struct {
  Mesh *mesh;
  int level;
  bool whole;
} Flat;

static Mesh *mesh_for(const Outputs *outputs, const Series *series, Flat *flat) {
  const int level = series->region.level;
  const bool whole = !series_has_own_folder(series);
  if (series_is(series, "hst") || series_is(series, "hdf5") || series->roll) {
    return outputs->mesh;
  }
  if (flat->level != level || flat->whole != whole) {
    flatten_free(outputs->mesh, flat->mesh);
    *flat = (Flat){flatten_mesh(outputs->mesh, outputs->boundaries, level, whole), level, whole};
  }
  return flat->mesh;
}

static void write_dump(const Outputs *outputs, Series *series, Flat *flat) {
  const SeriesSettings *keys = &series->keys;
  char *base = base_path(outputs, series);
  char *path = dump_path(outputs, series);
  Mesh *mesh = mesh_for(outputs, series, flat);
  if (outputs->hooks.prepare && (series->id || series_is(series, "hst"))) {
    outputs->hooks.prepare(outputs->hooks.context, mesh, series->id ? keys->out : NULL);
  }
  Dump dump = {.view = view_of(outputs, series, mesh),
               .quantity = series->quantity,
               .path = path,
               .base = base,
               .out = keys->out,
               .id = series->id,
               .number = series->number,
               .dat_fmt = keys->dat_fmt,
               .in_double = keys->precision && strcmp(keys->precision, "double") == 0,
               .input = outputs->input,
               .is_subdomain = series_has_own_folder(series),
               .pieces = outputs->per_rank
                             ? series_pieces_of_ranks(outputs->mesh)
                             : series_pieces_of_domains(outputs->series, outputs->count),
               .with_xdmf = keys->xdmf,
               .palette = &series->palette,
               .columns = outputs->hooks.history,
               .late_columns = outputs->hooks.late_history,
               .data = outputs->hooks.data};
  if (outputs->hooks.extension) {
    const OutputExtension *extension = outputs->hooks.extension;
    dump.grains =
        series->quantity.kind == QUANTITY_CONSERVED ? extension->conserved : extension->primitive;
  }
  if (series->id && !series->roll && series->quantity.width == 1) {
    find_extremes(outputs, series, &dump);
  }
  if (series->roll) {
    const Roll roll = series->roll->call(series->roll->data);
    series->format->write_roll(&dump, &roll);
    free(roll.rows.bytes);
  } else if (box_volume(dump.view.box) > 0) {
    series->format->write(&dump);
  }
  free(path);
  free(base);
}

static bool is_due_by_time(const Series *series, const Mesh *mesh) {
  return mesh->time >= series->next_time && !isnan(series->keys.dt);
}

static bool is_due(const Series *series, const Mesh *mesh) {
  const SeriesSettings *keys = &series->keys;
  return is_due_by_time(series, mesh) || (keys->dcycle > 0 && mesh->cycle % keys->dcycle == 0 &&
                                          (mesh->time >= series->next_time || !isnan(keys->dt)));
}

bool outputs_are_due(const Outputs *outputs) {
  bool any = false;
  for (int n = 0; n < outputs->count; n++) {
    any |= is_due(&outputs->series[n], outputs->mesh);
  }
  return any;
}

bool outputs_write(Outputs *outputs, bool all) {
  Mesh *mesh = outputs->mesh;
  Flat flat = {.mesh = mesh, .level = -1};
  bool checkpoint = false;
  for (Series *series = outputs->series; series < outputs->series + outputs->count; series++) {
    const SeriesSettings *keys = &series->keys;
    if (!all && !is_due(series, mesh)) {
      continue;
    }
    series->next_time += is_due_by_time(series, mesh) ? keys->dt : 0;
    if (series == outputs->checkpoints) {
      checkpoint = true;
      continue;
    }
    if (outputs->hooks.extension) {
      outputs->hooks.extension->prepare(series);
    }
    if (series->format) {
      write_dump(outputs, series, &flat);
    } else {
      series->writer.write(series->writer.data, mesh,
                           &(OutputEvent){series->block, series->number, keys->dt,
                                          series->next_time, outputs->base, keys->out, series->id});
    }
    series->number++;
  }
  flatten_free(mesh, flat.mesh);
  return checkpoint;
}
