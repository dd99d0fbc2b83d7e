/* The types that problem files of Athena 4.2 use. */
#ifndef ATHENA_H
#define ATHENA_H

#include "defs.h"

#ifndef ATHENA_MESH_GRID_H /* The adapter has the code's own. */
#include "athena_grid.h"
#endif

#ifdef MPI_PARALLEL
#include <mpi.h>
#endif

typedef struct Real3Vect_s {
  Real x1, x2, x3;
} Real3Vect;

typedef struct Int3Vect_s {
  int i, j, k;
} Int3Vect;

typedef struct Side_s {
  int ijkl[3], ijkr[3];
} SideS;

typedef struct Prim_s {
  Real d, V1, V2, V3;
#ifdef ADIABATIC
  Real P;
#endif
#ifdef MHD
  Real B1c, B2c, B3c;
#endif
#if NSCALARS > 0
  Real r[NSCALARS];
#endif
} PrimS;

typedef struct Cons1D_s {
  Real d, Mx, My, Mz;
#ifdef ADIABATIC
  Real E;
#endif
#ifdef MHD
  Real By, Bz;
#endif
#if NSCALARS > 0
  Real s[NSCALARS];
#endif
} Cons1DS;

typedef struct Prim1D_s {
  Real d, Vx, Vy, Vz;
#ifdef ADIABATIC
  Real P;
#endif
#ifdef MHD
  Real By, Bz;
#endif
#if NSCALARS > 0
  Real r[NSCALARS];
#endif
} Prim1DS;

typedef void (*VGFun_t)(GridS *grid);

typedef struct GridsData_s {
  int Nx[3], Disp[3];
  int ID_Comm_world, ID_Comm_Domain;
} GridsDataS;

typedef struct Domain_s {
  GridS *Grid;
  GridsDataS ***GData; /* [k][j][i], for each of the NGrid pieces. */
  Real RootMinX[3], RootMaxX[3], MinX[3], MaxX[3], dx[3];
  int Level, DomNumber, InputBlock;
  int Nx[3], Disp[3], NGrid[3];
  VGFun_t ix1_BCFun, ox1_BCFun, ix2_BCFun, ox2_BCFun, ix3_BCFun, ox3_BCFun;
#ifdef FFT_ENABLED
  struct ath_2d_fft_plan *fplan2d, *bplan2d; /* For the file's use. They start as NULL. */
  struct ath_3d_fft_plan *fplan3d, *bplan3d;
#endif
#ifdef MPI_PARALLEL
  MPI_Comm Comm_Domain;
#endif
} DomainS;

typedef struct Mesh_s {
  DomainS **Domain; /* [level][number] */
  int NLevels, *DomainsPerLevel;
  int nstep, Nx[3];
  int BCFlag_ix1, BCFlag_ox1, BCFlag_ix2, BCFlag_ox2, BCFlag_ix3, BCFlag_ox3;
  Real time, dt;
  Real RootMinX[3], RootMaxX[3], dx[3];
  char *outfilename;
} MeshS;

enum BCDirection { left_x1, right_x1, left_x2, right_x2, left_x3, right_x3 };

struct Output_s;
typedef Real (*ConsFun_t)(const GridS *grid, int i, int j, int k);
typedef void (*VOutFun_t)(MeshS *mesh, struct Output_s *output);
typedef void (*VResFun_t)(MeshS *mesh, struct Output_s *output);
typedef void (*VDFun_t)(DomainS *domain);
typedef Real (*GravPotFun_t)(Real x1, Real x2, Real x3);
typedef Real (*CoolingFun_t)(Real d, Real p, Real dt);
#if defined(CYLINDRICAL) && defined(FARGO)
typedef Real (*OrbitalFun_t)(Real x1);
typedef Real (*ShearFun_t)(Real x1);
#endif
#ifdef RESISTIVITY
typedef void (*EtaFun_t)(GridS *grid, int i, int j, int k, Real *eta_O, Real *eta_H, Real *eta_A);
#endif

#ifdef PARTICLES
typedef struct Grain_s {
  Real x1, x2, x3, v1, v2, v3;
  int property; /* Its species. */
  short pos;    /* 0 if it is dead. */
  long my_id;
#ifdef MPI_PARALLEL
  int init_id; /* The rank that made it. */
#endif
} GrainS;

typedef struct GrainAux_s {
  Real dpar;
#ifdef FARGO
  Real shift;
#endif
} GrainAux;

typedef struct Grain_Property_s {
#ifdef FEEDBACK
  Real m; /* A grain's mass over a cell's volume. */
#endif
  Real rad, rho;
  long num;
  short integrator;
} Grain_Property;

/* particle_to_grid() sets the first four. */
typedef struct GPCouple_s {
  Real grid_d, grid_v1, grid_v2, grid_v3;
#ifdef ADIABATIC
  Real grid_cs;
#endif
#ifdef FEEDBACK
  Real fb1, fb2, fb3, FBstiff, Eloss;
#endif
} GPCouple;

typedef int (*PropFun_t)(const GrainS *grain, const GrainAux *aux);
typedef Real (*Parfun_t)(const GridS *grid, const GrainS *grain);
#endif

/* An <outputN> block. */
typedef struct Output_s {
  int n;
  Real dt, t;
  int num;
  char *out, *id;
  int nlevel, ndomain;
  Real dmin, dmax, gmin, gmax; /* The colour limits, and the extremes so far. */
  int sdmin, sdmax;            /* Are those limits given? */
  int ndim, reduce_x1, reduce_x2, reduce_x3;
  Real x1l, x1u, x2l, x2u, x3l, x3u; /* What a reduced axis is averaged over. */
  char *out_fmt, *dat_fmt, *palette;
  float *rgb, *der; /* The palette's 256 colours, and the change from each to the next. */
  VOutFun_t out_fun;
  VResFun_t res_fun;
  ConsFun_t expr;
} OutputS;

#endif
