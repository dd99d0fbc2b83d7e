#include "classic/grains.h"

extern const int athena_classic_wind_is_idle, athena_classic_force_is_idle; /* From `prepare`. */

int npartypes;
Grain_Property *grproperty;
Real *tstop0, *grrhoa, alamcoeff;
Real x1lpar, x1upar, x2lpar, x2upar, x3lpar, x3upar;

/* An id holds the number of the rank that made the grain, times this, and its number there. */
static const double ids_of_rank = 0x1p32;

typedef struct {
  int partypes, integrator, interp, tsmode;
  int64_t parnumcell, parnumgrid;
  double tshuf;
} Keys;

static const Key keys[] = {
    KEY(Keys, partypes, "1", "[1, 64]", "The number of species"),
    KEY(Keys, parnumcell, KEY_OPTIONAL, "[0, 1e6]", "Room for so many of each in a cell"),
    KEY(Keys, parnumgrid, KEY_OPTIONAL, "[0, 1e9]", "Or on a rank"),
    KEY(Keys, integrator, "2", "[1, 3]", "Not used: one scheme serves for all stopping times"),
    KEY(Keys, interp, "2", "[1, 3]", "Not used: the clouds are triangular"),
    KEY(Keys, tsmode, KEY_REQUIRED, "[1, 3]",
        "The stopping time follows from 1: the general law, 2: Epstein's, 3: tstop0"),
    KEY(Keys, tshuf, "0", KEY_ANY, "Not used: the grains are sorted as need be"),
    KEY_END,
};

static struct {
  Keys keys;
  DustRules rules;
  Dust *dust;
  GridS *grid;
  Buffer records; /* Those that the file's copy was made from, in the order of their ids. */
} state;

Dust *classic_dust(void) {
  return state.dust;
}

int classic_stopping_law(void) {
  return state.keys.tsmode;
}

const double *classic_grain_record(long p) {
  return (const double *)state.records.bytes + p * GRAIN_WIDTH;
}

static World *world(void) {
  return &classic_run->modules.world;
}

static Vector shown_velocity(Vector x, Vector v) {
  return CLASSIC_SHEARING_BOX && world()->physics->full_velocity
             ? vector_add(v, vector_scale(-1, dust_kept_excess(world(), x)))
             : v;
}

static Vector force(Vector x, Vector kept) {
  const Vector v = shown_velocity(x, kept);
  Real3Vect a = {0, 0, 0};
  Userforce_particle(&a, (Real)x.x, (Real)x.y, (Real)x.z, (Real)v.x, (Real)v.y, (Real)v.z);
  return vector_make(a.x1, a.x2, a.x3);
}

static Vector wind(Vector x, Vector kept) {
  const Vector u = shown_velocity(x, kept);
  Real felt[3] = {(Real)u.x, (Real)u.y, (Real)u.z};
  gasvshift((Real)x.x, (Real)x.y, (Real)x.z, &felt[0], &felt[1], &felt[2]);
  return vector_add(kept,
                    vector_make(felt[0] - (Real)u.x, felt[1] - (Real)u.y, felt[2] - (Real)u.z));
}

static double rate_of(double stopping_time) {
  return 1 / fmax(stopping_time, 1e-30);
}

static double general_rate(int species, double d, double c, double slip) {
  return rate_of(get_ts(state.grid, species, (Real)d, (Real)c, (Real)slip));
}

