/* A problem file in the style of Athena 4.2: a leading density wave in a shearing box with
 * self-gravity. Its velocity includes the background flow. On request it also sets the
 * potential's ghost cells, and makes Fourier transforms. */
#include "defs.h"

#include "athena.h"
#include "globals.h"
#include "particles/particle.h"
#include "prototypes.h"

#include <math.h>
#include <string.h>

/* Without all three flags the file is empty, and the link fails. */
#if defined(SHEARING_BOX) && defined(SELF_GRAVITY_USING_FFT) && defined(FFT_ENABLED)

#include "swing_fft.h"

static int vertical_gravity;
static Real rise;

/* Puts one layer of the potential's ghost cells `rise` above the cells within. The layer takes in
 * the ghost cells of the directions before its own. */
static void raise_side(GridS *pG, int dir, int outward) {
  int lo[3] = {pG->is - (dir > 0), pG->js - (dir > 1), pG->ks};
  int hi[3] = {pG->ie + (dir > 0), pG->je + (dir > 1), pG->ke};
  int step[3] = {0, 0, 0};
  step[dir] = outward;
  lo[dir] = hi[dir] = outward > 0 ? hi[dir] : lo[dir];
  for (int k = lo[2]; k <= hi[2]; k++) {
    for (int j = lo[1]; j <= hi[1]; j++) {
      for (int i = lo[0]; i <= hi[0]; i++) {
        pG->Phi[k + step[2]][j + step[1]][i + step[0]] = pG->Phi[k][j][i] + rise;
      }
    }
  }
}

static void raise_left_x1(GridS *pG) {
  raise_side(pG, 0, -1);
}

static void raise_right_x2(GridS *pG) {
  raise_side(pG, 1, 1);
}

static void raise_right_x3(GridS *pG) {
  raise_side(pG, 2, 1);
}

/* Rows of three indices and Phi, for the Grid's cells and the domain's first layer of ghost cells.
 */
static void write_potential(const DomainS *domain) {
  const GridS *pG = domain->Grid;
  const int start[3] = {pG->is, pG->js, pG->ks};
  int lo[3], n[3];
  for (int dir = 0; dir < 3; dir++) {
    lo[dir] = pG->Disp[dir] == 0 ? -1 : 0;
    n[dir] = pG->Nx[dir] - lo[dir] + (pG->Disp[dir] + pG->Nx[dir] == domain->Nx[dir]);
  }
  const int count = n[0] * n[1] * n[2];
  double(*rows)[4] = calloc_1d_array(count, sizeof *rows);
  for (int row = 0; row < count; row++) {
    const int c[3] = {lo[0] + row % n[0], lo[1] + row / n[0] % n[1], lo[2] + row / n[0] / n[1]};
    for (int dir = 0; dir < 3; dir++) {
      rows[row][dir] = pG->Disp[dir] + c[dir];
    }
    rows[row][3] = pG->Phi[start[2] + c[2]][start[1] + c[1]][start[0] + c[0]];
  }
  write_doubles("phi", rows[0], 4 * (size_t)count);
  free_1d_array(rows);
}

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
  rise = par_getd_def("problem", "rise", 0);
  if (rise != 0) {
    bvals_grav_fun(domain, right_x3, raise_right_x3);
    bvals_grav_fun(domain, left_x1, raise_left_x1);
    bvals_grav_fun(domain, right_x2, raise_right_x2);
  }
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

void Userwork_after_loop(MeshS *mesh) {
  if (par_exist("problem", "transform")) {
    write_transforms(mesh->Domain[0], strcmp(par_gets("problem", "transform"), "own") == 0);
  }
  if (mesh->Nx[2] > 1 && mesh->Domain[0]->Grid->Phi) {
    write_potential(mesh->Domain[0]);
  }
}

#endif
