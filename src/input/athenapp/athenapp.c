#include "input/athenapp/athenapp.h"

#include "input/athenapp/rewrite.h"

#include <string.h>

static const char other_radiation[] = "the radiation of this code is grey and explicit, and has "
                                      "keys of its own: see doc/radiation.md";

/* Each is known by a flag of configure.py, or by a block. */
static const struct {
  const char *flag, *block, *reason;
} lacking[] = {
    {"-g", "coord", "this code has no general relativity"},
    {"--chemistry", "chemistry", "this code has no chemical networks"},
    {"-cr", "cr", "this code has no cosmic rays"},
    {"-crdiff", "crdiffusion", "this code has no cosmic rays"},
    {"-implicit_radiation", "", other_radiation},
    {"-nr_radiation", "", other_radiation},
    {"--grav", "gravity",
     "the self-gravity of this code has keys of its own: see doc/self-gravity.md"},
    {"", "turbulence", "the turbulence of this code has keys of its own: see doc/turbulence.md"},
};

static const char *const idle_keys[] = {
    "time/ncycle_out",       "time/dt_diagnostics", "time/correct_ic",     "time/correct_err",
    "time/sts_max_dt_ratio", "mesh/num_threads",    "mesh/derefine_count", "hydro/eos_file_name",
    "hydro/eos_file_type",   "hydro/eos_rho_unit",  "hydro/eos_egas_unit"};

static bool has_flag(const Input *input, const char *flag, const char *value) {
  char *found = *flag ? rewrite_flag(input, flag) : NULL;
  const bool has = found && strncmp(found, value, strlen(value)) == 0;
  free(found);
  return has;
}

/* The flags are only a comment, and one input may serve several builds. */
static void check_physics(const Input *input) {
  const char *block = input_has(input, "comment", "configure") ? "comment" : "job";
  for (int n = 0; n < COUNT_OF(lacking); n++) {
    if (has_flag(input, lacking[n].flag, "")) {
      input_fail(input, block, "configure", "%s", lacking[n].reason);
    }
    for (Entry **entry = input->entries; entry < input->entries + input->count; entry++) {
      if (strcmp((*entry)->block, lacking[n].block) == 0) {
        input_fail(input, (*entry)->block, (*entry)->name, "%s", lacking[n].reason);
      }
    }
  }
  if (has_flag(input, "--eos", "general")) {
    input_fail(input, block, "configure", "this code has no general equation of state");
  }
  if (has_flag(input, "-s", "") && !HAS_RELATIVITY) {
    input_fail(input, block, "configure", "needs a build with --enable-special-relativity");
  }
  if (has_flag(input, "--prob", "") && has_flag(input, "-b", "") != HAS_FIELD) {
    input_warn(input, block, "configure", "but this athena was built with --with-gas=%s",
               HAS_FIELD ? "mhd, so any field in <problem> counts" : "hydro");
  }
  if (has_flag(input, "--eos", "isothermal") && HAS_ENERGY) {
    input_warn(input, block, "configure", "but this athena was built with --with-eos=adiabatic");
  }
}

static void move_side(Input *input, Path from, Path to) {
  if (rewrite_is(input, from, "shear_periodic")) {
    input_fail(input, from.block, from.name,
               "the shearing box of this code has keys of its own: see doc/shearing-box.md");
  }
  if (rewrite_is(input, from, "polar_wedge")) {
    input_fail(input, from.block, from.name,
               "this code has no polar wedge: use the whole turn, or reflecting");
  }
  rewrite_move(input, from, to,
               rewrite_is(input, from, "user")    ? "0"
               : rewrite_is(input, from, "polar") ? "axis"
                                                  : NULL);
}

static void move_mesh(Input *input) {
  if (rewrite_is(input, AT("mesh/coordinates"), "spherical_polar")) {
    rewrite_move(input, AT("mesh/coordinates"), AT("mesh/coordinates"), "spherical");
  }
  if (has_flag(input, "--coord", "cylindrical") || has_flag(input, "--coord", "spherical")) {
    rewrite_set(input, AT("mesh/coordinates"),
                has_flag(input, "--coord", "s") ? "spherical" : "cylindrical");
  }
  for (int n = 1; n <= 3; n++) {
    if (rewrite_number(input, AT("mesh/x%drat", n), 1) < 0) {
      input_fail(input, "mesh", AT("mesh/x%drat", n).name,
                 "this code has no mesh generators: give a ratio, or log");
    }
    rewrite_move(input, AT("mesh/nx%d", n), AT("domain1/Nx%d", n), NULL);
    rewrite_move(input, AT("mesh/x%dmin", n), AT("domain1/x%dmin", n), NULL);
    rewrite_move(input, AT("mesh/x%dmax", n), AT("domain1/x%dmax", n), NULL);
    rewrite_move(input, AT("mesh/x%drat", n), AT("domain1/x%drat", n), NULL);
    for (const char *side = "io"; *side; side++) {
      const Path key = AT("mesh/%cx%d_bc", *side, n);
      if (rewrite_number(input, AT("domain1/Nx%d", n), 1) > 1) {
        move_side(input, key, AT("domain1/bc_%cx%d", *side, n));
      }
      rewrite_drop(input, key);
    }
  }
}

