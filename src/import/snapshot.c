/* What the formats share in describing a snapshot. */
#include "base/error.h"
#include "import/formats.h"
#include "input/refinement.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_CELLS = 1000000000 }; /* Along a direction, on any level. */

/* A vector's name may end in its direction, and a scalar's in its number. */
static const struct {
  const char *stem;
  int slot;
  bool is_primitive;
} names[] = {
    {"d", SLOT_D, false},
    {"density", SLOT_D, false},
    {"dens", SLOT_D, false},
    {"rho", SLOT_D, false},
    {"M", SLOT_M, false},
    {"momentum", SLOT_M, false},
    {"mom", SLOT_M, false},
    {"V", SLOT_M, true},
    {"velocity", SLOT_M, true},
    {"vel", SLOT_M, true},
    {"E", SLOT_E, false},
    {"total_energy", SLOT_E, false},
    {"Etot", SLOT_E, false},
    {"P", SLOT_E, true},
    {"pressure", SLOT_E, true},
    {"press", SLOT_E, true},
    {"B", SLOT_B, false},
    {"Bcc", SLOT_B, false},
    {"cell_centered_B", SLOT_B, false},
    {"s", SLOT_S, false},
    {"scalar", SLOT_S, false},
    {"r", SLOT_S, true},
    {"specific_scalar", SLOT_S, true},
};

void snapshot_fail(const Snapshot *snapshot, const char *format, ...) {
  Buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  error_all("%s %s", snapshot_piece(snapshot, snapshot->open_piece)->path, text.bytes);
}

int snapshot_add_piece(Snapshot *snapshot, char *path) {
  buffer_append(&snapshot->pieces, &(Piece){.path = path}, sizeof(Piece));
  return (int)(snapshot->pieces.size / sizeof(Piece)) - 1;
}

FILE *snapshot_stream(Snapshot *snapshot, int piece) {
  if (snapshot->stream && snapshot->open_piece == piece) {
    return snapshot->stream;
  }
  if (snapshot->stream) {
    fclose(snapshot->stream);
  }
  const char *path = snapshot_piece(snapshot, piece)->path;
  struct stat status;
  snapshot->open_piece = piece;
  if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
    snapshot_fail(snapshot, "is not a file");
  }
  snapshot->stream = fopen(path, "rb");
  if (!snapshot->stream) {
    snapshot_fail(snapshot, "cannot be read: %s", strerror(errno));
  }
  return snapshot->stream;
}

int64_t snapshot_bytes(Snapshot *snapshot, int piece) {
  struct stat status;
  return fstat(fileno(snapshot_stream(snapshot, piece)), &status) == 0 ? status.st_size : 0;
}

void snapshot_add_column(Snapshot *snapshot, const char *name, int count, Column column) {
  Column *columns = snapshot_piece(snapshot, snapshot->open_piece)->columns;
  const size_t length = strcspn(name, "0123456789[");
  const long number = strtol(name + length + (name[length] == '['), NULL, 10);
  for (int n = 0; n < COUNT_OF(names); n++) {
    const int slot = names[n].slot;
    const bool is_vector = slot == SLOT_M || slot == SLOT_B;
    const int width = is_vector ? 3 : slot == SLOT_S ? NSCALARS : 1;
    const long first = number - (is_vector && count == 1 && number >= 0);
    const bool matches =
        strlen(names[n].stem) == length && strncmp(names[n].stem, name, length) == 0;
    snapshot->has_more_scalars |= matches && slot == SLOT_S && first >= NSCALARS;
    if (!matches || first < 0 || first > width - count || columns[slot + first].size > 0) {
      continue;
    }
    for (int part = 0; part < count; part++, column.offset += column.size) {
      columns[slot + first + part] = column;
      snapshot->is_primitive[slot + first + part] = names[n].is_primitive;
    }
  }
}

void snapshot_add_gas(Snapshot *snapshot, GasShape shape, Column first, int64_t step) {
  snapshot->has_more_scalars = shape.scalars > NSCALARS;
  for (int slot = 0; slot < SLOT_COUNT && slot < SLOT_S + shape.scalars; slot++) {
    const bool is_field = slot >= SLOT_B && slot < SLOT_S;
    if (is_field ? shape.has_field && slot < SLOT_LOWER : slot != SLOT_E || shape.has_energy) {
      snapshot_piece(snapshot, 0)->columns[slot] = first;
      snapshot->is_primitive[slot] = shape.is_primitive;
      first.offset += step;
    }
  }
}

