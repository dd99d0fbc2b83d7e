/* Wraps a problem file of Athena 4.2 in a descriptor. */
#define CLASSIC_GLOBAL
#include "classic/adapter.h"

#include "classic/extensions.h"
#include "classic/view.h"

#include <errno.h>
#include <fcntl.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_HOOKS = 1000 };

Setup classic_setup;

/* The lists that the descriptor points to, and the functions behind their rows. */
static struct {
  Variable history[MAX_HOOKS + 1], variables[MAX_HOOKS + 1];
  Writer writers[MAX_HOOKS + 1];
  ConsFun_t columns[MAX_HOOKS], expressions[MAX_HOOKS];
  VOutFun_t outputs[MAX_HOOKS];
  int column_count;
  VGFun_t boundary[SIDE_COUNT];
  bool repeating; /* Has problem() run before? */

  Mesh *mesh;
  DomainS domain;
  char folder[24]; /* This rank's, if the hooks run in one. */
  int run_folder;  /* A descriptor, while they do. */
} state;

/* The Makefile lists the words in quotes in the file, and "fopen" and "../" if it has those.
 * It adds "root in loop" if Userwork_in_loop() names Domain[0][0] and not NLevels. */
static const char *const words[] = {
#include "classic_words.h"
    NULL};

static bool file_has(const char *word) {
  const char *const *found = words;
  while (*found && strcasecmp(*found, word) != 0) {
    found++;
  }
  return *found;
}

/* Under MPI, Athena 4.2 gives each rank the folder id<r>, and files that write count on that. */
static void enter_rank_folder(void) {
  if (*state.folder) {
    state.run_folder = open(".", O_RDONLY);
    if (chdir(state.folder) != 0 && (mkdir(state.folder, 0777) != 0 || chdir(state.folder) != 0)) {
      error_here("cannot use the folder %s: %s", state.folder, strerror(errno));
    }
  }
}

static void leave_rank_folder(void) {
  if (*state.folder && (fchdir(state.run_folder) != 0 || close(state.run_folder) != 0)) {
    error_here("cannot return to the run folder: %s", strerror(errno));
  }
}

static double cell_value(const void *function, const GridS *grid, Index c) {
  return (*(const ConsFun_t *)function)(grid, c.i, c.j, c.k);
}

static void write_output(void *function, Mesh *mesh, const OutputEvent *event) {
  OutputS output = {event->block,           event->number,      (Real)event->interval,
                    (Real)event->next_time, (char *)event->out, (char *)event->id};
  enter_rank_folder();
  (*(VOutFun_t *)function)(classic_view_mesh(mesh, true), &output);
  leave_rank_folder();
}

