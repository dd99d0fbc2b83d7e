#include "output/series.h"

#include "input/number.h"
#include "input/text.h"

#include <string.h>

#if ATHENA_PNG
#define PNG_WRITER picture_write_png
#else
#define PNG_WRITER NULL
#endif
#if ATHENA_HDF5
#define HDF5_WRITER hdf5_write
#define HDF5_ROLL_WRITER roll_write_hdf5
#else
#define HDF5_WRITER NULL
#define HDF5_ROLL_WRITER NULL
#endif

static const Format formats[] = {
    {"hst", "hst", history_write, TAKES_CONS, .whole = true, .uses = USES_DAT_FMT,
     .is_table = true},
    {"rst", "rst", NULL, TAKES_CONS, .whole = true},
    {"tab", "tab", tab_write, TAKES_STATE | TAKES_VARIABLE, .least_axes = 1, .most_axes = 3,
     .uses = USES_REGION | USES_DAT_FMT, .write_roll = roll_write_tab},
    {"bin", "bin", bin_write, TAKES_STATE, .uses = USES_REGION},
    {"vtk", "vtk", vtk_write, TAKES_STATE | TAKES_VARIABLE, .least_axes = 2, .most_axes = 3,
     .uses = USES_REGION | USES_PRECISION, .write_roll = roll_write_vtk},
    {"hdf5", "athdf", HDF5_WRITER, TAKES_STATE, .whole = true,
     .package = ATHENA_MPI ? "libhdf5-mpich-dev" : "libhdf5-dev",
     .uses = USES_PRECISION | USES_XDMF, .write_roll = HDF5_ROLL_WRITER},
    {"png", "png", PNG_WRITER, TAKES_VARIABLE, 2, 2, .package = "libpng-dev",
     .uses = USES_REGION | USES_LIMITS | USES_PALETTE},
    {"ppm", "ppm", picture_write_ppm, TAKES_VARIABLE, .least_axes = 2, .most_axes = 2,
     .uses = USES_REGION | USES_LIMITS | USES_PALETTE},
    {"pgm", "pgm", picture_write_pgm, TAKES_VARIABLE, .least_axes = 2, .most_axes = 2,
     .uses = USES_REGION | USES_LIMITS},
    {"pdf", "prb", pdf_write, TAKES_VARIABLE, .whole = true, .uses = USES_REGION | USES_DAT_FMT},
};

/* The keys that an output may have no use for, and the reason to give. */
static const struct {
  unsigned use;
  const char *names[3], *reason;
} special_keys[] = {
    {USES_DAT_FMT, {"dat_fmt"}, "only hst, tab and pdf print numbers"},
    {USES_PRECISION, {"precision"}, "only vtk and hdf5 have a choice of precision"},
    {USES_XDMF, {"xdmf"}, "only hdf5 has an XDMF file"},
    {USES_LIMITS, {"dmin", "dmax"}, "only png, ppm and pgm have a colour scale"},
    {USES_PALETTE, {"palette"}, "only png and ppm have colours"},
    {USES_REGION, {"level", "domain"}, "hst, rst and hdf5 always cover every level and domain"},
    {USES_ID, {"id"}, "only the files of one variable have it in their names"},
    {USES_SLICE, {"x1", "x2", "x3"}, "only one variable in tab, vtk or a picture can be sliced"},
};

