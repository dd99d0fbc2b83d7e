/* Stand-ins for the hooks that a problem file leaves out. The linker prefers the file's own. */
#include "classic/adapter.h"

#define WEAK __attribute__((weak))

WEAK void Userwork_in_loop(MeshS *mesh) {}

WEAK void Userwork_after_loop(MeshS *mesh) {}

WEAK void problem_write_restart(MeshS *mesh, FILE *stream) {}

WEAK void problem_read_restart(MeshS *mesh, FILE *stream) {}

WEAK ConsFun_t get_usr_expr(const char *name) {
  return NULL;
}

WEAK VOutFun_t get_usr_out_fun(const char *name) {
  return NULL;
}

#ifdef RESISTIVITY
WEAK void get_eta_user(GridS *grid, int i, int j, int k, Real *eta_O, Real *eta_H, Real *eta_A) {
  ath_error("<problem> CASE is not 1, so the problem must define get_eta_user()");
}
#endif

#ifdef PARTICLES
WEAK PropFun_t get_usr_par_prop(const char *name) {
  return NULL;
}

WEAK void gasvshift(Real x1, Real x2, Real x3, Real *u1, Real *u2, Real *u3) {}

WEAK void Userforce_particle(Real3Vect *a, Real x1, Real x2, Real x3, Real v1, Real v2, Real v3) {}
#endif
