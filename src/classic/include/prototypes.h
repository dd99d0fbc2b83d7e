/* The functions that a problem file of Athena 4.2 defines, and those that it may call. */
#ifndef PROTOTYPES_H
#define PROTOTYPES_H

#include "athena.h"

#include <stdarg.h>
#include <stdio.h>

/* The file's own. All but the first may be left out. */
void problem(DomainS *domain);
void Userwork_in_loop(MeshS *mesh);
void Userwork_after_loop(MeshS *mesh);
void problem_write_restart(MeshS *mesh, FILE *stream);
void problem_read_restart(MeshS *mesh, FILE *stream);
ConsFun_t get_usr_expr(const char *name);
VOutFun_t get_usr_out_fun(const char *name);
#ifdef RESISTIVITY
void get_eta_user(GridS *grid, int i, int j, int k, Real *eta_O, Real *eta_H, Real *eta_A);
#endif

#ifdef PARTICLES
PropFun_t get_usr_par_prop(const char *name);
void gasvshift(Real x1, Real x2, Real x3, Real *u1, Real *u2, Real *u3);
void Userforce_particle(Real3Vect *a, Real x1, Real x2, Real x3, Real v1, Real v2, Real v3);

/* Those that it may call for its particles. All ranks call particle_to_grid(). */
void particle_realloc(GridS *grid, long count);
void particle_to_grid(DomainS *domain, PropFun_t selector);
int property_all(const GrainS *grain, const GrainAux *aux);
void dump_parhistory_enroll(Parfun_t function, const char *label, int set);
Real get_ts(GridS *grid, int species, Real d, Real c, Real slip);
int celli(const GridS *grid, Real x, Real per_dx, int *i, Real *index);
int cellj(const GridS *grid, Real x, Real per_dx, int *j, Real *index);
int cellk(const GridS *grid, Real x, Real per_dx, int *k, Real *index);
void InverseMatrix(Real **a, int n, Real **inverse);
void MatrixMult(Real **a, Real **b, int m, int n, int l, Real **product);
#endif

/* The cooling curve of Koyama & Inutsuka (2002), for CoolingFunc. All is in cgs units. */
Real KoyInut(Real d, Real p, Real dt);

#ifdef OPERATOR_SPLIT_COOLING
typedef struct Const_S {
  Real G, Msun, Lsun, Myr, pc, kpc, kms, mH, aR, kB, c;
} ConstS;

void init_consts(ConstS *constants);
void init_units(UnitS *units);
#endif

#ifdef SELF_GRAVITY
void bvals_grav_fun(DomainS *domain, enum BCDirection side, VGFun_t function);
#endif
void bvals_mhd_fun(DomainS *domain, enum BCDirection side, VGFun_t function);
void dump_history_enroll(ConsFun_t function, const char *label);
void data_output(MeshS *mesh, int force);

double par_getd(const char *block, const char *name);
int par_geti(const char *block, const char *name);
char *par_gets(const char *block, const char *name);
double par_getd_def(const char *block, const char *name, double otherwise);
int par_geti_def(const char *block, const char *name, int otherwise);
char *par_gets_def(const char *block, const char *name, const char *otherwise);
int par_exist(const char *block, const char *name);

/* Some files put a 0 before the format. */
void ath_error(const char *format, ...);
int ath_pout(int level, const char *format, ...);
int ath_perr(int level, const char *format, ...);

void cc_pos(const GridS *grid, int i, int j, int k, Real *x1, Real *x2, Real *x3);
void fc_pos(const GridS *grid, int i, int j, int k, Real *x1, Real *x2, Real *x3);
#ifdef CYLINDRICAL
Real x1vc(const GridS *grid, int i); /* The radius of the centroid. */
#endif
Real compute_div_b(GridS *grid);
int ath_gcd(int a, int b);
char *ath_fname(const char *path, const char *base, const char *level, const char *domain,
                int digits, int number, const char *id, const char *extension);

void *calloc_1d_array(size_t n1, size_t size);
void **calloc_2d_array(size_t n2, size_t n1, size_t size);
void ***calloc_3d_array(size_t n3, size_t n2, size_t n1, size_t size);
void free_1d_array(void *array);
void free_2d_array(void *array);
void free_3d_array(void *array);

Cons1DS Prim1D_to_Cons1D(const Prim1DS *w, const Real *bx);
Prim1DS Cons1D_to_Prim1D(const Cons1DS *u, const Real *bx);
ConsS Prim_to_Cons(const PrimS *w);
PrimS Cons_to_Prim(const ConsS *u);
#ifdef SPECIAL_RELATIVITY /* The recovery has no floors and cannot fail, so these are the same. */
#define check_Prim Cons_to_Prim
#define check_Prim1D Cons1D_to_Prim1D
#define fix_vsq Cons_to_Prim
#define entropy_fix(u, entropy) Cons_to_Prim(u)
#endif

/* The eigensystem of appendix B. Right vectors are columns. Either matrix may be NULL. */
#if NWAVE == 7
void esys_roe_adb_mhd(Real d, Real v1, Real v2, Real v3, Real h, Real b1, Real b2, Real b3, Real x,
                      Real y, Real speeds[], Real right[][NWAVE], Real left[][NWAVE]);
#elif NWAVE == 6
void esys_roe_iso_mhd(Real d, Real v1, Real v2, Real v3, Real b1, Real b2, Real b3, Real x, Real y,
                      Real speeds[], Real right[][NWAVE], Real left[][NWAVE]);
#elif NWAVE == 5
void esys_roe_adb_hyd(Real v1, Real v2, Real v3, Real h, Real speeds[], Real right[][NWAVE],
                      Real left[][NWAVE]);
#else
void esys_roe_iso_hyd(Real v1, Real v2, Real v3, Real speeds[], Real right[][NWAVE],
                      Real left[][NWAVE]);
#endif

#if defined(FFT_ENABLED) && !defined(ATHENA_NO_FFTW)
#include "athena_fft.h"
#endif

#ifndef ATHENA_FEWER_NAMES /* See ../prepare. */
#include "athena_helpers.h"
#endif

/* The rest of 4.2's headers of prototypes. */
#define GRAVITY_PROTOTYPES_H
#define INTEGRATORS_PROTOTYPES_H
#define MICROPHYS_PROTOTYPES_H
#define PARTICLES_PROTOTYPES_H
#define RECONSTRUCTION_PROTOTYPES_H
#define RSOLVERS_PROTOTYPES_H

#endif
