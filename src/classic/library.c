/* The helper functions of Athena 4.2, on top of ours. */
#include "classic/adapter.h"

#include "output/error_norms.h"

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

void ath_log_set_level(int out, int err) {
  LogSettings *log = &classic_run->settings.log;
  *(myID_Comm_world == 0 ? &log->out_level : &log->child_out_level) = out;
  *(myID_Comm_world == 0 ? &log->err_level : &log->child_err_level) = err;
}

FILE *athout_fp(void) {
  return stdout;
}

FILE *atherr_fp(void) {
  return stderr;
}

void ath_flush_out(void) {
  fflush(stdout);
}

void ath_flush_err(void) {
  fflush(stderr);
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

typedef struct {
  Mesh mesh;
  const char *name;
  int type;
} Comparison;

static void write_errors(void *context) {
  const Comparison *comparison = context;
  error_norms_write_classic(&comparison->mesh, comparison->name, comparison->type);
}

void compute_l1_error(const char *name, const MeshS *mesh, const void *solution, int type) {
  classic_require_all(__func__);
  GridS *grid = mesh->Domain[0][0].Grid;
  GridS reference = *grid;
  reference.U = (ConsS ***)solution;
  const Mesh root = {.comm = classic_run->mesh.comm,
                     .domain = classic_run->mesh.domain,
                     .grid_count = 1,
                     .grids = grid,
                     .spares = &reference};
  classic_in_run_folder(write_errors, &(Comparison){root, name, type});
}

void do_nothing_bc(GridS *grid) {}

#if ATHENA_MPI
void baton_start(int count, int tag) {
  if (count > 0 && myID_Comm_world >= count) {
    MPI_Recv(NULL, 0, MPI_BYTE, myID_Comm_world - count, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
}

void baton_stop(int count, int tag) {
  if (count > 0 && myID_Comm_world + count < comm_world().size) {
    MPI_Send(NULL, 0, MPI_BYTE, myID_Comm_world + count, tag, MPI_COMM_WORLD);
  }
}
#else
void baton_start(int count, int tag) {}

void baton_stop(int count, int tag) {}
#endif

char *ath_strdup(const char *text) {
  return memory_format("%s", text);
}

int ath_big_endian(void) {
  const uint16_t one = 1;
  return *(const char *)&one == 0;
}

void ath_bswap(void *items, int size, int count) {
  for (char *item = items; count > 0; count--, item += size) {
    for (int n = 0; n < size / 2; n++) {
      const char byte = item[n];
      item[n] = item[size - 1 - n];
      item[size - 1 - n] = byte;
    }
  }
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

static Packed pack_state(const Prim1DS *w) {
  Packed packed;
  for (int v = 0; v < NPACKED; v++) {
    packed.q[v] = simd_splat(((const Real *)w)[v]);
  }
  for (int v = PACKED_X; v <= PACKED_Z && HAS_RELATIVITY; v++) {
    packed.q[v] /= (Real)sqrt(1 - (SQR(w->Vx) + SQR(w->Vy) + SQR(w->Vz)));
  }
  return packed;
}

Real cfast_prim(const Prim1DS *w, const Real *bx) {
  return simd_lane(eos_fast_speed(eos_of(classic_setup.gas), prim_unpack(pack_state(w)),
                                  simd_splat(HAS_FIELD ? *bx : 0)),
                   0);
}

Real cfast(const Cons1DS *u, const Real *bx) {
  const Prim1DS w = Cons1D_to_Prim1D(u, bx);
  return cfast_prim(&w, bx);
}

void fluxes(Cons1DS u_left, Cons1DS u_right, Prim1DS left, Prim1DS right, Real bx, Cons1DS *flux) {
  const Packed states[2] = {pack_state(&left), pack_state(&right)};
  const VReal field = simd_splat(bx);
  Packed found;
  classic_run->method.solver->solve(&(RiemannRow){.count = 1,
                                                  .eos = eos_of(classic_setup.gas),
                                                  .left = &states[0],
                                                  .right = &states[1],
                                                  .bx = &field,
                                                  .flux = &found});
  for (int v = 0; v < NPACKED; v++) {
    ((Real *)flux)[v] = simd_lane(found.q[v], 0);
  }
}

void new_dt(MeshS *view) {
  const Mesh *mesh = &classic_run->mesh;
  double rate = 0;
  classic_require_all("new_dt");
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      const Primitive w = grid_primitive(grid, c);
      const double stiffness = (HAS_ENERGY ? mesh->gas.gamma : 1) * w.p;
      const double sum = stiffness + vector_dot(w.b, w.b);
      for (int dir = 0; dir < mesh->domain.ndim; dir++) {
        const double split = sqrt(fmax(sum * sum - 4 * stiffness * SQR(w.b.c[dir]), 0));
        const double length =
            mesh->domain.curved ? grid_cell_length(grid, dir, c) : grid->domain->dx.c[dir];
        rate =
            fmax(rate, (HAS_RELATIVITY ? 1 : fabs(w.v.c[dir]) + sqrt(0.5 * (sum + split) / w.d)) /
                           length);
      }
    }
  }
  comm_max(mesh->comm, &rate, 1);
  view->dt = (Real)((1 - 16 * REAL_EPSILON) * CourNo / rate); /* Not above the core's own. */
}
