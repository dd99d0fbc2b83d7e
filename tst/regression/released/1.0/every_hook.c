/* A problem file as release 1.0 took it. It uses every hook and every helper that problem.h offers
 * to problems, so it must never be edited: a release that does not take it has broken the promise.
 *
 * The gas is uniform, and each key switches on one hook, whose effect is known exactly. */
#include "prob/problem.h"

typedef struct {
  Vector flow;
  double pres, b3, ripple, noise;
  double push, gravity, cool, ohm, dye, spot, estimate;
  int sides, helpers;
  int64_t seed;
  const char *fail;
  double hydro_only;

  const Domain *domain;
  const Gas *gas;
  const Physics *physics;
  double *clock; /* Advanced by in_loop, and kept in checkpoints. */
  int64_t steps;
  int fillings;
} Hooks;

static const Key keys[] = {
    KEY_NAMED("v1", Hooks, flow.x, "0", KEY_ANY, "Velocity along x1"),
    KEY_NAMED("v2", Hooks, flow.y, "0", KEY_ANY, "Along x2"),
    KEY_NAMED("v3", Hooks, flow.z, "0", KEY_ANY, "Along x3"),
    KEY(Hooks, pres, KEY_REQUIRED, "(0, inf)", "Pressure", .needs = NEEDS_ADIABATIC),
    KEY(Hooks, b3, "0", KEY_ANY, "Uniform field along x3", .needs = NEEDS_MHD),
    KEY(Hooks, ripple, "0", KEY_ANY, "Amplitude of one sine wave along x1 in B2 and V3"),
    KEY(Hooks, noise, "0", "[0, 1)", "Range of the noise in the density"),
    KEY(Hooks, push, "0", KEY_ANY, "Acceleration along x2, by `source`"),
    KEY(Hooks, gravity, "0", KEY_ANY, "Slope of `potential` along x1"),
    KEY(Hooks, cool, "0", KEY_ANY, "`cooling` is this times the pressure"),
    KEY(Hooks, ohm, "0", "[0, inf)", "Ohmic diffusivity, by `resistivity`"),
    KEY(Hooks, dye, "0", KEY_ANY, "Scale of the dye that the hooks of the loop add"),
    KEY(Hooks, spot, KEY_OPTIONAL, KEY_ANY, "Speed along x1 of the point that `refine` follows"),
    KEY(Hooks, estimate, "1", "[0, inf)", "For `error_estimate`"),
    KEY(Hooks, sides, "0", "0|1", "1: dyed gas lies beyond every side"),
    KEY(Hooks, helpers, "0", "[0, 1]", "1: check the helpers, on 8 x 6 x 4 cells of width 1/4"),
    KEY(Hooks, seed, "5000000000", KEY_ANY, "Seed of the noise"),
    KEY(Hooks, fail, "no", "no|key|all|here|any|warn", "A fault to report"),
    KEY(Hooks, hydro_only, "1", KEY_ANY, "0 in this build",
        .needs = NEEDS_HYDRO | NEEDS_ISOTHERMAL | NEEDS_SCALARS),
    KEY_END,
};

static void say_text(const char *name, const char *text) {
  if (comm_world().rank == 0) {
    printf("report %s = %s\n", name, text ? text : "NULL");
  }
}

static void say(const char *name, double value) {
  char *text = memory_format("%.17g", value);
  say_text(name, text);
  free(text);
}

#define SAY(member) say(#member, (double)(member))
#define SAY_TEXT(member) say_text(#member, member)

static bool same_text(const char *a, const char *b) {
  while (*a && *a == *b) {
    a++;
    b++;
  }
  return *a == *b;
}

/* ---- The state ---- */

static double wavenumber(const Hooks *hooks) {
  return 2 * PI / hooks->domain->length.x;
}

static Primitive state(const void *data, Vector x, double time) {
  const Hooks *hooks = data;
  const double k = wavenumber(hooks);
  const double ripple = hooks->ripple * sin(k * x.x) * exp(-hooks->physics->nu_iso * k * k * time);
  return (Primitive){
      .d = 1 + hooks->noise * problem_noise(hooks->domain, x, (uint64_t)hooks->seed, 2),
      .v = vector_add(hooks->flow, vector_make(-hooks->gravity * time, hooks->push * time, ripple)),
      .p = hooks->pres * exp(-(hooks->gas->gamma - 1) * hooks->cool * time),
      .b = {{0, 0, 0}},
      .r = {0},
  };
}