void classic_grains_start(void) {
  Input *input = classic_setup.input;
  keys_read(input, "particle", keys, &state.keys);
  if (classic_setup.refined) {
    input_fail(input, "particle", "partypes",
               "as in Athena 4.2, these particles need a uniform mesh. Those of <dust> do not");
  }
  if (state.keys.interp != 2) {
    input_warn(input, "particle", "interp", "is ignored: the clouds are triangular, as for 2");
  }
  if (input_has(input, "dust", "per_cell") || input_has(input, "dust", "feedback")) {
    input_warn(input, "particle", "partypes", "the grains are the problem's, so <dust> is ignored");
  }
  npartypes = state.keys.partypes;
  grproperty = memory_allocate((size_t)npartypes, sizeof *grproperty);
  tstop0 = memory_allocate((size_t)npartypes, sizeof *tstop0);
  grrhoa = memory_allocate((size_t)npartypes, sizeof *grrhoa);
  for (int n = 0; n < npartypes; n++) {
    grproperty[n].integrator = (short)state.keys.integrator;
  }

  const Instance *instance = classic_run->modules.all;
  while (strcmp(instance->module->name, "dust") != 0) {
    instance++;
  }
  state.rules = (DustRules){athena_classic_force_is_idle ? NULL : force,
                            athena_classic_wind_is_idle ? NULL : wind,
                            state.keys.tsmode == 1 ? general_rate : NULL};
  state.dust = dust_of(instance->self);
  *state.dust = (Dust){.rules = &state.rules,
                       .species = npartypes,
                       .epstein = state.keys.tsmode == 2,
                       .feedback = CLASSIC_FEEDBACK};
  input_set(input, "dust", "stopping_time", "1", "the problem", 0, ENTRY_DEFAULT);
  classic_grain_outputs_start(input);
}

void particle_realloc(GridS *grid, long count) {
  const size_t size = (size_t)(count > grid->arrsize ? count : grid->arrsize);
  grid->particle = memory_resize(grid->particle, size, sizeof(GrainS));
  grid->parsub = memory_resize(grid->parsub, size, sizeof(GrainAux));
  memset(grid->particle + grid->arrsize, 0, sizeof(GrainS) * (size - (size_t)grid->arrsize));
  memset(grid->parsub + grid->arrsize, 0, sizeof(GrainAux) * (size - (size_t)grid->arrsize));
  grid->arrsize = (long)size;
}

void classic_grains_allocate(GridS *grid) {
  const int64_t each = state.keys.parnumcell > 0 ? state.keys.parnumcell * box_volume(grid->cells)
                                                 : state.keys.parnumgrid;
  state.grid = grid;
  particle_realloc(grid, (long)fmax(1.2 * npartypes * (double)each, 1200));
  grid->Coup = (GPCouple ***)calloc_3d_array((size_t)grid->all.hi.k, (size_t)grid->all.hi.j,
                                             (size_t)grid->all.hi.i, sizeof(GPCouple));
  Real *const limits[3][2] = {{&x1lpar, &x1upar}, {&x2lpar, &x2upar}, {&x3lpar, &x3upar}};
  for (int dir = 0; dir < 3; dir++) {
    *limits[dir][0] = grid->MinX[dir];
    *limits[dir][1] = grid->MaxX[dir] + (Real)(dir >= grid->domain->ndim);
  }
}

void classic_grains_publish(void) {
  for (int n = 0; n < npartypes; n++) {
    const double time = state.keys.tsmode == 3 ? tstop0[n] : grrhoa[n];
    if (!(time >= 0)) {
      error_here("the problem has set %s[%d] to %g", state.keys.tsmode == 3 ? "tstop0" : "grrhoa",
                 n, time);
    }
    state.dust->rate[n] = rate_of(time);
  }
}

static double id_of(const GrainS *grain) {
#ifdef MPI_PARALLEL
  return grain->init_id * ids_of_rank + (double)grain->my_id;
#else
  return (double)grain->my_id;
#endif
}

/* Without feedback each counts as 1. */
static double mass_of(int species) {
  const double volume = grid_cell_volume(state.grid, state.grid->cells.lo);
#ifdef FEEDBACK
  return grproperty[species].m * volume;
#else
  return volume;
#endif
}

