#include "input/settings.h"

#include "base/error.h"
#include "input/shape.h"

#include <math.h>
#include <string.h>

static const Key job_keys[] = {
    KEY(JobSettings, problem_id, KEY_REQUIRED, KEY_ANY, "The base name of the output files"),
    KEY(JobSettings, problem, build_default_problem, KEY_ANY,
        "The problem; configure sets the default"),
    KEY(JobSettings, num_domains, "1", "[1, 1000]", "How many `<domainN>` blocks to read"),
    KEY(JobSettings, maxout, "10", "[0, 1000]", "How many `<outputN>` blocks to read"),
    KEY(JobSettings, per_rank_files, "0", "0|1", "1: each rank writes its own dumps, in `id<r>/`"),
    KEY(JobSettings, redo_every, "0", "[0, inf)",
        "To test a module: in one cycle of this many, first take a step and throw it away. No "
        "result may change"),
    KEY_END,
};

static const Key time_keys[] = {
    KEY(TimeSettings, cour_no, KEY_OPTIONAL, "(0, 1]",
        "The Courant number. Without it, the [largest that is safe](methods.md#the-time-step): "
        "0.75 to 0.9 with ctu"),
    KEY(TimeSettings, tlim, KEY_REQUIRED, "[0, inf)", "The time at which the run ends"),
    KEY(TimeSettings, nlim, "-1", KEY_ANY, "The cycle at which it ends; negative for no limit"),
    KEY(TimeSettings, by_level, "0", "0|1",
        "1: each level of a refined mesh takes [steps of its "
        "own](refinement.md#a-step-for-each-level)"),
    KEY_END,
};

static const Key method_keys[] = {
    KEY(MethodSettings, integrator, ATHENA_INTEGRATOR, "ctu|ctu6|vl|rk3",
        "CTU+CT; the same with the paper's six Riemann solves; VL+CT; or three Runge-Kutta stages "
        "with CT"),
    KEY(MethodSettings, order, ATHENA_ORDER, "1|2|3|2p|3p",
        "Constant, linear or parabolic cells. `p` limits primitive variables in place of waves"),
    KEY(MethodSettings, flux, ATHENA_FLUX, KEY_ANY,
        "One of the [Riemann solvers](#riemann-solvers)"),
    KEY(MethodSettings, limiter, ATHENA_LIMITER, "cw|cs|vanleer",
        "For parabolas: Colella-Woodward, or Colella-Sekora, which keeps smooth extrema. "
        "For order 2p, `vanleer` replaces the paper's"),
    KEY(MethodSettings, h_correction, ATHENA_H_CORRECTION, "0|1",
        "1: damp the carbuncle at strong shocks, with the solvers that can"),
    KEY(MethodSettings, well_balanced, "auto", "auto|0|1",
        "1: an atmosphere in the problem's potential stays at rest. auto is 1, except for a "
        "problem "
        "file of Athena 4.2"),
    KEY_END,
};

#define BOUNDARY_HELP                                                                              \
  "reflecting (or 1), outflow (2), periodic (4), conducting (5), axis (6) or diode"
