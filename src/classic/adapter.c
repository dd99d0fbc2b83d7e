/* Wraps a problem file of Athena 4.2 in a descriptor. */
#define CLASSIC_GLOBAL
#include "classic/adapter.h"

#include "classic/cylinder.h"
#include "classic/extensions.h"
#include "classic/grains.h"
#include "classic/parameters.h"
#include "classic/view.h"
#include "classic/writers.h"

#include <errno.h>
#include <fcntl.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_HOOKS = 1000 };

Setup classic_setup;
Run *classic_run;
bool classic_in_problem;

extern const int athena_classic_loop_is_idle; /* From `prepare`: Userwork_in_loop() is empty. */

/* The lists that the descriptor points to, and the functions behind their rows. */
static struct {
  Variable history[MAX_HOOKS + 1], variables[MAX_HOOKS + 1];
  Writer writers[MAX_HOOKS + 1];
  ConsFun_t columns[MAX_HOOKS], expressions[MAX_HOOKS];
  VOutFun_t outputs[MAX_HOOKS];
  int column_count;
  VGFun_t boundary[SIDE_COUNT];
  bool repeating; /* Has problem() run before? */
  bool restarted; /* And made no step since. */

  Mesh *mesh;
  char folder[24]; /* This rank's, if the hooks run in one. */
  int run_folder;  /* A descriptor, while they do. */
  bool inside;
} state;

/* Under MPI, Athena 4.2 gives each rank the folder id<r>, and files that write count on that. */
static void enter_rank_folder(void) {
  if (*state.folder) {
    state.inside = true;
    state.run_folder = open(".", O_RDONLY);
    if (chdir(state.folder) != 0 && (mkdir(state.folder, 0777) != 0 || chdir(state.folder) != 0)) {
      error_here("cannot use the folder %s: %s", state.folder, strerror(errno));
    }
  }
}

static void leave_rank_folder(void) {
  state.inside = false;
  if (*state.folder && (fchdir(state.run_folder) != 0 || close(state.run_folder) != 0)) {
    error_here("cannot return to the run folder: %s", strerror(errno));
  }
}

void classic_in_run_folder(void (*work)(void *), void *context) {
  const bool inside = state.inside;
  if (inside) {
    leave_rank_folder();
  }
  work(context);
  if (inside) {
    enter_rank_folder();
  }
}

void classic_require_all(const char *helper) {
  if (classic_in_problem && mesh_is_refined(&classic_run->mesh)) {
    error_here("on a refined mesh, problem() cannot call %s()", helper);
  }
  if (!comm_all_arrive(600)) {
    error_here("the problem calls %s() on some ranks only, and it needs them all", helper);
  }
}

static void write_output(void *function, Mesh *mesh, const OutputEvent *event) {
  MeshS *view = classic_view_mesh(mesh);
  enter_rank_folder();
  classic_call_writer(*(VOutFun_t *)function, view, event);
  leave_rank_folder();
}

static void fill_side(const void *data, GridS *grid, Side side) {
  classic_view_set_clock(grid->time, grid->dt, classic_run->mesh.cycle);
  const int kind = classic_setup.settings->domain.bc[side];
  if (state.boundary[side]) {
    state.boundary[side](grid);
  } else if (kind == BOUNDARY_REFLECTING || kind == BOUNDARY_OUTFLOW ||
             kind == BOUNDARY_CONDUCTING) {
    boundary_apply(grid, side, kind);
  } else {
    error_here("the problem enrolled a boundary function for side %d on other ranks only", side);
  }
}

/* The file may read the time through any pointer that it has kept. As in Athena 4.2, that is the
 * time at the start of the step. */
static inline void show_clock(void) {
  static double shown[2] = {NAN, NAN};
  const Mesh *mesh = &classic_run->mesh;
  if (mesh->time != shown[0] || mesh->dt != shown[1]) {
    shown[0] = mesh->time;
    shown[1] = mesh->dt;
    classic_view_set_clock(mesh->time, mesh->dt, mesh->cycle);
  }
}

