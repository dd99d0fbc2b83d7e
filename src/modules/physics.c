#include "modules/physics.h"

#include <math.h>

const Key physics_keys[] = {
    KEY(Physics, static_potential, "0", "0|1",
        "1: the problem's potential does not change, so it need not be evaluated in each step"),
    KEY(Physics, gm, "0", "[0, inf)", "G times a point mass at the origin"),
    KEY(Physics, frozen, "0", "0|1",
        "1: the gas does not move, and radiation does not push it. Steps keep the length of the "
        "Courant condition"),
    KEY_END,
};

void physics_need_units(const Physics *physics, const Input *input, const char *who) {
  const char *missing = isnan(physics->unit_length)     ? "unit_length"
                        : isnan(physics->unit_velocity) ? "unit_velocity"
                        : isnan(physics->unit_density)  ? "unit_density"
                                                        : NULL;
  if (missing) {
    input_fail(input, "physics", missing, "is missing. %s needs the code's units in cgs", who);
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
