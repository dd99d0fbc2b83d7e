/* A blast wave in a uniform field: Stone et al. (2008) sections 8.4 and 8.6. */
#include "prob/problem.h"

typedef struct {
  double radius, pamb, prat, damb, drat, b0, angle;
  Vector field;
} Blast;

static const Key keys[] = {
    KEY(Blast, radius, KEY_REQUIRED, "[0, inf)", "Radius of the sphere about the origin"),
    KEY(Blast, pamb, KEY_REQUIRED, "(0, inf)", "Ambient pressure", .needs = NEEDS_ADIABATIC),
    KEY(Blast, prat, KEY_REQUIRED, "(0, inf)", "Pressure inside the sphere over pamb",
        .needs = NEEDS_ADIABATIC),
    KEY(Blast, damb, "1", "(0, inf)", "Ambient density"),
    KEY(Blast, drat, "1", "(0, inf)", "Density inside the sphere over damb"),
    KEY(Blast, b0, KEY_REQUIRED, KEY_ANY, "Strength of the field", .needs = NEEDS_MHD),
    KEY(Blast, angle, KEY_REQUIRED, KEY_ANY, "Angle of the field from x1 towards x2, in degrees",
        .needs = NEEDS_MHD),
    KEY_END,
};

static void setup(void *data, const Setup *setup) {
  Blast *blast = data;
  /* Two sines, so that 45 degrees gives equal components to the bit. */
  blast->field = vector_scale(
      blast->b0, vector_make(sin((90 - blast->angle) * PI / 180), sin(blast->angle * PI / 180), 0));
}

static Primitive state(const void *data, Vector x, double time) {
  const Blast *blast = data;
  const bool inside = vector_length(x) < blast->radius;
  return (Primitive){
      .d = blast->damb * (inside ? blast->drat : 1),
      .p = blast->pamb * (inside ? blast->prat : 1),
      .b = blast->field,
      .r = {inside},
  };
}

const Problem THIS_PROBLEM = {
    .summary = "A blast wave in a uniform field; the first scalar marks the sphere",
    .keys = keys,
    .data_size = sizeof(Blast),
    .setup = setup,
    .initial = {.state = state},
};