static Vector vector_potential(const void *data, Vector x, double time) {
  const Hooks *hooks = data;
  const double k = wavenumber(hooks);
  return vector_make(0, 0, hooks->ripple * cos(k * x.x) / k * exp(-hooks->ohm * k * k * time));
}

static void fill(const void *data, GridS *grid, Box cells, double time) {
  const Hooks *hooks = data;
  const Box faces = grid_faces_of(grid, 2, cells);
  for (Index c = faces.lo; box_has(faces, c); c = box_next(faces, c)) {
    *grid_face(grid, 2, c) = (Real)hooks->b3;
  }
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    Primitive w = grid_primitive(grid, c);
    w.b.z = hooks->b3;
    state_write(grid_cell(grid, c), state_conserved(grid->gas, w));
  }
}

/* ---- What is added to the equations ---- */

static Primitive dyed_state(const void *data, Vector x, double time) {
  Primitive w = state(data, x, time);
  w.r[0] = 1;
  return w;
}

static const Solution dyed = {.state = dyed_state};

static void prescribed_side(const void *data, GridS *grid, Side side) {
  boundary_prescribe(grid, side, &dyed, data);
}

static void applied_side(const void *data, GridS *grid, Side side) {
  solution_apply(&dyed, data, grid, boundary_cells(grid, side), grid->cells, grid->time);
}

static void written_side(const void *data, GridS *grid, Side side) {
  boundary_apply(grid, side, BOUNDARY_OUTFLOW);
  const Box cells = boundary_cells(grid, side);
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    grid_cell(grid, c)->s[0] = grid_cell(grid, c)->d;
  }
  for (int dir = 0; dir < 3; dir++) {
    const Box faces = boundary_faces(grid, side, dir);
    for (Index c = faces.lo; box_has(faces, c); c = box_next(faces, c)) {
      *grid_face(grid, dir, c) = 0;
    }
  }
}

static double potential(const void *data, Vector x) {
  return ((const Hooks *)data)->gravity * x.x;
}

static Conserved source(const void *data, Vector x, double time, Primitive w) {
  const double force = ((const Hooks *)data)->push * w.d;
  return (Conserved){.d = 0, .m = {.y = force}, .e = force * w.v.y, .b = {{0}}, .s = {2 * time}};
}

static double cooling(const void *data, double d, double p) {
  return ((const Hooks *)data)->cool * p;
}

static Diffusivities resistivity(const void *data, const GridS *grid, Index c) {
  return (Diffusivities){.ohm = ((const Hooks *)data)->ohm, .hall = 0, .ambipolar = 0};
}

static Verdict refine(const void *data, const GridS *grid, Box cells) {
  const Hooks *hooks = data;
  const Vector spot = vector_make(0.01 + hooks->spot * grid->time, 0.01, 0);
  if (!box_has(cells, grid_local_index(grid, domain_cell_at(grid->domain, spot)))) {
    return VERDICT_COARSEN;
  }
  return grid->domain->level < 2 ? VERDICT_REFINE : VERDICT_KEEP;
}

/* ---- Outputs ---- */

static double own_clock(const void *data, const GridS *grid, Index c) {
  return *((const Hooks *)data)->clock;
}

static double constant(const void *data, const GridS *grid, Index c) {
  return *(const double *)data;
}

/* It looks into the ghost cells. */
static double current(const void *data, const GridS *grid, Index c) {
  return (grid->U[c.k][c.j][c.i + 1].B2c - grid->U[c.k][c.j][c.i - 1].B2c) / (2 * grid->dx1);
}

/* Unlike the others, this list gives its members by position. */
static const double seven = 7;
static const Variable history[] = {{"clock", own_clock, NULL}, {"seven", constant, &seven}, {0}};
static const Variable variables[] = {
    {.name = "J3", .value = current}, {.name = "seven", .value = constant, .data = &seven}, {0}};

static void write_blocks(void *data, Mesh *mesh, const OutputEvent *event) {
  if (mesh->comm.rank != 0) {
    return;
  }
  char *path = memory_format("%s.%04d.%s", event->base, event->number, event->id);
  FILE *file = fopen(path, "w");
  if (!file) {
    error_here("cannot write %s", path);
  }
  fprintf(file, "# %d %g %g %s %g\n", event->block, event->interval, event->next_time, event->out,
          ((const Hooks *)data)->pres);
  for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++) {
    fprintf(file, "%d %d %d %d %d\n", block->level, block->box.lo.i, block->box.hi.i,
            block->box.lo.j, block->box.hi.j);
  }
  fclose(file);
  free(path);
}

