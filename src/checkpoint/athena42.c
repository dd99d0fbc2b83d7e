#include "checkpoint/athena42.h"

#include "base/error.h"
#include "checkpoint/table_mark.h"
#include "input/number.h"
#include "input/parse.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* One file, and a place in it. Faults are found by whichever ranks read it. */
typedef struct {
  Archive file;
  int64_t at, size;
  int real_size;
} Piece;

static const char par_end[] = "<par_end>\n";

/* The parameters that a file starts with, through <par_end>; or nothing. */
static Buffer read_head(const char *path) {
  Buffer head = {0};
  FILE *file = fopen(path, "rb");
  buffer_extend(&head, INPUT_MAX_BYTES);
  head.bytes[file ? fread(head.bytes, 1, INPUT_MAX_BYTES, file) : 0] = '\0';
  const char *end = strstr(head.bytes, par_end);
  const bool classic = end && strncmp(end + strlen(par_end), "N_STEP\n", 7) == 0;
  head.size = classic ? (size_t)(end - head.bytes) + strlen(par_end) : 0;
  if (file) {
    fclose(file);
  }
  return head;
}

static Buffer share_head(const char *path) {
  Buffer head = comm_world().rank == 0 ? read_head(path) : (Buffer){0};
  comm_broadcast_buffer(comm_world(), 0, &head);
  return head;
}

bool athena42_is(const char *path) {
  const Buffer head = share_head(path);
  free(head.bytes);
  return head.size > 0;
}

static const char *configured(const Input *input, const char *key, const char *otherwise) {
  const Entry *entry = input_peek(input, "configure", key);
  return entry ? entry->value : otherwise;
}

static double stored_number(const Input *input, const char *block, const char *key,
                            double otherwise) {
  const Entry *entry = input_peek(input, block, key);
  double value = otherwise;
  return entry && !number_real(entry->value, &value) ? value : otherwise;
}

/* The old flags decide what the keys of <problem> and the stored velocity mean. */
static void check_extensions(const Input *input, const char *path) {
  static const struct {
    const char *key, *flag;
    bool ours;
  } extensions[] = {{"self-gravity", "--with-gravity", CLASSIC_GRAVITY},
                    {"resistivity", "--enable-resistivity", CLASSIC_RESISTIVITY},
                    {"viscosity", "--enable-viscosity", CLASSIC_VISCOSITY},
                    {"thermal conduction", "--enable-conduction", CLASSIC_CONDUCTION},
                    {"ShearingBox", "--enable-shearing-box", CLASSIC_SHEARING_BOX},
                    {"FARGO", "--enable-fargo", CLASSIC_FARGO},
                    {"special relativity", "--enable-special-relativity", HAS_RELATIVITY}};
  for (int n = 0; n < COUNT_OF(extensions); n++) {
    const char *value = configured(input, extensions[n].key, "no");
    const bool theirs = strcasecmp(value, "off") != 0 && strcasecmp(value, "no") != 0;
    if (theirs != extensions[n].ours) {
      error_all("%s is from other physics. It has %s = %s, so it needs a build %s %s", path,
                extensions[n].key, value, theirs ? "with" : "without", extensions[n].flag);
    }
  }
}

/* The build that wrote the file is described in <configure>. */
static void check_build(const Input *input, const char *path) {
  const char *particles = configured(input, "particles", "none");
  const char *gas = HAS_FIELD ? "mhd" : "hydro";
  const char *eos = HAS_ENERGY ? "adiabatic" : "isothermal";
  if (strcmp(configured(input, "gas", gas), gas) != 0 ||
      strcmp(configured(input, "eq_state", eos), eos) != 0 ||
      stored_number(input, "configure", "nscalars", NSCALARS) != NSCALARS) {
    error_all("%s is from other physics. It needs --with-gas=%s --with-eos=%s --with-nscalars=%s",
              path, configured(input, "gas", gas), configured(input, "eq_state", eos),
              configured(input, "nscalars", "0"));
  }
  if (stored_number(input, "job", "num_domains", 1) > 1) {
    error_all("%s has a refined mesh. Only Athena 4.2's restarts of uniform grids can be read",
              path);
  }
  if (strcasecmp(particles, CLASSIC_FEEDBACK    ? "feedback"
                            : CLASSIC_PARTICLES ? "passive"
                                                : "none") != 0) {
    error_all("%s is from other physics. It needs --with-particles=%s", path, particles);
  }
}

