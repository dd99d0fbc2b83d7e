/* The keys that every run has, as checked values. Outputs and problems have tables of their own. */
#ifndef ATHENA_INPUT_SETTINGS_H
#define ATHENA_INPUT_SETTINGS_H

#include "geometry/domain.h"
#include "input/refinement.h"

typedef struct {
  const char *problem_id, *problem;
  int num_domains, maxout, per_rank_files, redo_every;
} JobSettings;

typedef struct {
  const char *progress;
  int file_open, lazy, iflush;
  int out_level, err_level, child_out_level, child_err_level;
} LogSettings;

typedef struct {
  double cour_no, tlim;
  int64_t nlim;
  int by_level;
} TimeSettings;

typedef struct {
  const char *integrator, *order, *flux, *limiter, *well_balanced;
  int h_correction;
} MethodSettings;

/* The values of bc_ix1 ... bc_ox3. */
typedef enum {
  BOUNDARY_REFLECTING = 1, /* A wall that no field crosses. */
  BOUNDARY_OUTFLOW = 2,
  BOUNDARY_PERIODIC = 4,
  BOUNDARY_CONDUCTING = 5, /* A wall with the normal field even and the tangential field odd. */
  BOUNDARY_AXIS = 6,       /* The polar axis, or r = 0. */
  BOUNDARY_DIODE = 7,      /* Outflow that lets no gas in. */
} BoundaryKind;

typedef struct {
  int level;
  int nx[3];
  double min[3], max[3];
  int bc[6];
  int disp[3];
  int ngrid[3], auto_ranks;
  const char *ratio[3], *sides[6]; /* As typed. `bc` has the numbers of the sides. */
} DomainSettings;

typedef struct {
  int block_nx[3];
  int tile_nx[2];
  const char *coordinates, *balance;
} MeshSettings;

typedef struct {
  double gamma, iso_csound;
  const char *eos; /* NULL without relativity. */
} GasSettings;

struct Settings {
  JobSettings job;
  LogSettings log;
  TimeSettings time;
  MethodSettings method;
  DomainSettings domain; /* The one on level 0. */
  char root[24];         /* The name of its block. */
  int ndim;
  Domain shape; /* That domain, but for its levels and its walls. */
  MeshSettings mesh;
  Refinement refinement;
  GasSettings gas;
};

/* Reads and checks them. A fault ends the run. Texts belong to the input. */
Settings settings_read(Input *input);

/* Prints their tables, as Markdown. */
void settings_print_keys(FILE *stream);

static inline bool settings_has_taub_mathews(const Settings *settings) {
  return settings->gas.eos && settings->gas.eos[0] == 't';
}

#endif
