/* The exact cooling of gas on a curve: Townsend (2009). All is in cgs units. */
#ifndef ATHENA_MODULES_COOLING_COOLING_EXACT_H
#define ATHENA_MODULES_COOLING_COOLING_EXACT_H

#include "base/simd.h"
#include "modules/cooling/cooling_curve.h"

/* These take the temperature `t` through a finite `span` of s. The gas does not cool below `floor`,
 * which must not lie below the curve. */

/* Solves dT/ds = -Lambda(T), where Lambda is a power law between the nodes. */
VReal cooling_exact(const Curve *curve, VReal t, VReal span, VReal floor);

/* Solves dT/ds = heating - Lambda(T), where Lambda is linear between the nodes, 0 below the first
 * and constant above the last. */
VReal cooling_exact_heated(const Curve *curve, VReal t, VReal heating, VReal span, VReal floor);

/* 2 Lambda - T dLambda/dT: how n^2 Lambda responds to n at constant pressure, over n. */
VReal cooling_exact_response(const Curve *curve, VReal t);

#endif
