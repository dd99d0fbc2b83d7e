/* Reads the values of a snapshot. */
#include "checkpoint/archive.h"
#include "geometry/metric.h"
#include "import/formats.h"

#include <string.h>

static double decode(const unsigned char *bytes, int size, bool big_endian) {
  uint64_t bits = 0;
  for (int n = 0; n < size && big_endian; n++) {
    bits = bits << 8 | bytes[n];
  }
  if (size == 4) {
    float value = 0;
    memcpy(&value, big_endian ? (const void *)&(uint32_t){(uint32_t)bits} : bytes, sizeof value);
    return value;
  }
  double value = 0;
  memcpy(&value, big_endian ? (const void *)&bits : bytes, sizeof value);
  return value;
}

double *snapshot_numbers(Snapshot *snapshot, int64_t count, int size) {
  if (count < 1 || count > snapshot_bytes(snapshot, snapshot->open_piece) / size) {
    snapshot_fail(snapshot, "is truncated");
  }
  double *numbers = memory_allocate((size_t)count, sizeof *numbers);
  for (int64_t n = 0; n < count; n++) {
    unsigned char bytes[8];
    if (fread(bytes, (size_t)size, 1, snapshot->stream) != 1) {
      snapshot_fail(snapshot, "is truncated");
    }
    numbers[n] = decode(bytes, size, snapshot->big_endian);
  }
  return numbers;
}

/* The bytes that were read last. Variables that are interleaved share them. */
typedef struct {
  Buffer bytes;
  int64_t from;
} Held;

static const unsigned char *fetch(const Archive *file, Held *held, int64_t from, Column column,
                                  int count) {
  const int64_t to = from + (int64_t)column.stride * (count - 1) + column.size;
  if (!held->bytes.bytes || from < held->from || to > held->from + (int64_t)held->bytes.size) {
    const size_t size = (size_t)column.stride * count;
    held->bytes.size = 0;
    held->from = from;
    archive_read(file, from, buffer_extend(&held->bytes, size), size);
  }
  return (const unsigned char *)held->bytes.bytes + (from - held->from);
}

static void read_arrays(Snapshot *snapshot, const Brick *brick, Box cells, double *values) {
  const Piece *piece = snapshot_piece(snapshot, brick->piece);
  const Archive file = {.path = piece->path,
                        .descriptor = fileno(snapshot_stream(snapshot, brick->piece))};
  const int count = box_size(cells, 0);
  const Box rows = box_row_starts(cells);
  Held held[2] = {0}; /* Of the faces, and of the cells. */
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    for (int slot = 0; slot < SLOT_COUNT; slot++) {
      const Column column = piece->columns[slot];
      if (column.size == 0) {
        continue;
      }
      const int dir = slot >= SLOT_LOWER && slot < SLOT_S ? (slot - SLOT_LOWER) % 3 : 3;
      const bool is_staggered = dir < snapshot->domain.ndim;
      const int64_t item = is_staggered ? box_offset(box_extend(brick->cells, dir, 0, 1),
                                                     index_step(c, dir, slot >= SLOT_UPPER))
                                        : box_offset(brick->cells, c);
      const unsigned char *bytes =
          fetch(&file, &held[dir == 3], brick->start + column.offset + column.stride * item, column,
                count);
      for (int i = 0; i < count; i++, bytes += column.stride) {
        values[(box_offset(cells, c) + i) * SLOT_COUNT + slot] =
            decode(bytes, column.size, snapshot->big_endian);
      }
    }
  }
  free(held[0].bytes.bytes);
  free(held[1].bytes.bytes);
}

static void turn_vectors(const Domain *domain, Box cells, double *values) {
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c), values += SLOT_COUNT) {
    Vector x;
    for (int dir = 0; dir < 3; dir++) {
      x.c[dir] = metric_of_cell(domain, dir, c.n[dir]).centre;
    }
    const LocalBasis basis = coordinates_basis(domain->coordinates, x);
    for (double *v = values + SLOT_M; v <= values + SLOT_B; v += SLOT_B - SLOT_M) {
      memcpy(v, coordinates_project(&basis, vector_make(v[0], v[1], v[2])).c, 3 * sizeof *v);
    }
  }
}

void snapshot_read(Snapshot *snapshot, const Brick *brick, Box cells, double *values) {
  memset(values, 0, sizeof *values * SLOT_COUNT * (size_t)box_volume(cells));
  (snapshot->read ? snapshot->read : read_arrays)(snapshot, brick, cells, values);
  if (snapshot->cartesian_vectors) {
    turn_vectors(&snapshot->domain, cells, values);
  }
}
