/* The formats of a snapshot, and what they share. All ranks call these. */
#ifndef ATHENA_IMPORT_FORMATS_H
#define ATHENA_IMPORT_FORMATS_H

#include "import/snapshot.h"

/* Each sets the domain, the columns of the first piece, and the bricks. */
void import_athdf(Snapshot *snapshot);
void import_bin(Snapshot *snapshot, const char *kind);
void import_checkpoint(Snapshot *snapshot);
void import_tab(Snapshot *snapshot);
void import_vtk(Snapshot *snapshot);

/* Ends the run with the name of the file in hand, and then this text. */
_Noreturn void snapshot_fail(const Snapshot *snapshot, const char *format, ...) PRINTF_LIKE(2);

/* Takes `path` over, and returns the piece's number. */
int snapshot_add_piece(Snapshot *snapshot, char *path);

/* Makes `stream` that of a piece. */
FILE *snapshot_stream(Snapshot *snapshot, int piece);
int64_t snapshot_bytes(Snapshot *snapshot, int piece);

/* Notes a variable of the last piece by any of the names that the codes give it, or with `count` 3
 * a whole vector. It passes over one that is unknown, or already there. */
void snapshot_add_column(Snapshot *snapshot, const char *name, int count, Column column);

typedef struct {
  bool is_primitive, has_energy, has_field;
  int scalars;
} GasShape;

/* Notes variables that have no names, but are in the order of a ConsS and `step` bytes apart. */
void snapshot_add_gas(Snapshot *snapshot, GasShape shape, Column first, int64_t step);

/* Refuses sizes that no grid has. */
void snapshot_set_size(Snapshot *snapshot, const int64_t nx[3]);
void snapshot_set_coordinates(Snapshot *snapshot, const char *name);

/* Sets the domain along `dir` from its nx + 1 faces. */
void snapshot_set_faces(Snapshot *snapshot, int dir, const double *faces);

/* The same from its first and last cell centres. */
void snapshot_set_centres(Snapshot *snapshot, int dir, double first, double last);

/* Adds the one brick of a plain grid. */
void snapshot_add_whole(Snapshot *snapshot);

/* Adds a brick of `size` cells, at a place among those of its level. */
void snapshot_add_block(Snapshot *snapshot, int64_t level, const int64_t place[3],
                        const int size[3], int64_t start);

/* Reads `count` numbers in a row from the stream, as a new list. */
double *snapshot_numbers(Snapshot *snapshot, int64_t count, int size);

#endif
