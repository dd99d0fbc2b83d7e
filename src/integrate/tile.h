/* A tile: the box of cells that an integrator advances in one sweep, and the sweep's workspace.
 *
 * All stages of the integrator run in the sweep together, a row at a time, and hand their results
 * on through the rings of ring.h.
 *
 * A row of cells is dealt to the lanes in stretches: with `count` vectors in a row, lane l of
 * vector n holds cell l * count + n. The neighbour along x1 is then simply the next vector, as the
 * neighbour along x2 or x3 is another row, and one kernel serves all three directions. The lanes
 * near the ends of a row compute values that nothing uses.
 *
 * Each row is indexed by its cells. A face or an edge has the index of the cell above it. */
#ifndef ATHENA_INTEGRATE_TILE_H
#define ATHENA_INTEGRATE_TILE_H

#include "boundary/boundary.h"
#include "integrate/gauge.h"
#include "integrate/hooks.h"
#include "integrate/method.h"
#include "integrate/ring_memory.h"
#include "integrate/screen.h"
#include "integrate/sound.h"
#include "mesh/surface.h"

/* One round of Riemann problems and the emfs that come from it. */
typedef struct {
  Ring lower[3], upper[3]; /* Packed: the states on each cell's faces. */
  Ring flux[3];            /* Packed, in the frame of the direction. */
  Ring reference;          /* Emf: at cell centres. */
  Ring edge[3];            /* VReal: the emf along each direction's edges. */
} Pass;

typedef struct {
  VReal along[3];
} Emf;

/* The slope of the potential from a cell's lower faces to its centre, and on to its upper. It is
 * set only along the directions that are pulled. */
typedef struct {
  VReal below[3], above[3];

  /* On a curved grid, gravity is mostly offset by the gas's orbit, which is known at the centre. So
   * the faces' states take both from there: the pull, and that relief. */
  VReal pull[3], relief[3];
} Gravity;

/* A cell's own atmosphere, along each direction: see hydrostatic.h. */
typedef struct {
  VReal face[3][2]; /* Its density on the lower and the upper face, over that at the centre. */
  VReal weight[3];
  VReal trust[3]; /* In the reconstruction: set by hydrostatic_carry(). */
} Atmosphere;

/* What a step acts on, for one block. */
typedef struct {
  const Method *method;
  const GridS *old;
  const GridS *stage; /* The state that gives the fluxes of a Runge-Kutta stage; or NULL. */
  GridS *next;
  double time, dt;
  const GaugeTables *gauges; /* NULL unless the grid is curved. */
  const MeshSpin *spin;      /* NULL unless it turns. */
  const Real *gravity;       /* A table of potential.h, or NULL. */
  unsigned pulls;            /* A bit for each direction in which it has a slope. */
  unsigned balanced;         /* The same, where it is also well-balanced. */
  const Real *sound;         /* A table of sound.h, or NULL. */
  const Real *marks;         /* Positive for each cell to be redone at first order; or NULL. */
  Surface *surface;          /* Where to keep the fluxes and emfs on the block's sides; or NULL. */
  Real *flow;                /* Where to keep the mass fluxes, as in flow.h; or NULL. */
  bool unchecked;            /* The new cells will be changed, and checked only then. */
  bool ends_unchecked;       /* The same, for just the first and the last of each row. */
  Screen screen;             /* The cells that pass it need no check. */
  Prefetch *ahead; /* For a check of cells in the cache: what to request instead; or NULL. */
  const Boundaries *boundaries;
  SourceFunction source;
  const void *data;
} Task;

/* How hard the problem's source presses a cell: whether it is not finite, and the shares of the
 * cell's mass and of its heat that it takes in one step. */
typedef enum { STRAIN_NOT_FINITE, STRAIN_MASS, STRAIN_HEAT, STRAIN_COUNT } Strain;

typedef struct {
  double size;
  Index cell;
} Extreme;

/* What a sweep and the check of its new cells found. On a curved grid the speeds are in cells per
 * unit time. */
