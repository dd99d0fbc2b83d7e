/* Our checkpoints, from any build, and the files of athena.write_start(), which have their form. */
#include "checkpoint/checkpoint.h"

#include "checkpoint/checkpoint_tree.h"
#include "import/formats.h"
#include "input/keys.h"

#include <string.h>

typedef struct {
  const char *gas, *eos, *coordinates, *variables;
  int nscalars;
  int64_t nx[3];
  int block_nx[3];
  double min[3], max[3], stretch[3];
} Layout;

#define AXIS_KEYS(n)                                                                               \
  KEY_NAMED("Nx" #n, Layout, nx[(n)-1], KEY_REQUIRED, KEY_ANY, ""),                                \
      KEY_NAMED("block_nx" #n, Layout, block_nx[(n)-1], KEY_OPTIONAL, "[0, 1e5]", ""),             \
      KEY_NAMED("stretch" #n, Layout, stretch[(n)-1], "0", KEY_ANY, ""),                           \
      KEY_NAMED("x" #n "min", Layout, min[(n)-1], KEY_REQUIRED, KEY_ANY, ""),                      \
      KEY_NAMED("x" #n "max", Layout, max[(n)-1], KEY_REQUIRED, KEY_ANY, "")

static const Key layout_keys[] = {
    KEY(Layout, gas, KEY_REQUIRED, "hydro|mhd", ""),
    KEY(Layout, eos, KEY_REQUIRED, "adiabatic|isothermal|relativistic", ""),
    KEY(Layout, coordinates, "cartesian", KEY_ANY, ""),
    KEY(Layout, variables, "cons", "cons|prim", ""),
    KEY(Layout, nscalars, KEY_REQUIRED, "[0, 100]", ""),
    AXIS_KEYS(1),
    AXIS_KEYS(2),
    AXIS_KEYS(3),
    KEY_END,
};

/* Notes the variables of the cells, which begin at `offset`. Returns the bytes of one cell. */
static int add_cells(Snapshot *snapshot, const Layout *layout, int64_t offset) {
  const bool primitive = layout->variables[0] == 'p';
  const bool has_energy = layout->eos[0] != 'i';
  const bool has_field = layout->gas[0] == 'm';
  const int stride = 8 * (4 + has_energy + 3 * has_field + layout->nscalars);
  snapshot_add_gas(snapshot, (GasShape){primitive, has_energy, has_field, layout->nscalars},
                   (Column){offset, stride, 8}, 8);
  return stride;
}

/* Returns their bytes. */
static int64_t add_faces(Snapshot *snapshot, int dir, Box cells, int64_t offset) {
  Column *columns = snapshot_piece(snapshot, 0)->columns;
  columns[SLOT_LOWER + dir] = columns[SLOT_UPPER + dir] = (Column){offset, 8, 8};
  return 8 * box_volume(box_extend(cells, dir, 0, dir < snapshot->domain.ndim));
}

static void check_size(const Snapshot *snapshot, Section section, double bytes) {
  if ((double)section.size != bytes) {
    snapshot_fail(snapshot, "has a section \"%.16s\" that does not fit its grid", section.name);
  }
}

static void add_grid(Snapshot *snapshot, const Archive *archive, const Layout *layout) {
  const Box all = box_of_size(snapshot->domain.nx);
  const Section cells = archive_find(archive, "cells");
  check_size(snapshot, cells, (double)box_volume(all) * add_cells(snapshot, layout, cells.offset));
  for (int dir = 0; dir < 3 && archive_has(archive, "faces1"); dir++) {
    const Section faces =
        archive_find(archive, (char[]){'f', 'a', 'c', 'e', 's', (char)('1' + dir), 0});
    check_size(snapshot, faces, (double)add_faces(snapshot, dir, all, faces.offset));
  }
  snapshot_add_whole(snapshot);
}

static void add_leaves(Snapshot *snapshot, const Archive *archive, const Layout *layout) {
  const Section leaves = archive_find(archive, "leaves");
  const Section data = archive_find(archive, "leaf_data");
  const Box cells = box_of_size(layout->block_nx);
  LeafRecord record;
  const int64_t count = leaves.size / (int64_t)sizeof record;
  int64_t size = 0;
  for (int dir = 0; dir < 3 && layout->gas[0] == 'm'; dir++) {
    size += add_faces(snapshot, dir, cells, size);
  }
  size += box_volume(cells) * add_cells(snapshot, layout, size);
  check_size(snapshot, data, (double)size * (double)count);
  for (int64_t n = 0; n < count; n++) {
    archive_read(archive, leaves.offset + n * (int64_t)sizeof record, &record, sizeof record);
    snapshot_add_block(snapshot, record.level, record.place, layout->block_nx,
                       data.offset + n * size);
  }
}

void import_checkpoint(Snapshot *snapshot) {
  Archive archive;
  const char *fault = archive_open(&archive, comm_world(), snapshot->path);
  if (fault) {
    snapshot_fail(snapshot, "%s", fault);
  }
  Input *state = checkpoint_text(&archive, "state");
  Layout layout = {0};
  keys_read(state, "state", layout_keys, &layout);
  snapshot_set_size(snapshot, layout.nx);
  snapshot_set_coordinates(snapshot, layout.coordinates);
  memcpy(snapshot->domain.min.c, layout.min, sizeof layout.min);
  memcpy(snapshot->domain.max.c, layout.max, sizeof layout.max);
  memcpy(snapshot->domain.stretch, layout.stretch, sizeof layout.stretch);
  (archive_has(&archive, "leaves") ? add_leaves : add_grid)(snapshot, &archive, &layout);
  if (archive_has(&archive, "parameters")) {
    snapshot->parameters = checkpoint_text(&archive, "parameters");
    snapshot->gamma = input_number(snapshot->parameters, "problem", "gamma");
    snapshot->time = input_number(state, "state", "time");
    snapshot->relativistic = layout.eos[0] == 'r' ? 1 : -1;
  }
  input_free(state);
  archive_close(&archive);
}
