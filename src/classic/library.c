/* The helper functions of Athena 4.2, on top of ours. */
#include "classic/adapter.h"

/* A table of one row gives a classic key the same syntax and messages as any other. */
static void read_key(const char *block, const char *name, KeyType type, const char *fallback,
                     void *value) {
  const Key keys[] = {{.name = name,
                       .type = type,
                       .fallback = fallback,
                       .help = "a key that the problem file reads"},
                      KEY_END};
  keys_read(classic_setup.input, block, keys, value);
}

double par_getd(const char *block, const char *name) {
  double value = 0;
  read_key(block, name, KEY_REAL, KEY_REQUIRED, &value);
  return value;
}

int par_geti(const char *block, const char *name) {
  int value = 0;
  read_key(block, name, KEY_INT, KEY_REQUIRED, &value);
  return value;
}

char *par_gets(const char *block, const char *name) {
  const char *value = NULL;
  read_key(block, name, KEY_TEXT, KEY_REQUIRED, (void *)&value);
  return memory_format("%s", value);
}

double par_getd_def(const char *block, const char *name, double otherwise) {
  char text[32];
  snprintf(text, sizeof text, "%.17g", otherwise);
  double value = NAN;
  read_key(block, name, KEY_REAL, isfinite(otherwise) ? text : KEY_OPTIONAL, &value);
  return isnan(value) ? otherwise : value;
}

int par_geti_def(const char *block, const char *name, int otherwise) {
  char text[32];
  snprintf(text, sizeof text, "%d", otherwise);
  read_key(block, name, KEY_INT, text, &otherwise);
  return otherwise;
}

char *par_gets_def(const char *block, const char *name, const char *otherwise) {
  read_key(block, name, KEY_TEXT, otherwise ? otherwise : KEY_OPTIONAL, (void *)&otherwise);
  return otherwise ? memory_format("%s", otherwise) : NULL;
}

int par_exist(const char *block, const char *name) {
  return input_find(classic_setup.input, block, name) != NULL;
}

void ath_error(const char *format, ...) {
  Buffer message = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&message, format ? format : va_arg(arguments, const char *), arguments);
  va_end(arguments);
  while (message.size > 0 && message.bytes[message.size - 1] == '\n') {
    message.bytes[--message.size] = '\0';
  }
  error_all("%s", message.bytes);
}

static int print_at_level(FILE *stream, int level, const char *format, va_list arguments) {
  const LogSettings *log = &classic_setup.settings->log;
  const int own = stream == stdout ? log->out_level : log->err_level;
  const int child = stream == stdout ? log->child_out_level : log->child_err_level;
  return level <= (myID_Comm_world == 0 ? own : child) ? vfprintf(stream, format, arguments) : 0;
}

int ath_pout(int level, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = print_at_level(stdout, level, format, arguments);
  va_end(arguments);
  return length;
}

int ath_perr(int level, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = print_at_level(stderr, level, format, arguments);
  va_end(arguments);
  return length;
}

/* From global indices, so that a position has the same bits on any number of ranks. */
static void position(const GridS *grid, Index c, double offset, Real *x[3]) {
  const Index global = grid_global_index(grid, c);
  for (int dir = 0; dir < 3; dir++) {
    *x[dir] = (Real)domain_coordinate(grid->domain, dir, global.n[dir] + offset);
  }
}

void cc_pos(const GridS *grid, int i, int j, int k, Real *x1, Real *x2, Real *x3) {
  position(grid, index_make(i, j, k), 0.5, (Real *[]){x1, x2, x3});
}

void fc_pos(const GridS *grid, int i, int j, int k, Real *x1, Real *x2, Real *x3) {
  position(grid, index_make(i, j, k), 0, (Real *[]){x1, x2, x3});
}

Real compute_div_b(GridS *grid) {
  double most = 0;
  for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
    most = fmax(most, fabs(grid_divergence(grid, c)));
  }
  return (Real)most;
}

