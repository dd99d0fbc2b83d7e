/* A problem file that lies in a tree like Athena 4.2's, uses ordinary names and the lesser helpers,
 * and does in its hooks what `act` says. */
#include "prob/wave.h"
#include "settings.h"

#include <globals.h>

double sin(double), exp(double);
int strcmp(const char *, const char *);

/* Names of ours and of the C library's, at compile time and at link time. */
typedef struct {
  Real x;
} Vector;
static Vector Box, Gas;
static int index, y1, HAS_FIELD;
int error_all, mesh_free, problem_blast, chdir;

static const GridS *root;
static Real drift;

static int acts(const char *act) {
  return strcmp(par_gets_def("problem", "act", "none"), act) == 0;
}

static Real comet(const Real x1, const Real x2, const Real x3) {
  const Real r2 = (SQR(x1 - 2 * root->time) + SQR(x2)) / SQR(1.5 * root->dx1);
  return drift * root->time - (r2 < 1 ? 0.3 * SQR(1 - r2) : 0);
}

static Real parabola(const Real x, const Real y) {
  return y * y - x;
}

static Real cubic(Real x1, Real x2, Real x3) {
  return x1 * x1 * x1 * x2 + x3;
}

static void oscillator(Real t, Real y[], Real slope[]) {
  slope[0] = y[1];
  slope[1] = -y[0];
}

static void print_helpers(GridS *grid) {
  Real y[2] = {0, 1}, a = 0, b = 0, zero = 0, bx = 1;
  odeint_lite(y, 2, 0, 3, 1e-10, 0.1, 0, oscillator);
  sign_change(parabola, -9, 7, 2, &a, &b);
  bisection(parabola, a, b, 2, &zero);
  const Prim1DS w = {.d = 2, .Vx = 3, .P = 1.2, .By = 1};
  const Cons1DS u = Prim1D_to_Cons1D(&w, &bx);
  Cons1DS flux;
  fluxes(u, u, w, w, bx, &flux);
  Real speeds[NWAVE], right[NWAVE][NWAVE];
  esys_prim_adb_mhd(2, 3, 2, 1, 1, 0, speeds, right, NULL);
  ath_pout(0, "helpers: %.12g %.12g %.12g %.12g %.12g %.12g %.12g %.12g %.12g\n", y[0], zero,
           qsimp(exp, 0, 1), avg2d(cubic, grid, grid->is, grid->js, 0),
           vecpot2b2i(NULL, cubic, grid, grid->is, grid->js, 0), cfast(&u, &bx), flux.Mx, speeds[0],
           right[1][0] / right[0][0]);
}

void problem(DomainS *domain) {
  GridS *grid = domain->Grid;
  root = grid;
  index = y1 = HAS_FIELD = error_all = mesh_free = problem_blast = chdir = (int)(Box.x + Gas.x);
  for (int j = grid->js; j <= grid->je; j++) {
    for (int i = grid->is; i <= grid->ie; i++) {
      Real x1 = 0, x2 = 0, x3 = 0;
      cc_pos(grid, i, j, 0, &x1, &x2, &x3);
      grid->U[0][j][i] =
          (ConsS){.d = KIT_BASE + (acts("outputs") ? KIT_SLOPE * x1 + x2 : 0), .E = 1.5};
    }
  }
  drift = par_getd_def("problem", "drift", 0);
  StaticGravPot = acts("comet") ? comet : NULL;
  par_seti("kit", "count", "%d", 0, "steps so far");
  if (acts("helpers")) {
    char name[16];
    snprintf(name, sizeof name, "%c%s", 'w', "hole");
    printf("keys: %g %g\n", par_getd("problem", "a/b"), par_getd("problem", name));
    print_helpers(grid);
    bvals_mhd(domain);
    printf("ghost: %g\n", grid->U[0][grid->js][grid->is - 1].d);
  }
}

void problem_read_restart(MeshS *mesh, FILE *stream) {
  ath_pout(0, "count: %d\n", par_geti("kit", "count"));
  if (acts("restart-dt")) {
    mesh->dt = 1e-6;
  }
  if (acts("restart-time")) {
    mesh->time = 0;
    mesh->nstep = 0;
  }
}

void Userwork_in_loop(MeshS *mesh) {
  GridS *grid = mesh->Domain[0][0].Grid;
  par_seti("kit", "count", "%d", par_geti("kit", "count") + 1, "steps so far");
  CourNo = acts("courant") && mesh->nstep == 1 ? 0.1 : acts("unstable") ? 2 : CourNo;
  mesh->dt = acts("dt") ? MIN(mesh->dt, 1e-3) : mesh->dt;
  for (int j = grid->js; j <= grid->je && mesh->nstep == 0; j++) {
    for (int i = grid->is; i <= grid->ie; i++) {
      Real x1 = 0, x2 = 0, x3 = 0;
      cc_pos(grid, i, j, 0, &x1, &x2, &x3);
      grid->U[0][j][i].d += (acts("rim") && x1 > 0.25) || acts("everywhere");
    }
  }
}

/* Prints the means along x2, and comes back after twice the time. */
static void profile(MeshS *mesh, OutputS *output) {
  int count = 0;
  Real least = 0, most = 0;
  Real *means = OutData1(mesh->Domain[0][0].Grid, output, &count);
  minmax1(means, count, &least, &most);
  ath_pout(0, "profile: %d %d %s %.12g %.12g\n", output->num, output->ndim, output->dat_fmt, least,
           most);
  output->t += output->dt;
  free_1d_array(means);
}

VOutFun_t get_usr_out_fun(const char *name) {
  return profile;
}

void Userwork_after_loop(MeshS *mesh) {
  extern Real expr_d(const GridS *, int, int, int);
  if (acts("outputs")) {
    OutputS state = {.out = "prim", .num = 77, .nlevel = -1, .ndomain = -1};
    OutputS cut = {.out = "rho",
                   .id = "cut",
                   .num = 78,
                   .expr = expr_d,
                   .reduce_x2 = 1,
                   .x2l = 0.01,
                   .x2u = 0.01,
                   .dat_fmt = "%.17g"};
    dump_vtk(mesh, &state);
    output_tab(mesh, &cut);
    dump_restart(mesh, &state);
  }
}
