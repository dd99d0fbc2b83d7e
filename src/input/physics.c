#include "input/physics.h"

#include <stdlib.h>
#include <string.h>

#define POSITIVE "(0, inf)"
#define NOT_NEGATIVE "[0, inf)"

const Key physics_keys[] = {
    KEY(Physics, nu_iso, "0", NOT_NEGATIVE, "Isotropic kinematic viscosity"),
    KEY(Physics, nu_aniso, "0", NOT_NEGATIVE, "Braginskii viscosity, along the field"),
    KEY(Physics, kappa_iso, "0", NOT_NEGATIVE,
        "Isotropic conduction: the heat flux is -d kappa grad(P/d)"),
    KEY(Physics, kappa_aniso, "0", NOT_NEGATIVE, "Conduction along the field"),
    KEY(Physics, eta_ohm, "0", NOT_NEGATIVE, "Ohmic diffusivity"),
    KEY(Physics, eta_ambipolar, "0", NOT_NEGATIVE,
        "The ambipolar diffusivity is this times B^2 / d^(1 + d_ind)"),
    KEY(Physics, eta_hall, "0", KEY_ANY, "The Hall diffusivity is this times B / d^d_ind"),
    KEY(Physics, d_ind, "0", KEY_ANY, "The density of ions goes as d^d_ind"),
    KEY(Physics, sts, CLASSIC_STS ? "1" : "0", "0|1",
        "1: super-time-stepping, so that diffusion need not limit the step"),
    KEY(Physics, sts_ratio, "10000", "[1, 1e6]",
        "With `sts`, the most explicit steps that one step may stand for"),
    KEY(Physics, sts_tolerance, "1e-3", "[0, inf)",
        "With `sts`, the error allowed in a super-step, as a share of what the velocity, the "
        "temperature or the field varies by. 0: no limit"),
    KEY(Physics, cooling, KEY_OPTIONAL, "none|koyama-inutsuka|table",
        "The cooling curve. Left out: the table if one is given, or else the problem's own "
        "function if it has one"),
    KEY(Physics, cooling_table, KEY_OPTIONAL, KEY_ANY,
        "A file with rows of T in K and Lambda in erg cm^3/s. In an input file, a path starts "
        "from that file's folder"),
    KEY(Physics, heating, KEY_OPTIONAL, NOT_NEGATIVE,
        "Gamma, in erg/s a particle. Left out: 2e-26 for koyama-inutsuka, and 0 for a table"),
    KEY(Physics, t_floor, KEY_OPTIONAL, POSITIVE,
        "Gas does not cool below this, in K; without units it is P/d. Left out: 10 K for "
        "koyama-inutsuka, and a table's first row"),
    KEY(Physics, cooling_cfl, "0.004", NOT_NEGATIVE,
        "The most that a step may be, in growth times of thermal instability; the rate is the mean "
        "over the cells. 0: no limit"),
    KEY(Physics, unit_length, KEY_OPTIONAL, POSITIVE,
        "The code's unit of length, in cm. A cooling curve needs all three units"),
    KEY(Physics, unit_velocity, KEY_OPTIONAL, POSITIVE, "Of velocity, in cm/s"),
    KEY(Physics, unit_density, KEY_OPTIONAL, POSITIVE, "Of density, in g/cm^3"),
    KEY(Physics, mu, "1.27", POSITIVE,
        "The mean mass of a particle in hydrogen masses, which turns P/d into T"),
    KEY(Physics, mu_n, KEY_OPTIONAL, POSITIVE,
        "The same for the n of n^2 Lambda and n Gamma; left out, `mu`"),
    KEY(Physics, static_potential, "0", "0|1",
        "1: the problem's potential does not change, so it need not be evaluated in each step"),
    KEY(Physics, four_pi_G, "0", NOT_NEGATIVE, "4 pi G, for self-gravity"),
    KEY(Physics, gravity_bc, KEY_OPTIONAL, "periodic|open|disk",
        "The potential's boundaries; disk is open along the last direction only. Left out, they "
        "follow the gas's"),
    KEY(Physics, omega, "0", KEY_ANY, "The angular velocity of a shearing box"),
    KEY(Physics, qshear, "1.5", KEY_ANY, "Its background flow is -qshear omega x1"),
    KEY(Physics, shear_plane, "xy", "xy|xz",
        "A 2D box's plane. In xz, x2 is vertical and the third components are azimuthal"),
    KEY(Physics, stratified, "0", "0|1", "1: add the vertical gravity, -omega^2 z"),
    KEY(Physics, full_velocity, CLASSIC_SHEARING_BOX && !CLASSIC_FARGO ? "1" : "0", "0|1",
        "1: the velocity in the grids and the outputs includes the background flow"),
    KEY_END,
};