static void count_writes(void *data, Mesh *mesh, const OutputEvent *event) {
  say("writes", ++*(int *)data);
}

static int writes;
static const Writer writers[] = {{.name = "blocks", .write = write_blocks},
                                 {.name = "count", .write = count_writes, .data = &writes},
                                 {0}};

/* ---- The helpers, each against its contract ---- */

static int checks;

static void check(bool holds, const char *claim) {
  if (!holds) {
    error_here("this does not hold: %s", claim);
  }
  checks++;
}

#define CHECK(claim) check((claim), #claim)

static bool is_index(Index c, int i, int j, int k) {
  return c.i == i && c.j == j && c.k == k && c.n[0] == i && c.n[1] == j && c.n[2] == k;
}

static bool is_vector(Vector v, double x, double y, double z) {
  return v.x == x && v.y == y && v.z == z && v.c[0] == x && v.c[1] == y && v.c[2] == z;
}

static void check_boxes(void) {
  const Index a = index_make(1, 2, 3), b = index_make(3, 5, 7);
  const Box box = {.lo = a, .hi = b};
  CHECK(int_min(2, 3) == 2 && int_max(2, 3) == 3);
  CHECK(int_ceiling(7, 2) == 4 && int_floor(-7, 2) == -4);
  CHECK(is_index(index_step(a, 1, 4), 1, 6, 3) && is_index(index_halve(b), 1, 2, 3));
  CHECK(is_index(index_add(a, b), 4, 7, 10) && is_index(index_subtract(b, a), 2, 3, 4));
  CHECK(box_size(box, 1) == 3 && box_volume(box) == 24);
  CHECK(is_index(box_of_size(b.n).hi, 3, 5, 7) && is_index(box_of_cell(a).hi, 2, 3, 4));
  CHECK(box_has(box, a) && !box_has(box, b) && is_index(box_next(box, a), 2, 2, 3));
  CHECK(box_offset(box, index_make(2, 3, 4)) == 9 && is_index(box_cell(box, 9), 2, 3, 4));
  CHECK(is_index(box_shift(box, a).lo, 2, 4, 6) && box_size(box_extend(box, 0, 1, 2), 0) == 5);
  CHECK(is_index(box_grow(box, 2, 1).lo, 0, 1, 3) && box_size(box_slab(box, 2, 0, 9), 2) == 9);
  CHECK(is_index(box_refine(box, 2, 1).hi, 6, 10, 7));
  CHECK(is_index(box_coarsen(box, 2, 1).hi, 2, 3, 7) && box_volume(box_row_starts(box)) == 12);
  CHECK(box_volume(box_intersect(box, box_of_cell(a))) == 1);
  CHECK(is_index(box_enclose(box, box_of_cell(b)).hi, 4, 6, 8));
  CHECK(box_volume(box_piece(box, a.n, index_make(0, 0, 0))) == 8);
  CHECK(side_make(1, true) == SIDE_OX2 && side_direction(SIDE_IX3) == 2);
  CHECK(side_is_upper(SIDE_OX1) && !side_is_upper(SIDE_IX2) && SIDE_COUNT == 6);
}

static void check_states(void) {
  const Vector v = vector_make(2, 3, 6);
  CHECK(vector_length(v) == 7 && vector_dot(v, v) == 49);
  CHECK(is_vector(vector_add(v, vector_scale(2, v)), 6, 9, 18));

  const Gas gas = {.gamma = 1.5, .iso_csound = 0};
  const Conserved u =
      state_conserved(&gas, (Primitive){.d = 2, .v = v, .p = 3, .b = {{0, 0, 4}}, .r = {0.25}});
  CHECK(u.d == 2 && is_vector(u.m, 4, 6, 12) && u.e == 63 && u.b.z == 4 && u.s[0] == 0.5);
  CHECK(state_bulk_energy(u) == 57 && state_least_heat(u) == 57 * LEAST_HEAT_SHARE);
  ConsS cell;
  state_write(&cell, u);
  CHECK(cell.d == 2 && cell.M1 == 4 && cell.M2 == 6 && cell.M3 == 12 && cell.E == 63);
  CHECK(cell.B1c == 0 && cell.B2c == 0 && cell.B3c == 4 && cell.s[0] == 0.5);
  const Real *q = (const Real *)&cell;
  CHECK(q[CONS_D] == 2 && q[CONS_M] == 4 && q[CONS_E] == 63 && q[CONS_S] == 0.5);
  CHECK(state_is_field(CONS_B) && !state_is_field(CONS_E) && NCONS == 9 && SCALAR_SLOTS == 1);
  const Primitive w = state_primitive(&gas, state_read(&cell));
  CHECK(w.d == 2 && is_vector(w.v, 2, 3, 6) && w.p == 3 && w.b.z == 4 && w.r[0] == 0.25);

  CHECK(HAS_FIELD && HAS_ENERGY && NSCALARS == 1 && COUNT_OF(history) == 3);
  CHECK(REAL_EPSILON == DBL_EPSILON && REAL_MIN == DBL_MIN && REAL_MAX == DBL_MAX);
  CHECK(build_has(NEEDS_MHD | NEEDS_SCALARS) && !build_has(NEEDS_HYDRO));
  CHECK(!build_missing_flag(NEEDS_ADIABATIC) && build_missing_flag(NEEDS_ISOTHERMAL));

  /* The first value of SplitMix64 from 0. */
  CHECK(random_bits(0, 0) == UINT64_C(0xe220a8397b1dcdaf));
  CHECK(fabs(random_uniform(0, 0) - 0xe220a8397b1dcdafp-64) < 1e-15);
}

