/* The benchmark's problem file with particles, which builds with either code. Grains at
 * scattered places in each cell drift through a sound wave, and push back. */
#include <math.h>
#include <stdio.h>

#include "defs.h"

#include "athena.h"
#include "globals.h"
#include "particles/particle.h"
#include "prototypes.h"

/* From -1/2 to 1/2. */
static Real scatter(long n, Real step) {
  return fmod((Real)n * step, 1) - 0.5;
}

void problem(DomainS *domain) {
  GridS *grid = domain->Grid;
  const int each = par_geti("particle", "parnumcell");
  const Real spread =
      par_getd_def("problem", "spread", 1); /* Of the box, the share that they fill. */
  tstop0[0] = 1;
  grproperty[0].m = spread * spread * spread / each;
  grproperty[0].num = grid->nparticle = (long)each * grid->Nx[0] * grid->Nx[1] * grid->Nx[2];
  particle_realloc(grid, grid->nparticle + 2 > grid->arrsize ? grid->nparticle + 2 : grid->arrsize);
  for (long p = 0; p < grid->nparticle; p++) {
    const long cell = p / each;
    const int i = grid->is + (int)(cell % grid->Nx[0]);
    const int j = grid->js + (int)(cell / grid->Nx[0] % grid->Nx[1]);
    const int k = grid->ks + (int)(cell / grid->Nx[0] / grid->Nx[1]);
    GrainS *grain = &grid->particle[p];
    *grain = (GrainS){.v1 = 0.05, .v2 = 0.03, .v3 = 0.02, .pos = 1, .my_id = p};
    cc_pos(grid, i, j, k, &grain->x1, &grain->x2, &grain->x3);
    grid->U[k][j][i] = (ConsS){.d = 1 + 0.01 * sin(2 * PI * grain->x1 / 3)};
    grain->x1 = spread * (grain->x1 + grid->dx1 * scatter(p, 0.8191725134));
    grain->x2 = spread * (grain->x2 + grid->dx2 * scatter(p, 0.6710436067));
    grain->x3 = spread * (grain->x3 + grid->dx3 * scatter(p, 0.5497004779));
  }
}

void problem_write_restart(MeshS *mesh, FILE *stream) {}

void problem_read_restart(MeshS *mesh, FILE *stream) {}

ConsFun_t get_usr_expr(const char *name) {
  return NULL;
}

VOutFun_t get_usr_out_fun(const char *name) {
  return NULL;
}

PropFun_t get_usr_par_prop(const char *name) {
  return NULL;
}

void gasvshift(const Real x1, const Real x2, const Real x3, Real *u1, Real *u2, Real *u3) {}

void Userforce_particle(Real3Vect *a, const Real x1, const Real x2, const Real x3, const Real v1,
                        const Real v2, const Real v3) {}

void Userwork_in_loop(MeshS *mesh) {}

void Userwork_after_loop(MeshS *mesh) {}
