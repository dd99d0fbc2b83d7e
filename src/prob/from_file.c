/* The state in a dump or a checkpoint of any grid, or in arrays from Python. */
#include "import/import.h"
#include "input/table.h"
#include "prob/problem.h"

typedef struct {
  const char *file, *variables;
  const Settings *settings;
  Snapshot snapshot;
  ImportReport report;
} FromFile;

static const Key keys[] = {
    KEY(FromFile, file, KEY_REQUIRED, KEY_ANY,
        "A checkpoint, a dump, or a file of athena.write_start(). A path in an input file starts "
        "from that file's folder"),
    KEY(FromFile, variables, KEY_OPTIONAL, "cons|prim", "What a bin dump holds"),
    KEY_END,
};

/* The ranks read the file together, once all grids are there. Until then any gas will do. */
static void fill(const void *data, GridS *grid, Box cells, double time) {
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    state_write(grid_cell(grid, c), state_conserved(grid->gas, (Primitive){.d = 1, .p = 1}));
  }
}

static void read_state(void *data, Mesh *mesh) {
  FromFile *self = data;
  self->report = import_state(&self->snapshot, mesh, self->settings);
}

static void report(void *data, Mesh *mesh) {
  FromFile *self = data;
  if (self->report.field_change > 0.1) {
    error_warn(
        "to have no divergence, the field of %s had to change by up to %.0f%% of its largest "
        "value. Does it suit the sides, and is it resolved?",
        self->file, 100 * self->report.field_change);
  }
  if (self->report.cold_cells > 0) {
    error_warn("in %.0f cells the gas of %s is so cold that the changes in its kinetic and "
               "magnetic energy have "
               "halved its pressure. All others lose %.2g%% of their heat%s%s",
               self->report.cold_cells, self->file, 100 * fmin(self->report.heat_change, 0.5),
               self->report.heat_change > 0.5 ? ", and the total energy still rises" : "",
               HAS_FIELD && !snapshot_has(&self->snapshot, SLOT_LOWER)
                   ? ". A checkpoint would keep the field better"
                   : "");
  }
  snapshot_close(&self->snapshot);
}

/* A restart does not need the file. */
static void setup(void *data, const Setup *setup) {
  FromFile *self = data;
  table_locate(setup->input, (TableKey){"problem", "file", "snapshot"}, &self->file);
  if (!*self->file) {
    input_fail(setup->input, "problem", "file", "is empty");
  }
  if (!setup->restarts) {
    self->settings = setup->settings;
    self->snapshot = snapshot_open(self->file, self->variables);
    import_check(&self->snapshot, setup->settings, setup->input);
    setup->problem->after_initial = read_state;
    setup->problem->before_loop = report;
  }
}

static void release(void *data) {
  snapshot_close(&((FromFile *)data)->snapshot);
}

const Problem THIS_PROBLEM = {
    .summary = "The state in a file, moved onto this grid",
    .keys = keys,
    .data_size = sizeof(FromFile),
    .setup = setup,
    .initial = {.fill = fill},
    .release = release,
    .habits = {.fills_as_stored = true},
    .reads_own_blocks = true,
};