typedef struct {
  double speed[3]; /* The largest |v| + C_f along each direction, among the good cells. */
  double flow;     /* In 3D, their largest |v|, with each part scaled by dx1 over its own dx. */
  Buffer failed;   /* The Index of each cell that is not physical. */
  Extreme strain[STRAIN_COUNT];
} Findings;

enum { MAX_RINGS = 96 }; /* More than a Tile has. */

/* Who is told after each row of a sweep below which j all cells are done. Or {0}. */
typedef struct {
  void (*tell)(void *context, int j);
  void *context;
} TileWatcher;

struct Tile {
  Task task;
  Box box; /* The cells to advance. */
  Findings *findings;
  Arena *arena;
  TileWatcher watcher;
  TileGauges *gauges; /* NULL until a curved grid needs them. */

  Eos eos;
  int ndim;
  Real dt_dx[3];  /* Of equal boxes; 0 in an unused direction. */
  Box halo;       /* The cells to read. */
  int count;      /* Vectors in a row. */
  int strip_rows; /* At most; it is set with the box. */
  Strips strips;
  int delay;      /* In cells, of the stage whose rings are being added. */
  int last_delay; /* Of the last stage. */

  Ring fluid, cells, faces[3]; /* The old state: Fluid, primitive Cell, VReal. */
  Ring gravity, atmospheres[2], marks;
  Ring sound[SOUND_OF_CELLS + 1]; /* Sound */
  Ring media, slopes[3], waves[3];
  Ring eta[3];
  Pass predictor, corrector;
  Ring face_emfs[3], surplus[3], drift[3]; /* See lax_wendroff.h and drift.h. */
  Pass safe;                               /* First order, for repairs. */
  Ring half_cells, half_faces[3];
  Ring new_faces[3];

  RingMemory memories[MAX_RINGS];
  int ring_count;
  Prefetch prefetch;

  Cell shifted[3][ROW_MAX]; /* These two are what corner.h finds for the row in hand. */
  Packed tilt[3][ROW_MAX];
  Fluid change[3][ROW_MAX];      /* Of the row in hand, due to each direction. */
  VReal poynting[3][2][ROW_MAX]; /* What a repair adds to the energy flux of its faces. */
  VReal inside[ROW_MAX];         /* Positive in the lanes of `box` that are checked. */
  VReal timed[ROW_MAX];          /* In those of them whose signals count for the next step. */
  VReal speed[3], flow2;
  VReal even_dt_dx[3][ROW_MAX]; /* dt_dx again, for tile_dt_dx(). */

  struct { /* Room for hydrostatic_carry(). */
    Cell cells[2 * STENCIL_CENTRE][ROW_MAX];
    Packed slopes[2][ROW_MAX];
  } carried;
};

/* Sets the geometry, for a stencil of `margin` cells around the box and a last stage that is
 * `last_delay` cells behind the first. Rings may then be added. */
void tile_begin(Tile *tile, int margin, int last_delay);

/* A ring of items of `item_size` bytes, for the stage at tile->delay. The oldest row in use is
 * `age` behind the newest. */
Ring tile_ring(Tile *tile, size_t item_size, Lag age, Box range);

/* Calls `visit` with the row of the first stage, until the last stage has passed the box. */
void tile_sweep(Tile *tile, void (*visit)(Tile *, Row));

/* Runs `lay_out`, which adds the rings, with an arena that is large enough. */
void tile_lay_out(Tile *tile, void (*lay_out)(Tile *));

static inline bool tile_is_pulled(const Tile *tile, int dir) {
  return tile->task.pulls >> dir & 1;
}

/* Does the whole step need the cells at the half step, for more than their emfs? */
static inline bool tile_has_sources(const Tile *tile) {
  return tile->task.gravity || tile->task.source || tile->task.gauges;
}

/* The box with `cells` more on every active side. */
static inline Box tile_grown(const Tile *tile, int cells) {
  return box_grow(tile->box, tile->ndim, cells);
}

/* `cells`, with one more above if `dir` is active: the range of the faces that bound them. */
static inline Box tile_faces_of(const Tile *tile, Box cells, int dir) {
  return box_extend(cells, dir, 0, dir < tile->ndim);
}

