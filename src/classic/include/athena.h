/* The types that problem files of Athena 4.2 use. ConsS and GridS are the code's own. */
#ifndef ATHENA_CLASSIC_ATHENA_H
#define ATHENA_CLASSIC_ATHENA_H

#include "defs.h"
#include "mesh/grid.h"

#if ATHENA_MPI
#include <mpi.h>
#endif

typedef struct {
  Real x1, x2, x3;
} Real3Vect;

typedef struct {
  Real d, V1, V2, V3;
#if HAS_ENERGY
  Real P;
#endif
#if HAS_FIELD
  Real B1c, B2c, B3c;
#endif
#if NSCALARS > 0
  Real r[NSCALARS];
#endif
} PrimS;

typedef struct {
  Real d, Mx, My, Mz;
#if HAS_ENERGY
  Real E;
#endif
#if HAS_FIELD
  Real By, Bz;
#endif
#if NSCALARS > 0
  Real s[NSCALARS];
#endif
} Cons1DS;

typedef struct {
  Real d, Vx, Vy, Vz;
#if HAS_ENERGY
  Real P;
#endif
#if HAS_FIELD
  Real By, Bz;
#endif
#if NSCALARS > 0
  Real r[NSCALARS];
#endif
} Prim1DS;

typedef struct {
  GridS *Grid;
  Real RootMinX[3], RootMaxX[3], MinX[3], MaxX[3], dx[3];
  int Level, DomNumber;
  int Nx[3], Disp[3], NGrid[3];
#if ATHENA_MPI
  MPI_Comm Comm_Domain;
#endif
} DomainS;

typedef struct {
  DomainS **Domain; /* [level][number] */
  int NLevels, *DomainsPerLevel;
  int nstep, Nx[3];
  int BCFlag_ix1, BCFlag_ox1, BCFlag_ix2, BCFlag_ox2, BCFlag_ix3, BCFlag_ox3;
  Real time, dt;
  Real RootMinX[3], RootMaxX[3], dx[3];
  char *outfilename;
} MeshS;

typedef struct {
  int n, num;
  Real dt, t;
  char *out, *id;
} OutputS;

enum BCDirection { left_x1, right_x1, left_x2, right_x2, left_x3, right_x3 };

typedef Real (*ConsFun_t)(const GridS *grid, int i, int j, int k);
typedef void (*VOutFun_t)(MeshS *mesh, OutputS *output);
typedef void (*VGFun_t)(GridS *grid);
typedef void (*VDFun_t)(DomainS *domain);
typedef Real (*GravPotFun_t)(Real x1, Real x2, Real x3);
typedef Real (*CoolingFun_t)(Real d, Real p, Real dt);

#endif