static void check_memory(void) {
  int *items = memory_allocate(2, sizeof *items);
  items[0] = 5;
  items = memory_resize(items, 100, sizeof *items);
  CHECK(items[0] == 5 && items[1] == 0);
  free(items);
  items = memory_allocate_aligned(2, sizeof *items);
  CHECK(items[1] == 0 && memory_available() >= 0 && memory_peak() > 0);
  free(items);

  Buffer text = {0};
  buffer_append(&text, "ab", 2);
  *(char *)buffer_extend(&text, 1) = 'c';
  buffer_printf(&text, "%d", 12);
  CHECK(same_text(text.bytes, "abc12") && text.size == 5 && text.capacity >= 5);
  free(text.bytes);
}

static void check_ranks(Comm comm) {
  const int64_t size = comm.size, rank = comm.rank;
  CHECK(comm_world().size == size && comm_self().size == 1 && comm_wall_time() >= 0);
  double most = (double)rank;
  comm_max(comm, &most, 1);
  int64_t count = 1, last = rank;
  comm_sum(comm, &count, 1);
  comm_broadcast(comm, comm.size - 1, &last, sizeof last);
  CHECK(most == size - 1 && count == size && last == size - 1);
  CHECK(comm_least(comm, rank + 3) == 3);
  CHECK(comm_any(comm, rank == size - 1));
  CHECK(comm_sum_below(comm, 2) == 2 * rank);
  CHECK(comm_sum_on_node(comm, 1) >= 1);

  Buffer text = {0};
  if (rank == 0) {
    buffer_printf(&text, "root");
  }
  comm_broadcast_buffer(comm, 0, &text);
  char *first = comm_first_text(comm, rank == size - 1 ? text.bytes : NULL);
  CHECK(same_text(first, "root"));
  free(first);
  free(text.bytes);

  int64_t sent = rank, received = rank;
  const Message send = {.rank = (int)((rank + 1) % size), .bytes = &sent, .size = sizeof sent};
  const Message receive = {(int)((rank + size - 1) % size), &received, sizeof received};
  if (size > 1) {
    Flight flight = comm_post(&send, 1, &receive, 1);
    comm_wait(&flight);
  }
  CHECK(received == receive.rank);

  ExactSum sum = {0};
  exact_sum_add(&sum, 1e100);
  exact_sum_add(&sum, 1);
  exact_sum_add(&sum, -1e100);
  exact_sum_reduce(comm, &sum, 1);
  CHECK(exact_sum_value(sum) == size);
}

static void check_domain(const Domain *domain) {
  CHECK(domain->ndim == 3 && domain->nx[1] == 6 && domain->level == 0 && !domain->finer_levels);
  CHECK(is_vector(domain->min, 0, 0, 0) && is_vector(domain->max, 2, 1.5, 1));
  CHECK(is_vector(domain->length, 2, 1.5, 1) && is_vector(domain->dx, 0.25, 0.25, 0.25));
  CHECK(domain->periodic[0] && !domain->periodic[2]);
  CHECK(domain_refine(*domain, 2).nx[0] == 32 && domain_coordinate(domain, 1, 2.5) == 0.625);
  CHECK(is_index(domain_cell_at(domain, vector_make(0.25, 0.6, 0.1)), 1, 2, 0));
}

static Primitive sloped(const void *data, Vector x, double time) {
  return (Primitive){.d = 1 + x.z, .v = {{1, 2, 3}}, .p = time, .b = {{x.x, 2, 3}}};
}