static double potential(const void *data, Vector x) {
  show_clock();
  return (CLASSIC_SHEARING_BOX ? classic_extra_potential(x) : 0) +
         (StaticGravPot ? StaticGravPot((Real)x.x, (Real)x.y, (Real)x.z) : 0);
}

static void potential_along(const void *data, const double *x1, double x2, double x3, int count,
                            double *phi) {
  show_clock();
  const GravPotFun_t given = StaticGravPot;
  for (int i = 0; i < count; i++) {
    phi[i] = given((Real)x1[i], (Real)x2, (Real)x3);
  }
}

static Conserved cooling(const void *data, Vector x, double time, Primitive w) {
  show_clock();
  return (Conserved){.e = -CoolingFunc((Real)w.d, (Real)w.p, (Real)state.mesh->dt)};
}

/* Hands what the file has set to the core. */
static void publish_forces(void) {
  classic_extensions_publish(classic_setup.mesh, classic_view_root_grid());
  classic_cylinder_publish();
  classic_setup.problem->potential =
      StaticGravPot || classic_has_extra_potential() ? potential : NULL;
  classic_setup.problem->potential_along =
      StaticGravPot && !CLASSIC_SHEARING_BOX ? potential_along : NULL;
  classic_setup.problem->source = CoolingFunc && HAS_ENERGY ? cooling : NULL;
}

static bool differs(double a, double b) {
  return fabs(a - b) > 1e-6 * fabs(b);
}

static void refuse_change(bool changed, const char *what) {
  if (changed) {
    error_here("the problem has changed %s, which this athena cannot follow", what);
  }
}

/* A file may set the gas while it sets or loads its state, but not later. */
static void publish_gas(bool may_change) {
  Gas *gas = &classic_setup.mesh->gas;
#if HAS_ENERGY
  gas->gamma = may_change && Gamma != (Real)gas->gamma && Gamma > 1 ? Gamma : gas->gamma;
  refuse_change(differs(Gamma, gas->gamma) || differs(Gamma_1 + 1, gas->gamma), "Gamma or Gamma_1");
#else
  gas->iso_csound = may_change && Iso_csound != (Real)gas->iso_csound && Iso_csound > 0
                        ? Iso_csound
                        : gas->iso_csound;
  refuse_change(differs(Iso_csound, gas->iso_csound) || differs(Iso_csound2, SQR(gas->iso_csound)),
                "Iso_csound or Iso_csound2");
#endif
}

/* A file may also enrol a boundary through its Domain, and only on the ranks that touch it. */
static void note_boundaries(DomainS *domain) {
  VGFun_t *members[SIDE_COUNT] = {&domain->ix1_BCFun, &domain->ox1_BCFun, &domain->ix2_BCFun,
                                  &domain->ox2_BCFun, &domain->ix3_BCFun, &domain->ox3_BCFun};
  for (Side side = 0; side < SIDE_COUNT; side++) {
    state.boundary[side] = *members[side] ? *members[side] : state.boundary[side];
    *members[side] = NULL;
  }
}

static void publish_boundaries(void) {
  double enrolled[SIDE_COUNT];
  for (Side side = 0; side < SIDE_COUNT; side++) {
    enrolled[side] = state.boundary[side] != NULL;
  }
  comm_max(comm_world(), enrolled, SIDE_COUNT);
  for (Side side = 0; side < SIDE_COUNT; side++) {
    classic_setup.problem->boundary[side] = enrolled[side] > 0 ? fill_side : NULL;
  }
}

static void publish(bool gas_may_change) {
  double *cour_no = &classic_run->method.cour_no;
  *cour_no = CourNo == (Real)*cour_no ? *cour_no : CourNo;
  publish_boundaries();
  publish_gas(gas_may_change);
  publish_forces();
  if (CLASSIC_PARTICLES) {
    classic_grains_publish();
  }
}

