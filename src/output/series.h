/* One <outputN> block: what it writes, and where its series of files has got to. */
#ifndef ATHENA_OUTPUT_SERIES_H
#define ATHENA_OUTPUT_SERIES_H

#include "input/keys.h"
#include "output/formats.h"

typedef struct {
  const char *out_fmt, *out, *id, *name, *dat_fmt, *precision, *palette;
  double dt, time, dmin, dmax;
  int64_t dcycle;
  int num, level, domain, usr_expr_flag;
  const char *slice[3];
} SeriesSettings;

enum { TAKES_CONS = 1, TAKES_PRIM = 2, TAKES_VARIABLE = 4, TAKES_STATE = TAKES_CONS | TAKES_PRIM };

typedef struct {
  const char *name, *extension;
  void (*write)(const Dump *dump); /* NULL for a checkpoint, or if a package is missing. */
  unsigned takes;
  int least_axes, most_axes; /* For one variable. 0 where it cannot be sliced. */
  bool whole;                /* One file for the domain, even with per_rank_files. */
  const char *package;
} Format;

/* What the problem adds to the outputs. */
typedef struct {
  const Variable *history, *variables;
  const Writer *writers;
  void *data;
} OutputHooks;

typedef struct {
  int block; /* N */
  char name[24];
  Region region;  /* What it shows. A block has one series for each classic domain. */
  char label[64]; /* The name, and the region if that is such a domain. */
  SeriesSettings keys;
  const Format *format; /* NULL for a problem's own writer. */
  Writer writer;
  Quantity quantity;
  char *id; /* NULL for a whole state. */
  Box slice;
  bool averaged[3];
  Palette palette;

  bool is_new;      /* Since the checkpoint. Another block may have written files of its names. */
  int number;       /* Of the next file. */
  double next_time; /* NaN until the run sets it. */
  double least_ever, most_ever;
} Series;

extern const Key series_keys[];

/* Reads and checks <outputN>. Returns false, with a warning, for an unknown variable. */
bool series_read(Series *series, Input *input, int block, const OutputHooks *hooks);

/* A copy of a series that has been read, for one region of the domain. */
Series series_for_region(const Series *series, const Input *input, const Domain *root,
                         Region region);

/* Is it a classic domain above the root, whose files are named after it? */
static inline bool series_has_own_folder(const Series *series) {
  return series->region.level > 0 && series->region.domain >= 0;
}

bool series_is(const Series *series, const char *format);

#endif
