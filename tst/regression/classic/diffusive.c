/* A problem file in the style of Athena 4.2 that uses its optional diffusion and cooling: ripples
 * in temperature, velocity and field along x1. */
#include "defs.h"

#include "athena.h"
#include "globals.h"
#include "prototypes.h"

#include <math.h>

/* Without all five flags the file is empty, and the link fails. */
#if defined(VISCOSITY) && defined(THERMAL_CONDUCTION) && defined(RESISTIVITY) && defined(STS) &&   \
    defined(OPERATOR_SPLIT_COOLING)

/* Parsecs, kilometres a second, and one particle in a cubic centimetre. */
static void set_units(GridS *pG) {
  ConstS cgs;
  init_consts(&cgs);
  pG->units.Lcode = cgs.pc;
  pG->units.Tcode = cgs.pc / cgs.kms;
  pG->units.Mcode = par_getd_def("problem", "mass", 1.4) * cgs.mH * CUBE(cgs.pc);
  init_units(&pG->units);
  pG->heat0 = 2e-26;
  pG->heat_ratio = 1;
  ath_pout(0, "G = %g, Myr = %g\n", pG->units.G, pG->units.Myr);
}

static void set_globals(void) {
  nu_iso = par_getd_def("problem", "nu_iso", 0);
  nu_aniso = par_getd_def("problem", "nu_aniso", 0);
  kappa_iso = par_getd_def("problem", "kappa_iso", 0);
  kappa_aniso = par_getd_def("problem", "kappa_aniso", 0);
  eta_Ohm = par_getd_def("problem", "eta_O", 0);
  Q_Hall = par_getd_def("problem", "Q_H", 0);
  Q_AD = par_getd_def("problem", "Q_AD", 0);
  d_ind = par_getd_def("problem", "d_ind", 0);
  CoolingFunc = par_geti_def("problem", "KoyInut", 0) ? KoyInut : NULL;
}

void problem(DomainS *domain) {
  GridS *pG = domain->Grid;
  const Real amp = par_getd("problem", "amp");
  const Real b0 = par_getd("problem", "b0");
  for (int i = pG->is; i <= pG->ie; i++) {
    Real x1 = 0, x2 = 0, x3 = 0;
    cc_pos(pG, i, pG->js, pG->ks, &x1, &x2, &x3);
    const Real ripple = amp * sin(2 * PI * x1 / (domain->RootMaxX[0] - domain->RootMinX[0]));
    const PrimS w = {.d = par_getd("problem", "d0") * (1 + ripple),
                     .V2 = ripple,
                     .P = par_getd("problem", "p0"),
                     .B1c = b0,
                     .B3c = ripple};
    pG->U[0][0][i] = Prim_to_Cons(&w);
    pG->B1i[0][0][i] = pG->B1i[0][0][i + 1] = b0;
    pG->B3i[0][0][i] = ripple;
  }
  set_units(pG);
  set_globals();
}

void problem_read_restart(MeshS *mesh, FILE *stream) {
  set_globals();
}

void Userwork_in_loop(MeshS *mesh) {
  GridS *pG = mesh->Domain[0][0].Grid;
  pG->heat_ratio = par_getd_def("problem", "later_ratio", pG->heat_ratio);
}

/* Twice what CASE 1 gives for a d_ind of 0. */
void get_eta_user(GridS *grid, int i, int j, int k, Real *eta_O, Real *eta_H, Real *eta_A) {
  const ConsS *u = &grid->U[k][j][i];
  const Real b2 = SQR(u->B1c) + SQR(u->B2c) + SQR(u->B3c);
  *eta_O = 2 * eta_Ohm;
  *eta_H = 2 * Q_Hall * sqrt(b2);
  *eta_A = 2 * Q_AD * b2 / u->d;
}

#endif
