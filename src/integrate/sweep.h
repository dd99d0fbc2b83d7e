/* Runs an integrator over a box of cells, a tile at a time, on all threads. */
#ifndef ATHENA_INTEGRATE_SWEEP_H
#define ATHENA_INTEGRATE_SWEEP_H

#include "integrate/tile.h"

typedef struct Worker Worker;

typedef struct {
  int tile_nx[2]; /* The largest tile; 0 for the code's choice. */
  int worker_count;
  Worker *workers;
  Buffer jobs;
  TileWatcher watcher; /* Of the next run's last tile, if there is just one thread. */
} Sweeper;

Sweeper sweep_create(const MeshSettings *settings);
void sweep_free(Sweeper *sweeper);

/* Queues the tiles of `box`. What they find will be added to `findings`. */
void sweep_add(Sweeper *sweeper, const Task *task, Box box, Findings *findings);

/* Runs `advance` on the queued tiles, and empties the queue. */
void sweep_run(Sweeper *sweeper, void (*advance)(Tile *));

#endif
