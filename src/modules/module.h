/* A module: physics that is split from the gas dynamics. It is one folder, one constant descriptor
 * and one row in table.c. doc/programmers-guide.md has an example.
 *
 * A step runs `enter` of each module that is on, then each `before`, the gas dynamics, each `after`
 * in the reverse order, and each `leave`. With half a step in `before` and half in `after` that is
 * the splitting of Strang (1968), which is of second order.
 *
 * All ranks call every hook, and any hook may be left out. `self` is the module's own struct, which
 * the core allocates, zeroed. */
#ifndef ATHENA_MODULES_MODULE_H
#define ATHENA_MODULES_MODULE_H

#include "base/error.h"
#include "mesh/fields.h"
#include "modules/world.h"
#include "output/hooks.h"

/* A way to switch a module on, for the test of pairs of features. */
typedef struct {
  const char *name;
  const char *keys;   /* As on the command line, for a unit box whose speeds are about 1. */
  const char *alters; /* Which of "mass", "momentum" and "energy" it does not conserve. */
} Trial;

/* A further block of the input. One that is `numbered` has a number after its name. */
typedef struct {
  const char *name, *summary;
  const Key *keys;
  bool numbered;
} KeyBlock;

typedef struct {
  const char *name; /* Under 16 bytes. */
  const char *summary;
  size_t size;         /* Of its struct. */
  const Trial *trials; /* Lists end with a row whose name is NULL. */

  /* Keys fill its struct from the block of its name, and it is off without that block. But
   * `physics_keys` fill World.physics from <physics>, whose members problems may set. */
  const Key *keys, *physics_keys;

  /* Any of these switches it on too. It reads them itself. */
  const KeyBlock *blocks;

  /* Values of its own for each cell, which exist if it has its block. */
  const Field *fields;

  /* Refuses what it cannot run with, and returns whether it is on. It is called before there are
   * grids, and again whenever the problem may have changed the physics or its hooks. */
  bool (*choose)(void *self, World *world);

  /* Once it is on and the state is set. On a fresh run it may change that, and then sets
   * `ghosts_stale`. */
  void (*start)(void *self, World *world);

  /* A new string for the log, once it has started. */
  char *(*describe)(void *self);

  /* About how many Reals it needs for each cell, besides its fields and a copy of the gas. */
  double (*count_reals)(const void *self, const World *world);

  /* The longest step that it allows the present state. That has its ghost cells, unless the
   * module `asks_for_ghosts`. */
  double (*limit_step)(void *self, World *world);

  /* Its parts of a step of `dt`. The mesh's time is that of the step's start, and in `after` and
   * `leave` that of its end. */
  void (*enter)(void *self, World *world);
  void (*before)(void *self, World *world, double dt);
  void (*after)(void *self, World *world, double dt);
  void (*leave)(void *self, World *world);

  /* Whether its hooks of a step, and `limit_step`, pass over the levels that rest (see MeshTurn).
   * With a time step for each level, it then goes around each step of each level. Otherwise it goes
   * around the whole cycle, when all levels are at one time. */
  bool (*takes_turns)(const void *self);

  /* It changes the grids only as world.h says, and its fields as way_back.h says. So the core need
   * not copy them first. */
  bool keeps_way_back;

  /* It reads no ghost cells, not even in `limit_step`, before it has called fill_ghosts(). So the
   * core need not fill them between steps. */
  bool asks_for_ghosts;

  /* It is right with special relativity too. Otherwise such a build refuses it. */
  bool relativistic;

  /* It never changes the gas, which then needs no check and no new ghost cells. */
  bool only_watches;

  /* A static potential for the gas dynamics, which takes `self`; or NULL. */
  PotentialFunction (*potential)(const void *self);

  /* Around each filling of the ghost cells beyond the sides of the domain. */
  void (*before_ghosts)(void *self, World *world);
  void (*after_ghosts)(void *self, World *world);

  /* Brings a grid on which a problem's Solution has been set into the form that the run stores. */
  void (*adapt_solution)(const void *self, GridS *grid);

  /* The cells are not as it left them: a step was taken back, or the problem has changed them. */
  void (*resume)(void *self, World *world);

  /* Before the mesh's blocks change. */
  void (*leave_blocks)(void *self);

  /* Its section of a checkpoint, which must be the same on all ranks. `load` comes before `choose`.
   */
  void (*save)(const void *self, Buffer *bytes);
  void (*load)(void *self, const Buffer *bytes);

  /* Records of this many bytes that are shared among the ranks, in a section of their own. Each
   * rank gives a new list, and is given any part of them after `load`. */
  size_t record_size;
  Buffer (*save_records)(void *self);
  void (*load_records)(void *self, Buffer records);

  /* Its particles, for an output whose `out` is its name. */
  Roll (*call_roll)(void *self);

  /* Before the variable `out` is written on this mesh; or with NULL, a row of the history. */
  void (*prepare_output)(void *self, Mesh *mesh, const char *out);

  /* Columns at the end of the history, and variables for `out`. They take `self`. */
  const Variable *history, *variables;

  /* It is called even if the module is off. */
  void (*release)(void *self);
} Module;

/* For `takes_turns`. */
static inline bool module_always(const void *self) {
  return true;
}

/* In the order of a step's first half. It ends with NULL. */
extern const Module *const module_table[];

/* Number `n` of the keys of <physics>, or NULL after the last. */
const Key *module_physics_key(int n);

#endif