/* Its problem and its method become this run's, unless the user names others. */
static void adopt_build(Input *input, const char *path) {
  static const char *const keys[][2] = {
      {"job", "problem"}, {"method", "integrator"}, {"method", "order"}, {"method", "flux"}};
  for (int n = 0; n < COUNT_OF(keys); n++) {
    const char *theirs = configured(input, keys[n][1], NULL);
    if (theirs) {
      input_set(input, keys[n][0], keys[n][1], theirs, path, 0, ENTRY_STORED);
    }
  }
  const bool corrected = strcmp(configured(input, "H-correction", "no"), "yes") == 0;
  input_set(input, "method", "h_correction", corrected ? "1" : "0", path, 0, ENTRY_STORED);
}

void athena42_open(Athena42Restart *restart, const char *path) {
  const Buffer head = share_head(path);
  *restart = (Athena42Restart){.path = path,
                               .parameters = input_create(),
                               .grains = memory_allocate(1, sizeof(Athena42Grains))};
  parse_bytes(restart->parameters, path, head.bytes, head.size, ENTRY_STORED);
  free(head.bytes);
  check_build(restart->parameters, path);
  check_extensions(restart->parameters, path);
  adopt_build(restart->parameters, path);
}

void athena42_close(Athena42Restart *restart) {
  input_free(restart->parameters);
  free(restart->grains->species.bytes);
  free(restart->grains->grains.bytes);
  free(restart->grains);
}

void athena42_check_grid(const Athena42Restart *restart, const Settings *settings,
                         const Input *input) {
  const char *coord = configured(restart->parameters, "coord", "Cartesian");
  if (strcasecmp(coord, settings->mesh.coordinates) != 0) {
    const char *name = strcasecmp(coord, "cylindrical") == 0 ? "cylindrical" : "cartesian";
    error_all("%s has coord = %s, so it needs a build with --with-coord=%s, or mesh/coordinates=%s",
              restart->path, coord, name, name);
  }
  for (int dir = 0; dir < 3; dir++) {
    char key[24];
    snprintf(key, sizeof key, "Nx%d", dir + 1);
    const double theirs = stored_number(restart->parameters, "domain1", key, 1);
    if (theirs != settings->domain.nx[dir]) {
      input_fail(input, settings->root, key, "cannot change on a restart: %s has %g", restart->path,
                 theirs);
    }
  }
}

/* Passes `label` and the `size` bytes after it, and returns where those start. */
static int64_t take_record(Piece *piece, const char *label, int64_t size) {
  char found[32] = "";
  const size_t length = strlen(label);
  if (piece->at + (int64_t)length + size > piece->size) {
    error_all("%s is truncated", piece->file.path);
  }
  archive_read(&piece->file, piece->at, found, length);
  if (strcmp(found, label) != 0) {
    error_all("%s does not have the record %.*s where its grid and physics would put it",
              piece->file.path, (int)strcspn(label + 1, "\n"), label + 1);
  }
  piece->at += (int64_t)length + size;
  return piece->at - size;
}

static double real_at(const char *bytes, int size) {
  float single = 0;
  double value = 0;
  memcpy(size == sizeof single ? (void *)&single : (void *)&value, bytes, (size_t)size);
  return size == sizeof single ? single : value;
}

static double take_real(Piece *piece, const char *label) {
  char bytes[sizeof(double)];
  archive_read(&piece->file, take_record(piece, label, piece->real_size), bytes,
               (size_t)piece->real_size);
  return real_at(bytes, piece->real_size);
}

/* Copies a record that covers the global `box` to member `v` of one array of each grid. */
static void take_array(Piece *piece, const char *label, Box box, Mesh *mesh, int part, int v) {
  const int64_t start = take_record(piece, label, piece->real_size * box_volume(box));
  char *row = memory_allocate((size_t)box_size(box, 0), (size_t)piece->real_size);
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    const Box local = grid_local_box(grid, box);
    const Box wanted = box_intersect(
        local, part == PART_CELLS ? grid->cells : grid_faces_of(grid, part, grid->cells));
    const Box rows = box_row_starts(wanted);
    for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
      archive_read(&piece->file, start + piece->real_size * box_offset(local, c), row,
                   (size_t)piece->real_size * box_size(wanted, 0));
      Real *values = grid_values(grid, part) + grid_width(part) * box_offset(grid->all, c) + v;
      for (int i = 0; i < box_size(wanted, 0); i++, values += grid_width(part)) {
        *values = (Real)real_at(row + (size_t)i * piece->real_size, piece->real_size);
      }
    }
  }
  free(row);
}

