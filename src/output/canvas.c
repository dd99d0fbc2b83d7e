#include "output/canvas.h"

/* Along the longer side: enough pixels for an arc to look round, and not so many that the finest
 * cells of a logarithmic grid make the picture dear. A grid with more cells gets more. */
enum { FEWEST_PIXELS = 512, MOST_PIXELS = 1024 };

static void choose_directions(Canvas *canvas) {
  const CoordinateSystem system = canvas->lattice.system;
  const Ticks *along = canvas->lattice.along;
  const int first = along[0].flat ? 1 : 0;
  const int second = along[2].flat ? 1 : 2;
  const bool on_sphere = coordinates_is_theta(system, first);
  const bool turned = on_sphere || (system == COORDINATES_AXISYMMETRIC && first == 0);
  canvas->kind = on_sphere || !coordinates_scale(system, first, second) ? CANVAS_STRAIGHT
                 : coordinates_is_theta(system, second)                 ? CANVAS_MERIDIAN
                                                                        : CANVAS_EQUATOR;
  canvas->dirs[0] = turned ? second : first;
  canvas->dirs[1] = turned ? first : second;
  canvas->scale[0] = 1;
  canvas->scale[1] = on_sphere ? -1 : 1; /* North is up. */
  if (!on_sphere && coordinates_is_angle(system, canvas->dirs[0])) {
    /* A cylinder is unrolled. */
    canvas->scale[0] = fabs(along[coordinates_off_axis(system)].centres[0]);
  } else if (system == COORDINATES_SPHERICAL && canvas->kind == CANVAS_EQUATOR) {
    canvas->scale[0] = canvas->scale[1] = fabs(sin(along[1].centres[0])); /* A cone. */
  }
}

static void take_in(Canvas *canvas, double a, double b) {
  double point[2] = {canvas->scale[0] * a, canvas->scale[1] * b};
  if (canvas->kind != CANVAS_STRAIGHT) {
    const double radius = fmax(point[0], 0);
    point[canvas->kind == CANVAS_MERIDIAN] = radius * cos(b);
    point[canvas->kind == CANVAS_EQUATOR] = radius * sin(b);
  }
  for (int n = 0; n < 2; n++) {
    canvas->low[n] = fmin(canvas->low[n], point[n]);
    canvas->high[n] = fmax(canvas->high[n], point[n]);
  }
}

/* A sector reaches furthest at its corners, or where its arcs cross an axis. */
static void find_sides(Canvas *canvas) {
  const Ticks *a = &canvas->lattice.along[canvas->dirs[0]];
  const Ticks *b = &canvas->lattice.along[canvas->dirs[1]];
  const double first = b->faces[0];
  const double last = b->faces[b->count];
  for (int end = 0; end <= a->count; end += a->count) {
    take_in(canvas, a->faces[end], first);
    take_in(canvas, a->faces[end], last);
    for (int n = 0; n < 4 && canvas->kind != CANVAS_STRAIGHT; n++) {
      take_in(canvas, a->faces[end], fmin((ceil(first / (PI / 2)) + n) * (PI / 2), last));
    }
  }
}

/* The narrowest cell gets a whole number of pixels. Slivers around an axis do not count. */
static void choose_size(Canvas *canvas) {
  const double longest = fmax(canvas->high[0] - canvas->low[0], canvas->high[1] - canvas->low[1]);
  double narrowest = longest;
  int most = MOST_PIXELS;
  for (int n = 0; n < (canvas->kind == CANVAS_STRAIGHT ? 2 : 1); n++) {
    const Ticks *ticks = &canvas->lattice.along[canvas->dirs[n]];
    for (int i = 0; i < ticks->count; i++) {
      narrowest = fmin(narrowest, fabs(canvas->scale[n]) * (ticks->faces[i + 1] - ticks->faces[i]));
    }
    most = int_max(most, (canvas->kind == CANVAS_STRAIGHT ? 1 : 2) * ticks->count);
  }
  const double cells = longest / narrowest;
  const double pixels = fmin(cells * fmax(ceil(FEWEST_PIXELS / cells - 1e-6), 1), most);
  for (int n = 0; n < 2; n++) {
    canvas->size[n] = int_max((int)round(pixels * (canvas->high[n] - canvas->low[n]) / longest), 1);
  }
}

Canvas canvas_of(const View *view) {
  Canvas canvas = {
      .lattice = lattice_of(view), .low = {INFINITY, INFINITY}, .high = {-INFINITY, -INFINITY}};
  choose_directions(&canvas);
  find_sides(&canvas);
  choose_size(&canvas);
  return canvas;
}

void canvas_free(Canvas *canvas) {
  lattice_free(&canvas->lattice);
}

/* The item that holds `x`, or -1. */
static int find(const Ticks *ticks, double x) {
  const double slack = 1e-12 * (ticks->faces[ticks->count] - ticks->faces[0]);
  if (!(x >= ticks->faces[0] - slack && x <= ticks->faces[ticks->count] + slack)) {
    return -1;
  }
  int low = 0;
  for (int high = ticks->count; high - low > 1;) {
    const int middle = (low + high) / 2;
    *(x < ticks->faces[middle] ? &high : &low) = middle;
  }
  return low;
}

int64_t canvas_item(const Canvas *canvas, int column, int row) {
  const Ticks *along = canvas->lattice.along;
  const int *dirs = canvas->dirs;
  double point[2] = {column + 0.5, row + 0.5};
  for (int n = 0; n < 2; n++) {
    point[n] = canvas->low[n] + (canvas->high[n] - canvas->low[n]) * point[n] / canvas->size[n];
    point[n] /= canvas->scale[n];
  }
  if (canvas->kind != CANVAS_STRAIGHT) {
    const double angle =
        atan2(point[canvas->kind == CANVAS_EQUATOR], point[canvas->kind == CANVAS_MERIDIAN]);
    point[0] = hypot(point[0], point[1]);
    point[1] = angle - 2 * PI * floor((angle - along[dirs[1]].faces[0]) / (2 * PI));
  }
  Index item = index_make(0, 0, 0);
  for (int n = 0; n < 2; n++) {
    item.n[dirs[n]] = find(&along[dirs[n]], point[n]);
    if (item.n[dirs[n]] < 0) {
      return -1;
    }
  }
  return box_offset((Box){.hi = index_make(along[0].count, along[1].count, along[2].count)}, item);
}
