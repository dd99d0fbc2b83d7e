/* The bin dumps of this code and of Athena 4.2. */
#include "import/formats.h"

#include <string.h>

void import_bin(Snapshot *snapshot, const char *kind) {
  struct {
    int32_t system, nx[3], variables, scalars, has_potential, has_grains;
  } header;
  if (fread(&header, sizeof header, 1, snapshot->stream) != 1 || header.system > -1 ||
      header.system < -COORDINATES_COUNT || header.scalars < 0 || header.scalars > 100 ||
      header.variables < header.scalars + 4 || header.variables > header.scalars + 8) {
    snapshot_fail(snapshot, "begins like a bin dump, but has no proper header");
  }
  if (!kind) {
    snapshot_fail(snapshot,
                  "is a bin dump, which does not say what it holds. Give problem/variables "
                  "as cons or prim");
  }
  snapshot_set_size(snapshot, (int64_t[]){header.nx[0], header.nx[1], header.nx[2]});
  snapshot_set_coordinates(snapshot, coordinates_name((CoordinateSystem)(-1 - header.system)));

  /* Only its length tells the precision, and whether faces follow. */
  const int64_t cells = box_volume(box_of_size(header.nx));
  const int64_t ticks = (int64_t)header.nx[0] + header.nx[1] + header.nx[2];
  const int64_t reals =
      4 + ticks + cells * (header.variables + !!header.has_potential + 4 * !!header.has_grains);
  const int64_t bytes = snapshot_bytes(snapshot, 0) - (int64_t)sizeof header;
  const int size = bytes >= 8 * reals ? 8 : 4;
  const bool has_faces = bytes == size * (reals + ticks + 3);
  if (bytes != size * reals && !has_faces) {
    snapshot_fail(snapshot, "is truncated, or is not as long as its header says");
  }
  double *numbers = snapshot_numbers(snapshot, 4 + ticks, size);
  snapshot->gamma = numbers[0] > 0 ? 1 + numbers[0] : 0;
  fseeko(snapshot->stream, (off_t)sizeof header + size * reals, SEEK_SET);
  const double *centres = numbers + 4;
  for (int dir = 0; dir < 3; centres += header.nx[dir++]) {
    snapshot_set_centres(snapshot, dir, centres[0], centres[header.nx[dir] - 1]);
    if (has_faces) {
      double *faces = snapshot_numbers(snapshot, header.nx[dir] + 1, size);
      snapshot_set_faces(snapshot, dir, faces);
      free(faces);
    }
  }
  free(numbers);
  const int of_gas = header.variables - header.scalars;
  snapshot_add_gas(
      snapshot, (GasShape){strcmp(kind, "prim") == 0, of_gas % 3 == 2, of_gas >= 7, header.scalars},
      (Column){(int64_t)sizeof header + size * (4 + ticks), size, size}, size * cells);
  snapshot_add_whole(snapshot);
}
