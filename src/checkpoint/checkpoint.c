#include "checkpoint/checkpoint.h"

#include "base/error.h"
#include "checkpoint/checkpoint_fields.h"
#include "checkpoint/checkpoint_ghosts.h"
#include "checkpoint/checkpoint_tree.h"
#include "checkpoint/table_mark.h"
#include "input/parse.h"

#include <string.h>

/* The section "state" is in input syntax, so that later versions can add to it. */
typedef struct {
  const char *gas, *eos, *precision, *coordinates;
  int nscalars;
  int nx[3], block_nx[3];
  double min[3], max[3], stretch[3];
  double time, last_dt;
  int64_t cycle, repaired, floored;
  int number, finished, own_parts, own_sides;
} State;

#define AXIS_KEYS(n)                                                                               \
  KEY_NAMED("Nx" #n, State, nx[(n)-1], KEY_REQUIRED, "[1, inf)", "cells"),                         \
      KEY_NAMED("block_nx" #n, State, block_nx[(n)-1], KEY_OPTIONAL, "[0, inf)",                   \
                "cells in a leaf"),                                                                \
      KEY_NAMED("stretch" #n, State, stretch[(n)-1], "0", KEY_ANY, "the stretching"),              \
      KEY_NAMED("x" #n "min", State, min[(n)-1], KEY_REQUIRED, KEY_ANY, "extent"),                 \
      KEY_NAMED("x" #n "max", State, max[(n)-1], KEY_REQUIRED, KEY_ANY, "extent")

static const Key state_keys[] = {
    KEY(State, gas, KEY_REQUIRED, "hydro|mhd", "the physics"),
    KEY(State, eos, KEY_REQUIRED, "adiabatic|isothermal|relativistic", "the physics"),
    KEY(State, nscalars, KEY_REQUIRED, "[0, inf)", "the physics"),
    KEY(State, precision, KEY_REQUIRED, "single|double", "the precision"),
    KEY(State, coordinates, "cartesian", KEY_ANY, "the coordinates"),
    AXIS_KEYS(1),
    AXIS_KEYS(2),
    AXIS_KEYS(3),
    KEY(State, time, KEY_REQUIRED, KEY_ANY, "the time"),
    KEY(State, last_dt, KEY_REQUIRED, "[0, inf)", "the last step"),
    KEY(State, cycle, KEY_REQUIRED, "[0, 1e18]", "the cycle"),
    KEY(State, repaired, KEY_REQUIRED, "[0, 1e18]", "a count"),
    KEY(State, floored, KEY_REQUIRED, "[0, 1e18]", "a count"),
    KEY(State, number, KEY_REQUIRED, "[0, 1e9]", "the checkpoint's number"),
    KEY(State, finished, KEY_REQUIRED, "0|1", "whether the run had ended"),
    KEY(State, own_parts, KEY_REQUIRED, "[1, inf)", "the parts of the problem's data"),
    KEY(State, own_sides, KEY_OPTIONAL, "[0, 63]",
        "a bit for each side whose ghost cells are kept"),
    KEY_END,
};

typedef struct {
  int num;
  double time, least, most;
  TableMark table;
} Counters;

static const Key counter_keys[] = {
    KEY(Counters, num, KEY_REQUIRED, "[0, 1e9]", "the next number"),
    KEY(Counters, time, KEY_REQUIRED, KEY_ANY, "the next time"),
    KEY(Counters, least, KEY_OPTIONAL, KEY_ANY, "the least value"),
    KEY(Counters, most, KEY_OPTIONAL, KEY_ANY, "the greatest value"),
    KEY_NAMED("table_size", Counters, table.size, KEY_OPTIONAL, "[0, inf)", "bytes"),
    KEY_NAMED("table_tail", Counters, table.tail, KEY_OPTIONAL, KEY_ANY, "a checksum"),
    KEY_END,
};

static State this_build(void) {
  return (State){.gas = HAS_FIELD ? "mhd" : "hydro",
                 .eos = HAS_RELATIVITY ? "relativistic"
                        : HAS_ENERGY   ? "adiabatic"
                                       : "isothermal",
                 .precision = ATHENA_SINGLE ? "single" : "double",
                 .nscalars = NSCALARS};
}

static Buffer format_state(const Outputs *outputs, const Extras *extras, int own_parts) {
  const Mesh *mesh = outputs->mesh;
  State state = this_build();
  memcpy(state.nx, mesh->domain.nx, sizeof state.nx);
  memcpy(state.block_nx, mesh->tree.leaf_nx, sizeof state.block_nx);
  memcpy(state.min, mesh->domain.min.c, sizeof state.min);
  memcpy(state.max, mesh->domain.max.c, sizeof state.max);
  memcpy(state.stretch, mesh->domain.stretch, sizeof state.stretch);
  state.coordinates = coordinates_name(mesh->domain.coordinates);
  state.time = mesh->time;
  state.last_dt = extras->last_dt;
  state.cycle = mesh->cycle;
  state.repaired = mesh->repaired;
  state.floored = mesh->floored;
  state.number = extras->number;
  state.finished = extras->finished;
  state.own_parts = own_parts;
  state.own_sides = checkpoint_ghosts_sides(mesh, outputs->boundaries);
  Buffer text = {0};
  keys_format("state", state_keys, &state, &text);
  for (const Series *series = outputs->series; series < outputs->series + outputs->count;
       series++) {
    char *table = outputs_table_path(outputs, series);
    const Counters counters = {series->number, series->next_time, series->least_ever,
                               series->most_ever,
                               table ? table_mark(mesh->comm, table) : (TableMark){0}};
    keys_format(series->label, counter_keys, &counters, &text);
    free(table);
  }
  buffer_append(&text, extras->notes.bytes, extras->notes.size);
  return text;
}

static const char *const part_names[PART_COUNT] = {"faces1", "faces2", "faces3", "cells"};

static Raster raster_of(const Mesh *mesh, int part) {
  View view = raster_whole_view(mesh);
  view.box = grid_part_box(mesh->domain.ndim, part, view.box);
  return raster_begin(view, quantity_of_part(part));
}

static int64_t raster_bytes(Raster raster) {
  return (int64_t)sizeof(double) * raster.quantity.width * box_volume(raster.view.box);
}

/* Is the problem's data the same on every rank? Then one copy serves any number of ranks. */
static bool is_common(Comm comm, const Buffer *own) {
  Buffer first = {0};
  buffer_append(&first, own->bytes, own->size);
  comm_broadcast_buffer(comm, 0, &first);
  const bool same = first.size == own->size &&
                    (own->size == 0 || memcmp(first.bytes, own->bytes, own->size) == 0);
  free(first.bytes);
  return !comm_any(comm, !same);
}

static int keepsake_count(const Extras *extras) {
  return (int)(extras->keepsakes.size / sizeof(Keepsake));
}

static Keepsake keepsake_at(const Extras *extras, int n) {
  return ((const Keepsake *)extras->keepsakes.bytes)[n];
}

void checkpoint_free_extras(const Extras *extras) {
  for (int n = 0; n < keepsake_count(extras); n++) {
    free(keepsake_at(extras, n).bytes.bytes);
    free(keepsake_at(extras, n).records.bytes);
  }
  free(extras->keepsakes.bytes);
  free(extras->notes.bytes);
  free(extras->own.bytes);
}

static Section records_of(const char *name) {
  Section section = {0};
  snprintf(section.name, sizeof section.name, "r:%s", name);
  return section;
}

static void plan_keepsakes(Contents *contents, Comm comm, const Extras *extras) {
  for (int n = 0; n < keepsake_count(extras); n++) {
    const Keepsake kept = keepsake_at(extras, n);
    if (kept.bytes.size > 0) {
      archive_plan(contents, kept.name, (int64_t)kept.bytes.size);
    }
    if (kept.has_records) {
      Section section = records_of(kept.name);
      section.size = (int64_t)kept.records.size;
      comm_sum(comm, &section.size, 1);
      archive_plan(contents, section.name, section.size);
    }
  }
}

void checkpoint_write(const char *path, const Outputs *outputs, const Extras *extras) {
  const Mesh *mesh = outputs->mesh;
  const Comm comm = mesh->comm;
  const bool refined = mesh_is_refined(mesh);
  const int own_parts = is_common(comm, &extras->own) ? 1 : comm.size;
  const int64_t own_size = comm.rank < own_parts ? (int64_t)extras->own.size : 0;
  int64_t own_total = archive_padded(own_size);
  comm_sum(comm, &own_total, 1);
  Buffer texts[2] = {{0}, format_state(outputs, extras, own_parts)};
  input_format_sorted(outputs->input, &texts[0]);
  comm_broadcast_buffer(comm, 0, &texts[0]);

  Contents contents = {0};
  archive_plan(&contents, "parameters", (int64_t)texts[0].size);
  archive_plan(&contents, "state", (int64_t)texts[1].size);
  if (refined) {
    checkpoint_tree_plan(&contents, &mesh->tree);
  }
  for (int part = FIRST_PART; part < PART_COUNT && !refined; part++) {
    archive_plan(&contents, part_names[part], raster_bytes(raster_of(mesh, part)));
  }
  archive_plan(&contents, "own_sizes", (int64_t)sizeof own_size * own_parts);
  archive_plan(&contents, "own", own_total);
  const int own_sides = checkpoint_ghosts_sides(mesh, outputs->boundaries);
  checkpoint_fields_plan(&contents, mesh);
  checkpoint_ghosts_plan(&contents, mesh, own_sides);
  plan_keepsakes(&contents, comm, extras);

  ArchiveWriter writer = archive_create(comm, path, &contents);
  for (int n = 0; n < 2; n++) {
    archive_append(&writer, texts[n].bytes, comm.rank == 0 ? texts[n].size : 0);
    free(texts[n].bytes);
  }
  if (refined) {
    checkpoint_tree_write(&writer, mesh);
  }
  for (int part = FIRST_PART; part < PART_COUNT && !refined; part++) {
    Raster raster = raster_of(mesh, part);
    while (raster_gather(&raster)) {
      archive_append(&writer, raster.values, sizeof(double) * raster.quantity.width * raster.count);
    }
  }
  archive_append(&writer, &own_size, comm.rank < own_parts ? sizeof own_size : 0);
  archive_append(&writer, extras->own.bytes, (size_t)own_size);
  checkpoint_fields_write(&writer, mesh);
  checkpoint_ghosts_write(&writer, mesh, own_sides);
  for (int n = 0; n < keepsake_count(extras); n++) {
    const Keepsake kept = keepsake_at(extras, n);
    archive_append(&writer, kept.bytes.bytes, comm.rank == 0 ? kept.bytes.size : 0);
    archive_append(&writer, kept.records.bytes, kept.records.size);
  }
  archive_finish(&writer, comm);
}

static Buffer read_section(const Archive *archive, const char *name) {
  const Section section = archive_find(archive, name);
  Buffer bytes = {0};
  archive_read(archive, section.offset, buffer_extend(&bytes, (size_t)section.size),
               (size_t)section.size);
  return bytes;
}

Input *checkpoint_text(const Archive *archive, const char *name) {
  const Buffer text = read_section(archive, name);
  Input *input = input_create();
  parse_bytes(input, archive->path, text.bytes, text.size, ENTRY_STORED);
  free(text.bytes);
  return input;
}

Buffer checkpoint_section(const Checkpoint *checkpoint, const char *name) {
  return archive_has(&checkpoint->archive, name) ? read_section(&checkpoint->archive, name)
                                                 : (Buffer){0};
}

Buffer checkpoint_share(const Checkpoint *checkpoint, const char *name, size_t record_size) {
  const Comm comm = comm_world();
  const Section wanted = records_of(name);
  const Section section = archive_find(&checkpoint->archive, wanted.name);
  const int64_t size = (int64_t)record_size;
  if (section.size % size != 0) {
    error_all("%s: the section \"%s\" does not hold whole records", checkpoint->archive.path,
              wanted.name);
  }
  const int64_t first = section.size / size * comm.rank / comm.size;
  const size_t bytes =
      record_size * (size_t)(section.size / size * (comm.rank + 1) / comm.size - first);
  Buffer records = {0};
  archive_read(&checkpoint->archive, section.offset + size * first, buffer_extend(&records, bytes),
               bytes);
  return records;
}

static State read_state(const Checkpoint *checkpoint) {
  State state = {0};
  keys_read(checkpoint->state, "state", state_keys, &state);
  return state;
}

char *checkpoint_open(Checkpoint *checkpoint, const char *path) {
  char *fault = archive_open(&checkpoint->archive, comm_world(), path);
  if (fault) {
    return fault;
  }
  checkpoint->parameters = checkpoint_text(&checkpoint->archive, "parameters");
  checkpoint->state = checkpoint_text(&checkpoint->archive, "state");
  const State theirs = read_state(checkpoint);
  const State ours = this_build();
  if ((strcmp(theirs.eos, "relativistic") == 0) != HAS_RELATIVITY) {
    error_all("%s is from other physics. It needs a build %s --enable-special-relativity", path,
              HAS_RELATIVITY ? "without" : "with");
  }
  if (strcmp(theirs.gas, ours.gas) != 0 || strcmp(theirs.eos, ours.eos) != 0 ||
      strcmp(theirs.precision, ours.precision) != 0 || theirs.nscalars != ours.nscalars) {
    error_all(
        "%s is from other physics. It needs --with-gas=%s --with-eos=%s --with-nscalars=%d in "
        "%s precision, and this athena has %s, %s and %d in %s precision",
        path, theirs.gas, theirs.eos, theirs.nscalars, theirs.precision, ours.gas, ours.eos,
        ours.nscalars, ours.precision);
  }
  return NULL;
}

void checkpoint_close(Checkpoint *checkpoint) {
  archive_close(&checkpoint->archive);
  input_free(checkpoint->parameters);
  input_free(checkpoint->state);
}

bool checkpoint_is_refined(const Checkpoint *checkpoint) {
  return read_state(checkpoint).block_nx[0] > 0;
}

void checkpoint_check_grid(const Checkpoint *checkpoint, Settings *settings, const Input *input) {
  const State state = read_state(checkpoint);
  const DomainSettings *domain = &settings->domain;
  if (strcmp(state.coordinates, settings->mesh.coordinates) != 0) {
    input_fail(input, "mesh", "coordinates", "cannot change on a restart: %s has %s",
               checkpoint->archive.path, state.coordinates);
  }
  for (int dir = 0; dir < 3; dir++) {
    if (fabs(state.stretch[dir] - settings->shape.stretch[dir]) > 1e-13) {
      input_fail(input, settings->root, memory_format("x%drat", dir + 1),
                 "cannot change on a restart: %s has %.17g", checkpoint->archive.path,
                 exp(state.stretch[dir] / state.nx[dir]));
    }
    const double theirs[3] = {state.nx[dir], state.min[dir], state.max[dir]};
    const double ours[3] = {domain->nx[dir], domain->min[dir], domain->max[dir]};
    for (int n = 0; n < 3; n++) {
      char key[24];
      snprintf(key, sizeof key, n == 0 ? "Nx%d" : n == 1 ? "x%dmin" : "x%dmax", dir + 1);
      if (theirs[n] != ours[n]) {
        input_fail(input, settings->root, key, "cannot change on a restart: %s has %.17g",
                   checkpoint->archive.path, theirs[n]);
      }
    }
    int *size = &settings->mesh.block_nx[dir];
    if (state.block_nx[0] > 0 && dir < settings->ndim && *size == 0) {
      *size = state.block_nx[dir];
    }
  }
}

void checkpoint_leaf_size(const Checkpoint *checkpoint, int cells[3]) {
  const State state = read_state(checkpoint);
  memcpy(cells, state.block_nx, sizeof state.block_nx);
}

static void load_part(const Archive *archive, const Mesh *mesh, int part) {
  Raster raster = raster_of(mesh, part);
  const Section section = archive_find(archive, part_names[part]);
  if (section.size != raster_bytes(raster)) {
    error_all("%s: the section \"%s\" does not fit the grid", archive->path, part_names[part]);
  }
  const int64_t item = (int64_t)sizeof(double) * raster.quantity.width;
  while (raster_deal(&raster)) {
    archive_read(archive, section.offset + item * box_offset(raster.view.box, raster.chunk.lo),
                 raster.values, (size_t)item * raster.count);
    raster_scatter(&raster);
  }
}

static Buffer load_own(const Archive *archive, Comm comm, int parts) {
  if (parts > 1 && parts != comm.size) {
    error_all("%s needs %d ranks: the problem saved different data of its own on each",
              archive->path, parts);
  }
  const Section own = archive_find(archive, "own");
  int64_t size = 0;
  archive_read(archive,
               archive_find(archive, "own_sizes").offset + (parts > 1 ? 8 * (int64_t)comm.rank : 0),
               &size, sizeof size);
  if (comm_any(comm, size < 0 || size > own.size)) {
    error_all("%s: the sizes of the problem's data are wrong", archive->path);
  }
  const int64_t offset = parts > 1 ? comm_sum_below(comm, archive_padded(size)) : 0;
  Buffer bytes = {0};
  archive_read(archive, own.offset + offset, buffer_extend(&bytes, (size_t)size), (size_t)size);
  return bytes;
}

/* Does this run give a key of an output the value that the last one did? */
static bool is_unchanged(const Checkpoint *checkpoint, const Input *input, const Series *series,
                         const char *key) {
  const Entry *before = input_peek(checkpoint->parameters, series->name, key);
  const Entry *now = input_peek(input, series->name, key);
  return before && now ? strcmp(before->value, now->value) == 0 : !before && !now;
}

/* A counter goes on from the checkpoint, unless the input gives it a new start. */
static bool goes_on(const Checkpoint *checkpoint, const Input *input, const Series *series,
                    const char *key) {
  const Entry *now = input_peek(input, series->name, key);
  return !now || now->kind == ENTRY_DEFAULT || is_unchanged(checkpoint, input, series, key);
}

static bool read_counters(const Checkpoint *checkpoint, const Series *series, Counters *counters) {
  const bool stored = input_has_block(checkpoint->state, series->label);
  if (stored) {
    keys_read(checkpoint->state, series->label, counter_keys, counters);
  }
  return stored;
}

/* When a series is next due, if its `dt` has changed. A shorter interval takes effect at once, as
 * does none. One that is new does not catch up, and a later start still holds. */
static double retimed(const Series *series, double due, double now) {
  const double interval = isnan(series->keys.dt) ? 0 : series->keys.dt;
  return fmax(fmax(now, series->next_time), fmin(due, now + interval));
}

Extras checkpoint_load(const Checkpoint *checkpoint, Outputs *outputs) {
  Mesh *mesh = outputs->mesh;
  const State state = read_state(checkpoint);
  if (checkpoint_is_refined(checkpoint)) {
    checkpoint_tree_load(&checkpoint->archive, mesh);
  }
  for (int part = FIRST_PART; part < PART_COUNT && !checkpoint_is_refined(checkpoint); part++) {
    load_part(&checkpoint->archive, mesh, part);
  }
  checkpoint_fields_load(&checkpoint->archive, mesh, checkpoint_is_refined(checkpoint));
  checkpoint_ghosts_load(&checkpoint->archive, mesh, state.own_sides);
  mesh_set_clock(mesh, state.time, state.last_dt);
  mesh->cycle = state.cycle;
  mesh->repaired = state.repaired;
  mesh->floored = state.floored;
  for (Series *series = outputs->series; series < outputs->series + outputs->count; series++) {
    Counters counters = {0};
    const bool stored = read_counters(checkpoint, series, &counters);
    series->is_new = !stored || !is_unchanged(checkpoint, outputs->input, series, "out_fmt") ||
                     !is_unchanged(checkpoint, outputs->input, series, "out") ||
                     !is_unchanged(checkpoint, outputs->input, series, "id");
    if (stored) {
      series->least_ever = fmin(series->least_ever, counters.least);
      series->most_ever = fmax(series->most_ever, counters.most);
      if (goes_on(checkpoint, outputs->input, series, "num")) {
        series->number = counters.num;
      }
      if (goes_on(checkpoint, outputs->input, series, "time")) {
        series->next_time = is_unchanged(checkpoint, outputs->input, series, "dt")
                                ? counters.time
                                : retimed(series, counters.time, state.time);
      }
    }
  }
  return (Extras){state.number, state.last_dt, state.finished,
                  .own = load_own(&checkpoint->archive, mesh->comm, state.own_parts)};
}

void checkpoint_rewind_tables(const Checkpoint *checkpoint, const Outputs *outputs) {
  for (const Series *series = outputs->series; series < outputs->series + outputs->count;
       series++) {
    char *table = outputs_table_path(outputs, series);
    Counters counters = {0};
    if (table && (!checkpoint || read_counters(checkpoint, series, &counters))) {
      table_mark_rewind(outputs->mesh->comm, table, counters.table);
    }
    free(table);
  }
}