/* Returns the number of grains. */
static int64_t take_species(Piece *piece, Buffer *species) {
  int64_t count = 0;
  int32_t kinds = 0;
  archive_read(&piece->file, take_record(piece, "\nPARTICLE LIST\n", sizeof count), &count,
               sizeof count);
  archive_read(&piece->file, take_record(piece, "", sizeof kinds), &kinds, sizeof kinds);
  if (count < 0 || count > piece->size || kinds < 1 || kinds > piece->size) {
    error_all("%s has been altered: it has %lld particles of %d species", piece->file.path,
              (long long)count, kinds);
  }
  species->size = 0;
  double *numbers = buffer_extend(species, sizeof(double) * (2 + 5 * (size_t)kinds));
  numbers[0] = kinds;
  for (int n = 0; n < 5 * kinds; n++) {
    numbers[2 + n] = CLASSIC_FEEDBACK || n % 5 > 0 ? take_real(piece, "") : 0;
  }
  numbers[1] = take_real(piece, "");
  take_record(piece, "", 2 * (int64_t)kinds); /* Their integrators. */
  return count;
}

/* With `keep`, adds them to the list. */
static void take_grains(Piece *piece, bool parallel, bool keep, Athena42Grains *found) {
  static const char *const names[] = {"X1", "X2",       "X3",    "V1",     "V2",
                                      "V3", "PROPERTY", "MY_ID", "INIT_ID"};
  const int64_t stored = take_species(piece, &found->species);
  const size_t count = keep ? (size_t)stored : 0;
  Athena42Grain *grains = buffer_extend(&found->grains, count * sizeof *grains);
  memset(grains, 0, count * sizeof *grains);
  char *bytes = memory_allocate(count, sizeof(double));
  for (int n = 0; n < COUNT_OF(names) - !parallel; n++) {
    const size_t size = n < 6 ? (size_t)piece->real_size : n == 7 ? sizeof(int64_t) : sizeof(int);
    char label[32];
    snprintf(label, sizeof label, "\nPARTICLE %s\n", names[n]);
    archive_read(&piece->file, take_record(piece, label, stored * (int64_t)size), bytes,
                 count * size);
    for (size_t p = 0; p < count; p++) {
      if (n < 6) {
        grains[p].phase[n] = real_at(bytes + p * size, piece->real_size);
      } else {
        memcpy(n == 6   ? (void *)&grains[p].species
               : n == 7 ? (void *)&grains[p].id
                        : &grains[p].rank,
               bytes + p * size, size);
      }
    }
  }
  free(bytes);
}

static bool is_parallel(const Athena42Restart *restart) {
  return strcmp(configured(restart->parameters, "mpi", "no"), "yes") == 0;
}

/* Rank r's file is id<r>/<id>-id<r>.NNNN.rst, or lies beside rank 0's. */
static char *piece_path(const char *first, int rank) {
  const size_t suffix = strlen(".NNNN.rst");
  if (rank == 0 || strlen(first) < suffix) {
    return memory_format("%s", first);
  }
  const char *slash = strrchr(first, '/');
  const char *name = slash ? slash + 1 : first;
  const char *number = first + strlen(first) - suffix;
  char *path = memory_format("%.*s-id%d%s", (int)(number - first), first, rank, number);
  if (access(path, F_OK) != 0 && name <= number) {
    free(path);
    path = memory_format("%.*s../id%d/%.*s-id%d%s", (int)(name - first), first, rank,
                         (int)(number - name), name, rank, number);
  }
  return path;
}

