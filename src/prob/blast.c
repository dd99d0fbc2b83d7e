/* A blast wave in a uniform field: Stone et al. (2008) sections 8.4 and 8.6. */
#include "prob/symmetry.h"

typedef struct {
  double radius, pamb, prat, damb, drat, b0, angle, tilt, x0, y0, z0, omega, amp, taper;
  Vector field;
  const Domain *domain;
} Blast;

static const Key keys[] = {
    KEY(Blast, radius, KEY_REQUIRED, "[0, inf)", "Radius of the sphere"),
    KEY(Blast, taper, "0", "[0, inf)", "Over this distance beyond, its excess falls exponentially"),
    KEY(Blast, x0, "0", KEY_ANY, "Cartesian x of its centre, on any grid"),
    KEY(Blast, y0, "0", KEY_ANY, "Cartesian y of its centre"),
    KEY(Blast, z0, "0", KEY_ANY, "Cartesian z of its centre"),
    KEY(Blast, pamb, KEY_REQUIRED, "(0, inf)", "Ambient pressure", .needs = NEEDS_ADIABATIC),
    KEY(Blast, prat, KEY_REQUIRED, "(0, inf)", "Pressure inside the sphere over pamb",
        .needs = NEEDS_ADIABATIC),
    KEY(Blast, damb, "1", "(0, inf)", "Ambient density"),
    KEY(Blast, drat, "1", "(0, inf)", "Density inside the sphere over damb"),
    KEY(Blast, b0, KEY_REQUIRED, KEY_ANY, "Strength of the field", .needs = NEEDS_MHD),
    KEY(Blast, angle, KEY_REQUIRED, KEY_ANY, "Angle of the field from x towards y, in degrees",
        .needs = NEEDS_MHD),
    KEY(Blast, tilt, "0", "[-90, 90]", "Angle by which it leans from the x-y plane towards z",
        .needs = NEEDS_MHD),
    KEY(Blast, omega, "0", KEY_ANY, "Angular velocity of the gas about z"),
    KEY(Blast, amp, "0", "[0, 1]", "The relative amplitude of noise in the density"),
    KEY_END,
};

static void setup(void *data, const Setup *setup) {
  Blast *blast = data;
  symmetry_check_vector(setup, (const char *[]){"x0", "y0", "z0"},
                        vector_make(blast->x0, blast->y0, blast->z0));
  symmetry_check(setup, "omega", 2, blast->omega);
  symmetry_check(setup, "b0", 2, blast->b0);
  if (blast->b0 != 0 && fabs(blast->tilt) != 90 && symmetry_is_axial(setup->domain)) {
    input_fail(setup->input, "problem", "tilt",
               "must be 90 or -90, since a grid without phi is symmetric about z");
  }
  blast->domain = setup->domain;
  blast->field = vector_scale(blast->b0, symmetry_direction(blast->angle, blast->tilt));
}

static Primitive state(const void *data, Vector x, double time) {
  const Blast *blast = data;
  const Vector offset = vector_make(x.x - blast->x0, x.y - blast->y0, x.z - blast->z0);
  const bool inside = vector_length(offset) < blast->radius;
  const double share =
      inside ? 1 : fmax(1 - (vector_length(offset) - blast->radius) / blast->taper, 0);
  const Domain *domain = blast->domain;
  const double noise =
      blast->amp > 0
          ? problem_noise(domain, coordinates_from_cartesian(domain->coordinates, x), 1, 0)
          : 0;
  return (Primitive){
      .d = blast->damb * (share > 0 ? pow(blast->drat, share) : 1) * (1 + blast->amp * noise),
      .v = blast->omega != 0 ? vector_scale(blast->omega, vector_make(-x.y, x.x, 0))
                             : vector_make(0, 0, 0),
      .p = blast->pamb * (share > 0 ? pow(blast->prat, share) : 1),
      .b = blast->field,
      .r = {inside},
  };
}

const Problem THIS_PROBLEM = {
    .summary = "A blast wave in a uniform field, on any grid; the first scalar marks the sphere",
    .keys = keys,
    .data_size = sizeof(Blast),
    .setup = setup,
    .initial = {.state = state, .cartesian = true},
};