/* The next block named `stem` and a number; or 0. */
static int find_numbered(const Input *input, const char *stem) {
  int number = 0;
  for (int n = 0; n < input->count && number == 0; n++) {
    number = input_block_number(input->entries[n]->block, stem);
  }
  return number;
}

/* Blocks matter only to a refined mesh, and ours have at least 8 cells a side. */
static void move_refinement(Input *input) {
  const Path kind = AT("mesh/refinement");
  const bool adapts = rewrite_is(input, kind, "adaptive");
  const bool is_refined = adapts || rewrite_is(input, kind, "static");
  if (!is_refined && input_has(input, kind.block, kind.name) && !rewrite_is(input, kind, "none")) {
    input_fail(input, kind.block, kind.name, "must be none, static or adaptive");
  }
  for (int n = 0; (n = find_numbered(input, "refinement")) > 0;) {
    rewrite_move_block(input, AT("refinement%d", n).block,
                       is_refined ? AT("refine%d", n).block : NULL);
  }
  for (int n = 1; n <= 3; n++) {
    if (is_refined && rewrite_number(input, AT("meshblock/nx%d", n), 1) >= 8) {
      rewrite_move(input, AT("meshblock/nx%d", n), AT("mesh/block_nx%d", n), NULL);
    }
    if (is_refined && rewrite_number(input, AT("domain1/Nx%d", n), 1) > 1) {
      rewrite_ignore(input, AT("meshblock/nx%d", n), "a refined block has at least 8 cells a side");
    }
    rewrite_drop(input, AT("meshblock/nx%d", n));
  }
  const Path levels = AT("mesh/numlevel");
  if (adapts) {
    rewrite_move_number(input, levels, AT("amr/max_level"), rewrite_number(input, levels, 1) - 1);
    rewrite_ignore(input, AT("problem/thr"), "the mesh adapts by the criteria of <amr>");
  }
  rewrite_drop(input, levels);
  rewrite_drop(input, kind);
}

/* Our vl is stable to 0.5, where vl2 allows 1 in 1D. */
static void move_method(Input *input) {
  const Path integrator = AT("time/integrator");
  const Path order = AT("time/xorder");
  const char *name = rewrite_text(input, integrator, "vl2");
  const bool is_second = !strcmp(name, "vl2") || !strcmp(name, "rk2") || !strcmp(name, "rk1");
  if (!is_second && strcmp(name, "rk3") != 0 && strcmp(name, "rk4") != 0 &&
      strcmp(name, "ssprk5_4") != 0) {
    input_fail(input, "time", "integrator", "must be vl2, rk1, rk2, rk3, rk4 or ssprk5_4");
  }
  rewrite_move(input, AT("time/cfl_number"), AT("time/cour_no"), NULL);
  const bool is_long = rewrite_number(input, AT("time/cour_no"), 1) > 0.5;
  rewrite_set(input, AT("method/integrator"),
              !is_second || (is_long && HAS_RELATIVITY) ? "rk3"
              : is_long                                 ? "ctu"
                                                        : "vl");
  rewrite_drop(input, integrator);

  const char *given = rewrite_text(input, order, "2");
  if (given[0] < '1' || given[0] > '4' || (given[1] && strcmp(given + 1, "c") != 0)) {
    input_fail(input, "time", "xorder", "must be 1, 2, 3 or 4, perhaps with a c after it");
  }
  if (given[0] == '4') {
    input_warn(input, "time", "xorder", "this code has no fourth order, and uses parabolas");
  }
  const char *ours = given[0] == '1'   ? "1"
                     : given[0] == '2' ? (given[1] ? "2" : "2p")
                     : given[1]        ? "3"
                                       : "3p";
  if (!input_has(input, "method", "order")) {
    rewrite_set(input, AT("method/limiter"),
                ours[0] == '3'            ? "cs"
                : strcmp(ours, "2p") == 0 ? "vanleer"
                                          : "cw");
  }
  rewrite_set(input, AT("method/order"), ours);
  rewrite_drop(input, order);
  if (rewrite_number(input, AT("time/cour_no"), 1) > 1) {
    input_fail(input, "time", "cour_no",
               "is cfl_number, and no integrator of this code allows more than 1");
  }
}

