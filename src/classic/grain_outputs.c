/* Athena 4.2's outputs of particles: their density on the grid, their list and their history. */
#include "base/shared_file.h"
#include "classic/grains.h"
#include "classic/writers.h"

enum { MOST_COLUMNS = 10, GLOBAL = 0, OF_SPECIES = 1 };

static struct {
  PropFun_t selector; /* Of the output in hand. */
  Parfun_t columns[2][MOST_COLUMNS];
  char labels[2][MOST_COLUMNS][32];
  int counts[2];
} state;

static GridS *own_grid(void) {
  return classic_run->mesh.grids;
}

static double mass_over_volume(const GrainS *grain) {
#ifdef FEEDBACK
  return grproperty[grain->property].m;
#else
  return 1;
#endif
}

static Swarm select_grains(PropFun_t selector) {
  const GridS *grid = own_grid();
  Swarm chosen = {.width = RECORD_MORE + 4};
  for (long p = 0; p < grid->nparticle; p++) {
    const GrainS *grain = &grid->particle[p];
    const double m = mass_over_volume(grain);
    const double record[] = {
        0, grain->x1, grain->x2, grain->x3, m * grain->v1, m * grain->v2, m * grain->v3, m};
    if (grain->pos != 0 && (!selector || selector(grain, &grid->parsub[p]))) {
      buffer_append(&chosen.strays, record, sizeof record);
    }
  }
  return chosen;
}

void particle_to_grid(DomainS *domain, PropFun_t selector) {
  const World *world = &classic_run->modules.world;
  const GridS *grid = own_grid();
  if (classic_in_problem) {
    error_here("problem() cannot call particle_to_grid(), since the boundaries are not yet known");
  }
  classic_require_all(__func__);
  Swarm chosen = select_grains(selector);
  Clouds clouds = {0};
  swarm_take_blocks(&chosen, world);
  clouds_place(&clouds, &chosen);
  for (int m = 0; m < 4 && chosen.flocks->count > 0; m++) {
    memcpy(cloud_load(clouds.of_grid, m), flock_column(chosen.flocks, RECORD_MORE + m),
           sizeof(double) * (size_t)chosen.flocks->count);
  }
  const Fence fence = post_fence(world, world->mesh->time);
  clouds_spread(&clouds, &chosen, &fence, 4);
  for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
    GPCouple *cell = &grid->Coup[c.k][c.j][c.i];
    Real *const sums[4] = {&cell->grid_v1, &cell->grid_v2, &cell->grid_v3, &cell->grid_d};
    for (int m = 0; m < 4; m++) {
      *sums[m] = (Real)clouds_sum(&clouds, 0, box_offset(clouds.of_grid->box, c), m);
    }
  }
  clouds_free(&clouds);
  swarm_free(&chosen);
}

Real expr_dpar(const GridS *grid, int i, int j, int k) {
  return grid->Coup[k][j][i].grid_d;
}

#define ALONG(n)                                                                                   \
  Real expr_M##n##par(const GridS *grid, int i, int j, int k) {                                    \
    return grid->Coup[k][j][i].grid_v##n;                                                          \
  }                                                                                                \
  Real expr_V##n##par(const GridS *grid, int i, int j, int k) {                                    \
    const GPCouple *cell = &grid->Coup[k][j][i];                                                   \
    return cell->grid_d > 0 ? cell->grid_v##n / cell->grid_d : 0;                                  \
  }

ALONG(1)
ALONG(2)
ALONG(3)

static const ConsFun_t expressions[] = {expr_dpar, expr_M1par, expr_M2par, expr_M3par,
                                        expr_dpar, expr_V1par, expr_V2par, expr_V3par};

#define BINNED(name, n)                                                                            \
  { name, classic_cell_value, &expressions[n] }

static const Variable binned[] = {BINNED("dpar", 0),  BINNED("M1par", 1), BINNED("M2par", 2),
                                  BINNED("M3par", 3), BINNED("dpar", 4),  BINNED("V1par", 5),
                                  BINNED("V2par", 6), BINNED("V3par", 7)};

ConsFun_t classic_grain_expression(const char *name) {
  for (int n = 0; n < COUNT_OF(binned); n++) {
    if (strcmp(binned[n].name, name) == 0) {
      return expressions[n];
    }
  }
  return NULL;
}

void classic_grain_outputs_start(Input *input) {
  const int count = input->count;
  for (int n = 0; n < count; n++) {
    const char *block = input->entries[n]->block;
    if (input_block_number(block, "output") > 0 &&
        input->entries[n] == input_find(input, block, "par_prop") &&
        !get_usr_par_prop(input->entries[n]->value)) {
      input_warn(input, block, "par_prop", "the problem has no such selector, so all grains count");
    }
    if (input_block_number(block, "output") > 0) {
      input_find(input, block, "pargrid");
    }
  }
}

