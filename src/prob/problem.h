/* The one header that a problem file includes. The file defines
 *
 *   const Problem THIS_PROBLEM = {...};
 *
 * and takes its name from the file's. Every member may be left out except `initial`.
 * A problem keeps its keys and constants in a struct of its own, which the core allocates, fills
 * from <problem>, and hands to each hook as `data`. */
#ifndef ATHENA_PROB_PROBLEM_H
#define ATHENA_PROB_PROBLEM_H

#include "base/error.h"
#include "base/exact_sum.h"
#include "base/random.h"
#include "boundary/boundary.h"
#include "input/keys.h"
#include "integrate/hooks.h"
#include "mesh/mesh.h"
#include "mesh/solution.h"
#include "modules/hooks.h"
#include "modules/physics.h"
#include "output/hooks.h"

#include <math.h>
#include <stdio.h>

typedef struct Problem Problem;

typedef enum { VERDICT_COARSEN = -1, VERDICT_KEEP, VERDICT_REFINE } Verdict;

/* What a block of an adaptive mesh needs, given its `cells` in the grid's local indices. It may
 * look at the ghost cells around them. Its level is grid->domain->level. */
typedef Verdict (*RefineFunction)(const void *data, const GridS *grid, Box cells);

/* What `setup` may look at. The domain and the gas last for the whole run. */
typedef struct {
  const Domain *domain;
  const Gas *gas;
  double tlim;
  bool refined; /* Will the mesh have more levels than that of `domain`? */
  const Settings *settings;
  Input *input;     /* To refuse a key: input_fail(setup->input, "problem", "amp", "why"). */
  Physics *physics; /* The keys of <physics>, which `setup` may change. */
  Problem *problem; /* This run's copy of the descriptor, whose hooks `setup` may change. */

  /* For the adapter of Athena 4.2 files alone: they may change in any release. The mesh has no
   * blocks yet. */
  Mesh *mesh;
  const Boundaries *boundaries;
  void (*write_outputs)(void *run, bool all);
  void *run;

  bool restarts; /* Is the run going on from a checkpoint? */
} Setup;

/* What an adapter may ask for on behalf of another code's problem files. */
typedef struct {
  bool one_block_a_rank;
  bool chooses_late; /* Its boundaries and physics, as it fills the blocks or loads its state. */
  bool reads_old_ghosts; /* In `in_loop`, they must be those from before the step. */
  bool may_diverge;      /* A divergence in the initial field draws only a warning. */
  bool fills_as_stored;  /* No module adapts its initial state. */
  bool plain_gravity;    /* It is well-balanced only on request. */
  bool idle_in_loop;     /* Its `in_loop` neither reads nor changes the grids. */
} ProblemHabits;

#define HABITS_OF_ATHENA_42                                                                        \
  { true, true, true, true, true, true, false }

/* The grids on which a set-up makes sense. */
typedef enum {
  GRIDS_ANY,
  GRIDS_CARTESIAN,   /* Also stretched ones. */
  GRIDS_EQUAL_BOXES, /* Cartesian, and not stretched. */
  GRIDS_SPHERICAL,
} ProblemGrids;

struct Problem {
  const char *summary;    /* One line for the manual. */
  unsigned needs;         /* NEEDS_MHD, NEEDS_ADIABATIC, ... */
  int min_ndim, max_ndim; /* 0 for no limit. */
  const Key *keys;
  size_t data_size; /* The size of the struct that `keys` describes. */

  /* Runs on every rank once the keys are read and before any grid exists, also on a restart. */
  void (*setup)(void *data, const Setup *setup);

  /* Applied at time 0 to every block, ghost cells included. In a shearing box, its velocity and
   * that of `exact` leave out the background flow. */
  Solution initial;

  /* With an exact solution, the run ends by appending its L1 errors to `error_file`. It warns
   * if their RMS exceeds `error_estimate`, unless that is 0. */
  Solution exact;
  const char *error_file;
  double error_estimate;

  BoundaryFunction boundary[SIDE_COUNT];

  /* The gas feels the sum of these two. Each step evaluates them afresh, since even `potential`
   * might read a clock; say `static_potential` to spare it that. */
  PotentialFunction potential;
  bool static_potential;
  MovingPotentialFunction moving_potential;

  SourceFunction source;
  CoolingFunction cooling; /* Used unless <physics> names a curve, or none. */
  ResistivityFunction resistivity;
  TransportFunction transport;
  PhiBoundaryFunction phi_boundary;
  RefineFunction refine; /* Used unless <amr> names a `variable` or other `criteria`. */

  const Variable *history; /* Columns of the history file: each is averaged over the domain. */
  const Variable *variables;
  const Writer *writers;

  /* All ranks call these. `before_loop` sees the initial state with its ghost cells; on a
   * restart it runs before the checkpoint is loaded. `in_loop` follows each update and may
   * change the active cells; the time has not advanced yet and the ghost cells are stale. If it,
   * or `load`, puts another value in mesh->dt, the next step is no longer than that.
   * `after_loop` comes before the last outputs. */
  void (*before_loop)(void *data, Mesh *mesh);
  void (*in_loop)(void *data, Mesh *mesh);
  void (*after_loop)(void *data, Mesh *mesh);

  /* State of the problem's own that a restart needs. All ranks call them. */
  void (*save)(void *data, Mesh *mesh, FILE *stream);
  void (*load)(void *data, Mesh *mesh, FILE *stream);

  /* Releases what the hooks allocated. */
  void (*release)(void *data);

  /* For adapters. `classic` stands for all the habits. All ranks call `after_initial` once the
   * blocks are filled. */
  ProblemHabits habits;
  bool classic;
  void (*after_initial)(void *data, Mesh *mesh);
  PotentialLineFunction potential_along;

  /* A locally isothermal gas: the sound speed at each place, in place of iso_csound. */
  double (*sound_speed)(const void *data, Vector x);

  /* For orbital advection, in place of Kepler's law: the angular velocity at x1 in the inertial
   * frame. */
  OrbitFunction orbit;

  ProblemGrids grids; /* A run on any other is refused. */

  /* Its hooks that take the Mesh read only this rank's blocks, and give results that do not depend
   * on which those are. Otherwise a refined mesh lists all blocks on each rank, and shares them out
   * by number and not by cost. */
  bool reads_own_blocks;

  /* With this, the sides that would be open to self-gravity have a given potential instead. */
  PhiFixedFunction phi_fixed;

  /* A barotropic gas, in an isothermal build: the pressure at each density, which must be positive
   * and rise with it. It may be called from several threads. */
  double (*pressure)(const void *data, double d);

  GrainFunction grain;

  const struct OutputExtension *outputs; /* For adapters. */

  OpacityFunction opacity;
  IntensityFunction intensity;

  bool exact_with_relativity; /* Without this, a relativistic build ignores `exact`. */
};

/* Does the gas have a potential of its own, in each grid's Phi? */
static inline bool mesh_has_potential(const Mesh *mesh) {
  return mesh->has_potential;
}

/* Uniform on (-1/2, 1/2): number `draw` of the cell that holds `x`, on any decomposition. */
static inline double problem_noise(const Domain *domain, Vector x, uint64_t seed, int draw) {
  const Index cell = domain_cell_at(domain, x);
  for (int dir = 0; dir < 3; dir++) {
    seed = random_bits(seed, (uint64_t)cell.n[dir]);
  }
  return random_uniform(seed, (uint64_t)draw) - 0.5;
}

#endif
