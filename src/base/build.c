#include "base/build.h"

#include "base/simd.h"

static const struct {
  unsigned need;
  bool present;
  const char *word;
  const char *flag;
} features[] = {
    {NEEDS_ADIABATIC, HAS_ENERGY, "adiabatic", "--with-eos=adiabatic"},
    {NEEDS_ISOTHERMAL, !HAS_ENERGY, "isothermal", "--with-eos=isothermal"},
    {NEEDS_HYDRO, !HAS_FIELD, "hydro", "--with-gas=hydro"},
    {NEEDS_MHD, HAS_FIELD, "MHD", "--with-gas=mhd"},
    {NEEDS_SCALARS, NSCALARS > 0, "scalar-carrying", "--with-nscalars=1"},
    {NEEDS_RELATIVITY, HAS_RELATIVITY, "relativistic", "--enable-special-relativity"},
};

const char *build_missing_flag(unsigned needs) {
  for (int n = 0; n < COUNT_OF(features); n++) {
    if ((needs & features[n].need) && !features[n].present) {
      return features[n].flag;
    }
  }
  return NULL;
}

bool build_has(unsigned needs) {
  return build_missing_flag(needs) == NULL;
}

void build_print_needs(FILE *stream, unsigned needs) {
  const char *gap = "";
  for (int n = 0; n < COUNT_OF(features); n++) {
    if (needs & features[n].need) {
      fprintf(stream, "%s%s", gap, features[n].word);
      gap = " ";
    }
  }
}

void build_print(FILE *stream) {
  fprintf(stream, "<configure>\n");
  fprintf(stream, "version      = %s\n", PACKAGE_VERSION);
  fprintf(stream, "gas          = %s\n", HAS_FIELD ? "mhd" : "hydro");
  fprintf(stream, "eq_state     = %s\n", HAS_ENERGY ? "adiabatic" : "isothermal");
  fprintf(stream, "relativity   = %s\n", HAS_RELATIVITY ? "yes" : "no");
  fprintf(stream, "nscalars     = %d\n", NSCALARS);
  fprintf(stream, "precision    = %s\n", ATHENA_SINGLE ? "single" : "double");
  fprintf(stream, "problem      = %s\n", build_default_problem);
  fprintf(stream, "coordinates  = %s\n", ATHENA_COORDINATES);
  fprintf(stream, "integrator   = %s\n", ATHENA_INTEGRATOR);
  fprintf(stream, "order        = %s\n", ATHENA_ORDER);
  fprintf(stream, "flux         = %s\n", ATHENA_FLUX);
  fprintf(stream, "limiter      = %s\n", ATHENA_LIMITER);
  fprintf(stream, "h_correction = %s\n", ATHENA_H_CORRECTION);
  fprintf(stream, "write_ghost  = %s\n", ATHENA_WRITE_GHOST ? "yes" : "no");
  fprintf(stream, "mpi          = %s\n", ATHENA_MPI ? "yes" : "no");
  fprintf(stream, "png          = %s\n", ATHENA_PNG ? "yes" : "no");
  fprintf(stream, "hdf5         = %s\n", ATHENA_HDF5 ? "yes" : "no");
  fprintf(stream, "fftw         = %s\n", ATHENA_FFTW ? "yes" : "no");
  fprintf(stream, "vectors      = %s, %d lanes\n", SIMD_NAME, LANES);
  fprintf(stream, "compiler     = %s\n", ATHENA_COMPILER);
}