static GrainS grain_of(const double *record) {
  const Vector x = vector_make(record[RECORD_X], record[RECORD_X + 1], record[RECORD_X + 2]);
  const Vector v =
      shown_velocity(x, vector_make(record[GRAIN_V], record[GRAIN_V + 1], record[GRAIN_V + 2]));
  GrainS grain = {(Real)x.x,
                  (Real)x.y,
                  (Real)x.z,
                  (Real)v.x,
                  (Real)v.y,
                  (Real)v.z,
                  .property = (int)record[GRAIN_SPECIES],
                  .pos = 1,
                  .my_id = (long)record[RECORD_ID]};
#ifdef MPI_PARALLEL
  grain.init_id = (int)(record[RECORD_ID] / ids_of_rank);
  grain.my_id = (long)(record[RECORD_ID] - grain.init_id * ids_of_rank);
#endif
  return grain;
}

static void write_record(const GrainS *grain, double *record) {
  const Vector x = vector_make(grain->x1, grain->x2, grain->x3);
  const Vector v =
      vector_add(vector_make(grain->v1, grain->v2, grain->v3), dust_kept_excess(world(), x));
  if (grain->property < 0 || grain->property >= npartypes || id_of(grain) < 0 ||
      (ATHENA_MPI && (double)grain->my_id >= ids_of_rank) ||
      !isfinite(vector_dot(v, v) + vector_dot(x, x)) || !(mass_of(grain->property) >= 0)) {
    error_here("the problem has made a grain with my_id = %ld, property = %d, x1 = %g and v1 = %g, "
               "or with a negative mass",
               grain->my_id, grain->property, x.x, v.x);
  }
  record[RECORD_ID] = id_of(grain);
  memcpy(record + RECORD_X, x.c, sizeof x.c);
  memcpy(record + GRAIN_V, v.c, sizeof v.c);
  record[GRAIN_MASS] = mass_of(grain->property);
  record[GRAIN_SPECIES] = grain->property;
}

static bool is_unchanged(long p) {
  if (p >= (long)(state.records.size / (GRAIN_WIDTH * sizeof(double)))) {
    return false;
  }
  const double *record = classic_grain_record(p);
  const GrainS old = grain_of(record);
  const GrainS *now = &state.grid->particle[p];
  return now->pos != 0 && now->x1 == old.x1 && now->x2 == old.x2 && now->x3 == old.x3 &&
         now->v1 == old.v1 && now->v2 == old.v2 && now->v3 == old.v3 &&
         now->property == old.property && id_of(now) == record[RECORD_ID] &&
         mass_of(old.property) == record[GRAIN_MASS];
}

/* A grain that keeps its place in the copy keeps its drag too. */
static Buffer list_copy(void) {
  const long shown = (long)(state.records.size / (GRAIN_WIDTH * sizeof(double)));
  Buffer records = {0};
  for (long p = 0; p < state.grid->nparticle; p++) {
    const GrainS *grain = &state.grid->particle[p];
    double record[GRAIN_WIDTH] = {0};
    if (p < shown && classic_grain_record(p)[RECORD_ID] == id_of(grain)) {
      memcpy(record, classic_grain_record(p), sizeof record);
    }
    if (grain->pos != 0 && !is_unchanged(p)) {
      write_record(grain, record);
    }
    buffer_append(&records, record, grain->pos != 0 ? sizeof record : 0);
  }
  return records;
}

static void replace_grains(void) {
  Swarm *swarm = &state.dust->swarm;
  if (state.grid->nparticle < 0 || state.grid->nparticle > state.grid->arrsize) {
    error_here("the problem has %ld particles, and room for %ld: see particle_realloc()",
               state.grid->nparticle, state.grid->arrsize);
  }
  swarm_leave_blocks(swarm);
  free(swarm->strays.bytes);
  swarm->strays = list_copy();
  swarm->state.exists = 1;
}

void classic_grains_sow(void) {
  if (state.dust->swarm.state.exists == 0) {
    replace_grains();
  }
}

void classic_grains_show(void) {
  GridS *grid = state.grid;
  swarm_take_blocks(&state.dust->swarm, world());
  free(state.records.bytes);
  state.records = swarm_list(&state.dust->swarm);
  post_sort((Comm){0, 1}, &state.records, GRAIN_WIDTH);
  grid->nparticle = (long)(state.records.size / (GRAIN_WIDTH * sizeof(double)));
  particle_realloc(grid, grid->nparticle + 2);
  for (int n = 0; n < npartypes; n++) {
    grproperty[n].num = 0;
  }
  for (long p = 0; p < grid->nparticle; p++) {
    grid->particle[p] = grain_of(classic_grain_record(p));
    grproperty[grid->particle[p].property].num++;
  }
}

