#include "classic/writers.h"

#include "input/number.h"
#include "input/text.h"

double classic_cell_value(const void *function, const GridS *grid, Index c) {
  return (*(const ConsFun_t *)function)(grid, c.i, c.j, c.k);
}

static Real built_in(const char *name, const GridS *grid, int i, int j, int k) {
  Quantity quantity;
  double value = 0;
  if (quantity_find(name, &quantity)) {
    quantity_sample(&quantity, grid, index_make(i, j, k), 1, &value);
  }
  return (Real)value;
}

/* Files declare 4.2's functions for these variables themselves, as expr_d and so on. */
#define BUILT_IN(X)                                                                                \
  X(d) X(M1) X(M2) X(M3) X(E) X(B1c) X(B2c) X(B3c) X(ME) X(V1) X(V2) X(V3) X(P) X(cs2) X(S)
#define DEFINE(name)                                                                               \
  Real expr_##name(const GridS *grid, int i, int j, int k) {                                       \
    return built_in(#name, grid, i, j, k);                                                         \
  }
BUILT_IN(DEFINE)

static ConsFun_t find_expression(const SeriesSettings *keys) {
#define ROW(name) {#name, expr_##name},
  static const struct {
    const char *name;
    ConsFun_t function;
  } rows[] = {BUILT_IN(ROW)};
  for (int n = 0; n < COUNT_OF(rows) && !keys->usr_expr_flag; n++) {
    if (strcmp(rows[n].name, keys->out) == 0) {
      return rows[n].function;
    }
  }
  return get_usr_expr(keys->out);
}

/* One axis of an OutputS. */
typedef struct {
  int *reduced;
  Real *ends[2];
} Cut;

static Cut cut_of(OutputS *output, int dir) {
  return dir == 0   ? (Cut){&output->reduce_x1, {&output->x1l, &output->x1u}}
         : dir == 1 ? (Cut){&output->reduce_x2, {&output->x2l, &output->x2u}}
                    : (Cut){&output->reduce_x3, {&output->x3l, &output->x3u}};
}

/* The key is "a", or "a:b" with either end left out. */
static void read_cut(const Series *series, int dir, Cut cut) {
  const Domain *domain = classic_setup.domain;
  char *text = memory_format("%s", series->keys.slice[dir] ? series->keys.slice[dir] : "");
  char *colon = strchr(text, ':');
  *cut.reduced = *text != '\0';
  if (colon) {
    *colon = '\0';
  }
  for (int end = 0; end < 2; end++) {
    const char *part = text_trim(end && colon ? colon + 1 : text);
    double x = end ? domain->max.c[dir] : domain->min.c[dir];
    if (*part && number_real(part, &x)) {
      input_fail(classic_setup.input, series->name, (char[]){'x', (char)('1' + dir), '\0'},
                 "must be a, a:b, a:, :b or just :, with numbers a and b");
    }
    *cut.ends[end] = (Real)x;
  }
  free(text);
}

/* An OutputS lasts from call to call, since files keep running extremes in it. */
typedef struct {
  OutputS output;
  float rgb[3 * PALETTE_SIZE], der[3 * PALETTE_SIZE];
} Kept;

static Kept *kept[1001]; /* By the block's number. */

static Kept *describe(const Series *series, VOutFun_t function) {
  const SeriesSettings *keys = &series->keys;
  Kept *own = memory_allocate(1, sizeof *own);
  OutputS *output = &own->output;
  *output = (OutputS){.n = series->block,
                      .out = (char *)keys->out,
                      .id = series->id,
                      .nlevel = keys->level,
                      .ndomain = keys->domain,
                      .sdmin = !isnan(keys->dmin),
                      .sdmax = !isnan(keys->dmax),
                      .dmin = isnan(keys->dmin) ? 0 : (Real)keys->dmin,
                      .dmax = isnan(keys->dmax) ? 0 : (Real)keys->dmax,
                      .gmin = (Real)HUGE_NUMBER,
                      .gmax = (Real)-HUGE_NUMBER,
                      .out_fmt = (char *)keys->out_fmt,
                      .dat_fmt = (char *)keys->dat_fmt,
                      .palette = (char *)keys->palette,
                      .rgb = own->rgb,
                      .der = own->der,
                      .out_fun = function,
                      .expr = find_expression(keys)};
  for (int dir = 0; dir < 3; dir++) {
    read_cut(series, dir, cut_of(output, dir));
    output->ndim += dir < classic_setup.domain->ndim && !*cut_of(output, dir).reduced;
  }
  Palette palette;
  palette_make(&palette, keys->palette ? keys->palette : "rainbow");
  for (int n = 0; n < 3 * PALETTE_SIZE; n++) {
    own->rgb[n] = (float)palette.rgb[n / 3][n % 3];
    own->der[n] = (float)palette.rgb[int_min(n / 3 + 1, PALETTE_SIZE - 1)][n % 3] - own->rgb[n];
  }
  return own;
}