/* Before the run is set up, the boundaries are those that have been enrolled so far. */
void bvals_mhd(DomainS *domain) {
  Run *run = classic_run;
  if (mesh_is_refined(&run->mesh)) {
    error_here("on a refined mesh, the problem cannot call bvals_mhd()");
  }
  classic_require_all(__func__);
  if (!classic_in_problem) {
    run_fill_ghosts(run);
    return;
  }
  note_boundaries(domain);
  publish_boundaries();
  const Boundaries boundaries = boundary_choose(&run->settings, run->input, run->problem.boundary,
                                                run->data, &run->mesh.domain);
  mesh_update_geometry(&run->mesh);
  Exchange exchange = exchange_plan(&run->mesh);
  boundary_fill_all(&boundaries, &exchange, &run->mesh);
  exchange_free(&exchange);
}

void bvals_mhd_fun(DomainS *domain, enum BCDirection side, VGFun_t function) {
  if ((unsigned)side >= SIDE_COUNT) {
    error_all("bvals_mhd_fun: there is no side %d", side);
  }
  state.boundary[side] = function;
}

void dump_history_enroll(ConsFun_t function, const char *label) {
  /* problem() runs for each block, and on a restart problem_read_restart() follows it. */
  for (int n = 0; n < state.column_count && state.repeating; n++) {
    if (state.columns[n] == function) {
      return;
    }
  }
  if (state.column_count == MAX_HOOKS) {
    error_all("dump_history_enroll: a problem may have at most %d columns", MAX_HOOKS);
  }
  const int n = state.column_count++;
  state.columns[n] = function;
  state.history[n] = (Variable){memory_format("%s", label), classic_cell_value, &state.columns[n]};
}

static void write_outputs(void *force) {
  classic_setup.write_outputs(classic_setup.run, *(const int *)force);
}

void data_output(MeshS *mesh, int force) {
  classic_in_run_folder(write_outputs, &force);
}

static ConsFun_t find_expression(const char *name) {
  const ConsFun_t own = get_usr_expr(name);
  return CLASSIC_PARTICLES && !own ? classic_grain_expression(name) : own;
}

/* Asks the file for each variable and writer that the input names. */
static void find_outputs(Input *input) {
  int variables = 0;
  int writers = 0;
  for (int n = 0; n < input->count && variables + writers < MAX_HOOKS; n++) {
    const Entry *entry = input->entries[n];
    const bool in_output = input_block_number(entry->block, "output") > 0;
    if (in_output && strcasecmp(entry->name, "out") == 0 &&
        (state.expressions[variables] = find_expression(entry->value))) {
      state.variables[variables] =
          (Variable){entry->value, classic_cell_value, &state.expressions[variables]};
      variables++;
    }
    if (in_output && strcasecmp(entry->name, "name") == 0 &&
        (state.outputs[writers] = get_usr_out_fun(entry->value))) {
      state.writers[writers] =
          (Writer){entry->value, write_output, (void *)&state.outputs[writers]};
      writers++;
    }
  }
}

static void setup(void *data, const Setup *setup) {
  classic_setup = *setup;
  classic_run = setup->run;
#if HAS_ENERGY
  Gamma = (Real)setup->gas->gamma;
  Gamma_1 = Gamma - 1;
  Gamma_2 = Gamma - 2;
#else
  Iso_csound = (Real)setup->gas->iso_csound;
  Iso_csound2 = Iso_csound * Iso_csound;
#endif
  CourNo = (Real)((Run *)setup->run)->method.cour_no;
  setup->problem->habits.idle_in_loop = athena_classic_loop_is_idle;
  d_MIN = (Real)TINY_NUMBER;
  myID_Comm_world = comm_world().rank;
  classic_cylinder_start();
  if (CLASSIC_CYLINDRICAL) {
    dump_history_enroll(classic_angular_momentum, "Ang.Mom.");
  }
  classic_extensions_start();
  if (CLASSIC_PARTICLES) {
    classic_grains_start();
    setup->problem->outputs = &classic_grain_outputs;
  }
  find_outputs(setup->input);
  if (ATHENA_MPI &&
      (classic_file_has("../") || (classic_file_has("fopen") && comm_world().size > 1))) {
    snprintf(state.folder, sizeof state.folder, "id%d", myID_Comm_world);
  }
  classic_parameters_start(setup->input);
}

static void call_problem(DomainS *domain) {
  if (CLASSIC_PARTICLES) {
    classic_grains_allocate(domain->Grid);
  }
  classic_in_problem = true;
  problem(domain);
  classic_in_problem = false;
  note_boundaries(domain);
  state.repeating = true;
}

