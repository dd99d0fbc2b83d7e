#include "classic/flags.h"

#include "modules/module.h"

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

static void switch_on_by_default(Input *input, const char *name, int *value) {
  Entry *entry = input_find(input, "physics", name);
  if (entry->kind == ENTRY_DEFAULT) {
    entry->value[0] = '1';
    *value = 1;
  }
}

static void take_old_key(Input *input, Physics *physics, const char *old_name, const char *name) {
  const Key *key = module_physics_key(0);
  for (int n = 1; strcmp(key->name, name) != 0; n++) {
    key = module_physics_key(n);
  }
  Key rows[2] = {*key, KEY_END};
  rows[0].name = old_name;
  if (strcmp(input_peek(input, "physics", name)->value, key->fallback) == 0) {
    const double *value = (const double *)((const char *)physics + key->offset);
    const double fallback = *value;
    keys_read(input, "problem", rows, physics);
    if (*value != fallback) {
      physics_yield(input, name, old_name);
    }
  }
}

void classic_flags_apply(Input *input, Physics *physics, bool old_keys) {
  if (CLASSIC_STS) {
    switch_on_by_default(input, "sts", &physics->sts);
  }
  if (CLASSIC_SHEARING_BOX && !CLASSIC_FARGO) {
    switch_on_by_default(input, "full_velocity", &physics->full_velocity);
  }
  if (CLASSIC_GRAVITY && !physics->gravity_bc) {
    physics->gravity_bc = CLASSIC_GRAVITY_BC;
  }
  for (int n = 0; n < COUNT_OF(aliases) && old_keys; n++) {
    if (aliases[n].enabled && input_has(input, "problem", aliases[n].classic)) {
      take_old_key(input, physics, aliases[n].classic, aliases[n].name);
    }
  }
}
