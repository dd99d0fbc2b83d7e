/* Moves rows between the grid, which holds a struct for each cell, and a tile's vectors. */
#ifndef ATHENA_INTEGRATE_TRANSFER_H
#define ATHENA_INTEGRATE_TRANSFER_H

#include "integrate/tile.h"

/* Adds the rings of the old state, for the rows of `range`. Cells are kept for `cells_age` cells,
 * and the rest for `age`. */
void transfer_lay_out(Tile *tile, Box range, int cells_age, int age);

/* That includes the potential and the sound speed, except in a Runge-Kutta stage, which needs them
 * sooner. */
void transfer_lay_out_setting(Tile *tile, int age);

/* Loads one row of the old state into those rings. */
void transfer_load(Tile *tile, Row row);

/* Loads one row of the task's Runge-Kutta stage into half_cells and half_faces. */
void transfer_load_stage(Tile *tile, Row row);

/* The cells of one row of a grid, in conserved variables and in the tile's frame. */
void transfer_load_cells(const Tile *tile, const GridS *grid, Row row, Cell *cells);

/* One row of an array with one Real for each cell. */
void transfer_load_values(const Tile *tile, const Real *array, Row row, VReal *values);

/* One row of an array of the task's table of sound.h. */
void transfer_load_sound(const Tile *tile, int which, Row row, Sound *sound);

/* Stores the part of a row that lies in the tile's box into the new grid. The cells are left as a
 * load of them would give, to the bit. */
void transfer_store_cells(const Tile *tile, Row row, Cell *cells);

/* The same for the faces along `dir`, into an array with one Real for each cell. */
void transfer_store_faces(const Tile *tile, int dir, Row row, const VReal *faces, Real *array);

#endif
