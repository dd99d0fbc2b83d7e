/* The <outputN> blocks of Athena++. An output that we cannot write as it is becomes a larger one.
 */
#include "input/athenapp/rewrite.h"

#include <string.h>

static const struct {
  const char *theirs, *ours; /* NULL if we have no file of it by itself. */
  bool is_conserved;
} variables[] = {
    {"d", "d", false},      {"D", "d", true},       {"p", "P", false},      {"E", "E", true},
    {"v1", "V1", false},    {"v2", "V2", false},    {"v3", "V3", false},    {"v", NULL, false},
    {"m1", "M1", true},     {"m2", "M2", true},     {"m3", "M3", true},     {"m", NULL, true},
    {"bcc1", "B1c", false}, {"bcc2", "B2c", false}, {"bcc3", "B3c", false}, {"bcc", NULL, false},
    {"vx", "V1", false},    {"vy", "V2", false},    {"vz", "V3", false},    {"b", NULL, false},
    {"b1", "B1c", false},   {"b2", "B2c", false},   {"b3", "B3c", false},   {"phi", NULL, false},
    {"r0", "r0", false},    {"s0", "s0", true},     {"r", NULL, false},     {"s", NULL, true},
};

/* Returns whether it holds one variable. */
static bool move_variable(Input *input, const char *block) {
  const Path key = AT("%s/variable", block);
  const bool takes_one = !rewrite_is(input, AT("%s/out_fmt", block), "hdf5");
  for (int n = 0; n < COUNT_OF(variables); n++) {
    if (strcmp(rewrite_text(input, key, ""), variables[n].theirs) == 0) {
      const char *all = variables[n].is_conserved ? "cons" : "prim";
      const bool is_one = takes_one && variables[n].ours;
      if (!is_one) {
        input_warn(input, block, "variable", "this output will hold all of %s", all);
      }
      rewrite_move(input, key, AT("%s/out", block), is_one ? variables[n].ours : all);
      return is_one;
    }
  }
  rewrite_move(input, key, AT("%s/out", block), NULL);
  return false;
}

static void move_slices(Input *input, const char *block, bool can_slice) {
  for (int n = 1; n <= 3; n++) {
    const Path slice = AT("%s/x%d_slice", block, n);
    const bool is_used = rewrite_number(input, AT("domain1/Nx%d", n), 1) > 1;
    if (is_used && can_slice) {
      rewrite_move(input, slice, AT("%s/x%d", block, n), NULL);
    } else if (is_used && input_has(input, block, slice.name)) {
      input_warn(input, block, slice.name, "is ignored: only one variable in tab can be sliced");
    }
    rewrite_drop(input, slice);
    rewrite_ignore(input, AT("%s/x%d_sum", block, n),
                   "this code has no sums, and writes every cell");
  }
}

static void move_number_format(Input *input, const char *block) {
  const Path key = AT("%s/data_format", block);
  const char *text = rewrite_text(input, key, "");
  if (!rewrite_is(input, AT("%s/out_fmt", block), "hdf5")) {
    rewrite_move(input, key, AT("%s/dat_fmt", block), NULL);
  } else if (strstr(text, "int")) {
    rewrite_ignore(input, key, "this code writes floats");
    rewrite_drop(input, AT("%s/vmin", block));
    rewrite_drop(input, AT("%s/vmax", block));
  } else {
    rewrite_move(input, key, AT("%s/precision", block),
                 strstr(text, "64") || strstr(text, "double") ? "double" : "single");
  }
}

static void move_output(Input *input, const char *block) {
  const Path dt = AT("%s/dt", block);
  const bool is_own = rewrite_is(input, AT("%s/variable", block), "uov") ||
                      rewrite_is(input, AT("%s/variable", block), "user_out_var");
  if (is_own) {
    input_warn(input, block, "variable",
               "this output is skipped: name each of the problem's `variables` in `out`");
  }
  if (is_own ||
      (rewrite_number(input, dt, 1) <= 0 && !rewrite_is_on(input, AT("%s/dcycle", block)))) {
    rewrite_move_block(input, block, NULL);
    return;
  }
  if (rewrite_number(input, dt, 1) <= 0) {
    rewrite_drop(input, dt);
  }
  rewrite_move(input, AT("%s/file_type", block), AT("%s/out_fmt", block), NULL);
  rewrite_move(input, AT("%s/next_time", block), AT("%s/time", block), NULL);
  rewrite_move(input, AT("%s/file_number", block), AT("%s/num", block), NULL);
  const bool is_one = move_variable(input, block);
  move_slices(input, block, is_one && rewrite_is(input, AT("%s/out_fmt", block), "tab"));
  move_number_format(input, block);
  const Path xdmf = AT("%s/xdmf", block);
  rewrite_move(input, xdmf, xdmf, rewrite_is_on(input, xdmf) ? "1" : "0");
  rewrite_ignore(input, AT("%s/ghost_zones", block), "a dump holds only the active cells");
  rewrite_ignore(input, AT("%s/cartesian_vector", block),
                 "vectors are Cartesian in vtk, and local in other formats");
  if (!is_one) {
    rewrite_drop(input, AT("%s/id", block));
  }
}

void rewrite_outputs(Input *input) {
  int most = 0;
  for (int n = 0; n < input->count; n++) {
    const int number = input_block_number(input->entries[n]->block, "output");
    most = number > most && number <= 1000 ? number : most;
  }
  for (int number = 1; number <= most; number++) {
    if (input_has(input, AT("output%d", number).block, "file_type")) {
      move_output(input, AT("output%d", number).block);
    }
  }
  rewrite_set(input, AT("job/maxout"), AT("%d", most).block);
}