/* On a grid of the problem's own, which holds the global cells from (2, 1, 0) to (6, 5, 4). */
static void check_grid(const Mesh *mesh) {
  const Box global = {index_make(2, 1, 0), index_make(6, 5, 4)};
  GridS own = grid_describe(&mesh->domain, &mesh->gas, global), other = own, *grid = &own;
  grid_allocate(grid);
  solution_apply(&(Solution){.state = sloped}, NULL, grid, grid->all, (Box){0}, 5);
  const Index c = grid->cells.lo, ghost = index_step(c, 2, -1);
  CHECK(is_index(c, grid->is, grid->js, grid->ks) && c.i == NGHOST && grid->all.lo.i == 0);
  CHECK(is_index(grid->cells.hi, grid->ie + 1, grid->je + 1, grid->ke + 1));
  CHECK(grid->Nx[0] == 4 && grid->Disp[1] == 1 && grid->MinX[0] == 0.5 && grid->MaxX[1] == 1.25);
  CHECK(grid->dx1 == 0.25 && grid->dx2 == 0.25 && grid->dx3 == 0.25 && !grid->Phi);
  CHECK(is_index(grid_global_index(grid, c), 2, 1, 0));
  CHECK(is_index(grid_local_index(grid, global.lo), c.i, c.j, c.k));
  CHECK(grid_global_box(grid).hi.i == 6 && grid_local_box(grid, global).hi.i == grid->ie + 1);
  CHECK(grid_touches(grid, SIDE_IX3) && !grid_touches(grid, SIDE_IX1));
  CHECK(is_vector(grid_centre(grid, c), 0.625, 0.375, 0.125));
  CHECK(is_vector(grid_face_centre(grid, 1, c), 0.625, 0.25, 0.125));
  CHECK(is_vector(grid_position(grid, c, vector_make(0.5, 0, -0.5)), 0.75, 0.375, 0));
  CHECK(grid_cell(grid, c) == &grid->U[c.k][c.j][c.i] && grid_cell(grid, c)->d == 1.125);
  CHECK(grid->B1i[c.k][c.j][c.i] == 0.5 && grid->B2i[c.k][c.j][c.i] == 2);
  CHECK(grid->B3i[c.k][c.j][c.i] == 3 && grid_face(grid, 1, c) == &grid->face[1][c.k][c.j][c.i]);
  CHECK(is_vector(grid_centred_field(grid, c), 0.625, 2, 3) && grid_divergence(grid, c) == 1);
  CHECK(fabs(grid_primitive(grid, c).p - 5) < 1e-13 && grid_above(grid, 2, c).k == c.k + 1);
  CHECK(box_volume(grid_faces_of(grid, 0, grid->cells)) == 80);
  CHECK(box_volume(grid_part_box(3, PART_CELLS, grid->cells)) == 64);
  CHECK(grid_width(PART_CELLS) == NCONS && FIRST_PART == 0 && PART_COUNT == 4);
  CHECK(grid_item(grid, 0, c) + grid_stride(grid, 1) == grid_face(grid, 0, index_step(c, 1, 1)));
  CHECK(grid_values(grid, PART_CELLS) == &grid->U[0][0][0].d);
  CHECK(grid_with_cells(grid, box_of_cell(c)).ie == c.i);

  CHECK(box_size(boundary_cells(grid, SIDE_IX3), 2) == NGHOST && BOUNDARY_PERIODIC == 4);
  CHECK(box_has(boundary_faces(grid, SIDE_IX3, 2), ghost));
  CHECK(!box_has(boundary_faces(grid, SIDE_IX3, 2), c));
  const BoundaryKind kinds[] = {BOUNDARY_OUTFLOW, BOUNDARY_REFLECTING, BOUNDARY_CONDUCTING};
  for (int n = 0; n < COUNT_OF(kinds); n++) {
    boundary_apply(grid, SIDE_IX3, kinds[n]);
    const ConsS *image = grid_cell(grid, ghost);
    CHECK(image->M3 == (n == 0 ? 3.375 : -3.375) && image->B2c == (n == 2 ? -2 : 2));
  }

  Real *values = grid_allocate_values(grid, 2);
  CHECK(values[2 * box_volume(grid->all) - 1] == 0);
  free(values);
  grid_allocate(&other);
  grid_swap(grid, &other);
  CHECK(grid_cell(grid, c)->d == 0 && grid_cell(&other, c)->d == 1.125);
  grid_free(&other);
  grid_free(grid);
}

