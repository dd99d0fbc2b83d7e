/* The magnetorotational instability in a shearing box: Hawley, Gammie & Balbus (1995). */
#include "prob/mri.h"

static const Key keys[] = {
    MRI_KEYS,
    KEY(Mri, ifield, "1", "[1, 5]",
        "1: Bz goes as sin kx; 2: Bz is uniform; 3: as 1, with By as cos kx; 4: By = Bz are "
        "uniform; 5: By is uniform",
        .needs = NEEDS_MHD),
    KEY(Mri, ipert, "1", "[1, 3]",
        "1: noise in pressure and velocity; 2: a uniform Vx; 3: the vortical wave of Johnson & "
        "Gammie (2005)"),
    KEY(Mri, nwy, "1", KEY_ANY, "Wavelengths of that wave along x2"),
    KEY_END,
};

static void setup(void *data, const Setup *setup) {
  Mri *mri = data;
  mri_set_up(mri, setup);
  if (!mri->box.shear.slides) {
    input_fail(setup->input, "physics", "shear_plane", "must be xy. The problem for xz is hb3");
  }
  if (mri->ipert == MRI_VORTEX && mri->nwy == 0) {
    input_fail(setup->input, "problem", "nwy", "the vortical wave must vary along x2");
  }
}

static Vector field(const Mri *mri, double x) {
  const double phase = mri->k.x * x;
  const Vector shapes[] = {{{0, 0, 0}},
                           {{0, 0, sin(phase)}},
                           {{0, 0, 1}},
                           {{0, cos(phase), sin(phase)}},
                           {{0, sqrt(0.5), sqrt(0.5)}},
                           {{0, 1, 0}}};
  return vector_scale(mri->b0, shapes[mri->ifield]);
}

static Primitive state(const void *data, Vector x, double time) {
  const Mri *mri = data;
  Primitive w = mri_perturbed(mri, x, 1);
  if (mri->ipert == MRI_VORTEX) {
    w.v.x = mri->amp * mri->sound * sin(vector_dot(mri->k, x));
    w.v.y = -w.v.x * mri->k.x / mri->k.y;
  }
  w.b = field(mri, x.x);
  return w;
}

const Problem THIS_PROBLEM = {
    .summary = "The magnetorotational instability in an unstratified shearing box",
    .min_ndim = 2,
    .keys = keys,
    .data_size = sizeof(Mri),
    .setup = setup,
    .initial = {.state = state},
    .history = shearing_box_history,
    .variables = shearing_box_variables,
};
