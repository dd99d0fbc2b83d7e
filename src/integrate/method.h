/* The numerical method of a run: which integrator, reconstruction and Riemann solver. */
#ifndef ATHENA_INTEGRATE_METHOD_H
#define ATHENA_INTEGRATE_METHOD_H

#include "input/settings.h"
#include "reconstruct/reconstruct.h"
#include "riemann/riemann.h"

typedef struct Tile Tile;

typedef struct {
  void (*advance)(Tile *tile); /* The integrator. */
  const Reconstruction *reconstruction;
  bool characteristic;
  Tracing tracing;
  const RiemannSolver *solver;
  bool couples_corners; /* See corner.h. */
  bool predicts_crests; /* See lax_wendroff.h. */
  bool h_correction, well_balanced;
  double cour_no, safe_cour_no, largest_cour_no;
  double largest_flow; /* How many cells the gas itself may move in a step, in any direction. */
  int ghosts_read;     /* Layers of ghost cells that a step reads. */
  int ghosts_pulled;   /* Those in which it needs a potential. */
  int ghosts_felt;     /* Those in which it uses one, where that is finite. */
} Method;

/* Refuses a combination that does not work, or a Courant number that is unstable with it. */
Method method_choose(const Settings *settings, const Input *input);

/* The integrators. Each advances the cells and faces of one tile by one step. */
void ctu_advance(Tile *tile);
void ctu6_advance(Tile *tile);
void vl_advance(Tile *tile);
void rk3_advance(Tile *tile); /* One stage: see rk3.h. */

#endif
