#include "modules/cooling/cooling_curve.h"

#include "base/error.h"
#include "input/table.h"

#include <math.h>

enum { NODES_A_DECADE = 500 };

static void fill_bins(Curve *curve) {
  curve->first_bin = curve_bin(curve->nodes[0].t);
  curve->last_bin = curve_bin(curve->nodes[curve->count - 1].t);
  curve->bins = memory_allocate((size_t)(curve->last_bin - curve->first_bin + 1), sizeof(int));
  int n = 0;
  for (int64_t bin = curve->first_bin; bin <= curve->last_bin; bin++) {
    while (curve_bin(curve->nodes[n].t_next) < bin) {
      n++;
    }
    curve->bins[bin - curve->first_bin] = n;
  }
}

/* There are at least two, with their t and lambda set. */
static Curve join_nodes(Buffer nodes) {
  Curve curve = {.count = (int)(nodes.size / sizeof(CurveNode)), .nodes = (CurveNode *)nodes.bytes};
  if (curve.count < 2) {
    error_here("a cooling curve needs two points");
  }
  CurveNode *last = &curve.nodes[curve.count - 1];
  for (CurveNode *node = curve.nodes; node < last; node++) {
    node->t_next = node[1].t;
    node->index = log(node[1].lambda / node->lambda) / log(node[1].t / node->t);
    node->slope = (node[1].lambda - node->lambda) / (node[1].t - node->t);
  }
  *last = (CurveNode){last->t, last->lambda, INFINITY, last[-1].index, 0};
  fill_bins(&curve);
  return curve;
}

void curve_free(Curve *curve) {
  free(curve->nodes);
  free(curve->bins);
}

/* With the two misprints corrected by Vazquez-Semadeni et al. (2007). */
double curve_koyama_inutsuka_at(double t) {
  return 2e-26 * (1e7 * exp(-1.184e5 / (t + 1000)) + 1.4e-2 * sqrt(t) * exp(-92 / t));
}

Curve curve_koyama_inutsuka(void) {
  Buffer nodes = {0};
  for (int n = 0; n <= 10 * NODES_A_DECADE; n++) {
    const double t = pow(10, (double)n / NODES_A_DECADE);
    buffer_append(&nodes, &(CurveNode){.t = t, .lambda = curve_koyama_inutsuka_at(t)},
                  sizeof(CurveNode));
  }
  return join_nodes(nodes);
}

Curve curve_parse(const char *table, const char *path) {
  const Buffer rows = table_parse(
      table, path, 2, 2,
      "two positive numbers, T in K and Lambda in erg cm^3/s, and not their logarithms");
  Buffer nodes = {0};
  for (size_t at = 0; at < rows.size; at += 3 * sizeof(double)) {
    const double *row = (const double *)(rows.bytes + at);
    if (at > 0 && row[0] <= row[-3]) {
      error_all("%s:%.0f: the temperatures must rise from row to row", path, row[2]);
    }
    buffer_append(&nodes, &(CurveNode){.t = row[0], .lambda = row[1]}, sizeof(CurveNode));
  }
  free(rows.bytes);
  if (nodes.size < 2 * sizeof(CurveNode)) {
    error_all("the cooling table %s needs at least two rows", path);
  }
  return join_nodes(nodes);
}

static double power_law(const CurveNode *node, double t) {
  return node->lambda * pow(t / node->t, node->index);
}

void curve_subdivide(Curve *curve) {
  Buffer nodes = {0};
  for (int n = 0; n < curve->count; n++) {
    const CurveNode *node = &curve->nodes[n];
    const double decades = n + 1 < curve->count ? log10(node[1].t / node->t) : 4;
    const int pieces = (int)ceil(0.999 * decades * NODES_A_DECADE);
    for (int piece = 0; piece < pieces; piece++) {
      const double t = node->t * pow(10, decades * piece / pieces);
      buffer_append(&nodes, &(CurveNode){.t = t, .lambda = power_law(node, t)}, sizeof(CurveNode));
    }
  }
  curve_free(curve);
  *curve = join_nodes(nodes);
}