void classic_call_writer(VOutFun_t function, MeshS *view, const OutputEvent *event) {
  Series *series = classic_run->outputs.series;
  while (series->block != event->block) {
    series++;
  }
  kept[event->block] = kept[event->block] ? kept[event->block] : describe(series, function);
  OutputS *output = &kept[event->block]->output;
  output->num = event->number;
  output->dt = (Real)event->interval;
  output->t = (Real)event->next_time;
  function(view, output);
  series->number = output->num;
  series->keys.dt = output->dt != (Real)event->interval ? output->dt : event->interval;
  series->next_time = output->t != (Real)event->next_time ? output->t : event->next_time;
}

void classic_writers_free(void) {
  for (int block = 0; block < COUNT_OF(kept); block++) {
    free(kept[block]);
  }
}

static PRINTF_LIKE(3) void set_key(Input *input, const char *name, const char *format, ...) {
  Buffer value = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&value, format, arguments);
  va_end(arguments);
  input_set(input, "output1", name, value.bytes, "the problem's own output", 0, ENTRY_STORED);
  free(value.bytes);
}

static void set_variable_keys(Input *input, OutputS *output) {
  if (output->id) {
    set_key(input, "id", "%s", output->id);
  }
  set_key(input, "usr_expr_flag", "%d", output->expr != NULL);
  for (int dir = 0; dir < 3; dir++) {
    const Cut cut = cut_of(output, dir);
    if (*cut.reduced) {
      set_key(input, (char[]){'x', (char)('1' + dir), '\0'}, "%.17g:%.17g", *cut.ends[0],
              *cut.ends[1]);
    }
  }
  if (output->sdmin) {
    set_key(input, "dmin", "%.17g", output->dmin);
  }
  if (output->sdmax) {
    set_key(input, "dmax", "%.17g", output->dmax);
  }
  if (output->palette) {
    set_key(input, "palette", "%s", output->palette);
  }
}

static void write_all(void *outputs) {
  outputs_start(outputs);
  outputs_write(outputs, true);
}

/* Turns `output` into an input with one block, and writes that. `state` is NULL for one variable.
 */
static void write_once(const char *helper, OutputS *output, const char *format, const char *state) {
  Run *run = classic_run;
  const char *out = state ? state : output->out ? output->out : "expr";
  classic_require_all(helper);
  Input *input = input_create();
  set_key(input, "out_fmt", "%s", format);
  set_key(input, "out", "%s", out);
  set_key(input, "dt", "0");
  set_key(input, "num", "%d", output->num);
  set_key(input, "level", "%d", output->nlevel);
  set_key(input, "domain", "%d", output->ndomain);
  if (output->dat_fmt) {
    set_key(input, "dat_fmt", "%s", output->dat_fmt);
  }
  if (!state) {
    set_variable_keys(input, output);
  }
  const Variable own[2] = {
      {output->expr ? out : NULL, classic_cell_value, (const void *)&output->expr}, {0}};
  Outputs once = outputs_read(
      input,
      &(Settings){.job = {run->outputs.base, .maxout = 1, .per_rank_files = run->outputs.per_rank},
                  .refinement = run->settings.refinement},
      &run->mesh, &run->boundaries,
      (OutputHooks){.history = run->problem.history,
                    .variables = own,
                    .late_history = run->outputs.hooks.late_history,
                    .prepare = run->outputs.hooks.prepare,
                    .context = run->outputs.hooks.context});
  classic_in_run_folder(write_all, &once);
  for (int n = 0; n < once.count && !state; n++) {
    output->gmin = (Real)fmin(output->gmin, once.series[n].least_ever);
    output->gmax = (Real)fmax(output->gmax, once.series[n].most_ever);
  }
  outputs_free(&once);
  input_free(input);
}

static const char *state_of(const OutputS *output) {
  return output->out && strcmp(output->out, "prim") == 0 ? "prim" : "cons";
}

void dump_binary(MeshS *mesh, OutputS *output) {
  write_once(__func__, output, "bin", state_of(output));
}

void dump_history(MeshS *mesh, OutputS *output) {
  write_once(__func__, output, "hst", "cons");
}

void dump_tab_cons(MeshS *mesh, OutputS *output) {
  write_once(__func__, output, "tab", "cons");
}

void dump_tab_prim(MeshS *mesh, OutputS *output) {
  write_once(__func__, output, "tab", "prim");
}

void dump_vtk(MeshS *mesh, OutputS *output) {
  write_once(__func__, output, "vtk", state_of(output));
}

void output_pdf(MeshS *mesh, OutputS *output) {
  write_once(__func__, output, "pdf", NULL);
}