void classic_grains_take_back(double time) {
  bool changed = state.records.size != GRAIN_WIDTH * sizeof(double) * (size_t)state.grid->nparticle;
  for (long p = 0; p < state.grid->nparticle && !changed; p++) {
    changed = !is_unchanged(p);
  }
  if (comm_any(comm_world(), changed)) {
    replace_grains();
    swarm_settle(&state.dust->swarm, world(), time);
  }
}

enum { SPECIES_VALUES = 5 };

/* In the order of Athena 4.2's restart files. */
static void list_values(int n, Real *values[SPECIES_VALUES]) {
  static Real none;
  values[0] = &none;
#ifdef FEEDBACK
  values[0] = &grproperty[n].m;
#endif
  values[1] = &grproperty[n].rad;
  values[2] = &grproperty[n].rho;
  values[3] = &tstop0[n];
  values[4] = &grrhoa[n];
}

void classic_grains_save(FILE *stream) {
  const double head[2] = {npartypes, alamcoeff};
  fwrite(head, sizeof head, 1, stream);
  for (int n = 0; n < SPECIES_VALUES * npartypes; n++) {
    Real *values[SPECIES_VALUES];
    list_values(n / SPECIES_VALUES, values);
    fwrite(&(double){*values[n % SPECIES_VALUES]}, sizeof(double), 1, stream);
  }
}

static void take_species(const double *numbers) {
  if (numbers[0] != npartypes) {
    input_fail(classic_setup.input, "particle", "partypes", "cannot change on a restart: it was %g",
               numbers[0]);
  }
  alamcoeff = (Real)numbers[1];
  for (int n = 0; n < SPECIES_VALUES * npartypes; n++) {
    Real *values[SPECIES_VALUES];
    list_values(n / SPECIES_VALUES, values);
    *values[n % SPECIES_VALUES] = (Real)numbers[2 + n];
  }
}

static void take_old_grains(const Athena42Grains *old) {
  GridS *grid = state.grid;
  take_species((const double *)old->species.bytes);
  grid->nparticle = (long)(old->grains.size / sizeof(Athena42Grain));
  particle_realloc(grid, grid->nparticle + 2);
  for (long p = 0; p < grid->nparticle; p++) {
    const Athena42Grain *grain = (const Athena42Grain *)old->grains.bytes + p;
    const double *q = grain->phase;
    grid->particle[p] = (GrainS){(Real)q[0],
                                 (Real)q[1],
                                 (Real)q[2],
                                 (Real)q[3],
                                 (Real)q[4],
                                 (Real)q[5],
                                 .property = grain->species,
                                 .pos = 1,
                                 .my_id = (long)grain->id};
#ifdef MPI_PARALLEL
    grid->particle[p].init_id = grain->rank;
#else
    grid->particle[p].my_id += (long)(grain->rank * ids_of_rank);
#endif
  }
  replace_grains();
}

void classic_grains_load(FILE *stream) {
  double numbers[2 + SPECIES_VALUES * MOST_SPECIES] = {0};
  if (!classic_run->restart.is_ours) {
    take_old_grains(classic_run->restart.old.grains);
  } else if (restart_has(&classic_run->restart, "dust") &&
             fread(numbers, sizeof(double), 2 + SPECIES_VALUES * (size_t)npartypes, stream) >= 2) {
    take_species(numbers);
  }
}

void classic_grains_free(void) {
  if (state.grid) {
    free(state.grid->particle);
    free(state.grid->parsub);
    free_3d_array((void *)state.grid->Coup);
  }
  free(state.records.bytes);
  free(grproperty);
  free(tstop0);
  free(grrhoa);
}
