#include "modules/cooling/cooling_curve.h"

#include "base/comm.h"
#include "base/error.h"
#include "input/number.h"
#include "input/text.h"

#include <errno.h>
#include <math.h>
#include <string.h>

enum { NODES_A_DECADE = 500, MAX_TABLE_BYTES = 1 << 24 };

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

Buffer curve_read_text(const char *path) {
  Buffer bytes = {0};
  char *fault = NULL;
  if (comm_world().rank == 0) {
    FILE *file = fopen(path, "rb");
    char chunk[4096];
    for (size_t got = 1; file && got > 0 && bytes.size <= MAX_TABLE_BYTES;) {
      got = fread(chunk, 1, sizeof chunk, file);
      buffer_append(&bytes, chunk, got);
    }
    if (!file || ferror(file) || bytes.size > MAX_TABLE_BYTES) {
      fault = memory_format("cannot read the cooling table %s: %s", path,
                            bytes.size > MAX_TABLE_BYTES ? "it is over 16 MB" : strerror(errno));
    }
    if (file) {
      fclose(file);
    }
  }
  error_if_any(fault);
  comm_broadcast_buffer(comm_world(), 0, &bytes);
  Buffer text = {0};
  if (!text_decode(bytes.bytes, bytes.size, &text)) {
    error_all("the cooling table %s is not text", path);
  }
  buffer_append(&text, "\n", 1);
  free(bytes.bytes);
  return text;
}

/* Returns false for a line with no words. */
static bool read_row(char *line, const char *path, int number, CurveNode *node) {
  line[strcspn(line, "#")] = '\0';
  double values[2];
  int count = 0;
  char *rest = NULL;
  for (char *word = strtok_r(line, " \t\r", &rest); word;
       word = strtok_r(NULL, " \t\r", &rest), count++) {
    if (count == 2 || number_real(word, &values[count]) || !(values[count] > 0)) {
      count = -1;
      break;
    }
  }
  if (count != 0 && count != 2) {
    error_all("%s:%d: a row must be two positive numbers, T in K and Lambda in erg cm^3/s, and not "
              "their logarithms",
              path, number);
  }
  *node = count ? (CurveNode){.t = values[0], .lambda = values[1]} : *node;
  return count > 0;
}

Curve curve_parse(const char *table, const char *path) {
  char *text = memory_format("%s", table);
  Buffer nodes = {0};
  double last = 0;
  int number = 1;
  for (char *line = text, *end; (end = strchr(line, '\n')); line = end + 1, number++) {
    CurveNode node = {0};
    *end = '\0';
    if (read_row(line, path, number, &node)) {
      if (node.t <= last) {
        error_all("%s:%d: the temperatures must rise from row to row", path, number);
      }
      last = node.t;
      buffer_append(&nodes, &node, sizeof node);
    }
  }
  free(text);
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
