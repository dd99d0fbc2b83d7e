/* Each lane walks along the curve from node to node until its span is spent. Townsend sums the
 * times to cross the segments in advance; taking them in turn keeps all digits when the gas cools
 * by very little. */
#include "modules/cooling/cooling_exact.h"

#include "base/simd_exp.h"

/* For each lane, the node at the lower end of its segment. */
typedef struct {
  const CurveNode *node[LANES];
} Walk;

SIMD_INLINE Walk walk_from(const Curve *curve, VReal t) {
  Walk walk;
  for (int lane = 0; lane < LANES; lane++) {
    walk.node[lane] = curve_find(curve, simd_lane(t, lane));
  }
  return walk;
}

/* The member of the nodes that lies `offset` bytes into them. */
SIMD_INLINE VReal walk_read(const Walk *walk, size_t offset) {
  Real values[LANES];
  for (int lane = 0; lane < LANES; lane++) {
    values[lane] = (Real) * (const double *)((const char *)walk->node[lane] + offset);
  }
  return simd_load(values);
}

/* Moves the lanes that are `active` by one segment, up or down as `way` is 1 or -1. */
SIMD_INLINE void walk_on(Walk *walk, VMask active, VReal way) {
  const VReal steps = simd_select(active, way, simd_splat(0));
  for (int lane = 0; lane < LANES; lane++) {
    walk->node[lane] += (int)simd_lane(steps, lane);
  }
}

/* expm1(a x) / a and log1p(a x) / a, which are each other's inverse and are x at a = 0. */
SIMD_INLINE VReal grown(VReal a, VReal x) {
  const VReal product = a * x;
  const VReal near = simd_fma(x * product, simd_exp_series(product), x);
  const VMask is_near = simd_less(simd_abs(product), simd_splat(0.34f));
  return simd_all(is_near) ? near : simd_select(is_near, near, simd_expm1(product) / a);
}

SIMD_INLINE VReal shrunk(VReal a, VReal x) {
  const VReal product = simd_min(a * x, simd_splat(REAL_MAX));
  const VReal finite = simd_select(simd_positive(simd_abs(a)), simd_log1p(product) / a, x);
  return simd_select(simd_less(simd_splat(-1), product), finite, simd_sign(x) * REAL_MAX);
}

/* On one power law, T^(1 - index) falls at a constant rate. */
VReal cooling_exact(const Curve *curve, VReal t, VReal span, VReal floor) {
  Walk walk = walk_from(curve, t);
  for (VMask active = simd_less(floor, t); simd_any(active);) {
    const VReal t_node = walk_read(&walk, offsetof(CurveNode, t));
    const VReal index = walk_read(&walk, offsetof(CurveNode, index));
    const VReal lambda =
        walk_read(&walk, offsetof(CurveNode, lambda)) * simd_exp(index * simd_log(t / t_node));
    const VReal rate = lambda / t;
    const VReal next = t * simd_exp(shrunk(1 - index, -span * rate));
    const VReal end = simd_max(t_node, floor);
    const VReal start = t;
    t = simd_select(active, simd_max(next, end), t);
    active = simd_and(active, simd_and(simd_less(next, end), simd_less(floor, end)));
    if (simd_any(active)) {
      span = simd_max(span + grown(1 - index, simd_log(end / start)) / rate, simd_splat(0));
      walk_on(&walk, active, simd_splat(-1));
    }
  }
  return t;
}

/* Where the net rate is linear in T, the gas approaches or leaves its zero exponentially. */
VReal cooling_exact_heated(const Curve *curve, VReal t, VReal heating, VReal span, VReal floor) {
  const VReal zero = simd_splat(0);
  const VReal lowest = simd_splat((Real)curve->nodes[0].t);
  const VMask cold = simd_less(t, lowest);
  if (simd_any(cold)) {
    const VReal warmed = simd_min(t + heating * span, lowest);
    span = simd_select(cold, simd_max(span - (lowest - t) / heating, zero), span);
    t = simd_select(cold, warmed, t);
  }
  Walk walk = walk_from(curve, t);
  VReal way = zero;
  for (VMask active = simd_not(simd_less(t, lowest)); simd_any(active);) {
    const VReal t_node = walk_read(&walk, offsetof(CurveNode, t));
    const VReal slope = -walk_read(&walk, offsetof(CurveNode, slope));
    const VReal rate =
        heating - walk_read(&walk, offsetof(CurveNode, lambda)) + slope * (t - t_node);
    const VMask falls = simd_and(simd_negative(rate), simd_less(floor, t));
    active = simd_and(simd_and(active, simd_not(simd_negative(rate * way))),
                      simd_or(simd_positive(rate), falls));
    way = simd_sign(rate);
    const VReal next = t + rate * grown(slope, span);
    const VReal end =
        simd_select(falls, simd_max(t_node, floor), walk_read(&walk, offsetof(CurveNode, t_next)));
    const VMask crosses = simd_negative(way * (end - next));
    const VReal start = t;
    t = simd_select(active, simd_select(crosses, end, next), t);
    active = simd_and(simd_and(active, crosses), simd_or(simd_not(falls), simd_less(floor, end)));
    if (simd_any(active)) {
      span = simd_max(span - shrunk(slope, (end - start) / rate), zero);
      walk_on(&walk, active, way);
    }
  }
  return t;
}

VReal cooling_exact_response(const Curve *curve, VReal t) {
  const Walk walk = walk_from(curve, t);
  const VReal index = walk_read(&walk, offsetof(CurveNode, index));
  const VReal lambda =
      walk_read(&walk, offsetof(CurveNode, lambda)) +
      walk_read(&walk, offsetof(CurveNode, slope)) * (t - walk_read(&walk, offsetof(CurveNode, t)));
  return (2 - index) * lambda;
}