static Extras load_piece(const Athena42Restart *restart, int rank, Box box, Mesh *mesh) {
  static const char *const fluid[] = {"\nDENSITY\n", "\n1-MOMENTUM\n", "\n2-MOMENTUM\n",
                                      "\n3-MOMENTUM\n", "\nENERGY\n"};
  char *path = piece_path(restart->path, rank);
  const bool single = strcmp(configured(restart->parameters, "precision", ""), "single") == 0;
  Piece piece = {.file = {.path = path, .descriptor = open(path, O_RDONLY)},
                 .real_size = single ? sizeof(float) : sizeof(double)};
  if (piece.file.descriptor < 0) {
    error_all("cannot read %s, the file of rank %d: %s", path, rank, strerror(errno));
  }
  const Buffer head = read_head(path);
  free(head.bytes);
  piece.at = (int64_t)head.size - (head.size > 0);
  piece.size = lseek(piece.file.descriptor, 0, SEEK_END);
  int cycle = 0;
  archive_read(&piece.file, take_record(&piece, "\nN_STEP\n", sizeof cycle), &cycle, sizeof cycle);
  const double time = take_real(&piece, "\nTIME\n");
  const double dt = take_real(&piece, "\nTIME_STEP\n");
  if (cycle < 0 || !isfinite(time) || !isfinite(dt)) {
    error_all("%s has been altered: it is at cycle %d and time %g, with a step of %g", path, cycle,
              time, dt);
  }
  if (rank > 0 && (cycle != mesh->cycle || time != mesh->time)) {
    error_all("%s is from another time than %s", path, restart->path);
  }
  mesh->cycle = cycle;
  mesh_set_clock(mesh, time, dt);

  char label[32];
  for (int v = 0; v < CONS_B; v++) {
    take_array(&piece, fluid[v], box, mesh, PART_CELLS, v);
  }
  for (int dir = 0; dir < 3 * HAS_FIELD; dir++) {
    snprintf(label, sizeof label, "\n%d-FIELD\n", dir + 1);
    take_array(&piece, label, box_extend(box, dir, 0, dir < mesh->domain.ndim), mesh, dir, 0);
  }
  for (int n = 0; n < NSCALARS; n++) {
    snprintf(label, sizeof label, "\nSCALAR %d\n", n);
    take_array(&piece, label, box, mesh, PART_CELLS, CONS_S + n);
  }
  if (CLASSIC_PARTICLES) {
    take_grains(&piece, is_parallel(restart), box_has(grid_global_box(mesh->grids), box.lo),
                restart->grains);
  }
  Extras extras = {.last_dt = dt > 0 ? dt : 0};
  const int64_t start = take_record(&piece, "\nUSER_DATA\n", 0);
  const size_t size = (size_t)(piece.size - start);
  archive_read(&piece.file, start, buffer_extend(&extras.own, size), size);
  archive_close(&piece.file);
  free(path);
  return extras;
}

static void find_layout(const Athena42Restart *restart, const Domain *domain, int layout[3]) {
  const bool parallel = is_parallel(restart);
  for (int dir = 0; dir < 3; dir++) {
    char key[24];
    snprintf(key, sizeof key, "NGrid_x%d", dir + 1);
    const double pieces = parallel ? stored_number(restart->parameters, "domain1", key, 1) : 1;
    layout[dir] = (int)fmin(fmax(pieces, 1), domain->nx[dir]);
  }
}

static void centre_fields(const GridS *grid) {
  for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
    Conserved u = state_read(grid_cell(grid, c));
    u.b = grid_centred_field(grid, c);
    state_write(grid_cell(grid, c), u);
  }
}

Extras athena42_load(const Athena42Restart *restart, Outputs *outputs) {
  Mesh *mesh = outputs->mesh;
  int layout[3];
  find_layout(restart, &mesh->domain, layout);
  const Box places = box_of_size(layout);

  /* The problem's data is each rank's own if the ranks are as many as then, and else rank 0's. */
  const int own_rank = box_volume(places) == mesh->comm.size ? mesh->comm.rank : 0;
  Extras extras = {0};
  for (int rank = 0; rank < box_volume(places); rank++) {
    const Box box = box_piece(box_of_size(mesh->domain.nx), layout, box_cell(places, rank));
    bool wanted = rank == 0 || rank == own_rank;
    for (int n = 0; n < mesh->grid_count; n++) {
      wanted = wanted || box_volume(box_intersect(box, grid_global_box(&mesh->grids[n]))) > 0;
    }
    const Extras found = wanted ? load_piece(restart, rank, box, mesh) : (Extras){0};
    free(rank == own_rank ? extras.own.bytes : found.own.bytes);
    extras = rank == own_rank ? found : extras;
  }
  for (int n = 0; n < mesh->grid_count; n++) {
    centre_fields(&mesh->grids[n]);
  }
  for (Series *series = outputs->series; series < outputs->series + outputs->count; series++) {
    if (!input_has(outputs->input, series->name, "num")) {
      series->number =
          (int)fmin(fmax(stored_number(restart->parameters, series->name, "num", 0), 0), 1e9);
    }
    if (!input_has(outputs->input, series->name, "time")) {
      series->next_time = stored_number(restart->parameters, series->name, "time", NAN);
    }
  }
  extras.number = outputs->checkpoints ? outputs->checkpoints->number - 1 : -1;
  return extras;
}

void athena42_rewind_tables(const Outputs *outputs) {
  const Mesh *mesh = outputs->mesh;
  /* A row of this very time may have been rounded up, in its seventh digit. */
  const double latest = mesh->time + fmax(mesh->dt / 2, 1e-6 * fabs(mesh->time));
  for (const Series *series = outputs->series; series < outputs->series + outputs->count;
       series++) {
    char *table = outputs_table_path(outputs, series);
    if (table && !series_is(series, "phst")) { /* Not each of its rows has a time. */
      table_mark_rewind(mesh->comm, table, table_mark_at(mesh->comm, table, latest));
    }
    free(table);
  }
}
