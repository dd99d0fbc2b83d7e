/* What the problems of the magnetorotational instability share. */
#ifndef ATHENA_PROB_MRI_H
#define ATHENA_PROB_MRI_H

#include "prob/shearing_box.h"

typedef struct {
  ShearingBox box;
  double amp, beta, pres;
  int ifield, ipert, nwx, nwy;
  int64_t seed;
  double dfloor;
  double gamma, sound, b0; /* gamma is 1 in isothermal gas. */
  Vector k;
} Mri;

enum { MRI_NOISE = 1, MRI_EPICYCLE, MRI_VORTEX };

#define MRI_KEYS                                                                                   \
  SHEARING_BOX_KEYS(Mri),                                                                          \
      KEY(Mri, amp, KEY_REQUIRED, "(-1, 1)",                                                       \
          "Size of the perturbation, relative to the pressure or the sound speed"),                \
      KEY(Mri, beta, KEY_REQUIRED, "(0, inf)", "Gas pressure over the peak magnetic pressure",     \
          .needs = NEEDS_MHD),                                                                     \
      KEY(Mri, pres, "1e-5", "(0, inf)", "Pressure where the density is 1",                        \
          .needs = NEEDS_ADIABATIC),                                                               \
      KEY(Mri, nwx, "1", KEY_ANY, "Wavelengths along x1"),                                         \
      KEY(Mri, seed, "1", KEY_ANY, "Seed of the noise")

/* The key of mri_field(). `own` describes the problem's fourth and fifth shapes. */
#define MRI_FIELD_KEY(own)                                                                         \
  KEY(Mri, ifield, "1", "[1, 5]",                                                                  \
      "1: Bz goes as sin kx; 2: Bz is uniform; 3: as 1, with By as cos kx; " own,                  \
      .needs = NEEDS_MHD)

/* The members of Problem that are the same for all. */
#define MRI_MEMBERS(Struct)                                                                        \
  .data_size = sizeof(Struct), .history = shearing_box_history, .variables = shearing_box_variables

static inline void mri_set_up(Mri *mri, const Setup *setup) {
  const Vector side = setup->domain->length;
  shearing_box_set_up(&mri->box, setup);
  mri->gamma = HAS_ENERGY ? setup->gas->gamma : 1;
  mri->pres = HAS_ENERGY ? mri->pres : setup->gas->iso_csound * setup->gas->iso_csound;
  mri->sound = sqrt(mri->gamma * mri->pres);
  mri->b0 = HAS_FIELD ? sqrt(2 * mri->pres / mri->beta) : 0;
  mri->k = vector_make(2 * PI * mri->nwx / side.x, 2 * PI * mri->nwy / side.y, 0);
}

/* Uniform on (-amp, amp). */
static inline double mri_noise(const Mri *mri, Vector x, int draw) {
  return 2 * mri->amp * problem_noise(mri->box.domain, x, (uint64_t)mri->seed, draw);
}

/* Gas of density `d` at rest, or with the noise of Hawley, Gammie & Balbus (1995), or on an
 * epicycle. */
static inline Primitive mri_perturbed(const Mri *mri, Vector x, double d) {
  Primitive w = {.d = d, .p = d * mri->pres};
  if (mri->ipert == MRI_NOISE) {
    w.p *= 1 + mri_noise(mri, x, 0);
    for (int dir = 0; dir < 3; dir++) {
      w.v.c[dir] = 0.2 * sqrt(mri->pres) * mri_noise(mri, x, 1 + dir);
    }
  } else if (mri->ipert == MRI_EPICYCLE) {
    w.v.x = mri->amp * mri->sound;
  }
  return w;
}

/* The field that `ifield` picks: one of three common shapes, or of the problem's own two. */
static inline Vector mri_field(const Mri *mri, Vector x, Vector fourth, Vector fifth) {
  const double phase = mri->k.x * x.x;
  const Vector shapes[] = {
      {{0, 0, 0}}, {{0, 0, sin(phase)}}, {{0, 0, 1}}, {{0, cos(phase), sin(phase)}}, fourth, fifth};
  return vector_scale(mri->b0, shapes[mri->ifield]);
}

#endif