static void check_mesh(Mesh *mesh) {
  CHECK(!mesh_is_refined(mesh) && !mesh_has_potential(mesh) && mesh->tree.finest == 0);
  CHECK(mesh_cell_count(mesh) == 192 && mesh_cell_weight(mesh, 0) == 1);
  CHECK(mesh_max_divergence(mesh) < 1e-14);
  CHECK(mesh->time == 0 && mesh->cycle == 0 && mesh->repaired == 0 && mesh->floored == 0);
  CHECK(mesh->layout[0] * mesh->layout[1] * mesh->layout[2] == mesh->block_count);
  const Block *last = &mesh->blocks[mesh->block_count - 1];
  CHECK(mesh_find(mesh, last->place, NULL) == mesh->block_count - 1);
  CHECK(last->rank == mesh->comm.size - 1 && last->local >= 0 && mesh_block_bytes(mesh, last) > 0);

  GridS *copies = mesh_allocate_grids(mesh);
  mesh_copy_grids(mesh, mesh->grids, copies);
  const Index c = mesh->grids[0].cells.lo;
  CHECK(grid_cell(&copies[0], c)->E == grid_cell(&mesh->grids[0], c)->E);
  mesh_free_grids(mesh, &copies);

  const double dt = mesh->dt;
  mesh_set_clock(mesh, 3, 4);
  CHECK(mesh->grids[0].time == 3 && mesh->grids[0].dt == 4);
  mesh_set_clock(mesh, 0, dt);
}

static void check_input(Input *input) {
  CHECK(input_has(input, "problem", "pres") && !input_has(input, "problem", "absent"));
  CHECK(input_has_block(input, "time") && input_block_number("output3", "output") == 3);
  const Entry *entry = input_peek(input, "problem", "helpers");
  CHECK(same_text(entry->block, "problem") && same_text(entry->name, "helpers"));
  CHECK(same_text(entry->value, "1") && entry->source && entry->kind == ENTRY_GIVEN);
  CHECK(input_find(input, "problem", "helpers") == entry && input->count > 0 && input->entries[0]);
  input_skip_block(input, "notes");

  typedef struct {
    int count;
  } Extra;
  const Key extra_keys[] = {KEY(Extra, count, KEY_REQUIRED, "[1, 9]", "A count"), KEY_END};
  Extra extra = {0};
  input_set(input, "extra", "count", "6", "every_hook.c", 0, ENTRY_DEFAULT);
  keys_read(input, "extra", extra_keys, &extra);
  CHECK(extra.count == 6 && extra_keys[0].type == KEY_INT);
  Buffer own = {0}, all = {0}, sorted = {0};
  keys_format("extra", extra_keys, &extra, &own);
  input_format(input, &all);
  input_format_sorted(input, &sorted);
  CHECK(own.size > 0 && all.size > own.size && sorted.size > own.size);
  free(own.bytes);
  free(all.bytes);
  free(sorted.bytes);
}

/* ---- Set-up ---- */

static void say_settings(const Settings *settings) {
  SAY_TEXT(settings->job.problem_id);
  SAY_TEXT(settings->job.problem);
  SAY(settings->job.num_domains);
  SAY(settings->job.maxout);
  SAY(settings->job.per_rank_files);
  SAY_TEXT(settings->log.progress);
  SAY(settings->log.file_open);
  SAY(settings->log.lazy);
  SAY(settings->log.iflush);
  SAY(settings->log.out_level);
  SAY(settings->log.err_level);
  SAY(settings->log.child_out_level);
  SAY(settings->log.child_err_level);
  SAY(settings->time.cour_no);
  SAY(settings->time.tlim);
  SAY(settings->time.nlim);
  SAY_TEXT(settings->method.integrator);
  SAY_TEXT(settings->method.order);
  SAY_TEXT(settings->method.flux);
  SAY_TEXT(settings->method.limiter);
  SAY(settings->method.h_correction);
  SAY(settings->domain.level);
  SAY(settings->domain.nx[1]);
  SAY(settings->domain.min[1]);
  SAY(settings->domain.max[1]);
  SAY(settings->domain.bc[SIDE_OX2]);
  SAY(settings->domain.disp[1]);
  SAY(settings->domain.ngrid[1]);
  SAY(settings->domain.auto_ranks);
  SAY_TEXT(settings->root);
  SAY(settings->ndim);
  SAY(settings->mesh.block_nx[0]);
  SAY(settings->mesh.tile_nx[0]);
  SAY(settings->refinement.amr.max_level);
  SAY(settings->refinement.amr.interval);
  SAY_TEXT(settings->refinement.amr.variable);
  SAY(settings->refinement.amr.refine);
  SAY(settings->refinement.amr.coarsen);
  SAY(settings->refinement.finest);
  SAY(settings->refinement.region_count);
  for (int n = 0; n < settings->refinement.region_count; n++) {
    const Region *region = &settings->refinement.regions[n];
    SAY_TEXT(region->block);
    SAY(region->level);
    SAY(region->cells.hi.i);
    SAY(region->domain);
  }
  SAY(settings->gas.gamma);
  SAY(settings->gas.iso_csound);
}