const Key series_keys[] = {
    KEY(SeriesSettings, out_fmt, KEY_OPTIONAL, KEY_ANY,
        "One of the [formats](users-guide.md#outputs). Without it or `name`, the block is "
        "skipped"),
    KEY(SeriesSettings, out, "cons", KEY_ANY,
        "cons, prim, one variable, or the particles tracers, dust or bodies"),
    KEY(SeriesSettings, dt, KEY_OPTIONAL, "[0, inf)",
        "Time between files. Required without `dcycle`"),
    KEY(SeriesSettings, dcycle, KEY_OPTIONAL, "[0, inf)", "Cycles between files"),
    KEY(SeriesSettings, time, KEY_OPTIONAL, KEY_ANY, "When the next file is due; left out, now"),
    KEY(SeriesSettings, num, "0", "[0, 1e9]", "The number of the next file"),
    KEY(SeriesSettings, id, KEY_OPTIONAL, KEY_ANY,
        "A tag in the names of one variable's files; left out, `out<N>`"),
    KEY(SeriesSettings, dat_fmt, KEY_OPTIONAL, KEY_ANY,
        "How hst, tab and pdf print a number, such as `%.15e`"),
    KEY(SeriesSettings, precision, KEY_OPTIONAL, "single|double",
        "Of vtk and hdf5; left out, single"),
    KEY(SeriesSettings, xdmf, "1", "[0, 1]",
        "0: hdf5 leaves out the XDMF file, which only ParaView and VisIt need"),
    KEY_NAMED("x1", SeriesSettings, slice[0], KEY_OPTIONAL, KEY_ANY,
              "For one variable: slice at `a`, or average over `a:b`, `a:`, `:b` or `:`"),
    KEY_NAMED("x2", SeriesSettings, slice[1], KEY_OPTIONAL, KEY_ANY, "The same along x2"),
    KEY_NAMED("x3", SeriesSettings, slice[2], KEY_OPTIONAL, KEY_ANY, "The same along x3"),
    KEY(SeriesSettings, dmin, KEY_OPTIONAL, KEY_ANY,
        "The bottom of the colour scale; left out, each picture's least value"),
    KEY(SeriesSettings, dmax, KEY_OPTIONAL, KEY_ANY, "Its top"),
    KEY(SeriesSettings, palette, KEY_OPTIONAL, PALETTE_NAMES,
        "Left out, uniform for png and rainbow for ppm"),
    KEY(SeriesSettings, usr_expr_flag, KEY_OPTIONAL, KEY_ANY,
        "Not 0: look for `out` only among the problem's variables"),
    KEY(SeriesSettings, name, KEY_OPTIONAL, KEY_ANY, "One of the problem's own writers"),
    KEY(SeriesSettings, level, "-1", "[-1, inf)",
        "Write just the `<domainN>` blocks of this level, or if there are none, the whole mesh on "
        "this level. -1: level 0 and all those blocks"),
    KEY(SeriesSettings, domain, "-1", "[-1, inf)",
        "Write just this one of a level's domains, counted from 0"),
    KEY_END,
};

bool series_is(const Series *series, const char *format) {
  return series->format && strcmp(series->format->name, format) == 0;
}

/* The text goes to printf, so it must hold just one conversion, and that of a double. */
static bool is_real_format(const char *text) {
  int conversions = 0;
  for (text = strchr(text, '%'); text; text = strchr(text + 1, '%')) {
    if (*++text == '%') {
      continue;
    }
    text += strspn(text, "-+ 0#");
    const size_t width = strspn(text, "0123456789");
    text += width;
    const size_t digits = *text == '.' ? strspn(++text, "0123456789") : 0;
    text += digits;
    text += *text == 'l';
    if (width > 2 || digits > 2 || !*text || !strchr("eEfFgGaA", *text)) {
      return false;
    }
    conversions++;
  }
  return conversions == 1;
}

static void choose_format(Series *series, Input *input, const OutputHooks *hooks) {
  const SeriesSettings *keys = &series->keys;
  for (const Writer *writer = hooks->writers; keys->name && writer && writer->name; writer++) {
    if (strcmp(writer->name, keys->name) == 0) {
      series->writer =
          (Writer){writer->name, writer->write, writer->data ? writer->data : hooks->data};
      return;
    }
  }
  if (keys->name) {
    input_fail(input, series->name, "name", "the problem has no writer of this name");
  }
  Entry *entry = input_find(input, series->name, "out_fmt");
  for (int n = 0; entry && n < COUNT_OF(formats); n++) {
    series->format =
        strcmp(formats[n].name, text_lower(entry->value)) == 0 ? &formats[n] : series->format;
  }
  for (const Format *more = hooks->extension ? hooks->extension->formats : NULL;
       entry && more && more->name; more++) {
    series->format = strcmp(more->name, entry->value) == 0 ? more : series->format;
  }
  if (!series->format) {
    Buffer names = {0};
    for (int n = 0; n < COUNT_OF(formats); n++) {
      buffer_printf(&names, "%s%s", n > 0 ? ", " : "", formats[n].name);
    }
    input_fail(input, series->name, "out_fmt", "must be one of %s", names.bytes);
  }
  if (!series->format->write && series->format->package) {
    input_fail(input, series->name, "out_fmt",
               "this athena was built without it. Install %s and configure again",
               series->format->package);
  }
}

