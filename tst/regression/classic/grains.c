/* A problem file in the manner of Athena 4.2, with two species of grains on a lattice in a shearing
 * box. They start at `speed` along x1 through gas at rest. */
#include <stdio.h>
#include <string.h>

#include "defs.h"

#include "athena.h"
#include "globals.h"
#include "particles/particle.h"
#include "prototypes.h"

extern Real expr_V1par(const GridS *grid, const int i, const int j, const int k);

static Real push, wind;
static int cull; /* The cycle in which it drops the second species, and stops the first. */

static Real doubled(const GridS *grid, const GrainS *grain) {
  return 2 * grain->v1;
}

static void read_keys(void) {
  Omega_0 = par_getd_def("problem", "omega", 0);
  qshear = 1.5;
  push = par_getd_def("problem", "push", 0);
  wind = par_getd_def("problem", "wind", 0);
  cull = par_geti_def("problem", "cull", -1);
  dump_parhistory_enroll(doubled, "twice", 1);
}

void problem(DomainS *domain) {
  GridS *grid = domain->Grid;
  read_keys();
  alamcoeff = par_getd_def("problem", "alamcoeff", 0);
  for (int n = 0; n < npartypes; n++) {
    tstop0[n] = grrhoa[n] = (n + 1) * par_getd("problem", "tstop");
    grproperty[n].m = par_getd("problem", "loading") / npartypes;
    grproperty[n].rad = n + 1;
  }
  particle_realloc(grid, (long)npartypes * grid->Nx[0] * grid->Nx[1]);
  for (int j = grid->js; j <= grid->je; j++) {
    for (int i = grid->is; i <= grid->ie; i++) {
      grid->U[0][j][i] = (ConsS){.d = 2};
      const long cell =
          (j - grid->js + grid->Disp[1]) * domain->Nx[0] + (i - grid->is + grid->Disp[0]);
      for (int n = 0; n < npartypes; n++) {
        GrainS *grain = &grid->particle[grid->nparticle++];
        *grain = (GrainS){.v1 = par_getd("problem", "speed"),
                          .property = n,
                          .pos = 1,
                          .my_id = npartypes * cell + n};
        cc_pos(grid, i, j, 0, &grain->x1, &grain->x2, &grain->x3);
      }
    }
  }
}

void problem_read_restart(MeshS *mesh, FILE *stream) {
  read_keys();
}

static int is_first(const GrainS *grain, const GrainAux *aux) {
  return grain->property == 0;
}

PropFun_t get_usr_par_prop(const char *name) {
  return strcmp(name, "first") == 0 ? is_first : NULL;
}

ConsFun_t get_usr_expr(const char *name) {
  return strcmp(name, "drift") == 0 ? expr_V1par : NULL;
}

void gasvshift(const Real x1, const Real x2, const Real x3, Real *u1, Real *u2, Real *u3) {
  *u2 += wind;
}

void Userforce_particle(Real3Vect *a, const Real x1, const Real x2, const Real x3, const Real v1,
                        const Real v2, const Real v3) {
  a->x3 += push;
}

/* It also checks the helpers. */
void Userwork_in_loop(MeshS *mesh) {
  GridS *grid = mesh->Domain[0][0].Grid;
  Real *a[] = {(Real[]){0, 2}, (Real[]){4, 1}};
  Real *copy[] = {(Real[]){0, 2}, (Real[]){4, 1}};
  Real *inverse[] = {(Real[]){0, 0}, (Real[]){0, 0}};
  InverseMatrix(copy, 2, inverse);
  MatrixMult(a, inverse, 2, 2, 2, copy);
  int i = 0;
  Real index = 0;
  if (copy[0][0] != 1 || copy[0][1] != 0 || copy[1][0] != 0 || copy[1][1] != 1 ||
      celli(grid, x1lpar + 1.75 * grid->dx1, 1 / grid->dx1, &i, &index) != 1 || i != grid->is + 1) {
    ath_error("a helper is wrong\n");
  }
  for (long p = 0; p < grid->nparticle && mesh->nstep == cull; p++) {
    grid->particle[p].pos = (short)(grid->particle[p].property == 0);
    grid->particle[p].v1 = 0;
  }
}