/* Each reports a member of Physics as it was read, and sets it to the key of that name in
 * <changes>, if there is one. */
static void change_real(Input *input, const char *name, double *member) {
  const Entry *entry = input_find(input, "changes", name);
  say(name, *member);
  *member = entry ? strtod(entry->value, NULL) : *member;
}

static void change_int(Input *input, const char *name, int *member) {
  double value = *member;
  change_real(input, name, &value);
  *member = (int)value;
}

static void change_text(Input *input, const char *name, const char **member) {
  const Entry *entry = input_find(input, "changes", name);
  say_text(name, *member);
  *member = entry ? entry->value : *member;
}

static void change_physics(Input *input, Physics *physics) {
  change_real(input, "nu_iso", &physics->nu_iso);
  change_real(input, "nu_aniso", &physics->nu_aniso);
  change_real(input, "kappa_iso", &physics->kappa_iso);
  change_real(input, "kappa_aniso", &physics->kappa_aniso);
  change_real(input, "eta_ohm", &physics->eta_ohm);
  change_real(input, "eta_ambipolar", &physics->eta_ambipolar);
  change_real(input, "eta_hall", &physics->eta_hall);
  change_real(input, "d_ind", &physics->d_ind);
  change_int(input, "sts", &physics->sts);
  change_real(input, "sts_ratio", &physics->sts_ratio);
  change_text(input, "cooling", &physics->cooling);
  change_text(input, "cooling_table", &physics->cooling_table);
  change_real(input, "heating", &physics->heating);
  change_real(input, "t_floor", &physics->t_floor);
  change_real(input, "unit_length", &physics->unit_length);
  change_real(input, "unit_velocity", &physics->unit_velocity);
  change_real(input, "unit_density", &physics->unit_density);
  change_real(input, "mu", &physics->mu);
  change_real(input, "mu_n", &physics->mu_n);
  change_real(input, "four_pi_G", &physics->four_pi_G);
  change_text(input, "gravity_bc", &physics->gravity_bc);
  if (input_has(input, "changes", "omega")) {
    physics_yield(input, "omega", "omega");
  }
  change_real(input, "omega", &physics->omega);
  change_real(input, "qshear", &physics->qshear);
  change_text(input, "shear_plane", &physics->shear_plane);
  change_int(input, "stratified", &physics->stratified);
  change_int(input, "full_velocity", &physics->full_velocity);
}

static void report_fault(const char *fault, const Input *input) {
  const bool last = comm_world().rank == comm_world().size - 1;
  if (same_text(fault, "key")) {
    input_fail(input, "problem", "fail", "fault %d", 1);
  } else if (same_text(fault, "all")) {
    error_all("fault %d", 2);
  } else if (same_text(fault, "here") && last) {
    error_here("fault %d", 3);
  } else if (same_text(fault, "warn")) {
    input_warn(input, "problem", "fail", "doubt %d", 1);
    error_warn("doubt %d", 2);
  } else if (!same_text(fault, "here")) {
    error_if_any(same_text(fault, "any") && last ? "fault 4" : NULL);
  }
}

static void setup(void *data, const Setup *setup) {
  Hooks *hooks = data;
  report_fault(hooks->fail, setup->input);
  hooks->domain = setup->domain;
  hooks->gas = setup->gas;
  hooks->physics = setup->physics;
  hooks->clock = memory_allocate(1, sizeof *hooks->clock);
  SAY(hooks->hydro_only);
  SAY(setup->tlim);
  SAY(setup->refined);
  SAY(setup->gas->gamma);
  say_settings(setup->settings);
  change_physics(setup->input, setup->physics);
  if (hooks->helpers) {
    check_input(setup->input);
  }

  Problem *problem = setup->problem;
  problem->error_estimate = hooks->estimate;
  for (Side side = 0; side < SIDE_COUNT && !hooks->sides; side++) {
    problem->boundary[side] = (BoundaryFunction)NULL;
  }
  problem->potential = hooks->gravity != 0 ? problem->potential : (PotentialFunction)NULL;
  problem->source = hooks->push != 0 ? problem->source : (SourceFunction)NULL;
  problem->cooling = hooks->cool != 0 ? problem->cooling : (CoolingFunction)NULL;
  problem->resistivity = hooks->ohm != 0 ? problem->resistivity : (ResistivityFunction)NULL;
  problem->refine = isnan(hooks->spot) ? (RefineFunction)NULL : problem->refine;
}

