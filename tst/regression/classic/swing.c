/* A problem file in the style of Athena 4.2: a leading density wave in a shearing box with
 * self-gravity. Its velocity includes the background flow. */
#include "defs.h"

#include "athena.h"
#include "globals.h"
#include "particles/particle.h"
#include "prototypes.h"

#include <math.h>
#include <string.h>

/* Without all three flags the file is empty, and the link fails. */
#if defined(SHEARING_BOX) && defined(SELF_GRAVITY_USING_FFT) && defined(FFT_ENABLED)

static int vertical_gravity;

static Real tidal_potential(const Real x1, const Real x2, const Real x3) {
  return SQR(Omega_0) * (-qshear * x1 * x1 + 0.5 * vertical_gravity * x3 * x3);
}

static void set_globals(int step) {
  Omega_0 = par_getd("problem", "Omega");
  qshear = par_getd("problem", "q");
  ShBoxCoord = par_geti("problem", "upright") ? xz : xy;
  ShearingBoxPot = tidal_potential;
  vertical_gravity = par_geti("problem", "vertical_gravity");
  four_pi_G = step >= par_geti_def("problem", "G_step", 0) ? 4 * PI * par_getd("problem", "G") : 0;
  grav_mean_rho = 1;
  Gamma = par_getd_def("problem", "own_gamma", Gamma);
  Gamma_1 = Gamma - 1;
}

void problem(DomainS *domain) {
  GridS *pG = domain->Grid;
  const Real amp = par_getd("problem", "amp");
  const Real kx = -2 * PI / (domain->RootMaxX[0] - domain->RootMinX[0]);
  const Real ky = 2 * PI / (domain->RootMaxX[1] - domain->RootMinX[1]);
  set_globals(0);
  for (int k = pG->ks; k <= pG->ke; k++) {
    for (int j = pG->js; j <= pG->je; j++) {
      for (int i = pG->is; i <= pG->ie; i++) {
        Real x1 = 0, x2 = 0, x3 = 0;
        cc_pos(pG, i, j, k, &x1, &x2, &x3);
        const Real wave = amp * sin(kx * x1 + ky * x2), flow = -qshear * Omega_0 * x1;
        ConsS *u = &pG->U[k][j][i];
        u->d = 1 + wave;
        u->M2 = ShBoxCoord == xy ? u->d * flow : 0;
        u->M3 = ShBoxCoord == xz ? u->d * flow : 0;
        u->E = (1 / Gamma + wave) / Gamma_1 + 0.5 * u->d * flow * flow;
      }
    }
  }
}

void problem_read_restart(MeshS *mesh, FILE *stream) {
  set_globals(mesh->nstep);
}

/* On request it switches gravity on, asks for all outputs, or changes what it should not. */
void Userwork_in_loop(MeshS *mesh) {
  const char *act = mesh->nstep == 2 ? par_gets_def("problem", "act", "none") : "none";
  set_globals(mesh->nstep + 1);
  Gamma *= strcmp(act, "Gamma") == 0 ? 2 : 1;
  Omega_0 *= strcmp(act, "rotation") == 0 ? 2 : 1;
  if (strcmp(act, "output") == 0) {
    data_output(mesh, 1);
  }
}

#endif
