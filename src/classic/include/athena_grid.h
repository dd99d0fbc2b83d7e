/* The code's own cell and grid, as a problem file of Athena 4.2 sees them. layout.c checks that the
 * two views agree. Only athena.h includes this. */
#ifdef SINGLE_PREC
typedef float Real;
#else
typedef double Real;
#endif

typedef struct Cons_s {
  Real d, M1, M2, M3;
#ifdef ADIABATIC
  Real E;
#endif
#ifdef MHD
  Real B1c, B2c, B3c;
#endif
#if NSCALARS > 0
  Real s[NSCALARS];
#endif
} ConsS;

typedef struct Unit_S {
  Real Lcode, Mcode, Tcode, Vcode, Dcode;
  Real G, Msun, Lsun, Myr, pc, kpc, kms, mH, aR, kB, c;
  Real cm, g, s, K, dyne, erg;
} UnitS;

typedef struct Grid_s {
  ConsS ***U;
  Real ***B1i, ***B2i, ***B3i;
  Real ***Phi;
  int athena_boxes[12];
  int is, ie, js, je, ks, ke;
  int Nx[3], Disp[3];
  Real dx1, dx2, dx3;
  Real MinX[3], MaxX[3];
  Real time, dt;
  const void *athena_domain, *athena_gas, *athena_metric[3], *athena_fields;
  int athena_field_count;
  int lx1_id, rx1_id, lx2_id, rx2_id, lx3_id, rx3_id; /* The rank beside it, or -1. */
#ifdef CYLINDRICAL
  Real *r, *ri; /* The radii of each cell's middle and of its lower face. */
#else
  Real *athena_radii[2];
#endif
#ifdef OPERATOR_SPLIT_COOLING
  Real heat0, heat_ratio;
  UnitS units;
#endif
#ifdef PARTICLES
  long nparticle, arrsize;
  struct Grain_s *particle;
  struct GrainAux_s *parsub;
  struct GPCouple_s ***Coup;
#endif
} GridS;