int ath_gcd(int a, int b) {
  while (b != 0) {
    const int rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

char *ath_fname(const char *path, const char *base, const char *level, const char *domain,
                int digits, int number, const char *id, const char *extension) {
  char numeral[32];
  snprintf(numeral, sizeof numeral, "%0*d", int_min(digits, 20), number);
  const char *parts[] = {path, base, level, domain, digits > 0 ? numeral : NULL, id, extension};
  static const char *const forms[] = {"%s/", "%s", "-%s", "-%s", ".%s", ".%s", ".%s"};
  Buffer name = {0};
  for (int n = 0; n < COUNT_OF(parts); n++) {
    if (parts[n]) {
      buffer_printf(&name, forms[n], parts[n]);
    }
  }
  return name.bytes;
}

void *calloc_1d_array(size_t n1, size_t size) {
  return memory_allocate(n1, size);
}

void **calloc_2d_array(size_t n2, size_t n1, size_t size) {
  void **rows = memory_allocate(n2 + 1, sizeof *rows);
  rows[0] = memory_allocate(n2, n1 * size);
  for (size_t j = 1; j < n2; j++) {
    rows[j] = (char *)rows[0] + j * n1 * size;
  }
  return rows;
}

void ***calloc_3d_array(size_t n3, size_t n2, size_t n1, size_t size) {
  void ***planes = memory_allocate(n3 + 1, sizeof *planes);
  planes[0] = calloc_2d_array(n3 * n2, n1, size);
  for (size_t k = 1; k < n3; k++) {
    planes[k] = planes[0] + k * n2;
  }
  return planes;
}

void free_1d_array(void *array) {
  free(array);
}

void free_2d_array(void *array) {
  free(array ? *(void **)array : NULL);
  free(array);
}

void free_3d_array(void *array) {
  free_2d_array(array ? *(void **)array : NULL);
  free(array);
}

/* A PrimS has its members in the order of a ConsS. */
ConsS Prim_to_Cons(const PrimS *w) {
  ConsS u;
  memcpy(&u, w, sizeof u);
  const Conserved q = state_read(&u);
  Primitive primitive = {q.d, q.m, q.e, q.b, {0}};
  memcpy(primitive.r, q.s, sizeof q.s);
  state_write(&u, state_conserved(classic_setup.gas, primitive));
  return u;
}

PrimS Cons_to_Prim(const ConsS *u) {
  const Primitive primitive = state_primitive(classic_setup.gas, state_read(u));
  Conserved q = {primitive.d, primitive.v, fmax(primitive.p, TINY_NUMBER), primitive.b, {0}};
  memcpy(q.s, primitive.r, sizeof q.s);
  ConsS values;
  state_write(&values, q);
  PrimS w;
  memcpy(&w, &values, sizeof w);
  return w;
}

/* A one-dimensional state is a whole one without the field along x. */
static void widen(const void *narrow, const Real *bx, void *whole) {
  for (int v = 0; v < NCONS; v++) {
    ((Real *)whole)[v] =
        HAS_FIELD && v == CONS_B ? *bx : ((const Real *)narrow)[v - (HAS_FIELD && v > CONS_B)];
  }
}

static void narrow(const void *whole, void *narrow) {
  for (int v = 0; v < NCONS - HAS_FIELD; v++) {
    ((Real *)narrow)[v] = ((const Real *)whole)[v + (HAS_FIELD && v >= CONS_B)];
  }
}

Cons1DS Prim1D_to_Cons1D(const Prim1DS *w, const Real *bx) {
  PrimS whole;
  widen(w, bx, &whole);
  const ConsS converted = Prim_to_Cons(&whole);
  Cons1DS u;
  narrow(&converted, &u);
  return u;
}

Prim1DS Cons1D_to_Prim1D(const Cons1DS *u, const Real *bx) {
  ConsS whole;
  widen(u, bx, &whole);
  const PrimS converted = Cons_to_Prim(&whole);
  Prim1DS w;
  narrow(&converted, &w);
  return w;
}
