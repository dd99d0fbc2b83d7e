/* The tab dumps of this code and of Athena 4.2. Rank 0 finds where each row of cells begins. */
#include "base/comm.h"
#include "base/error.h"
#include "import/formats.h"
#include "input/number.h"

#include <string.h>

enum { MOST_COLUMNS = 128 };

typedef struct {
  char *text;
  size_t capacity;
} Line;

/* Returns how many numbers the next line has. */
static int read_numbers(FILE *stream, Line *line, double numbers[MOST_COLUMNS]) {
  const ssize_t length = getline(&line->text, &line->capacity, stream);
  int count = 0;
  char *at = length > 0 && line->text[length - 1] == '\n' ? line->text : NULL;
  for (char *end = NULL; at && count < MOST_COLUMNS; at = end, count++) {
    numbers[count] = strtod(at, &end);
    if (end == at) {
      break;
    }
  }
  return count;
}

static void read_rows(Snapshot *snapshot, const Brick *brick, Box cells, double *values) {
  const int64_t *starts = snapshot->own;
  const Column *columns = snapshot_piece(snapshot, 0)->columns;
  const Box rows = box_row_starts(cells);
  Line line = {0};
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    fseeko(snapshot->stream, starts[(int64_t)c.k * snapshot->domain.nx[1] + c.j], SEEK_SET);
    for (int i = 0; i < cells.lo.i; i++) {
      (void)!getline(&line.text, &line.capacity, snapshot->stream);
    }
    for (int i = cells.lo.i; i < cells.hi.i; i++, values += SLOT_COUNT) {
      double numbers[MOST_COLUMNS];
      const int count = read_numbers(snapshot->stream, &line, numbers);
      for (int slot = 0; slot < SLOT_COUNT; slot++) {
        if (columns[slot].size > 0) {
          values[slot] = columns[slot].offset < count ? numbers[columns[slot].offset] : NAN;
        }
      }
    }
  }
  free(line.text);
}

/* As in "# [1]=i-zone [2]=x1 [3]=d". The scalars of a prim dump are concentrations. */
static void read_labels(Snapshot *snapshot, const char *text) {
  char name[32];
  for (int column = 0; (text = strstr(text, "]=")) && column < MOST_COLUMNS; column++) {
    text += 2;
    snprintf(name, sizeof name, "%.*s", (int)strcspn(text, " \r\n"), text);
    if (name[0] == 's' && snapshot->is_primitive[SLOT_M]) {
      name[0] = 'r';
    }
    snapshot_add_column(snapshot, name, 1, (Column){column, 0, 8});
  }
}

static void read_faces(Snapshot *snapshot, int dir, const char *text) {
  const int count = snapshot->domain.nx[dir] + 1;
  double *faces = memory_allocate(strlen(text) + 1, sizeof *faces);
  if (number_list(text, faces, (int)strlen(text)) != count) {
    snapshot_fail(snapshot, "does not list %d faces along x%d", count, dir + 1);
  }
  snapshot_set_faces(snapshot, dir, faces);
  free(faces);
}

static bool is_direction(char digit) {
  return digit >= '1' && digit <= '3';
}

/* Returns whether it lists the faces. */
static bool read_header(Snapshot *snapshot, Line *line) {
  int64_t nx[3] = {1, 1, 1};
  bool has_faces = false;
  while (ungetc(getc(snapshot->stream), snapshot->stream) == '#' &&
         getline(&line->text, &line->capacity, snapshot->stream) > 0) {
    char *text = line->text;
    const char *system = strstr(text, "coordinates= ");
    text[strcspn(text, "\r\n")] = '\0';
    if (strncmp(text, "# Nx", 4) == 0 && is_direction(text[4]) && strchr(text, '=') && !has_faces) {
      nx[text[4] - '1'] = strtoll(strchr(text, '=') + 1, NULL, 10);
    } else if (strncmp(text, "# x", 3) == 0 && is_direction(text[3]) && strstr(text, "faces =")) {
      snapshot_set_size(snapshot, nx);
      read_faces(snapshot, text[3] - '1', strchr(text, '=') + 1);
      has_faces = true;
    } else if (system) {
      snapshot_set_coordinates(snapshot, system + strlen("coordinates= "));
    } else {
      read_labels(snapshot, text);
    }
  }
  snapshot_set_size(snapshot, nx);
  return has_faces;
}

/* A new list of the offsets of each row of cells, and then of the last line; or an empty one. */
static Buffer find_rows(const Snapshot *snapshot, Line *line) {
  const int64_t cells = box_volume(box_of_size(snapshot->domain.nx));
  Buffer starts = {0};
  int64_t at = ftello(snapshot->stream);
  int64_t last = at;
  int64_t count = 0;
  for (ssize_t length = 0; comm_world().rank == 0 &&
                           (length = getline(&line->text, &line->capacity, snapshot->stream)) > 1;
       at += length, count++) {
    if (count % snapshot->domain.nx[0] == 0) {
      buffer_append(&starts, &at, sizeof at);
    }
    last = at;
  }
  buffer_append(&starts, &last, sizeof last);
  starts.size *= count == cells;
  comm_broadcast_buffer(comm_world(), 0, &starts);
  return starts;
}

void import_tab(Snapshot *snapshot) {
  Line line = {0};
  const bool has_faces = read_header(snapshot, &line);
  const int ndim = snapshot->domain.ndim;
  const Buffer starts = find_rows(snapshot, &line);
  snapshot->own = starts.bytes;
  if (starts.size == 0) {
    snapshot_fail(snapshot, "does not have a line for each of its %d x %d x %d cells",
                  snapshot->domain.nx[0], snapshot->domain.nx[1], snapshot->domain.nx[2]);
  }
  double ends[2][MOST_COLUMNS] = {{0}};
  for (int end = 0; end < 2; end++) {
    fseeko(snapshot->stream, ((const int64_t *)starts.bytes)[end * (starts.size / 8 - 1)],
           SEEK_SET);
    if (read_numbers(snapshot->stream, &line, ends[end]) < 2 * ndim) {
      snapshot_fail(snapshot, "is truncated, or has a line without its coordinates");
    }
  }
  for (int dir = 0; dir < ndim && !has_faces; dir++) {
    snapshot_set_centres(snapshot, dir, ends[0][ndim + dir], ends[1][ndim + dir]);
  }
  free(line.text);
  snapshot->read = read_rows;
  snapshot_add_whole(snapshot);
}
