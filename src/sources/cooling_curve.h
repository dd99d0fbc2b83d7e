/* A cooling curve Lambda(T) as a power law between nodes, and the exact cooling of gas on it:
 * Townsend (2009). All is in cgs units. */
#ifndef ATHENA_SOURCES_COOLING_CURVE_H
#define ATHENA_SOURCES_COOLING_CURVE_H

#include "base/memory.h"

typedef struct {
  double t, lambda;
  double index; /* Of the power law up to the next node. The last goes on for ever. */
} CurveNode;

typedef struct {
  int count;
  CurveNode *nodes; /* Release with free(). */
} Curve;

/* Koyama & Inutsuka (2002), for a heating rate of 2e-26 erg/s. */
double curve_koyama_inutsuka_at(double t);
Curve curve_koyama_inutsuka(void);

/* Collective: reads a table. A fault ends the run, and names the file and the line. */
Curve curve_read(const char *path);

/* Adds nodes, for curve_advance() with heating. */
void curve_subdivide(Curve *curve);

/* Solves dT/ds = heating - Lambda(T) over `span`, from `t`. The gas does not cool below `floor`,
 * which must not lie below the curve. With heating, Lambda is linear between the nodes. */
double curve_advance(const Curve *curve, double t, double heating, double span, double floor);

#endif
