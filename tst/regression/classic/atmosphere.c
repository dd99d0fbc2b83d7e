/* A problem file in the style of Athena 4.2 that uses every hook: a magnetised atmosphere under
 * gravity, whose floor keeps its initial ghost values and whose ceiling is dragged along x1.
 * Like many such files, it enrols its gravity and boundaries in problem() alone. */
#include "copyright.h"

#include "defs.h"

#include "athena.h"
#include "globals.h"
#include "prototypes.h"

#include <math.h>

#if !defined(MHD) || !defined(ADIABATIC) || NSCALARS < 1
#error "This problem needs adiabatic MHD with a scalar"
#endif

static Real gravity, drag, cooling_rate;
static int steps;          /* Counted here, and so part of the restart data. */
static Real elapsed;       /* Likewise. */
static Real first_density; /* Of the first active cell, after the last step. */

static Real potential(const Real x1, const Real x2, const Real x3) {
  return gravity * x2;
}

static Real cooling(const Real d, const Real p, const Real dt) {
  return cooling_rate * d;
}

static void keep_floor(GridS *pG) {}

static void drag_ceiling(GridS *pG) {
  for (int j = pG->je + 1; j <= pG->je + nghost; j++) {
    for (int i = pG->is - nghost; i <= pG->ie + nghost; i++) {
      pG->U[pG->ks][j][i] = pG->U[pG->ks][pG->je][i];
      pG->U[pG->ks][j][i].M1 = drag * pG->time * pG->U[pG->ks][j][i].d;
      pG->B1i[pG->ks][j][i] = pG->B1i[pG->ks][pG->je][i];
    }
  }
}

static Real height(const GridS *pG, const int i, const int j, const int k) {
  Real x1 = 0, x2 = 0, x3 = 0;
  cc_pos(pG, i, j, k, &x1, &x2, &x3);
  return x2 * pG->U[k][j][i].d;
}

static Real step_count(const GridS *pG, const int i, const int j, const int k) {
  return steps;
}

static Real temperature(const GridS *pG, const int i, const int j, const int k) {
  const PrimS W = Cons_to_Prim(&pG->U[k][j][i]);
  return W.P / W.d;
}

void problem(DomainS *domain) {
  GridS *pG = domain->Grid;
  const Real b0 = par_getd("problem", "b0");
  const Real amp = par_getd_def("problem", "amp", 0.0);
  const Real length = domain->RootMaxX[0] - domain->RootMinX[0];
  gravity = par_getd("problem", "grav");
  drag = par_getd_def("problem", "drag", 0.0);
  cooling_rate = par_getd_def("problem", "cooling", 0.0);
  if (domain->Nx[2] > 1) {
    ath_error("[atmosphere]: Nx3 = %d, but this problem is 2D\n", domain->Nx[2]);
  }
  for (int j = pG->js - nghost; j <= pG->je + nghost; j++) {
    for (int i = pG->is - nghost; i <= pG->ie + nghost; i++) {
      Real x1 = 0, x2 = 0, x3 = 0;
      cc_pos(pG, i, j, pG->ks, &x1, &x2, &x3);
      Prim1DS W = {0};
      W.d = W.P = exp(-gravity * x2);
      W.Vy = amp * sin(2 * PI * x1 / length);
      W.r[0] = x2 > 0;
      const Cons1DS U = Prim1D_to_Cons1D(&W, &b0);
      pG->U[pG->ks][j][i].d = U.d;
      pG->U[pG->ks][j][i].M2 = U.My;
      pG->U[pG->ks][j][i].E = U.E;
      pG->U[pG->ks][j][i].s[0] = U.s[0];
      pG->U[pG->ks][j][i].B1c = pG->B1i[pG->ks][j][i] = b0;
    }
  }
  StaticGravPot = potential;
  CoolingFunc = cooling_rate > 0 ? cooling : NULL;
  if (pG->Disp[1] == 0) {
    bvals_mhd_fun(domain, left_x2, keep_floor);
  }
  bvals_mhd_fun(domain, right_x2, drag_ceiling);
  dump_history_enroll(height, "<d y> 100%s");
  dump_history_enroll(step_count, "steps");
  ath_pout(0, "atmosphere: rank %d is set up\n", myID_Comm_world);
  ath_pout(1, "atmosphere: gamma - 1 is %g\n", Gamma_1);
}

void problem_write_restart(MeshS *mesh, FILE *stream) {
  fwrite(&steps, sizeof steps, 1, stream);
  fwrite(&elapsed, sizeof elapsed, 1, stream);
}

void problem_read_restart(MeshS *mesh, FILE *stream) {
  if (fread(&steps, sizeof steps, 1, stream) != 1 ||
      fread(&elapsed, sizeof elapsed, 1, stream) != 1) {
    ath_error("[atmosphere]: the restart data are missing\n");
  }
  dump_history_enroll(step_count, "steps");
}

ConsFun_t get_usr_expr(const char *name) {
  /* Release 1.0 declared these for it. NOLINTNEXTLINE(clang-diagnostic-implicit-function-*) */
  return strcmp(name, "Temp") == 0 ? temperature : NULL;
}

/* Each rank writes the time, its number of cells and its largest div B. */
static void write_census(MeshS *mesh, OutputS *pOut) {
  GridS *pG = mesh->Domain[0][0].Grid;
  char *name =
      ath_fname(NULL, mesh->outfilename, NULL, NULL, num_digit, pOut->num, pOut->id, "txt");
  FILE *stream = fopen(name, "w");
  if (stream) {
    fprintf(stream, "%.17g %d %g\n", mesh->time, pG->Nx[0] * pG->Nx[1], compute_div_b(pG));
    fclose(stream);
  }
  /* NOLINTNEXTLINE(clang-diagnostic-implicit-function-declaration) */
  free(name);
}

VOutFun_t get_usr_out_fun(const char *name) {
  return strcmp(name, "census") == 0 ? write_census : NULL;
}

void Userwork_in_loop(MeshS *mesh) {
  if (mesh->nstep != steps) {
    ath_error("[atmosphere]: nstep is %d after %d steps\n", mesh->nstep, steps);
  }
  /* The ghost cells are those from before the step, also on the periodic sides. */
  if (mesh->NLevels == 1) {
    const GridS *pG = mesh->Domain[0][0].Grid;
    const ConsS *row = pG->U[pG->ks][pG->js];
    if (first_density > 0 && pG->Nx[0] == mesh->Nx[0] && row[pG->ie + 1].d != first_density) {
      ath_error("[atmosphere]: a ghost cell has d = %g, not %g\n", row[pG->ie + 1].d,
                first_density);
    }
    first_density = row[pG->is].d;
  }
  steps++;
  elapsed += mesh->dt;
}

void Userwork_after_loop(MeshS *mesh) {
  const DomainS *pD = &mesh->Domain[0][0];
  int cells = pD->Grid->Nx[0] * pD->Grid->Nx[1];
#ifdef MPI_PARALLEL
  const int mine = cells;
  MPI_Allreduce(&mine, &cells, 1, MPI_INT, MPI_SUM, pD->Comm_Domain);
#endif
  ath_pout(0, "atmosphere: %d cells, %d steps, %.12f elapsed\n", cells, steps, elapsed);
}
