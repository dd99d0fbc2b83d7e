/* One block of the mesh, with the member names of Athena 4.2. */
#ifndef ATHENA_MESH_GRID_H
#define ATHENA_MESH_GRID_H

#include "base/box.h"
#include "base/prefetch.h"
#include "geometry/metric.h"
#include "physics/state.h"

#include <stddef.h>

/* Ghost layers on each side of an active direction. */
enum { NGHOST = 4 };

#if CLASSIC_COOLING
/* For files of Athena 4.2: the code's units in cgs, and some constants in the code's units. */
typedef struct {
  Real Lcode, Mcode, Tcode, Vcode, Dcode;
  Real G, Msun, Lsun, Myr, pc, kpc, kms, mH, aR, kB, c;
  Real cm, g, s, K, dyne, erg;
} UnitS;
#endif

/* Arrays are indexed [k][j][i] by local indices, are contiguous, and all have the shape of `all`.
 * B1i[k][j][i] is the field through the lower x1 face of the cell, so the active faces run to
 * ie + 1. In an unused direction the face field equals the cell's. Without MHD they are NULL.
 * Each step swaps the arrays for others: keep a pointer to the GridS, not to its arrays. */
typedef struct GridS {
  ConsS ***U;
  union {
    struct {
      Real ***B1i, ***B2i, ***B3i;
    };
    Real ***face[3];
  };
  Real ***Phi; /* The potential of self-gravity, with one layer of ghost cells; or NULL. */
  Box cells;   /* The active cells. */
  Box all;     /* With the ghost cells. It starts at 0. */
  int is, ie, js, je, ks, ke; /* The active cells again, as inclusive ranges. */
  int Nx[3];                  /* How many there are. */
  int Disp[3];                /* The global index of the first. */
  Real dx1, dx2, dx3;
  Real MinX[3], MaxX[3];
  Real time, dt;
  const Domain *domain;
  const Gas *gas;
  CellMetric *metric[3]; /* If the domain is curved, one for each local index and for one more. */
  Real *fields;          /* Those of the modules, `field_count` for each cell: see fields.h. */
  int field_count;
  int rank_beside[SIDE_COUNT]; /* Only for files of Athena 4.2, like the members below. */
  Real *r, *ri;                /* In cylindrical coordinates, the middle and lower radii. */
#if CLASSIC_COOLING
  Real heat0, heat_ratio;
  UnitS units;
#endif
#if CLASSIC_PARTICLES
  long nparticle, arrsize;
  struct Grain_s *particle;
  struct GrainAux_s *parsub;
  struct GPCouple_s ***Coup;
#endif
} GridS;

/* Describes the block that holds the global cells `box`, without allocating it. */
GridS grid_describe(const Domain *domain, const Gas *gas, Box box);

/* The same arrays, with the local `cells` as the active ones. */
GridS grid_with_cells(const GridS *grid, Box cells);

/* Allocates zeroed arrays. */
void grid_allocate(GridS *grid);
void grid_allocate_potential(GridS *grid);
void grid_free_potential(GridS *grid);
void grid_free(GridS *grid);

/* Call if the sides of the domain have changed since it was allocated. */
void grid_update_metric(GridS *grid);

/* Swaps the gas's arrays of two grids of the same shape: all, or some. */
void grid_swap(GridS *a, GridS *b);
void grid_swap_cells(GridS *a, GridS *b);
void grid_swap_faces(GridS *a, GridS *b);

/* A zeroed, contiguous array with `width` Reals for each cell of `all`. Like the grid's own
 * arrays it has slack at its end, since vector loads run past the last cell. */
Real *grid_allocate_values(const GridS *grid, int width);

/* A grid's arrays, by number: the faces along each direction (0, 1, 2), then the cells. */
enum { PART_CELLS = 3, PART_COUNT, FIRST_PART = HAS_FIELD ? 0 : PART_CELLS };

static inline Real *grid_values(const GridS *grid, int part) {
  return part == PART_CELLS ? (Real *)grid->U[0][0] : grid->face[part][0][0];
}

/* Reals for each cell. */
static inline int grid_width(int part) {
  return part == PART_CELLS ? NCONS : 1;
}

/* The indices of one array that belong to some cells: all the faces that bound them. */
static inline Box grid_part_box(int ndim, int part, Box cells) {
  return part != PART_CELLS && part < ndim ? box_extend(cells, part, 0, 1) : cells;
}

/* Queues a box of an array of the grid's shape, which may be NULL. Its items are `width` Reals. */
void grid_prefetch(const GridS *grid, const Real *values, int width, Box box, Prefetch *queue);

/* Items from one cell to the next along `dir`, in any of the arrays. */
static inline ptrdiff_t grid_stride(const GridS *grid, int dir) {
  return dir == 0 ? 1 : dir == 1 ? grid->all.hi.i : (ptrdiff_t)grid->all.hi.i * grid->all.hi.j;
}

static inline Real *grid_item(const GridS *grid, int part, Index c) {
  return grid_values(grid, part) + grid_width(part) * box_offset(grid->all, c);
}

