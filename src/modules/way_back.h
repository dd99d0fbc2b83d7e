/* The state at the start of a step, to which a step that fails goes back.
 *
 * The gas dynamics writes its new state into the spares and swaps the two, which leaves the old one
 * whole at no cost. Modules can do the same, and a third set of grids then takes the old arrays out
 * of the spares. Only a change in place needs a copy. Cells and faces are kept track of apart,
 * since most modules leave the faces alone. */
#ifndef ATHENA_MODULES_WAY_BACK_H
#define ATHENA_MODULES_WAY_BACK_H

#include "mesh/mesh.h"

typedef enum { HELD_IN_GRIDS, HELD_IN_SPARES, HELD_IN_THIRD } WayBackPlace;

/* Start from {0}. */
typedef struct {
  GridS *third; /* NULL until it is needed. */
  WayBackPlace cells, faces;
  Real **fields, **spare_fields; /* For each grid, room for the modules' fields; or NULL. */
  bool holds_fields;             /* The first has the old ones. */
} WayBack;

/* The grids hold the state to go back to. */
void way_back_begin(WayBack *way, const Mesh *mesh);

/* Call before the grids are changed in place. */
void way_back_copy(WayBack *way, const Mesh *mesh);

/* The same, if only the gas is, or only the modules' fields. */
void way_back_copy_gas(WayBack *way, const Mesh *mesh);
void way_back_copy_fields(WayBack *way, const Mesh *mesh);

/* Or write all the new fields of each grid into these arrays, and then swap them in. */
Real *const *way_back_open_fields(WayBack *way, const Mesh *mesh);
void way_back_swap_fields(WayBack *way, const Mesh *mesh);

/* Call before the spares are written. */
void way_back_clear_spares(WayBack *way, const Mesh *mesh);

/* Call once the grids and the spares have swapped their cells, and perhaps their `faces`. */
void way_back_note_swap(WayBack *way, bool faces);

/* The grids with the old cells. After the gas dynamics they have the old faces too. */
GridS *way_back_state(WayBack *way, const Mesh *mesh);

/* Puts the old state into the grids, with its ghost cells. */
void way_back_take(WayBack *way, const Mesh *mesh);

/* Call before the mesh's blocks change, and at the end. */
void way_back_free(WayBack *way, const Mesh *mesh);

#endif
