/* VTK's legacy format, as this code and Athena 4.2 write it: one file, or one for each rank. */
#include "import/formats.h"

#include <string.h>
#include <unistd.h>

enum { MOST_WORDS = 5 };

/* What one file says of its grid. */
typedef struct {
  int64_t nx[3];
  double origin[3], spacing[3];
  double *faces[3]; /* In place of those two. */
  int64_t face_count[3];
} Extent;

typedef struct {
  char text[256];
  const char *words[MOST_WORDS]; /* Those that are missing are empty. */
} Line;

/* Blanks may indent a line. */
static bool read_line(FILE *stream, Line *line) {
  if (fscanf(stream, " ") == EOF || !fgets(line->text, sizeof line->text, stream)) {
    return false;
  }
  char *rest = NULL;
  for (int n = 0; n < MOST_WORDS; n++) {
    const char *word = strtok_r(n == 0 ? line->text : NULL, " \r\n", &rest);
    line->words[n] = word ? word : "";
  }
  return true;
}

static bool begins(const Line *line, const char *word) {
  return strcmp(line->words[0], word) == 0;
}

static int size_of(const Snapshot *snapshot, const char *type) {
  if (strcmp(type, "float") != 0 && strcmp(type, "double") != 0) {
    snapshot_fail(snapshot, "has an array of the type \"%s\", and not float or double", type);
  }
  return type[0] == 'f' ? 4 : 8;
}

/* Returns where the items begin. */
static int64_t pass_over(Snapshot *snapshot, int64_t count, int size, const char *what) {
  const int64_t start = ftello(snapshot->stream);
  if (count < 0 || count > (snapshot_bytes(snapshot, snapshot->open_piece) - start) / size) {
    snapshot_fail(snapshot, "is truncated in \"%s\"", what);
  }
  fseeko(snapshot->stream, start + count * size, SEEK_SET);
  return start;
}

static void read_variable(Snapshot *snapshot, const Extent *extent, const Line *line) {
  const int width = begins(line, "VECTORS") ? 3 : 1;
  const int size = size_of(snapshot, line->words[2]);
  Line table;
  if (width == 1) {
    read_line(snapshot->stream, &table);
  }
  snapshot_set_size(snapshot, extent->nx);
  const int64_t start = pass_over(snapshot, extent->nx[0] * extent->nx[1] * extent->nx[2],
                                  width * size, line->words[1]);
  snapshot_add_column(snapshot, line->words[1], width, (Column){start, width * size, size});
}

/* Our own come first, and are the more exact. */
static void read_ruler(Snapshot *snapshot, Extent *extent, int dir, const char *const words[2]) {
  const int64_t count = strtoll(words[0], NULL, 10);
  const int size = size_of(snapshot, words[1]);
  if (dir < 0 || dir > 2 || extent->faces[dir]) {
    pass_over(snapshot, count, size, "its coordinates");
  } else {
    extent->faces[dir] = snapshot_numbers(snapshot, count, size);
    extent->face_count[dir] = count;
  }
}

static void read_item(Snapshot *snapshot, Extent *extent, const Line *line) {
  const char *const *words = line->words;
  for (int dir = 0; dir < 3; dir++) {
    const double value = strtod(words[1 + dir], NULL);
    if (begins(line, "DIMENSIONS")) {
      extent->nx[dir] = value > 1 && value < 1e12 ? (int64_t)value - 1 : 1;
    }
    extent->origin[dir] = begins(line, "ORIGIN") ? value : extent->origin[dir];
    extent->spacing[dir] = begins(line, "SPACING") ? value : extent->spacing[dir];
  }
  if (begins(line, "SCALARS") || begins(line, "VECTORS")) {
    read_variable(snapshot, extent, line);
  } else if (begins(line, "POINTS")) {
    pass_over(snapshot, strtoll(words[1], NULL, 10), 3 * size_of(snapshot, words[2]), "POINTS");
    snapshot->cartesian_vectors = true;
  } else if (words[0][0] == 'x' && strlen(words[0]) == 3) {
    read_ruler(snapshot, extent, words[0][2] == 'f' ? words[0][1] - '1' : -1, words + 2);
  } else if (words[0][0] && strcmp(words[0] + 1, "_COORDINATES") == 0) {
    read_ruler(snapshot, extent, words[0][0] - 'X', words + 1);
  } else if (begins(line, "ASCII") || begins(line, "POINT_DATA")) {
    snapshot_fail(snapshot, "has %s, and not binary cell data", words[0]);
  }
}

