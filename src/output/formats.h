/* The writers of the output formats. doc/formats.md describes their files. */
#ifndef ATHENA_OUTPUT_FORMATS_H
#define ATHENA_OUTPUT_FORMATS_H

#include "base/shared_file.h"
#include "input/input.h"
#include "output/lattice.h"
#include "output/palette.h"

/* The cells in the vtk files that yt joins into one grid: those of the ranks with per_rank_files,
 * or those of the root and the classic domains. */
typedef struct {
  int64_t first; /* In the file of rank 0, or of the root. 0 if there is none. */
  int64_t fewest, most;
} Pieces;

/* One file to write. Every rank of view.comm calls the writer. */
typedef struct {
  View view;
  Quantity quantity;
  const char *path;
  const char *base;     /* The path without number, id or extension. */
  const char *out, *id; /* For a single variable; otherwise id is NULL. */
  int number;
  const char *dat_fmt; /* Checked; or NULL for the format's own. */
  bool in_double;
  const Input *input;

  /* For Athena 4.2's particles: their density and a vector, to follow a whole state; or NULL. */
  const Variable *grains;

  /* For vtk. */
  bool is_subdomain; /* A classic domain above the root. */
  Pieces pieces;

  /* For hdf5. */
  bool with_xdmf;

  /* For a single variable. */
  double least, most;           /* In this file. */
  double least_ever, most_ever; /* In the whole series. */
  double dmin, dmax;            /* The colour limits. */
  const Palette *palette;

  /* For the history. */
  const Variable *columns, *late_columns;
  const void *data;
} Dump;

void history_write(const Dump *dump);
void tab_write(const Dump *dump);
void bin_write(const Dump *dump);
void vtk_write(const Dump *dump);
void hdf5_write(const Dump *dump);
void pdf_write(const Dump *dump);
void picture_write_ppm(const Dump *dump);
void picture_write_pgm(const Dump *dump);
void picture_write_png(const Dump *dump);

void roll_write_tab(const Dump *dump, const Roll *roll);
void roll_write_vtk(const Dump *dump, const Roll *roll);
void roll_write_hdf5(const Dump *dump, const Roll *roll);

/* Appends reals as VTK has them: big-endian. */
void vtk_add_values(Buffer *bytes, const double *values, size_t count, bool in_double);

/* The directions that the file still has, in order. Returns how many. */
static inline int view_axes(const View *view, int axes[3]) {
  int count = 0;
  for (int dir = 0; dir < 3; dir++) {
    axes[dir] = 0;
    if (dir < view->mesh->domain.ndim && !view->averaged[dir]) {
      axes[count++] = dir;
    }
  }
  return count;
}

/* The coordinate that lies `cells` from the view's lower side. */
static inline double view_coordinate(const View *view, int dir, double cells) {
  return domain_coordinate(view->domain, dir, view->box.lo.n[dir] + cells);
}

/* The point halfway between the faces of the view's cell number `n`. */
static inline double view_middle(const View *view, int dir, int n) {
  if (view->domain->stretch[dir] == 0) {
    return view_coordinate(view, dir, n + 0.5);
  }
  const CellMetric cell = metric_of_cell(view->domain, dir, view->box.lo.n[dir] + n);
  return 0.5 * (cell.face[0] + cell.face[1]);
}

/* Adds to the line that gives the time and the level. */
static inline void view_name_coordinates(const View *view, SharedFile *file) {
  if (view->domain->curved) {
    shared_file_printf(file, ", coordinates= %s", coordinates_name(view->domain->coordinates));
  }
  if (HAS_RELATIVITY) {
    shared_file_printf(file, ", relativistic");
  }
}

#endif