static bool choose_quantity(Series *series, const Input *input, const OutputHooks *hooks) {
  const char *out = series->keys.out;
  for (int n = 0; n < hooks->roll_count; n++) {
    series->roll = strcmp(hooks->rolls[n].name, out) == 0 ? &hooks->rolls[n] : series->roll;
  }
  if (series->roll && !series->format->write_roll) {
    input_fail(input, series->name, "out", "particles need out_fmt = tab, vtk or hdf5");
  }
  if (series->roll) {
    return true;
  }
  if (!(!series->keys.usr_expr_flag && quantity_find(out, &series->quantity)) &&
      !quantity_find_own(hooks->variables, hooks->data, out, &series->quantity)) {
    char *names = quantity_names(hooks->variables);
    input_warn(input, series->name, "out", "this output is skipped. The variables are %s", names);
    free(names);
    return false;
  }
  const unsigned kind = series->quantity.width == 1                   ? TAKES_VARIABLE
                        : series->quantity.kind == QUANTITY_CONSERVED ? TAKES_CONS
                                                                      : TAKES_PRIM;
  const unsigned takes = series->format->takes;
  if (!(takes & kind)) {
    input_fail(input, series->name, "out", "does not suit out_fmt = %s, which takes %s",
               series->format->name,
               takes == TAKES_VARIABLE ? "one variable, such as d"
               : takes == TAKES_CONS   ? "cons"
                                       : "cons or prim");
  }
  return true;
}

/* The cell that holds one end of a slice, or `otherwise` if the end is left out. */
static int slice_end(const Series *series, const Input *input, const Domain *domain, int dir,
                     char *text, int otherwise) {
  const char key[] = {'x', (char)('1' + dir), '\0'};
  if (!*text_trim(text)) {
    return otherwise;
  }
  Vector x = domain->min;
  if (number_real(text_trim(text), &x.c[dir])) {
    input_fail(input, series->name, key, "must be a, a:b, a:, :b or just :, with numbers a and b");
  }
  if (dir < domain->ndim && (x.c[dir] < domain->min.c[dir] || x.c[dir] > domain->max.c[dir])) {
    /* A range may overshoot, but not miss. */
    const bool below = x.c[dir] < domain->min.c[dir];
    return below ? -1 : domain->nx[dir];
  }
  return int_min(domain_cell_at(domain, x).n[dir], domain->nx[dir] - 1);
}

static void choose_slice(Series *series, const Input *input, const Domain *domain) {
  int axes = domain->ndim;
  for (int dir = 0; dir < 3; dir++) {
    const char key[] = {'x', (char)('1' + dir), '\0'};
    if (!series->keys.slice[dir] || !*series->keys.slice[dir]) {
      continue;
    }
    char *text = memory_format("%s", series->keys.slice[dir]);
    char *colon = strchr(text, ':');
    if (colon) {
      *colon = '\0';
    }
    const int first = slice_end(series, input, domain, dir, text, 0);
    const int last =
        colon ? slice_end(series, input, domain, dir, colon + 1, domain->nx[dir] - 1) : first;
    free(text);
    series->slice =
        box_slab(series->slice, dir, int_max(first, 0), int_min(last + 1, domain->nx[dir]));
    series->averaged[dir] = true;
    axes -= dir < domain->ndim;
    if (box_size(series->slice, dir) == 0) {
      input_fail(input, series->name, key, "holds no cell: %s runs from %g to %g", key,
                 domain->min.c[dir], domain->max.c[dir]);
    }
  }
  const Format *format = series->format;
  if (axes < format->least_axes || axes > format->most_axes) {
    input_fail(input, series->name, "out_fmt", "needs %s %d axes, and has %d%s",
               axes < format->least_axes ? "at least" : "at most",
               axes < format->least_axes ? format->least_axes : format->most_axes, axes,
               axes > format->most_axes ? ". Remove one with a slice, such as x3 = 0" : "");
  }
}

