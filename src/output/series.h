/* One <outputN> block: what it writes, and where its series of files has got to. */
#ifndef ATHENA_OUTPUT_SERIES_H
#define ATHENA_OUTPUT_SERIES_H

#include "input/keys.h"
#include "output/formats.h"

typedef struct {
  const char *out_fmt, *out, *id, *name, *dat_fmt, *precision, *palette;
  double dt, time, dmin, dmax;
  int64_t dcycle;
  int num, level, domain, usr_expr_flag, xdmf;
  const char *slice[3];
} SeriesSettings;

struct Series;

enum { TAKES_CONS = 1, TAKES_PRIM = 2, TAKES_VARIABLE = 4, TAKES_STATE = TAKES_CONS | TAKES_PRIM };

/* The keys that only some formats obey. */
enum {
  USES_DAT_FMT = 1,
  USES_PRECISION = 2,
  USES_XDMF = 4,
  USES_LIMITS = 8, /* dmin and dmax */
  USES_PALETTE = 16,
  USES_REGION = 32, /* level and domain */
  USES_ID = 64,     /* This and the next also depend on `out`, so no Format has them. */
  USES_SLICE = 128,
};

typedef struct {
  const char *name, *extension;
  void (*write)(const Dump *dump); /* NULL for a checkpoint, or if a package is missing. */
  unsigned takes;
  int least_axes, most_axes; /* For one variable. 0 where it cannot be sliced. */
  bool whole;                /* One file for the domain, even with per_rank_files. */
  bool is_table;             /* A series has one file, which grows. */
  bool has_id;               /* Its files have that in their names, even for a whole state. */
  const char *package;
  unsigned uses;
  void (*write_roll)(const Dump *dump, const Roll *roll); /* NULL if it cannot hold particles. */
} Format;

/* What an adapter adds for the particles of another code. */
typedef struct OutputExtension {
  const Format *formats;                        /* It ends with a row whose name is NULL. */
  void (*prepare)(const struct Series *series); /* All ranks call it before each write. */
  const Variable *conserved, *primitive;        /* Four each, which follow a whole state. */
} OutputExtension;

/* What the problem adds to the outputs. */
typedef struct {
  const Variable *history, *variables;
  const Writer *writers;
  void *data;
  const Variable *late_history; /* The modules' columns, which end a row. */
  bool unmapped;                /* Athena 4.2's formats show a cylinder as it does: see View. */
  const RollCall *rolls;
  int roll_count;

  /* All ranks call it before a dump of one variable, or with NULL before a row of the history. */
  void (*prepare)(void *context, Mesh *mesh, const char *out);
  void *context;
  const OutputExtension *extension; /* Or NULL. */
} OutputHooks;

typedef struct Series {
  int block; /* N */
  char name[24];
  Region region;  /* What it shows. A block has one series for each classic domain. */
  char label[64]; /* The name, and the region if that is such a domain. */
  SeriesSettings keys;
  const Format *format; /* NULL for a problem's own writer. */
  Writer writer;
  const RollCall *roll; /* NULL unless it lists particles. */
  Quantity quantity;
  char *id;       /* NULL for a whole state. */
  bool is_second; /* Another writes whole states in its format, so its files bear its block's name.
                   */
  Box slice;
  bool averaged[3];
  Palette palette;

  bool is_new;      /* Since the checkpoint. Another block may have written files of its names. */
  int number;       /* Of the next file. */
  double next_time; /* NaN until the run sets it. */
  double least_ever, most_ever;
} Series;

extern const Key series_keys[];

/* Reads and checks <outputN>. Returns false, with a warning, if it has no format or an unknown
 * variable. */
bool series_read(Series *series, Input *input, int block, const OutputHooks *hooks);

/* A copy of a series that has been read, for one region of the domain. */
Series series_for_region(const Series *series, const Input *input, const Domain *root,
                         Region region);

/* Is it a classic domain above the root, whose files are named after it? */
static inline bool series_has_own_folder(const Series *series) {
  return series->region.level > 0 && series->region.domain >= 0;
}

/* The sizes of the vtk dumps of each rank, or of the regions that `count` series show. */
Pieces series_pieces_of_ranks(const Mesh *mesh);
Pieces series_pieces_of_domains(const Series *series, int count);

bool series_is(const Series *series, const char *format);

#endif
