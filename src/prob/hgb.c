/* The magnetorotational instability in a shearing box: Hawley, Gammie & Balbus (1995). */
#include "prob/mri.h"

static const Key keys[] = {
    MRI_KEYS,
    MRI_FIELD_KEY("4: By = Bz are uniform; 5: By is uniform"),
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

static Primitive state(const void *data, Vector x, double time) {
  const Mri *mri = data;
  Primitive w = mri_perturbed(mri, x, 1);
  if (mri->ipert == MRI_VORTEX) {
    w.v.x = mri->amp * mri->sound * sin(vector_dot(mri->k, x));
    w.v.y = -w.v.x * mri->k.x / mri->k.y;
  }
  w.b = mri_field(mri, x, vector_make(0, sqrt(0.5), sqrt(0.5)), vector_make(0, 1, 0));
  return w;
}

const Problem THIS_PROBLEM = {
    .summary = "The magnetorotational instability in an unstratified shearing box",
    .min_ndim = 2,
    MRI_MEMBERS,
    .keys = keys,
    .setup = setup,
    .initial = {.state = state},
};
