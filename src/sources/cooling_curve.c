#include "sources/cooling_curve.h"

#include "base/comm.h"
#include "base/error.h"
#include "input/number.h"
#include "input/text.h"

#include <errno.h>
#include <math.h>
#include <string.h>

enum { NODES_A_DECADE = 500, MAX_TABLE_BYTES = 1 << 24 };

static Curve join_nodes(Buffer nodes) {
  const Curve curve = {(int)(nodes.size / sizeof(CurveNode)), (CurveNode *)nodes.bytes};
  for (CurveNode *node = curve.nodes; node < curve.nodes + curve.count; node++) {
    node->index = node + 1 < curve.nodes + curve.count
                      ? log(node[1].lambda / node->lambda) / log(node[1].t / node->t)
                      : node[-1].index;
  }
  return curve;
}

/* With the two misprints corrected by Vazquez-Semadeni et al. (2007). */
double curve_koyama_inutsuka_at(double t) {
  return 2e-26 * (1e7 * exp(-1.184e5 / (t + 1000)) + 1.4e-2 * sqrt(t) * exp(-92 / t));
}

Curve curve_koyama_inutsuka(void) {
  Buffer nodes = {0};
  for (int n = 0; n <= 10 * NODES_A_DECADE; n++) {
    const double t = pow(10, (double)n / NODES_A_DECADE);
    buffer_append(&nodes, &(CurveNode){t, curve_koyama_inutsuka_at(t), 0}, sizeof(CurveNode));
  }
  return join_nodes(nodes);
}

static Buffer read_text(const char *path) {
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
  *node = count ? (CurveNode){values[0], values[1], 0} : *node;
  return count > 0;
}

Curve curve_read(const char *path) {
  const Buffer text = read_text(path);
  Buffer nodes = {0};
  double last = 0;
  int number = 1;
  for (char *line = text.bytes, *end; (end = strchr(line, '\n')); line = end + 1, number++) {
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
  free(text.bytes);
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
      buffer_append(&nodes, &(CurveNode){t, power_law(node, t), 0}, sizeof(CurveNode));
    }
  }
  free(curve->nodes);
  *curve = join_nodes(nodes);
}

/* The last node at or below t; failing that, the first. */
static int find_node(const Curve *curve, double t) {
  int low = 0;
  for (int left = curve->count; left > 1; left -= left / 2) {
    low += curve->nodes[low + left / 2].t <= t ? left / 2 : 0;
  }
  return low;
}

/* expm1(a x) / a and log1p(a x) / a, which are each other's inverse and are x at a = 0. */
static double grown(double a, double x) {
  return a == 0 ? x : expm1(a * x) / a;
}

static double shrunk(double a, double x) {
  return a == 0 ? x : a * x > -1 ? log1p(a * x) / a : copysign(INFINITY, x);
}

/* On one power law, T^(1 - index) falls at a constant rate. Townsend sums the times to cross the
 * segments in advance; taking them in turn keeps all digits when the gas cools by very little. */
static double cool(const Curve *curve, double t, double span, double floor) {
  for (int n = find_node(curve, t); t > floor; n--) {
    const CurveNode *node = &curve->nodes[n];
    const double end = fmax(node->t, floor);
    const double cooling_time = t / power_law(node, t);
    const double next = t * exp(shrunk(1 - node->index, -span / cooling_time));
    if (next >= end) {
      return next;
    }
    span = fmax(span + cooling_time * grown(1 - node->index, log(end / t)), 0);
    t = end;
  }
  return t;
}

/* Where the net rate is linear in T, the gas approaches or leaves its zero exponentially. Lambda is
 * 0 below the first node, and constant above the last. */
static double cool_and_heat(const Curve *curve, double t, double heating, double span,
                            double floor) {
  const double lowest = curve->nodes[0].t;
  if (t < lowest) {
    if (t + heating * span <= lowest) {
      return t + heating * span;
    }
    span = fmax(span - (lowest - t) / heating, 0);
    t = lowest;
  }
  for (int n = find_node(curve, t), way = 0;; n += way) {
    const CurveNode *node = &curve->nodes[n];
    const bool last = n == curve->count - 1;
    const double slope = last ? 0 : (node->lambda - node[1].lambda) / (node[1].t - node->t);
    const double rate = heating - node->lambda + slope * (t - node->t);
    if (rate * way < 0 || rate == 0 || (rate < 0 && t <= floor)) {
      return t;
    }
    way = rate > 0 ? 1 : -1;
    const double next = t + rate * grown(slope, span);
    if (last && way > 0) {
      return next;
    }
    const double end = way < 0 ? fmax(node->t, floor) : node[1].t;
    if (way * (end - next) >= 0 || (way < 0 && end == floor)) {
      return way < 0 ? fmax(next, end) : next;
    }
    span = fmax(span - shrunk(slope, (end - t) / rate), 0);
    t = end;
  }
}

double curve_advance(const Curve *curve, double t, double heating, double span, double floor) {
  return heating > 0 ? cool_and_heat(curve, t, heating, span, floor) : cool(curve, t, span, floor);
}
