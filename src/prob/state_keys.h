/* Keys that give a whole uniform state. */
#ifndef ATHENA_PROB_STATE_KEYS_H
#define ATHENA_PROB_STATE_KEYS_H

#include "prob/problem.h"

/* Rows for the Primitive `w` of `Struct`. The keys are d, p and the six names given, each followed
 * by `suffix`. `where` ends each line of help. */
// NOLINTBEGIN(bugprone-macro-parentheses): `w` names a member, which cannot be in parentheses.
// clang-format off
#define STATE_KEYS(Struct, w, suffix, where, vx, vy, vz, bx, by, bz)                               \
  KEY_NAMED("d" suffix, Struct, w.d, KEY_REQUIRED, "(0, inf)", "Density " where),                  \
  KEY_NAMED("p" suffix, Struct, w.p, KEY_REQUIRED, "(0, inf)", "Pressure " where,                  \
            .needs = NEEDS_ADIABATIC),                                                             \
  KEY_NAMED(vx suffix, Struct, w.v.x, KEY_REQUIRED, KEY_ANY, "x velocity " where),                 \
  KEY_NAMED(vy suffix, Struct, w.v.y, KEY_REQUIRED, KEY_ANY, "y velocity " where),                 \
  KEY_NAMED(vz suffix, Struct, w.v.z, KEY_REQUIRED, KEY_ANY, "z velocity " where),                 \
  KEY_NAMED(bx suffix, Struct, w.b.x, KEY_REQUIRED, KEY_ANY, "x field " where, .needs = NEEDS_MHD),\
  KEY_NAMED(by suffix, Struct, w.b.y, KEY_REQUIRED, KEY_ANY, "y field " where, .needs = NEEDS_MHD),\
  KEY_NAMED(bz suffix, Struct, w.b.z, KEY_REQUIRED, KEY_ANY, "z field " where, .needs = NEEDS_MHD)
// clang-format on
// NOLINTEND(bugprone-macro-parentheses)

#endif
