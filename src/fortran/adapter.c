/* Makes a Problem of a file in Fortran. The functions named fortran_... are those that athena.F90
 * and calls.F90 declare, and the structs here match their types. */
#include "prob/problem.h"

#include <string.h>

typedef struct {
  GridS *grid;
  Box cells; /* With `hi` included. */
  int level;
  double time, dt;
} GridBlock;

typedef struct {
  int ndim, nx[3];
  Vector min, max;
  double gamma, iso_csound, tlim;
} RunFacts;

/* In calls.F90. */
void fortran_set_up(const RunFacts *facts);
Primitive fortran_given_state(const void *data, Vector x, double time);
Vector fortran_given_potential(const void *data, Vector x, double time);
double fortran_variable(const void *data, const GridS *grid, Index c);

/* A Fortran file keeps its state in modules, so a program has just one such problem. */
static struct {
  const Setup *setup; /* Only during problem_setup. */
  const Domain *domain;
  Buffer variables[2]; /* For `out`, and for the history. */
  char *error_file;
  double *saved;
  size_t saved_count;
} own;

static const Setup *setup_for(const char *what) {
  if (!own.setup) {
    error_here("the problem file may %s only in problem_setup", what);
  }
  return own.setup;
}

static void read_key(const char *name, const char *fallback, const char *range, KeyType type,
                     void *value) {
  const Key keys[] = {{.name = name,
                       .fallback = *fallback ? fallback : KEY_REQUIRED,
                       .range = *range ? range : KEY_ANY,
                       .help = "a key that the problem file reads",
                       .type = type},
                      KEY_END};
  keys_read(setup_for("read a key")->input, "problem", keys, value);
}

double fortran_number(const char *name, const char *fallback, const char *range, bool whole) {
  int integer = 0;
  double real = 0;
  read_key(name, fallback, range, whole ? KEY_INT : KEY_REAL, whole ? (void *)&integer : &real);
  return whole ? integer : real;
}

void fortran_text(const char *name, const char *fallback, const char *range, char *text,
                  int length) {
  const char *value = "";
  read_key(name, fallback, range, KEY_TEXT, (void *)&value);
  memset(text, ' ', (size_t)length);
  memcpy(text, value, strnlen(value, (size_t)length));
}

void fortran_fail(const char *name, const char *why) {
  input_fail(setup_for("refuse a key")->input, "problem", name, "%s", why);
}

void fortran_add_variable(const char *name, const void *hook, bool is_history) {
  setup_for("add a variable");
  const Variable variable = {memory_format("%s", name), fortran_variable, hook};
  buffer_append(&own.variables[is_history], &variable, sizeof variable);
}