static void fill_side(const void *data, GridS *grid, Side side) {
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

static double potential(const void *data, Vector x) {
  return classic_extra_potential(x) +
         (StaticGravPot ? StaticGravPot((Real)x.x, (Real)x.y, (Real)x.z) : 0);
}

static Conserved cooling(const void *data, Vector x, double time, Primitive w) {
  return (Conserved){.e = -CoolingFunc((Real)w.d, (Real)w.p, (Real)state.mesh->dt)};
}

/* Hands what the file has set to the core. */
static void publish_forces(void) {
  classic_extensions_publish(classic_setup.mesh);
  classic_setup.problem->potential =
      StaticGravPot || classic_has_extra_potential() ? potential : NULL;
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
  refuse_change(differs(CourNo, classic_setup.settings->time.cour_no), "CourNo");
}

/* A file may enrol a boundary only on the ranks that touch it. */
static void publish(void) {
  for (Side side = 0; side < SIDE_COUNT; side++) {
    classic_setup.problem->boundary[side] =
        comm_any(comm_world(), state.boundary[side]) ? fill_side : NULL;
  }
  publish_gas(true);
  publish_forces();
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
  state.history[n] = (Variable){memory_format("%s", label), cell_value, &state.columns[n]};
}

void data_output(MeshS *mesh, int force) {
  const bool inside = *state.folder && state.mesh;
  if (inside) {
    leave_rank_folder();
  }
  classic_setup.write_outputs(classic_setup.run, force);
  if (inside) {
    enter_rank_folder();
  }
}

/* Asks the file for each variable and writer that the input names. */
static void find_outputs(Input *input) {
  int variables = 0;
  int writers = 0;
  for (int n = 0; n < input->count && variables + writers < MAX_HOOKS; n++) {
    const Entry *entry = input->entries[n];
    const bool in_output = input_block_number(entry->block, "output") > 0;
    if (in_output && strcasecmp(entry->name, "out") == 0 &&
        (state.expressions[variables] = get_usr_expr(entry->value))) {
      state.variables[variables] =
          (Variable){entry->value, cell_value, &state.expressions[variables]};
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
#if HAS_ENERGY
  Gamma = (Real)setup->gas->gamma;
  Gamma_1 = Gamma - 1;
  Gamma_2 = Gamma - 2;
#else
  Iso_csound = (Real)setup->gas->iso_csound;
  Iso_csound2 = Iso_csound * Iso_csound;
#endif
  CourNo = (Real)setup->settings->time.cour_no;
  d_MIN = (Real)TINY_NUMBER;
  myID_Comm_world = comm_world().rank;
  if (setup->refined && file_has("root in loop")) {
    error_all("the problem's Userwork_in_loop() works on Domain[0][0] alone, which on a refined "
              "mesh is just one block. Let it loop over all levels and domains");
  }
  classic_extensions_start();
  find_outputs(setup->input);
  if (ATHENA_MPI && (file_has("../") || (file_has("fopen") && comm_world().size > 1))) {
    snprintf(state.folder, sizeof state.folder, "id%d", myID_Comm_world);
  }

  /* The file may read its keys at any time, so those that it mentions are not stray. */
  for (int n = 0; n < setup->input->count; n++) {
    Entry *entry = setup->input->entries[n];
    if (!entry->read_as && file_has(entry->block) && file_has(entry->name)) {
      entry->read_as = memory_format("%s", "");
    }
  }
  for (const char *const *word = words; *word; word++) {
    buffer_printf(&setup->input->known, "problem/%s\n", *word);
  }
}

static void call_problem(const Mesh *mesh, GridS *grid) {
  state.domain = classic_view_domain(mesh, grid);
  problem(&state.domain);
  state.repeating = true;
}

static void fill(const void *data, GridS *grid, Box cells, double time) {
  call_problem(classic_setup.mesh, grid);
}

/* What a file keeps from problem(), such as its initial state, must be that of Domain[0][0]. */
static void after_initial(void *data, Mesh *mesh) {
  if (mesh_is_refined(mesh)) {
    Mesh root = classic_view_root(mesh);
    call_problem(&root, root.grids);
    mesh_free_blocks(&root);
  }
  publish();
}

static void in_loop(void *data, Mesh *mesh) {
  MeshS *view = classic_view_mesh(mesh, false);
  enter_rank_folder();
  Userwork_in_loop(view);
  leave_rank_folder();
  refuse_change(view->time != (Real)mesh->time || view->dt != (Real)mesh->dt,
                "the mesh's time or dt");
  publish_gas(false);
  publish_forces();
}

static void before_loop(void *data, Mesh *mesh) {
  state.mesh = mesh;
}

static void after_loop(void *data, Mesh *mesh) {
  enter_rank_folder();
  Userwork_after_loop(classic_view_mesh(mesh, true));
  leave_rank_folder();
}

static void save(void *data, Mesh *mesh, FILE *stream) {
  problem_write_restart(classic_view_mesh(mesh, true), stream);
}

static void load(void *data, Mesh *mesh, FILE *stream) {
  problem_read_restart(classic_view_mesh(mesh, true), stream);
  publish();
}

static void release(void *data) {
  classic_extensions_free();
  classic_view_free();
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
    .classic = true,
    .after_initial = after_initial,
};