static void move_solver(Input *input) {
  static const char *const solvers[] = {"hlle", "llf", "roe", HAS_FIELD ? "hlld" : "hllc",
                                        HAS_RELATIVITY ? "hllc" : "hlle"};
  char *name = rewrite_flag(input, "--flux");
  for (int n = 0; name && n < COUNT_OF(solvers); n++) {
    if (strcmp(name, solvers[n]) == 0) {
      rewrite_set(input, AT("method/flux"), name);
    }
  }
  if (name && !input_has(input, "method", "flux")) {
    input_warn(input, "comment", "configure",
               "this build lacks the solver %.32s, and takes its own", name);
  }
  free(name);
}

static void move_physics(Input *input) {
  static const char *const same[] = {"nu_iso", "kappa_iso", "eta_ohm", "gm"};
  static const char *const others[] = {"nu_aniso", "kappa_aniso", "eta_ad", "eta_hall"};
  for (int n = 0; n < 4; n++) {
    if (rewrite_is_on(input, AT("problem/%s", same[n]))) {
      rewrite_move(input, AT("problem/%s", same[n]), AT("physics/%s", same[n]), NULL);
    }
    rewrite_drop(input, AT("problem/%s", same[n]));
    rewrite_refuse(
        input, AT("problem/%s", others[n]),
        "this code scales it in another way, in <physics>: see doc/diffusion-and-cooling.md");
  }
  if (NSCALARS > 0) {
    rewrite_refuse(input, AT("problem/nu_scalar_iso"),
                   "this code does not diffuse scalars. Set it to 0, or build without them");
  }
  rewrite_drop(input, AT("problem/nu_scalar_iso"));
  const Path sts = AT("time/sts_integrator");
  rewrite_move(input, sts, AT("physics/sts"), rewrite_is(input, sts, "none") ? "0" : "1");
  rewrite_move(input, AT("hydro/gamma"), AT("problem/gamma"), NULL);
  rewrite_move(input, AT("hydro/iso_sound_speed"), AT("problem/iso_csound"), NULL);
  const Path advection = AT("orbital_advection/OAorder");
  rewrite_move(input, advection, AT("physics/orbital_advection"),
               rewrite_is_on(input, advection) ? "1" : "0");
  rewrite_move(input, AT("orbital_advection/Omega0"), AT("physics/frame_omega"), NULL);
  for (const char *kind = "dps"; *kind; kind++) {
    rewrite_ignore(input, AT("hydro/%cfloor", *kind),
                   "this code repairs a bad cell, and has no fixed floors");
  }
  rewrite_refuse(input, AT("time/start_time"), "a run of this code starts at time 0");
  if (input_has(input, "hydro", "active") && !rewrite_is(input, AT("hydro/active"), "true")) {
    input_fail(input, "hydro", "active",
               "this code holds the gas still with physics/frozen instead");
  }
  rewrite_drop(input, AT("hydro/active"));
}

void athenapp_translate(Input *input) {
  if (!input_has(input, "mesh", "nx1") || !input_has(input, "mesh", "x1min")) {
    return;
  }
  check_physics(input);
  const Rewrite move_problem = rewrite_choose_problem(input);
  for (int n = 0; n < COUNT_OF(idle_keys); n++) {
    rewrite_drop(input, AT("%s", idle_keys[n]));
  }
  move_mesh(input);
  move_refinement(input);
  move_method(input);
  move_solver(input);
  move_physics(input);
  if (move_problem) {
    move_problem(input);
  }
  for (int n = 1; n <= 3; n++) {
    rewrite_refuse(input, AT("hydro/grav_acc%d", n),
                   "in this code gravity is the problem's hook `potential`");
  }
  rewrite_outputs(input);
  if (rewrite_is(input, AT("job/problem"), "linear_wave") ||
      rewrite_is(input, AT("job/problem"), "cpaw")) {
    rewrite_drop(input, AT("problem/compute_error")); /* These always do. */
  }
  rewrite_ignore(input, AT("problem/compute_error"), "this code writes no errors for that");
  rewrite_drop(input, AT("job/configure"));
}