/* `cells` along both x2 and x3, and `more` along `dir`, as far as those are active. */
static inline Lag tile_lag_along(const Tile *tile, int cells, int dir, int more) {
  return (Lag){tile->ndim > 1 ? cells + (dir == 1 ? more : 0) : 0,
               tile->ndim > 2 ? cells + (dir == 2 ? more : 0) : 0};
}

static inline Lag tile_lag(const Tile *tile, int cells) {
  return tile_lag_along(tile, cells, 0, 0);
}

static inline Row tile_behind(const Tile *tile, Row row, int cells) {
  return row_behind(row, tile_lag(tile, cells));
}

/* The row of the cells `steps` along `dir`. Along x1 or an unused direction it is the same row. */
static inline Row tile_step(const Tile *tile, Row row, int dir, int steps) {
  return row_behind(row, tile_lag_along(tile, 0, dir, -steps));
}

/* The gauges of a row on a curved grid. Along x1 there is one for each vector. */
static inline const Gauge *tile_gauge(const Tile *tile, int dir, Row row) {
  return dir == 0 ? tile->gauges->x1
                  : &tile->gauges->across[dir - 1][(dir == 1 ? row.j : row.k) % GAUGE_SLOTS];
}

/* Is `dir` the azimuth, and may a row near a pole have cells whose narrowness is under `limit`? */
static inline bool tile_is_narrow(const Tile *tile, int dir, Row row, Real limit) {
  const Domain *domain = tile->task.old->domain;
  return domain->rings[0] + domain->rings[1] > 0 &&
         dir == coordinates_azimuth(domain->coordinates) &&
         (dir == 1 ||
          (row.j >= tile->halo.lo.j && simd_lane(tile_gauge(tile, 1, row)->narrowness, 0) < limit));
}

/* Fills `values` with a measure along `dir` of a row's cells, times `factor`, and returns them. */
SIMD_INLINE const VReal *tile_measure(const Tile *tile, GaugeMeasure kind, int dir, Row row,
                                      Real factor, VReal *values) {
  const VReal rest = factor * tile_gauge(tile, 1, row)->measure[kind][dir] *
                     tile_gauge(tile, 2, row)->measure[kind][dir];
  for (int n = 0; n < tile->count; n++) {
    values[n] = rest * tile->gauges->x1[n].measure[kind][dir];
  }
  return values;
}

/* dt/dx for each vector of a row, on any grid. It may use `room`. */
SIMD_INLINE const VReal *tile_dt_dx(const Tile *tile, GaugeMeasure kind, int dir, Row row,
                                    VReal *room) {
  return tile->task.gauges ? tile_measure(tile, kind, dir, row, (Real)tile->task.dt, room)
                           : tile->even_dt_dx[dir];
}

/* The cell in one lane of one vector of a row. */
static inline Index tile_cell(const Tile *tile, Row row, int n, int lane) {
  return index_make(tile->halo.lo.i + lane * tile->count + n, row.j, row.k);
}

/* For eos_at(): the sound speeds of a row's lower faces along a direction, or SOUND_OF_CELLS. */
SIMD_INLINE const Sound *tile_sound(const Tile *tile, int which, Row row) {
  return !HAS_ENERGY && tile->task.sound ? ring_row(&tile->sound[which], row) : NULL;
}

/* The values `steps` cells along `dir` from those of `row`. */
SIMD_INLINE const void *tile_view(const Tile *tile, const Ring *ring, Row row, int dir, int steps) {
  VReal *values = ring_row(ring, tile_step(tile, row, dir, steps));
  return dir == 0 ? row_shifted(values, ring->width, tile->count, steps) : values;
}

/* The same, diagonally: some steps along each of two directions. */
SIMD_INLINE const void *tile_view_across(const Tile *tile, const Ring *ring, Row row, int dir_a,
                                         int steps_a, int dir_b, int steps_b) {
  return dir_a == 0 ? tile_view(tile, ring, tile_step(tile, row, dir_b, steps_b), dir_a, steps_a)
                    : tile_view(tile, ring, tile_step(tile, row, dir_a, steps_a), dir_b, steps_b);
}

#endif