#define HOOK(member)                                                                               \
  { #member, offsetof(Problem, member) }

void fortran_offer(const char *name, void (*hook)(void)) {
  static const struct {
    const char *name;
    size_t offset;
  } hooks[] = {HOOK(initial.state), HOOK(initial.vector_potential),
               HOOK(exact.state),   HOOK(exact.vector_potential),
               HOOK(boundary[0]),   HOOK(boundary[1]),
               HOOK(boundary[2]),   HOOK(boundary[3]),
               HOOK(boundary[4]),   HOOK(boundary[5]),
               HOOK(potential),     HOOK(moving_potential),
               HOOK(sound_speed),   HOOK(phi_fixed),
               HOOK(pressure),      HOOK(orbit),
               HOOK(source),        HOOK(cooling),
               HOOK(resistivity),   HOOK(transport),
               HOOK(opacity),       HOOK(intensity),
               HOOK(grain),         HOOK(refine),
               HOOK(before_loop),   HOOK(in_loop),
               HOOK(after_loop)};
  for (int n = 0; n < COUNT_OF(hooks); n++) {
    if (strcmp(hooks[n].name, name) == 0) {
      memcpy((char *)own.setup->problem + hooks[n].offset, (const void *)&hook, sizeof hook);
      return;
    }
  }
  error_here("a Problem has no hook %s", name);
}

static void save(void *data, Mesh *mesh, FILE *stream) {
  fwrite(own.saved, sizeof(double), own.saved_count, stream);
}

static void load(void *data, Mesh *mesh, FILE *stream) {
  if (fread(own.saved, sizeof(double), own.saved_count, stream) != own.saved_count ||
      fgetc(stream) != EOF) {
    error_all("the checkpoint does not hold the %zu numbers of p%%saved", own.saved_count);
  }
}

void fortran_note(const bool flags[3], const char *error_file, double *saved, int count) {
  Problem *problem = own.setup->problem;
  problem->static_potential = flags[0];
  problem->initial.cartesian = flags[1];
  problem->exact.cartesian = flags[2];
  problem->error_file = own.error_file = memory_format("%s", error_file);
  own.saved = saved;
  own.saved_count = (size_t)count;
  problem->save = count ? save : NULL;
  problem->load = count ? load : NULL;
}

static Box inclusive(Box box) {
  return (Box){box.lo, index_subtract(box.hi, index_make(1, 1, 1))};
}

GridBlock fortran_view(GridS *grid) {
  return (GridBlock){grid, inclusive(grid->cells), grid->domain->level, grid->time, grid->dt};
}

int fortran_count_grids(const Mesh *mesh) {
  return mesh->grid_count;
}

GridBlock fortran_view_of(Mesh *mesh, int n) {
  return fortran_view(&mesh->grids[n]);
}

static Index checked(const GridBlock *block, const Index *c) {
  if (!box_has(block->grid->all, *c)) {
    error_here("the problem file asks for cell (%d, %d, %d), which is not in its block", c->i, c->j,
               c->k);
  }
  return *c;
}

Primitive fortran_primitive(const GridBlock *block, const Index *c) {
  return grid_primitive(block->grid, checked(block, c));
}

void fortran_set_primitive(const GridBlock *block, const Index *c, const Primitive *w) {
  state_write(grid_cell(block->grid, checked(block, c)), state_conserved(block->grid->gas, *w));
}

double fortran_cell_volume(const GridBlock *block, const Index *c) {
  return grid_cell_volume(block->grid, checked(block, c));
}

void fortran_centre(const GridBlock *block, const Index *c, Vector *x) {
  *x = grid_centre(block->grid, checked(block, c));
}

Box fortran_boundary_cells(const GridBlock *block, int side) {
  return inclusive(boundary_cells(block->grid, side));
}

void fortran_boundary_apply(const GridBlock *block, int side, int kind) {
  if (kind != BOUNDARY_REFLECTING && kind != BOUNDARY_OUTFLOW && kind != BOUNDARY_CONDUCTING &&
      kind != BOUNDARY_DIODE) {
    error_here("boundary_apply takes the kinds 1, 2, 5 and 7, and not %d", kind);
  }
  boundary_apply(block->grid, side, kind);
}

void fortran_clear_divergence(const GridBlock *block, int side) {
  boundary_clear_divergence(block->grid, side);
}

void fortran_prescribe(const GridBlock *block, int side, const void *given, bool has_potential,
                       bool cartesian) {
  const Solution solution = {.state = fortran_given_state,
                             .vector_potential = has_potential ? fortran_given_potential : NULL,
                             .cartesian = cartesian};
  boundary_prescribe(block->grid, side, &solution, given);
}

double fortran_noise(const Vector *x, int seed, int draw) {
  return problem_noise(own.domain, *x, (uint64_t)seed, draw);
}

double fortran_exact_sum(const double *terms, int count) {
  ExactSum sum = {0};
  for (int n = 0; n < count; n++) {
    exact_sum_add(&sum, terms[n]);
  }
  exact_sum_reduce(comm_world(), &sum, 1);
  return exact_sum_value(sum);
}

static void setup(void *data, const Setup *setup) {
  const Domain *domain = own.domain = setup->domain;
  Problem *problem = setup->problem;
  problem->initial.state = NULL;
  own.setup = setup;
  fortran_set_up(&(RunFacts){domain->ndim,
                             {domain->nx[0], domain->nx[1], domain->nx[2]},
                             domain->min,
                             domain->max,
                             setup->gas->gamma,
                             setup->gas->iso_csound,
                             setup->tlim});
  own.setup = NULL;
  if (!problem->initial.state) {
    input_fail(setup->input, "job", "problem", "has no initial state: set p%%initial%%state");
  }
  for (int n = 0; n < 2; n++) {
    buffer_append(&own.variables[n], &(Variable){0}, sizeof(Variable));
  }
  problem->variables = (const Variable *)own.variables[0].bytes;
  problem->history = (const Variable *)own.variables[1].bytes;
}

/* Its `setup` replaces the initial state. */
const Problem problem_given = {.summary = "A problem file in Fortran",
                               .setup = setup,
                               .initial = {.state = fortran_given_state},
                               .exact_with_relativity = true};