#define AXIS_KEYS(n, cells, low, high)                                                             \
  KEY_NAMED("Nx" #n, DomainSettings, nx[(n)-1], cells, "[1, 1e9]", "Cells along x" #n),            \
      KEY_NAMED("x" #n "min", DomainSettings, min[(n)-1], low, KEY_ANY, "The lower end of x" #n),  \
      KEY_NAMED("x" #n "max", DomainSettings, max[(n)-1], high, KEY_ANY, "The upper end of x" #n), \
      KEY_NAMED("x" #n "rat", DomainSettings, ratio[(n)-1], KEY_OPTIONAL, KEY_ANY,                 \
                "The ratio of each cell's width to that of the one below, or `log`; left out, 1"), \
      KEY_NAMED("bc_ix" #n, DomainSettings, sides[2 * (n)-2], "0", KEY_ANY,                        \
                "The lower boundary: " BOUNDARY_HELP),                                             \
      KEY_NAMED("bc_ox" #n, DomainSettings, sides[2 * (n)-1], "0", KEY_ANY, "The upper boundary"), \
      KEY_NAMED("NGrid_x" #n, DomainSettings, ngrid[(n)-1], KEY_OPTIONAL, "[0, 1e6]",              \
                "Blocks along x" #n "; left out, the code chooses")

static const Key domain_keys[] = {
    KEY(DomainSettings, level, "0", "[0, 20]", "The level of refinement"),
    AXIS_KEYS(1, KEY_REQUIRED, KEY_OPTIONAL, KEY_OPTIONAL),
    AXIS_KEYS(2, "1", KEY_OPTIONAL, KEY_OPTIONAL),
    AXIS_KEYS(3, "1", KEY_OPTIONAL, KEY_OPTIONAL),
    KEY_NAMED("AutoWithNProc", DomainSettings, auto_ranks, KEY_OPTIONAL, "[0, inf)",
              "Above 0: ignore NGrid, and let the code choose"),
    KEY_NAMED("iDisp", DomainSettings, disp[0], KEY_OPTIONAL, "[0, inf)",
              "Above level 0: cells of this level from x1min to the domain"),
    KEY_NAMED("jDisp", DomainSettings, disp[1], KEY_OPTIONAL, "[0, inf)", "The same along x2"),
    KEY_NAMED("kDisp", DomainSettings, disp[2], KEY_OPTIONAL, "[0, inf)", "The same along x3"),
    KEY_END,
};

static const Key mesh_keys[] = {
    KEY(MeshSettings, coordinates, ATHENA_COORDINATES,
        "cartesian|cylindrical|spherical|axisymmetric",
        "(x, y, z), (R, φ, z), (r, θ, φ) or (z, R, φ); configure sets the default"),
    KEY_NAMED("block_nx1", MeshSettings, block_nx[0], KEY_OPTIONAL, "[1, inf)",
              "Cells in a block along x1: at least 4, or with refinement an even divisor of Nx1 "
              "from 8 up. Left out, the code chooses"),
    KEY_NAMED("block_nx2", MeshSettings, block_nx[1], KEY_OPTIONAL, "[1, inf)", "Along x2"),
    KEY_NAMED("block_nx3", MeshSettings, block_nx[2], KEY_OPTIONAL, "[1, inf)", "Along x3"),
    KEY(MeshSettings, balance, "cost", "cost|count",
        "What the ranks of a refined mesh get equal shares of. It changes only the speed"),
    KEY_NAMED("tile_nx1", MeshSettings, tile_nx[0], KEY_OPTIONAL, "[1, 184]",
              "The most cells in a tile along x1. It changes only the speed"),
    KEY_NAMED("tile_nx2", MeshSettings, tile_nx[1], KEY_OPTIONAL, "[1, inf)",
              "The rows along x2 that a 3D tile takes at a time"),
    KEY_END,
};

static const Key gas_keys[] = {
    KEY(GasSettings, gamma, KEY_REQUIRED, "(1, inf)", "The ratio of specific heats",
        .needs = NEEDS_ADIABATIC),
    KEY(GasSettings, iso_csound, KEY_REQUIRED, "(0, inf)", "The sound speed",
        .needs = NEEDS_ISOTHERMAL),
    KEY(GasSettings, eos, "ideal", "ideal|taub-mathews",
        "The second goes from a gamma of 5/3 when cold to 4/3 when hot, whatever `gamma` says",
        .needs = NEEDS_RELATIVITY),
    KEY_END,
};

static const Key log_keys[] = {
    KEY(LogSettings, progress, "auto", "auto|line|cycles",
        "A progress line, or a line for each cycle. auto gives the first on a terminal"),
    KEY(LogSettings, file_open, "0", KEY_ANY, "Not 0: write to `<id>.out` and `<id>.err`"),
    KEY(LogSettings, lazy, "1", KEY_ANY, "Not 0: leave no empty log file"),
    KEY(LogSettings, iflush, "1", "[0, inf)", "Cycles between flushes of the log; 0 for never"),
    KEY(LogSettings, out_level, "0", KEY_ANY, "Messages up to this level appear; -1 for none"),
    KEY(LogSettings, err_level, "0", KEY_ANY, "The same for a classic problem's `ath_perr`"),
    KEY(LogSettings, child_out_level, "-1", KEY_ANY, "For its `ath_pout` on ranks above 0"),
    KEY(LogSettings, child_err_level, "-1", KEY_ANY, "For its `ath_perr` on ranks above 0"),
    KEY_END,
};

static const struct {
  const char *block;
  const Key *keys;
  size_t offset;
} blocks[] = {
    {"job", job_keys, offsetof(Settings, job)},
    {"time", time_keys, offsetof(Settings, time)},
    {"method", method_keys, offsetof(Settings, method)},
    {"mesh", mesh_keys, offsetof(Settings, mesh)},
    {"problem", gas_keys, offsetof(Settings, gas)},
    {"log", log_keys, offsetof(Settings, log)},
};

void settings_print_keys(FILE *stream) {
  for (int n = 0; n < COUNT_OF(blocks); n++) {
    fprintf(stream, "## `<%s>`\n\n", blocks[n].block);
    keys_print(stream, blocks[n].keys);
  }
  fprintf(stream, "## `<domainN>`\n\n");
  keys_print(stream, domain_keys);
  refinement_print_keys(stream);
}

/* Some inputs that came with Athena 4.2 still have the <grid> block of its forerunner. */
static void adopt_grid_block(Input *input) {
  for (int n = 0; n < input->count; n++) {
    const Entry *entry = input->entries[n];
    const char *name = entry->name;
    const bool side = strncmp(name, "ibc_x", 5) == 0 || strncmp(name, "obc_x", 5) == 0;
    char *key = side ? memory_format("bc_%c%s", *name, name + 4) : memory_format("%s", name);
    if (strcmp(entry->block, "grid") == 0 && !input_has(input, "domain1", key)) {
      input_set(input, "domain1", key, entry->value, entry->source, entry->line, entry->kind);
    }
    free(key);
  }
  input_skip_block(input, "grid");
}

/* Returns the keys of each <domainN>, and names the root. */
static DomainSettings *read_each_domain(Input *input, Settings *settings) {
  DomainSettings *domains = memory_allocate((size_t)settings->job.num_domains, sizeof *domains);
  for (int n = 0; n < settings->job.num_domains; n++) {
    char block[sizeof settings->root];
    snprintf(block, sizeof block, "domain%d", n + 1);
    keys_read(input, block, domain_keys, &domains[n]);
    if (domains[n].level == 0 && *settings->root) {
      input_fail(input, block, "level", "only one domain may have level 0, and <%s> has",
                 settings->root);
    }
    if (domains[n].level == 0) {
      memcpy(settings->root, block, sizeof block);
      settings->domain = domains[n];
    }
  }
  if (!*settings->root) {
    input_fail(input, "domain1", "level", "one domain must have level 0");
  }
  return domains;
}

static void read_domains(Input *input, Settings *settings) {
  if (!input_has(input, "domain1", "x1min")) {
    adopt_grid_block(input);
  }
  DomainSettings *domains = read_each_domain(input, settings);
  for (int n = 0; n < input->count; n++) {
    if (input_block_number(input->entries[n]->block, "domain") > settings->job.num_domains) {
      input_skip_block(input, input->entries[n]->block);
    }
  }
  const int *nx = settings->domain.nx;
  settings->ndim = nx[2] > 1 ? 3 : nx[1] > 1 ? 2 : 1;
  for (int dir = 0; dir < 3; dir++) {
    if (dir < settings->ndim && nx[dir] == 1) {
      input_fail(input, settings->root, dir == 0 ? "Nx1" : "Nx2",
                 "must be above 1: a 1D grid lies along x1, and a 2D grid along x1 and x2");
    }
  }
  shape_read(settings, input);
  for (int n = 0; n < settings->job.num_domains; n++) {
    char block[sizeof settings->root];
    snprintf(block, sizeof block, "domain%d", n + 1);
    if (domains[n].level > 0) {
      refinement_add_domain(settings, input, block, domains[n].level, domains[n].nx,
                            domains[n].disp);
    }
  }
  free(domains);
}

/* The value of a configure flag in a comment such as "--with-gas=hydro --with-flux=roe". */
static void check_flag(const Input *input, const char *config, const char *flag, const char *ours) {
  const char *value = strstr(config, flag);
  if (value) {
    value += strlen(flag);
    const size_t length = strcspn(value, " ");
    if (length != strlen(ours) || strncmp(value, ours, length) != 0) {
      input_warn(input, "comment", "config", "but this athena was built with -%s%s", flag, ours);
    }
  }
}

static void check_comment(Input *input) {
  const Entry *config = input_peek(input, "comment", "config");
  if (config && config->kind == ENTRY_GIVEN) {
    check_flag(input, config->value, "-with-gas=", HAS_FIELD ? "mhd" : "hydro");
    check_flag(input, config->value, "-with-eos=", HAS_ENERGY ? "adiabatic" : "isothermal");
  }
  if (config && !HAS_RELATIVITY && strstr(config->value, "-enable-special-relativity")) {
    input_warn(input, "comment", "config", "but this athena was built without relativity");
  }
  input_skip_block(input, "comment");
  input_skip_block(input, "configure");
}

Settings settings_read(Input *input) {
  Settings settings = {0};
  check_comment(input);
  for (int n = 0; n < COUNT_OF(blocks); n++) {
    keys_read(input, blocks[n].block, blocks[n].keys, (char *)&settings + blocks[n].offset);
  }
  const char *id = settings.job.problem_id;
  if (!*id || strchr(id, '/') || strlen(id) > 128) {
    input_fail(input, "job", "problem_id",
               "must be a name of 1 to 128 bytes without a /. Choose a folder with -d");
  }
  const Entry *eos = input_peek(input, "problem", "eos");
  if (!HAS_RELATIVITY && eos && strcasecmp(eos->value, "taub-mathews") == 0) {
    input_fail(input, "problem", "eos", "needs a build with --enable-special-relativity");
  }
  read_domains(input, &settings);
  refinement_read(&settings, input);
  return settings;
}