void output_pgm(MeshS *mesh, OutputS *output) {
  write_once(__func__, output, "pgm", NULL);
}

void output_ppm(MeshS *mesh, OutputS *output) {
  write_once(__func__, output, "ppm", NULL);
}

void output_tab(MeshS *mesh, OutputS *output) {
  write_once(__func__, output, "tab", NULL);
}

void output_vtk(MeshS *mesh, OutputS *output) {
  write_once(__func__, output, "vtk", NULL);
}

/* It is written once the cycle is complete, under the next free number. */
void dump_restart(MeshS *mesh, OutputS *output) {
  classic_require_all(__func__);
  classic_run->checkpoint_wanted = true;
}

/* The cells of a grid that an output shows, and how many of them are left along each direction. */
static Box shown_cells(const GridS *grid, OutputS *output, Box *shape) {
  const Domain *domain = grid->domain;
  Box cells = box_grow(grid->cells, domain->ndim, ATHENA_WRITE_GHOST ? NGHOST : 0);
  *shape = (Box){.hi = index_subtract(cells.hi, cells.lo)};
  for (int dir = 0; dir < domain->ndim; dir++) {
    const Cut cut = cut_of(output, dir);
    int ends[2];
    for (int end = 0; end < 2 && *cut.reduced; end++) {
      Vector x = domain->min;
      x.c[dir] = *cut.ends[end];
      ends[end] = grid_local_index(grid, domain_cell_at(domain, x)).n[dir];
    }
    if (*cut.reduced) {
      cells = box_slab(cells, dir, int_max(ends[0], grid->cells.lo.n[dir]),
                       int_min(ends[1] + 1, grid->cells.hi.n[dir]));
      shape->hi.n[dir] = 1;
    }
  }
  return cells;
}

/* Returns the table of planes of a new 3D array, whose last `axes` sizes are those that are left.
 */
static Real ***find_means(const GridS *grid, OutputS *output, int axes, int sizes[3]) {
  Box shape;
  const Box cells = shown_cells(grid, output, &shape);
  int left = 0;
  sizes[0] = sizes[1] = sizes[2] = 1;
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    if (!*cut_of(output, dir).reduced) {
      sizes[left++] = shape.hi.n[dir];
    }
  }
  if (left != axes || !output->expr) {
    error_all("OutData%d needs one variable with %d axes, and <output%d> has %d", axes, axes,
              output->n, output->expr ? left : 0);
  }
  if (box_volume(cells) == 0) {
    return NULL;
  }
  Real ***means =
      (Real ***)calloc_3d_array((size_t)sizes[2], (size_t)sizes[1], (size_t)sizes[0], sizeof(Real));
  const Real weight = (Real)box_volume(shape) / (Real)box_volume(cells);
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    Index item = index_subtract(c, cells.lo);
    for (int dir = 0; dir < 3; dir++) {
      item.n[dir] %= shape.hi.n[dir];
    }
    means[0][0][box_offset(shape, item)] += weight * output->expr(grid, c.i, c.j, c.k);
  }
  return means;
}

/* Frees a table of pointers, and returns its first. */
static void *unwrap(void *table) {
  void *first = table ? *(void **)table : NULL;
  free(table);
  return first;
}

Real *OutData1(GridS *grid, OutputS *output, int *n1) {
  int sizes[3];
  Real *means = unwrap(unwrap((void *)find_means(grid, output, 1, sizes)));
  *n1 = sizes[0];
  return means;
}

Real **OutData2(GridS *grid, OutputS *output, int *n1, int *n2) {
  int sizes[3];
  Real **means = (Real **)unwrap((void *)find_means(grid, output, 2, sizes));
  *n1 = sizes[0];
  *n2 = sizes[1];
  return means;
}

Real ***OutData3(GridS *grid, OutputS *output, int *n1, int *n2, int *n3) {
  int sizes[3];
  Real ***means = find_means(grid, output, 3, sizes);
  *n1 = sizes[0];
  *n2 = sizes[1];
  *n3 = sizes[2];
  return means;
}

void minmax3(Real ***data, int n3, int n2, int n1, Real *least, Real *most) {
  const Box all = {.hi = index_make(n1, n2, n3)};
  *least = *most = data[0][0][0];
  for (Index c = all.lo; box_has(all, c); c = box_next(all, c)) {
    *least = MIN(*least, data[c.k][c.j][c.i]);
    *most = MAX(*most, data[c.k][c.j][c.i]);
  }
}

void minmax2(Real **data, int n2, int n1, Real *least, Real *most) {
  minmax3(&data, 1, n2, n1, least, most);
}

void minmax1(Real *data, int n1, Real *least, Real *most) {
  minmax2(&data, 1, n1, least, most);
}