static const struct {
  bool enabled;
  const char *classic, *name;
} aliases[] = {
    {CLASSIC_VISCOSITY, "nu_iso", "nu_iso"},
    {CLASSIC_VISCOSITY, "nu_aniso", "nu_aniso"},
    {CLASSIC_CONDUCTION, "kappa_iso", "kappa_iso"},
    {CLASSIC_CONDUCTION, "kappa_aniso", "kappa_aniso"},
    {CLASSIC_RESISTIVITY, "eta_O", "eta_ohm"},
    {CLASSIC_RESISTIVITY, "Q_AD", "eta_ambipolar"},
    {CLASSIC_RESISTIVITY, "Q_A", "eta_ambipolar"},
    {CLASSIC_RESISTIVITY, "Q_H", "eta_hall"},
    {CLASSIC_RESISTIVITY, "d_ind", "d_ind"},
    {CLASSIC_GRAVITY, "four_pi_G", "four_pi_G"},
    {CLASSIC_SHEARING_BOX, "omega", "omega"},
    {CLASSIC_SHEARING_BOX, "qshear", "qshear"},
};

/* A relative path in an input file starts from that file's folder. Checkpoints keep the result. */
static void locate_table(Input *input) {
  Entry *entry = input_find(input, "physics", "cooling_table");
  const char *slash = entry ? strrchr(entry->source, '/') : NULL;
  if (slash && entry->kind == ENTRY_GIVEN && entry->value[0] && entry->value[0] != '/') {
    char *path =
        memory_format("%.*s/%s", (int)(slash - entry->source), entry->source, entry->value);
    free(entry->value);
    entry->value = path;
  }
}

void physics_yield(const Input *input, const char *key, const char *problem_key) {
  const Entry *entry = input_peek(input, "physics", key);
  if (entry->kind == ENTRY_GIVEN && entry->line == 0) {
    input_fail(input, "physics", key,
               "is the default, which leaves the choice to <problem>. Give problem/%s instead",
               problem_key);
  }
}

Physics physics_read(Input *input, bool classic) {
  Physics physics = {0};
  locate_table(input);
  keys_read(input, "physics", physics_keys, &physics);
  for (int n = 0; n < COUNT_OF(aliases) && !classic; n++) {
    const Key *key = physics_keys;
    while (strcmp(key->name, aliases[n].name) != 0) {
      key++;
    }
    Key rows[2] = {*key, KEY_END};
    rows[0].name = aliases[n].classic;
    const Entry *own = input_peek(input, "physics", key->name);
    if (aliases[n].enabled && input_has(input, "problem", rows[0].name) &&
        strcmp(own->value, key->fallback) == 0) {
      const double *value = (const double *)((const char *)&physics + key->offset);
      const double fallback = *value;
      keys_read(input, "problem", rows, &physics);
      if (*value != fallback) {
        physics_yield(input, key->name, rows[0].name);
      }
    }
  }
  if (CLASSIC_GRAVITY && !physics.gravity_bc) {
    physics.gravity_bc = CLASSIC_GRAVITY_BC;
  }
  return physics;
}
