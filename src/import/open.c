/* Opens a snapshot in whichever format it has, and checks what that has found. */
#include "import/formats.h"

#include <string.h>

/* A file is known by its first bytes. */
static void describe(Snapshot *snapshot, const char *kind) {
  char start[9] = {0};
  const size_t held = fread(start, 1, 8, snapshot_stream(snapshot, 0));
  rewind(snapshot->stream);
  if (held < 8) {
    snapshot_fail(snapshot, "is empty, or truncated");
  } else if (strncmp(start, "\211HDF", 4) == 0) {
    import_athdf(snapshot);
  } else if (strncmp(start, "\211ATHENA", 7) == 0) {
    import_checkpoint(snapshot);
  } else if (strncmp(start, "# vtk", 5) == 0) {
    import_vtk(snapshot);
  } else if (strncmp(start, "# Nx1", 5) == 0) {
    import_tab(snapshot);
  } else if (strncmp(start + 1, "\377\377\377", 3) == 0) {
    import_bin(snapshot, kind);
  } else {
    snapshot_fail(snapshot,
                  "is not a checkpoint of this code, nor a cons or prim dump in athdf, vtk, "
                  "bin or tab");
  }
}

static void complete_domain(Snapshot *snapshot) {
  Domain *domain = &snapshot->domain;
  domain->curved = domain->coordinates != COORDINATES_CARTESIAN;
  for (int dir = 0; dir < 3; dir++) {
    domain->length.c[dir] = domain->max.c[dir] - domain->min.c[dir];
    domain->dx.c[dir] = domain->length.c[dir] / domain->nx[dir];
    domain->stretch[dir] = dir < domain->ndim ? domain->stretch[dir] : 0;
    domain->curved |= domain->stretch[dir] != 0;
    if (dir < domain->ndim && !(isfinite(domain->length.c[dir]) && domain->dx.c[dir] > 0 &&
                                fabs(domain->stretch[dir]) <= 31)) {
      snapshot_fail(snapshot,
                    "has no proper grid along x%d: it runs from %g to %g, in a ratio of %g",
                    dir + 1, domain->min.c[dir], domain->max.c[dir],
                    exp(domain->stretch[dir] / domain->nx[dir]));
    }
  }
}

Snapshot snapshot_open(const char *path, const char *kind) {
  Snapshot snapshot = {.path = path};
  snapshot_add_piece(&snapshot, memory_format("%s", path));
  describe(&snapshot, kind);
  snapshot_stream(&snapshot, 0);
  complete_domain(&snapshot);
  double share = 0;
  for (const Brick *brick = snapshot_bricks(&snapshot); brick < snapshot_bricks_end(&snapshot);
       brick++) {
    share += ldexp((double)box_volume(brick->cells), -snapshot.domain.ndim * brick->level);
  }
  share /= (double)box_volume(box_of_size(snapshot.domain.nx));
  if (fabs(share - 1) > 1e-12) {
    snapshot_fail(&snapshot, "has cells for %.4g of its grid. Is it a slice, or is a part missing?",
                  share);
  }
  return snapshot;
}

void snapshot_close(Snapshot *snapshot) {
  if (snapshot->close) {
    snapshot->close(snapshot);
  }
  if (snapshot->stream) {
    fclose(snapshot->stream);
  }
  for (size_t n = 0; n < snapshot->pieces.size / sizeof(Piece); n++) {
    free(snapshot_piece(snapshot, (int)n)->path);
  }
  free(snapshot->pieces.bytes);
  free(snapshot->bricks.bytes);
  free(snapshot->own);
  input_free(snapshot->parameters);
  *snapshot = (Snapshot){0};
}