/* A grain's `dpar` is that of its cell. */
static void note_densities(void) {
  GridS *grid = own_grid();
  particle_to_grid(NULL, NULL);
  for (long p = 0; p < grid->nparticle; p++) {
    const GrainS *grain = &grid->particle[p];
    const Index c =
        post_cell_of(&classic_run->mesh, grid, vector_make(grain->x1, grain->x2, grain->x3));
    grid->parsub[p].dpar = box_has(grid->cells, c) ? expr_dpar(grid, c.i, c.j, c.k) : 0;
  }
}

static void prepare(const Series *series) {
  const Entry *name = input_peek(classic_setup.input, series->name, "par_prop");
  state.selector = name ? get_usr_par_prop(name->value) : NULL;
  if (series_is(series, "hst")) {
    return;
  }
  classic_grains_show();
  if (series_is(series, "lis") || series_is(series, "phst")) {
    note_densities();
  } else if (!series->id || classic_grain_expression(series->keys.out) ||
             par_geti_def(series->name, "pargrid", 0) == 1) {
    particle_to_grid(NULL, state.selector);
  }
}

static void add_float(Buffer *bytes, double value) {
  buffer_append(bytes, &(float){(float)value}, sizeof(float));
}

static void write_list(const Dump *dump) {
  const GridS *grid = own_grid();
  const Domain *domain = grid->domain;
  const bool whole = dump->view.comm.size == classic_run->mesh.comm.size;
  Buffer rows = {0};
  int64_t count = 0;
  for (long p = 0; p < grid->nparticle; p++) {
    const GrainS *grain = &grid->particle[p];
    if (!state.selector || state.selector(grain, &grid->parsub[p])) {
      const Real reals[] = {grain->x1, grain->x2, grain->x3,           grain->v1,
                            grain->v2, grain->v3, grid->parsub[p].dpar};
      for (int n = 0; n < COUNT_OF(reals); n++) {
        add_float(&rows, reals[n]);
      }
      int32_t rank = 0;
#ifdef MPI_PARALLEL
      rank = grain->init_id;
#endif
      buffer_append(&rows, &(int32_t){grain->property}, sizeof(int32_t));
      buffer_append(&rows, &(int64_t){grain->my_id}, sizeof(int64_t));
      buffer_append(&rows, &rank, sizeof rank);
      count++;
    }
  }
  comm_sum(dump->view.comm, &count, 1);
  Buffer head = {0};
  for (int n = 0; n < 6; n++) {
    add_float(&head, whole || n >= 3 ? domain->min.c[n % 3] : grid->MinX[n]);
    add_float(&head, whole || n >= 3 ? domain->max.c[n % 3] : grid->MaxX[n]);
  }
  buffer_append(&head, &(int32_t){npartypes}, sizeof(int32_t));
  for (int n = 0; n < npartypes; n++) {
    add_float(&head, grproperty[n].rad);
  }
  add_float(&head, classic_run->mesh.time);
  add_float(&head, classic_run->mesh.dt);
  buffer_append(&head, &count, sizeof count);
  SharedFile *file = shared_file_create(dump->view.comm, dump->path);
  shared_file_append_once(file, head.bytes, head.size);
  shared_file_append(file, rows.bytes, rows.size);
  shared_file_close(file, false);
  free(head.bytes);
  free(rows.bytes);
}

void dump_parhistory_enroll(Parfun_t function, const char *label, int set) {
  if ((set != GLOBAL && set != OF_SPECIES) || state.counts[set] == MOST_COLUMNS) {
    error_all("dump_parhistory_enroll: the sets 0 and 1 take up to %d columns each", MOST_COLUMNS);
  }
  for (int n = 0; n < state.counts[set]; n++) {
    if (state.columns[set][n] == function) { /* On a restart, problem() has enrolled it too. */
      return;
    }
  }
  state.columns[set][state.counts[set]] = function;
  snprintf(state.labels[set][state.counts[set]++], sizeof state.labels[0][0], "%s", label);
}

static double stopping_time_of(const GrainS *grain) {
  GridS *grid = own_grid();
  const Index c =
      post_cell_of(&classic_run->mesh, grid, vector_make(grain->x1, grain->x2, grain->x3));
  const Primitive w = grid_primitive(grid, c);
  const Vector slip = vector_make(grain->v1 - w.v.x, grain->v2 - w.v.y, grain->v3 - w.v.z);
  return get_ts(grid, grain->property, (Real)w.d,
                (Real)sqrt((HAS_ENERGY ? grid->gas->gamma : 1) * w.p / w.d),
                (Real)vector_length(slip));
}

/* Edot is what friction took in the last step, and stiffmax the largest share of the gas's momentum
 * that the grains could have taken in it. */