void snapshot_set_size(Snapshot *snapshot, const int64_t nx[3]) {
  Domain *domain = &snapshot->domain;
  domain->ndim = nx[2] > 1 ? 3 : nx[1] > 1 ? 2 : 1;
  for (int dir = 0; dir < 3; dir++) {
    if (nx[dir] < 1 + (dir < domain->ndim) || nx[dir] > MOST_CELLS ||
        (double)nx[0] * (double)nx[1] * (double)nx[2] > 1e15) {
      snapshot_fail(snapshot, "has a shape that no grid has: %lld x %lld x %lld cells",
                    (long long)nx[0], (long long)nx[1], (long long)nx[2]);
    }
    domain->nx[dir] = (int)nx[dir];
  }
}

void snapshot_set_coordinates(Snapshot *snapshot, const char *name) {
  snapshot->names_coordinates = true;
  for (CoordinateSystem system = 0; system < COORDINATES_COUNT; system++) {
    if (strncmp(name, coordinates_name(system), strlen(coordinates_name(system))) == 0) {
      snapshot->domain.coordinates = system;
      return;
    }
  }
  snapshot_fail(snapshot, "is in coordinates that this athena lacks: %.32s", name);
}

void snapshot_set_faces(Snapshot *snapshot, int dir, const double *faces) {
  Domain *domain = &snapshot->domain;
  const int nx = domain->nx[dir];
  domain->min.c[dir] = faces[0];
  domain->max.c[dir] = faces[nx];
  domain->length.c[dir] = faces[nx] - faces[0];
  domain->dx.c[dir] = domain->length.c[dir] / nx;
  if (nx == 1) {
    return;
  }
  const int half = nx / 2; /* Long stretches, since the faces may have few digits. */
  const double slack = 3e-7 * (fabs(faces[0]) + fabs(faces[nx]));
  const double lower = faces[half] - faces[0];
  const double upper = faces[nx] - faces[nx - half];
  domain->stretch[dir] = fabs(upper - lower) <= slack ? 0 : nx * log(upper / lower) / (nx - half);
  for (int n = 1; n < nx; n++) {
    if (!(fabs(faces[n] - domain_coordinate(domain, dir, n)) <= 4 * slack)) {
      snapshot_fail(snapshot,
                    "has cells along x%d whose widths are neither equal nor in a fixed "
                    "ratio",
                    dir + 1);
    }
  }
}

void snapshot_set_centres(Snapshot *snapshot, int dir, double first, double last) {
  Domain *domain = &snapshot->domain;
  const double half = domain->nx[dir] > 1 ? 0.5 * (last - first) / (domain->nx[dir] - 1) : 0;
  domain->min.c[dir] = first - half;
  domain->max.c[dir] = last + half;
}

void snapshot_add_whole(Snapshot *snapshot) {
  snapshot_add_block(snapshot, 0, (int64_t[3]){0}, snapshot->domain.nx, 0);
}

void snapshot_add_block(Snapshot *snapshot, int64_t level, const int64_t place[3],
                        const int size[3], int64_t start) {
  const Domain *domain = &snapshot->domain;
  Brick brick = {.level = (int)level, .start = start};
  for (int dir = 0; dir < 3; dir++) {
    const int64_t cells = level < 0 || level > MAX_LEVEL ? 0
                          : dir < domain->ndim           ? (int64_t)domain->nx[dir] << level
                                                         : 1;
    if (size[dir] < 1 || cells > MOST_CELLS || place[dir] < 0 || place[dir] >= cells / size[dir]) {
      snapshot_fail(snapshot,
                    "has a block that does not lie in its grid. Does it hold ghost cells?");
    }
    brick.cells.lo.n[dir] = (int)place[dir] * size[dir];
    brick.cells.hi.n[dir] = brick.cells.lo.n[dir] + size[dir];
  }
  buffer_append(&snapshot->bricks, &brick, sizeof brick);
}
