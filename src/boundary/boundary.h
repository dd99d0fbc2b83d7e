/* Ghost cells: the physical boundaries, and the order in which all sides are filled. */
#ifndef ATHENA_BOUNDARY_BOUNDARY_H
#define ATHENA_BOUNDARY_BOUNDARY_H

#include "input/settings.h"
#include "mesh/exchange.h"
#include "mesh/mesh.h"
#include "mesh/solution.h"

/* A problem's own boundary. It is called for each block on that side of the domain, at
 * grid->time, and fills boundary_cells() and boundary_faces(). What it leaves alone keeps its
 * value from step to step. */
typedef void (*BoundaryFunction)(const void *data, GridS *grid, Side side);

typedef struct {
  int kind[SIDE_COUNT];
  BoundaryFunction function[SIDE_COUNT]; /* Where there is one, it overrides the kind. */
  const void *data;
  const Solution *initial; /* For boundary_fill_new(). */
  bool sheared;            /* The x1 sides are a shearing box's, which fills them first. */
  double slide;            /* How far the one has then moved past the other, along x2. */
} Boundaries;

static inline bool boundary_is_periodic(const Boundaries *boundaries, int dir) {
  const Side side = side_make(dir, false);
  return boundaries->kind[side] == BOUNDARY_PERIODIC && !boundaries->function[side];
}

/* Does a side of this kind set the field on its own faces to 0? */
static inline bool boundary_clears_wall(int kind) {
  return HAS_FIELD && (kind == BOUNDARY_REFLECTING || kind == BOUNDARY_AXIS);
}

/* Might empty space lie beyond this side? */
static inline bool boundary_may_be_open(const Boundaries *boundaries, Side side) {
  return boundaries->kind[side] == BOUNDARY_OUTFLOW || boundaries->kind[side] == BOUNDARY_DIODE ||
         boundaries->function[side];
}

static inline bool boundary_any_function(const Boundaries *boundaries) {
  bool any = false;
  for (Side side = 0; side < SIDE_COUNT; side++) {
    any = any || boundaries->function[side];
  }
  return any;
}

/* Takes the kinds from the input and the functions from the problem, and refuses a side that has
 * neither. It tells the domain of its walls and axes, and that a direction with a function is not
 * periodic. */
Boundaries boundary_choose(const Settings *settings, const Input *input,
                           const BoundaryFunction function[SIDE_COUNT], const void *data,
                           Domain *domain);

/* The ghost cells of one side. Sides are filled in the order x1, x2, x3, so the box takes in the
 * ghost cells of the directions before its own, and only the active cells of those after. */
Box boundary_cells(const GridS *grid, Side side);

/* The ghost faces along `dir` of one side. The faces on the boundary itself are not among them. */
Box boundary_faces(const GridS *grid, Side side, int dir);

/* The cell that a ghost cell is a copy or a mirror image of, and the signs that the mirrors give to
 * the components of its velocity and its field. */
typedef struct {
  Index cell; /* In the grid's local indices, but perhaps far outside it. */
  Vector v_sign, b_sign;
} Image;

/* Goes through periodic sides and walls, and on request takes the problem's own sides for walls.
 * Any other cell is its own image. */
Image boundary_image(const Boundaries *boundaries, const GridS *grid, Index c, bool own_are_walls);

/* Fills one side as a boundary of any kind but a periodic one. */
void boundary_apply(GridS *grid, Side side, BoundaryKind kind);

/* Fills one side with a solution at grid->time. */
void boundary_prescribe(GridS *grid, Side side, const Solution *solution, const void *data);

/* Sets the normal field beyond one side so that the ghost cells have no divergence. The step moves
 * the field on the side itself, so a boundary that prescribes a strong one should end with this:
 * otherwise CTU can grow a chequered pattern there. */
void boundary_clear_divergence(GridS *grid, Side side);

/* After the grids and their spares have swapped their cells, and perhaps their `faces`, carries
 * over the ghost values that a problem's function may leave alone. */
void boundary_carry_over(const Boundaries *boundaries, Mesh *mesh, bool faces);

/* Athena 4.2 has one copy of the grid, so a step leaves every ghost value in place, and its problem
 * files read them. This restores them from the grids as they were `before` the step. */
void boundary_keep_ghosts(Mesh *mesh, const GridS *before);

/* Collective: fills every ghost cell and face of every block. */
void boundary_fill_all(const Boundaries *boundaries, Exchange *exchange, Mesh *mesh);

/* The same in two parts, between which a shearing box fills its x1 sides. A uniform mesh does all
 * in the second. */
void boundary_fill_inside(Exchange *exchange);
void boundary_fill_sides(const Boundaries *boundaries, Exchange *exchange, Mesh *mesh);

/* The whole again, after a regrid. What a problem's function leaves alone gets its initial value.
 */
void boundary_fill_new(const Boundaries *boundaries, Exchange *exchange, Mesh *mesh);

#endif