/* ---- The loop ---- */

static void add_dye(Mesh *mesh, double concentration) {
  for (GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (int k = grid->ks; k <= grid->ke; k++) {
      for (int j = grid->js; j <= grid->je; j++) {
        for (int i = grid->is; i <= grid->ie; i++) {
          grid->U[k][j][i].s[0] += (Real)concentration * grid->U[k][j][i].d;
        }
      }
    }
  }
}

static void after_initial(void *data, Mesh *mesh) {
  ((Hooks *)data)->fillings++;
}

static void before_loop(void *data, Mesh *mesh) {
  const Hooks *hooks = data;
  SAY(hooks->fillings);
  add_dye(mesh, hooks->dye);
  if (hooks->helpers) {
    check_boxes();
    check_states();
    check_memory();
    check_ranks(mesh->comm);
    check_domain(&mesh->domain);
    check_grid(mesh);
    check_mesh(mesh);
    SAY(checks);
  }
}

static void in_loop(void *data, Mesh *mesh) {
  Hooks *hooks = data;
  add_dye(mesh, hooks->dye * mesh->dt);
  *hooks->clock += mesh->dt;
  hooks->steps++;
}

static void after_loop(void *data, Mesh *mesh) {
  const Hooks *hooks = data;
  add_dye(mesh, 2 * hooks->dye);
  ExactSum sums[2] = {0};
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    const double weight = mesh_cell_weight(mesh, grid->domain->level);
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      exact_sum_add(&sums[0], weight * grid_cell(grid, c)->d);
      exact_sum_add(&sums[1], weight);
    }
  }
  exact_sum_reduce(mesh->comm, sums, COUNT_OF(sums));
  say("mass", exact_sum_value(sums[0]) / exact_sum_value(sums[1]));
  SAY(hooks->steps);
  SAY(mesh->cycle);
  SAY(mesh_has_potential(mesh));
}

static void save(void *data, Mesh *mesh, FILE *stream) {
  const Hooks *hooks = data;
  fwrite(hooks->clock, sizeof *hooks->clock, 1, stream);
  fwrite(&hooks->steps, sizeof hooks->steps, 1, stream);
}

static void load(void *data, Mesh *mesh, FILE *stream) {
  Hooks *hooks = data;
  const bool whole = fread(hooks->clock, sizeof *hooks->clock, 1, stream) == 1 &&
                     fread(&hooks->steps, sizeof hooks->steps, 1, stream) == 1;
  error_if_any(whole ? NULL : "the checkpoint lacks the problem's clock");
  say("loaded", *hooks->clock);
}

static void release(void *data) {
  free(((Hooks *)data)->clock);
  say("released", 1);
}

const Problem THIS_PROBLEM = {
    .summary = "Every hook of release 1.0",
    .needs = NEEDS_MHD | NEEDS_ADIABATIC | NEEDS_SCALARS,
    .min_ndim = 2,
    .max_ndim = 3,
    .keys = keys,
    .data_size = sizeof(Hooks),
    .setup = setup,
    .initial = {.state = state, .vector_potential = vector_potential, .fill = fill},
    .exact = {state, vector_potential, fill},
    .error_file = "hooks-errors.dat",
    .error_estimate = 0,
    .boundary = {[SIDE_IX1] = prescribed_side,
                 [SIDE_OX1] = written_side,
                 [SIDE_IX2] = applied_side,
                 [SIDE_OX2] = prescribed_side,
                 [SIDE_IX3] = written_side,
                 [SIDE_OX3] = applied_side},
    .potential = potential,
    .source = source,
    .cooling = cooling,
    .resistivity = resistivity,
    .refine = refine,
    .history = history,
    .variables = variables,
    .writers = writers,
    .before_loop = before_loop,
    .in_loop = in_loop,
    .after_loop = after_loop,
    .save = save,
    .load = load,
    .release = release,
    .classic = false,
    .after_initial = after_initial,
};