static void check_texts(const Series *series, const Input *input) {
  const SeriesSettings *keys = &series->keys;
  if (isnan(keys->dt) && keys->dcycle == 0) {
    input_fail(input, series->name, "dt", "is missing. It is: the time between files");
  }
  if (keys->dat_fmt && !is_real_format(keys->dat_fmt)) {
    input_fail(input, series->name, "dat_fmt",
               "must hold one conversion of a real number, such as %%12.5e, under 100 wide");
  }
  if (keys->id && (!*keys->id || strchr(keys->id, '/') || strlen(keys->id) > 64)) {
    input_fail(input, series->name, "id", "must be a name of 1 to 64 bytes without a /");
  }
}

static bool can_be_sliced(const Series *series) {
  return series->format && series->id && !series->roll && series->format->most_axes > 0;
}

/* A key that just repeats its default, as in an input copied from a log, asks for nothing. */
static bool is_asked_for(const Series *series, const Input *input, const char *name) {
  const Entry *entry = input_peek(input, series->name, name);
  const Key *key = series_keys;
  while (strcmp(key->name, name) != 0) {
    key++;
  }
  return entry && entry->kind == ENTRY_GIVEN && strcmp(entry->value, key->fallback) != 0;
}

static void warn_of_ignored_keys(const Series *series, const Input *input) {
  const unsigned uses =
      series->format->uses | (series->id ? USES_ID : 0) | (can_be_sliced(series) ? USES_SLICE : 0);
  for (int row = 0; row < COUNT_OF(special_keys); row++) {
    for (int n = 0; n < COUNT_OF(special_keys[row].names); n++) {
      const char *name = special_keys[row].names[n];
      if (name && !(uses & special_keys[row].use) && is_asked_for(series, input, name)) {
        input_warn(input, series->name, name, "is ignored: %s", special_keys[row].reason);
      }
    }
  }
}

bool series_read(Series *series, Input *input, int block, const OutputHooks *hooks) {
  *series = (Series){.block = block, .least_ever = INFINITY, .most_ever = -INFINITY};
  const SeriesSettings *keys = &series->keys;
  snprintf(series->name, sizeof series->name, "output%d", block);
  keys_read(input, series->name, series_keys, &series->keys);
  series->number = keys->num;
  series->next_time = keys->time;
  if (!keys->out_fmt && !keys->name) {
    input_warn(input, series->name, "out_fmt", "is missing, so this output is skipped");
    return false;
  }
  check_texts(series, input);
  choose_format(series, input, hooks);
  if (series->format && !choose_quantity(series, input, hooks)) {
    return false;
  }
  if (!series->format || series->format->has_id || series->roll || series->quantity.width == 1) {
    series->id = keys->id ? memory_format("%s", keys->id) : memory_format("out%d", block);
  }
  if (can_be_sliced(series)) {
    const bool png = series_is(series, "png");
    palette_make(&series->palette, keys->palette ? keys->palette : png ? "uniform" : "rainbow");
  }
  if (series->format) { /* A problem's own writer may read any key. */
    warn_of_ignored_keys(series, input);
  }
  return true;
}

Series series_for_region(const Series *series, const Input *input, const Domain *root,
                         Region region) {
  const Domain domain = domain_refine(*root, region.level);
  Series copy = *series;
  copy.id = series->id ? memory_format("%s", series->id) : NULL;
  copy.region = region;
  copy.slice = box_grow(box_of_size(domain.nx), domain.ndim, NGHOST);
  snprintf(copy.label, sizeof copy.label, series_has_own_folder(&copy) ? "%s_lev%d_dom%d" : "%s",
           series->name, region.level, region.domain);
  if (can_be_sliced(series)) {
    choose_slice(&copy, input, &domain);
  }
  return copy;
}

static void add_piece(Pieces *pieces, Box cells, bool is_first) {
  const int64_t count = box_volume(cells);
  pieces->first = is_first ? count : pieces->first;
  pieces->fewest = pieces->fewest == 0 || count < pieces->fewest ? count : pieces->fewest;
  pieces->most = count > pieces->most ? count : pieces->most;
}

Pieces series_pieces_of_ranks(const Mesh *mesh) {
  Pieces pieces = {0};
  for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++) {
    add_piece(&pieces, block->box, block->rank == 0);
  }
  return pieces;
}

Pieces series_pieces_of_domains(const Series *series, int count) {
  Pieces pieces = {0};
  for (int n = 0; n < count; n++) {
    if (series_is(&series[n], "vtk") && !series[n].id) {
      add_piece(&pieces, series[n].region.cells, !series_has_own_folder(&series[n]));
    }
  }
  return pieces;
}
