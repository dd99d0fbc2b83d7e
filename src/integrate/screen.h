/* A quick look at cells whose speeds matter only above a known pace. Those that pass are beyond
 * doubt physical, and slower than that, so they need no check. */
#ifndef ATHENA_INTEGRATE_SCREEN_H
#define ATHENA_INTEGRATE_SCREEN_H

#include "base/prefetch.h"
#include "mesh/grid.h"
#include "physics/eos.h"

/* In cells a unit time: the fastest signal and the fastest gas. */
typedef struct {
  double signal, flow;
} Pace;

/* Start from {0}, which lets nothing pass. */
typedef struct {
  bool is_set;
  Real signal[3], per_flow[3]; /* As speeds along each direction. */
  Real stiffness;              /* d a^2 over the heat, or over d if there is none. */
} Screen;

Screen screen_for(const GridS *grid, Pace pace);

/* For `count` vectors, in the lanes where `inside` is positive. The screen must be set. */
bool screen_passes_row(const Screen *screen, const Cell *cells, const VReal *inside, int count);

/* It serves the `queue`, which may be NULL. */
bool screen_passes_box(const Screen *screen, const GridS *grid, Box box, Prefetch *queue);

#endif