static void fill(const void *data, GridS *grid, Box cells, double time) {
  Mesh *mesh = classic_setup.mesh;
  call_problem(mesh_is_refined(mesh) ? classic_view_alone(mesh, grid) : classic_view_root(mesh));
}

/* What a file keeps from problem(), such as its initial state, must be that of Domain[0][0]. */
static void after_initial(void *data, Mesh *mesh) {
  if (mesh_is_refined(mesh)) {
    call_problem(classic_view_root(mesh));
  }
  publish(true);
}

/* The file may have set the clock of its MeshS, or that of its Grid. */
static void take_clock(const MeshS *view, Mesh *mesh) {
  const GridS *grid = view->Domain[0][0].Grid;
  const Real time = (Real)mesh->time;
  const Real dt = (Real)mesh->dt;
  mesh->time = view->time != time ? view->time : grid->time != time ? grid->time : mesh->time;
  mesh->dt = view->dt != dt ? view->dt : grid->dt != dt ? grid->dt : mesh->dt;
}

/* The mesh and the grains, for a hook that may change them. */
static MeshS *show(Mesh *mesh) {
  if (CLASSIC_PARTICLES) {
    classic_grains_show();
  }
  return classic_view_mesh(mesh);
}

static void keep_changes(Mesh *mesh, double time) {
  classic_view_keep_changes(mesh);
  if (CLASSIC_PARTICLES) {
    classic_grains_take_back(time);
  }
}

static void in_loop(void *data, Mesh *mesh) {
  if (state.restarted) { /* The checkpoint may have restored what the file once changed. */
    CourNo = (Real)classic_run->method.cour_no;
    classic_extensions_fetch();
    state.restarted = false;
  }
  if (!athena_classic_loop_is_idle) {
    const double end = mesh->time + mesh->dt;
    MeshS *view = show(mesh);
    enter_rank_folder();
    Userwork_in_loop(view);
    leave_rank_folder();
    refuse_change(view->nstep != (int)mesh->cycle, "nstep in the loop");
    take_clock(view, mesh);
    keep_changes(mesh, end);
    note_boundaries(view->Domain[0]);
  }
  publish(false);
}

static void before_loop(void *data, Mesh *mesh) {
  state.mesh = mesh;
  if (CLASSIC_PARTICLES) {
    classic_grains_sow();
  }
}

static void after_loop(void *data, Mesh *mesh) {
  MeshS *view = show(mesh);
  enter_rank_folder();
  Userwork_after_loop(view);
  leave_rank_folder();
  keep_changes(mesh, mesh->time);
}

static void save(void *data, Mesh *mesh, FILE *stream) {
  if (CLASSIC_PARTICLES) {
    classic_grains_save(stream);
  }
  problem_write_restart(show(mesh), stream);
}

static void load(void *data, Mesh *mesh, FILE *stream) {
  if (CLASSIC_PARTICLES) {
    classic_grains_load(stream);
  }
  MeshS *view = show(mesh);
  problem_read_restart(view, stream);
  take_clock(view, mesh);
  mesh->cycle += view->nstep - (int)mesh->cycle;
  keep_changes(mesh, mesh->time);
  note_boundaries(view->Domain[0]);
  publish(true);
  state.restarted = true;
}

static void release(void *data) {
  if (CLASSIC_PARTICLES) {
    classic_grains_free();
  }
  classic_extensions_free();
  classic_parameters_free();
  classic_view_free();
  classic_writers_free();
  if (*state.folder && state.mesh) {
    rmdir(state.folder); /* It stays if the file wrote into it. */
  }
}

const Problem problem_given = {
    .summary = "A problem file of Athena 4.2",
    .setup = setup,
    .initial = {.fill = fill},
    .history = state.history,
    .variables = state.variables,
    .writers = state.writers,
    .before_loop = before_loop,
    .in_loop = in_loop,
    .after_loop = after_loop,
    .save = save,
    .load = load,
    .release = release,
    .habits = HABITS_OF_ATHENA_42,
    .after_initial = after_initial,
};