static Extent read_piece(Snapshot *snapshot, int piece) {
  FILE *stream = snapshot_stream(snapshot, piece);
  char title[2][512] = {"", ""};
  const char *system =
      fgets(title[0], sizeof title[0], stream) && fgets(title[1], sizeof title[1], stream)
          ? strstr(title[1], "coordinates= ")
          : NULL;
  if (system) {
    snapshot_set_coordinates(snapshot, system + strlen("coordinates= "));
  }
  Extent extent = {0};
  for (Line line; read_line(stream, &line);) {
    read_item(snapshot, &extent, &line);
  }
  snapshot_set_size(snapshot, extent.nx);
  for (int slot = 0; slot < SLOT_COUNT; slot++) {
    const Column column = snapshot_piece(snapshot, piece)->columns[slot];
    if (snapshot_has(snapshot, slot) != (column.size > 0)) {
      snapshot_fail(snapshot, "does not have the variables of %s", snapshot->path);
    }
  }
  return extent;
}

/* For ".../id0/Run.0001.vtk", the new name of another rank's file; otherwise NULL. */
static char *sibling(const char *path, int rank) {
  const char *name = strrchr(path, '/');
  const char *end = strrchr(path, '.');
  if (!name || name - path < 3 || strncmp(name - 3, "id0", 3) != 0 || !end || end - name < 7) {
    return NULL;
  }
  end -= strlen(".0001");
  return memory_format("%.*s%d%.*s-id%d%s", (int)(name - 1 - path), path, rank, (int)(end - name),
                       name, rank, end);
}

static void free_faces(const Extent *extent) {
  for (int dir = 0; dir < 3; dir++) {
    free(extent->faces[dir]);
  }
}

/* Rank 0 has the lowest corner. */
static Brick place_piece(Snapshot *snapshot, const Extent *first, const Extent *extent, int piece) {
  Brick brick = {.piece = piece};
  for (int dir = 0; dir < 3; dir++) {
    const double cells = extent->origin[dir] == first->origin[dir]
                             ? 0
                             : (extent->origin[dir] - first->origin[dir]) / first->spacing[dir];
    if (extent->faces[dir] || !(cells > -0.1 && cells < 1e9 && fabs(cells - round(cells)) < 0.1)) {
      snapshot_fail(snapshot, "cannot be joined to %s: that needs equal cells", snapshot->path);
    }
    brick.cells.lo.n[dir] = (int)round(cells);
    brick.cells.hi.n[dir] = brick.cells.lo.n[dir] + (int)extent->nx[dir];
  }
  return brick;
}

void import_vtk(Snapshot *snapshot) {
  snapshot->big_endian = true;
  const Extent first = read_piece(snapshot, 0);
  snapshot_add_whole(snapshot);
  Box all = box_of_size(snapshot->domain.nx);
  char *path = sibling(snapshot->path, 1);
  for (int rank = 1; path && access(path, F_OK) == 0; path = sibling(snapshot->path, ++rank)) {
    const Extent extent = read_piece(snapshot, snapshot_add_piece(snapshot, path));
    const Brick brick = place_piece(snapshot, &first, &extent, rank);
    buffer_append(&snapshot->bricks, &brick, sizeof brick);
    all = box_enclose(all, brick.cells);
  }
  free(path);
  snapshot_set_size(snapshot, (int64_t[]){all.hi.i, all.hi.j, all.hi.k});
  for (int dir = 0; dir < 3; dir++) {
    snapshot->domain.min.c[dir] = first.origin[dir];
    snapshot->domain.max.c[dir] = first.origin[dir] + all.hi.n[dir] * first.spacing[dir];
    if (first.face_count[dir] == all.hi.n[dir] + 1) {
      snapshot_set_faces(snapshot, dir, first.faces[dir]);
    }
  }
  free_faces(&first);
}
