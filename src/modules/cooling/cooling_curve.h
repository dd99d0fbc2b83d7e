/* A cooling curve Lambda(T), given at nodes. All is in cgs units. */
#ifndef ATHENA_MODULES_COOLING_COOLING_CURVE_H
#define ATHENA_MODULES_COOLING_COOLING_CURVE_H

#include "base/memory.h"

#include <stdint.h>
#include <string.h>

typedef struct {
  double t, lambda;
  double t_next; /* Infinite for the last. */
  double index;  /* Of the power law up to the next node. The last goes on for ever. */
  double slope;  /* Of the straight line to it; 0 for the last. */
} CurveNode;

typedef struct {
  int count;
  CurveNode *nodes;
  int64_t first_bin, last_bin;
  int *bins; /* For each bin of T from the first, a node that is not above it. */
} Curve;

/* Koyama & Inutsuka (2002), for a heating rate of 2e-26 erg/s. */
double curve_koyama_inutsuka_at(double t);
Curve curve_koyama_inutsuka(void);

/* Collective: that of a table's text. A fault ends the run, and names the file and the line. */
Curve curve_parse(const char *table, const char *path);

/* Adds nodes, so that straight lines between them follow the power laws. */
void curve_subdivide(Curve *curve);
void curve_free(Curve *curve);

/* Bins are 256 to an octave. The leading bits of a positive number tell its bin. */
static inline int64_t curve_bin(double t) {
  int64_t bits = 0;
  memcpy(&bits, &t, sizeof bits);
  return bits / ((int64_t)1 << 44);
}

/* The last node at or below t; failing that, the first. */
static inline const CurveNode *curve_find(const Curve *curve, double t) {
  const int64_t bin = curve_bin(t) < curve->last_bin ? curve_bin(t) : curve->last_bin;
  const CurveNode *node =
      &curve->nodes[bin > curve->first_bin ? curve->bins[bin - curve->first_bin] : 0];
  const CurveNode *last = &curve->nodes[curve->count - 1];
  node += (node->t_next <= t) & (node < last); /* One step is likely, and takes no branch. */
  while (node->t_next <= t && node < last) {
    node++;
  }
  return node;
}

#endif