static inline ConsS *grid_cell(const GridS *grid, Index c) {
  return &grid->U[c.k][c.j][c.i];
}

/* The field through the lower face of `c` along `dir`. */
static inline Real *grid_face(const GridS *grid, int dir, Index c) {
  return &grid->face[dir][c.k][c.j][c.i];
}

/* The next cell up along `dir`; in an unused direction, `c` itself. */
static inline Index grid_above(const GridS *grid, int dir, Index c) {
  return index_step(c, dir, dir < grid->domain->ndim);
}

/* The faces along `dir` that bound `cells`, as far as the arrays hold them. */
static inline Box grid_faces_of(const GridS *grid, int dir, Box cells) {
  return box_intersect(box_extend(cells, dir, 0, 1), grid->all);
}

static inline Index grid_global_index(const GridS *grid, Index c) {
  return index_add(index_subtract(c, grid->cells.lo),
                   index_make(grid->Disp[0], grid->Disp[1], grid->Disp[2]));
}

static inline Index grid_local_index(const GridS *grid, Index global) {
  return index_add(index_subtract(global, index_make(grid->Disp[0], grid->Disp[1], grid->Disp[2])),
                   grid->cells.lo);
}

/* The active cells, in global indices. */
static inline Box grid_global_box(const GridS *grid) {
  return box_shift(grid->cells, grid_global_index(grid, index_make(0, 0, 0)));
}

/* Is this side of the block on a side of the domain that is not periodic? */
static inline bool grid_touches(const GridS *grid, Side side) {
  const Domain *domain = grid->domain;
  const int dir = side_direction(side);
  return dir < domain->ndim && !domain->periodic[dir] &&
         grid->Disp[dir] == (side_is_upper(side) ? domain->nx[dir] - grid->Nx[dir] : 0);
}

/* The local indices of a box of global cells. */
static inline Box grid_local_box(const GridS *grid, Box global) {
  return (Box){grid_local_index(grid, global.lo), grid_local_index(grid, global.hi)};
}

/* The point `offset` cell widths from the middle of `c`. Unused directions stay at the middle. */
Vector grid_position(const GridS *grid, Index c, Vector offset);

/* The centroid, which on a curved grid is not quite the middle; and that of the lower face. */
Vector grid_centre(const GridS *grid, Index c);
Vector grid_face_centre(const GridS *grid, int dir, Index c);

/* Of an isothermal gas, at a point in the grid's coordinates. */
static inline double grid_sound_speed(const GridS *grid, Vector x) {
  domain_fold(grid->domain, &x);
  return grid->gas->sound_speed ? grid->gas->sound_speed(grid->gas->data, x)
                                : grid->gas->iso_csound;
}

static inline Primitive grid_primitive(const GridS *grid, Index c) {
  Primitive w = state_primitive(grid->gas, state_read(grid_cell(grid, c)));
  if (!HAS_ENERGY && grid->gas->sound_speed) {
    const double speed = grid_sound_speed(grid, grid_centre(grid, c));
    w.p = w.d * speed * speed;
  }
  return w;
}

/* The cell's volume, the area of its lower face and the length of its lower edge along `dir`, and
 * its own length along `dir`. An unused direction counts as 1 long; along phi, as 1 radian. */
double grid_cell_volume(const GridS *grid, Index c);
double grid_face_area(const GridS *grid, int dir, Index c);
double grid_edge_length(const GridS *grid, int dir, Index c);
double grid_cell_length(const GridS *grid, int dir, Index c);

/* The area of its lower (0) or upper (1) face along a direction in use, over its volume. */
static inline double grid_opening(const GridS *grid, int dir, int side, Index c) {
  if (!grid->metric[0]) {
    return 1 / grid->domain->dx.c[dir];
  }
  double area = 1;
  double volume = 1;
  for (int n = 0; n < 3; n++) {
    area *= metric_area(&grid->metric[n][c.n[n]], n, dir, side);
    volume *= grid->metric[n][c.n[n]].volume;
  }
  return fabs(area / volume);
}

/* The distance from the polar axis that gives the cell's angular momentum. Not for Cartesian
 * coordinates. */
double grid_lever_arm(const GridS *grid, Index c);

/* The field along `dir` of a cell whose faces have `lower` and `upper`: their mean, by area. */
static inline Real grid_mean_field(const GridS *grid, int dir, Index c, Real lower, Real upper) {
  const CellMetric *cell = grid->metric[dir] ? &grid->metric[dir][c.n[dir]] : NULL;
  return cell ? (Real)cell->share[0] * lower + (Real)cell->share[1] * upper
              : 0.5f * (lower + upper);
}

/* That mean in each direction: Stone et al. (2008) section 3.2. */
Vector grid_centred_field(const GridS *grid, Index c);

/* The divergence of the face fields. */
double grid_divergence(const GridS *grid, Index c);

/* A new string with the cell's place and its values, for a message. */
char *grid_describe_cell(const GridS *grid, Index c);

#endif