static void add_global_row(Buffer *text) {
  enum { BUILT_IN = 8 };
  const GridS *grid = own_grid();
  const Mesh *mesh = &classic_run->mesh;
  const double dt = CLASSIC_FEEDBACK ? classic_dust()->swarm.state.last_dt : 0;
  ExactSum sums[BUILT_IN + MOST_COLUMNS] = {0};
  double most[2] = {0, 0};
  for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
    most[0] = fmax(most[0], expr_dpar(grid, c.i, c.j, c.k));
  }
  for (long p = 0; p < grid->nparticle; p++) {
    const GrainS *grain = &grid->particle[p];
    const double *record = classic_grain_record(p);
    const double time = stopping_time_of(grain);
    const Vector drag =
        vector_make(record[GRAIN_DRAG], record[GRAIN_DRAG + 1], record[GRAIN_DRAG + 2]);
    const Vector v = vector_make(grain->v1, grain->v2, grain->v3);
    const double terms[BUILT_IN] = {vector_dot(drag, drag) * time * dt,
                                    1,
                                    v.x,
                                    v.y,
                                    v.z,
                                    0.5 * v.x * v.x,
                                    0.5 * v.y * v.y,
                                    0.5 * v.z * v.z};
    for (int n = 0; n < BUILT_IN + state.counts[GLOBAL]; n++) {
      exact_sum_add(&sums[n], n < BUILT_IN ? mass_over_volume(grain) * terms[n]
                                           : state.columns[GLOBAL][n - BUILT_IN](grid, grain));
    }
    most[1] = dt > 0 ? fmax(most[1], record[GRAIN_LOADING] * dt / fmax(time, dt)) : 0;
  }
  comm_max(mesh->comm, most, 2);
  exact_sum_reduce(mesh->comm, sums, COUNT_OF(sums));
  buffer_printf(text, " %13.5e %13.5e %13.5e", mesh->time, most[0], most[1]);
  for (int n = 0; n < BUILT_IN + state.counts[GLOBAL]; n++) {
    buffer_printf(text, " %13.5e", exact_sum_value(sums[n]) / (double)mesh_cell_count(mesh));
  }
  buffer_printf(text, "\n");
}

/* The means of its places and velocities, their standard deviations, and the problem's means. */
static void add_species_row(Buffer *text, int species) {
  enum { PHASE = 6, OWN = 2 * PHASE };
  const GridS *grid = own_grid();
  const int width = OWN + state.counts[OF_SPECIES];
  int64_t count = grproperty[species].num;
  comm_sum(classic_run->mesh.comm, &count, 1);
  double row[OWN + MOST_COLUMNS] = {0};
  for (int first = 0; first < width; first += first < OWN ? PHASE : MOST_COLUMNS) {
    const int columns = first < OWN ? PHASE : width - OWN;
    ExactSum sums[MOST_COLUMNS] = {0};
    for (const GrainS *grain = grid->particle; grain < grid->particle + grid->nparticle; grain++) {
      const double q[PHASE] = {grain->x1, grain->x2, grain->x3, grain->v1, grain->v2, grain->v3};
      for (int n = 0; n < columns && grain->property == species; n++) {
        exact_sum_add(&sums[n], first == 0       ? q[n]
                                : first == PHASE ? (q[n] - row[n]) * (q[n] - row[n])
                                                 : state.columns[OF_SPECIES][n](grid, grain));
      }
    }
    exact_sum_reduce(classic_run->mesh.comm, sums, columns);
    for (int n = 0; n < columns; n++) {
      const double mean = exact_sum_value(sums[n]) / fmax((double)count - (first == PHASE), 1);
      row[first + n] = first == PHASE ? sqrt(mean) : mean;
    }
  }
  for (int n = 0; n < width; n++) {
    buffer_printf(text, " %13.5e%s", row[n], n + 1 == width ? "\n" : "");
  }
}

static void add_labels(Buffer *text, const char *title, const char *const *labels, int count,
                       int set) {
  buffer_printf(text, "#%s:\n#", title);
  for (int n = 0; n < count + state.counts[set]; n++) {
    buffer_printf(text, "  [%d]=%-8s", n + 1, n < count ? labels[n] : state.labels[set][n - count]);
  }
  buffer_printf(text, "\n");
}

static void write_history(const Dump *dump) {
  static const char *const global[] = {"time",    "d_max",   "stiffmax", "Edot",  "mass", "x1 Mom.",
                                       "x2 Mom.", "x3 Mom.", "x1-KE",    "x2-KE", "x3-KE"};
  static const char *const of_species[] = {"x1 avg", "x2 avg", "x3 avg", "v1 avg",
                                           "v2 avg", "v3 avg", "x1 var", "x2 var",
                                           "x3 var", "v1 var", "v2 var", "v3 var"};
  Buffer header = {0};
  add_labels(&header, "Global scalars", global, COUNT_OF(global), GLOBAL);
  add_labels(&header, "Particle type dependent scalars", of_species, COUNT_OF(of_species),
             OF_SPECIES);
  buffer_printf(&header, "#\n");
  Buffer text = {0};
  add_global_row(&text);
  for (int species = 0; species < npartypes; species++) {
    add_species_row(&text, species);
  }
  buffer_printf(&text, "\n");
  shared_file_add_lines(dump->view.comm, dump->path, header.bytes, text.bytes);
  free(header.bytes);
  free(text.bytes);
}

static const Format formats[] = {
    {"lis", "lis", write_list, TAKES_STATE, .has_id = true},
    {"phst", "phst", write_history, TAKES_STATE, .whole = true, .is_table = true},
    {0}};

const OutputExtension classic_grain_outputs = {formats, prepare, binned, binned + 4};
