#include "modules/driving/pattern.h"

#include "base/memory.h"
#include "base/prefetch.h"
#include "base/simd.h"

void pattern_free(Pattern *pattern) {
  for (int dir = 0; dir < 3; dir++) {
    free(pattern->waves[dir]);
    free(pattern->force[dir]);
  }
  free(pattern->plane);
  free(pattern->series);
  *pattern = (Pattern){0};
}

static Real *wave(const Pattern *pattern, int dir, int n, bool sine) {
  return pattern->waves[dir] + (2 * n + sine) * pattern->length;
}

static Pattern create(const Modes *modes, const GridS *grid) {
  const Index most = modes->most;
  Pattern pattern = {
      .modes = modes,
      .domain = grid->domain,
      .box = grid_global_box(grid),
      .time = NAN,
      .length = int_max(grid->Nx[0], int_max(grid->Nx[1], grid->Nx[2])) + LANES,
      .plane = memory_allocate(((size_t)most.i + 1) * (2 * most.j + 1), sizeof(Amplitude)),
      .series = memory_allocate((size_t)most.i + 1, 6 * sizeof(Real))};
  for (int dir = 0; dir < 3; dir++) {
    pattern.force[dir] = memory_allocate((size_t)pattern.length, sizeof(Real));
    pattern.waves[dir] = memory_allocate((most.n[dir] + 1) * pattern.length, 2 * sizeof(Real));
    for (int n = 0; n <= most.n[dir]; n++) {
      for (int i = 0; i < grid->Nx[dir]; i++) {
        const double phase = 2 * PI * n * (grid->Disp[dir] + i + 0.5) / grid->domain->nx[dir];
        wave(&pattern, dir, n, false)[i] = (Real)cos(phase);
        wave(&pattern, dir, n, true)[i] = (Real)sin(phase);
      }
    }
  }
  return pattern;
}

/* Adds `term` to `sum`, with its phase advanced by that of wave `n` along `dir` in this row. */
static inline void add_turned(const Pattern *pattern, int dir, int n, const Amplitude *term,
                              Amplitude *sum) {
  const int at = pattern->row.n[dir] - pattern->box.lo.n[dir];
  const double c = wave(pattern, dir, abs(n), false)[at];
  const double s = (n < 0 ? -1.0 : 1.0) * wave(pattern, dir, abs(n), true)[at];
  for (int v = 0; v < 3; v++) {
    sum->cosine.c[v] += c * term->cosine.c[v] + s * term->sine.c[v];
    sum->sine.c[v] += c * term->sine.c[v] - s * term->cosine.c[v];
  }
}

static Amplitude *in_plane(const Pattern *pattern, int i, int j) {
  const int most = pattern->modes->most.j;
  return &pattern->plane[i * (2 * most + 1) + most + j];
}

static void sum_for_plane(const Pattern *pattern) {
  const Modes *modes = pattern->modes;
  memset(pattern->plane, 0, sizeof(Amplitude) * (modes->most.i + 1) * (2 * modes->most.j + 1));
  for (const Mode *mode = modes->list; mode < modes->list + modes->count; mode++) {
    add_turned(pattern, 2, mode->n.k, &mode->now, in_plane(pattern, mode->n.i, mode->n.j));
  }
}

static void sum_for_row(const Pattern *pattern) {
  const Index most = pattern->modes->most;
  for (int i = 0; i <= most.i; i++) {
    Amplitude sum = {0};
    for (int j = -most.j; j <= most.j; j++) {
      add_turned(pattern, 1, j, in_plane(pattern, i, j), &sum);
    }
    for (int v = 0; v < 3; v++) {
      pattern->series[6 * i + v] = (Real)sum.cosine.c[v];
      pattern->series[6 * i + 3 + v] = (Real)sum.sine.c[v];
    }
  }
}

/* The cells are fetched meanwhile, since the caller is about to read them. */
static void sum_for_cells(Pattern pattern, const ConsS *cells) {
  const int most = pattern.modes->most.i;
  const Real *series = pattern.series;
  for (int i = 0; i < box_size(pattern.box, 0); i += LANES) {
    VReal sum[3] = {simd_splat(series[0]), simd_splat(series[1]), simd_splat(series[2])};
    prefetch_now(&cells[i], LANES * sizeof(ConsS));
    for (int n = 1; n <= most; n++) {
      const VReal c = simd_load(wave(&pattern, 0, n, false) + i);
      const VReal s = simd_load(wave(&pattern, 0, n, true) + i);
      for (int v = 0; v < 3; v++) {
        sum[v] += series[6 * n + v] * c + series[6 * n + 3 + v] * s;
      }
    }
    for (int v = 0; v < 3; v++) {
      simd_store(pattern.force[v] + i, sum[v]);
    }
  }
}

void pattern_find_row(Pattern *pattern, const Modes *modes, const GridS *grid, Index c) {
  const Box box = grid_global_box(grid);
  if (pattern->domain != grid->domain || memcmp(&pattern->box, &box, sizeof box) != 0) {
    Pattern old = *pattern;
    *pattern = create(modes, grid);
    pattern_free(&old);
  }
  const Index row = grid_global_index(grid, index_make(grid->is, c.j, c.k));
  const bool new_plane = pattern->time != modes->time || row.k != pattern->row.k;
  const bool new_row = new_plane || row.j != pattern->row.j;
  pattern->time = modes->time;
  pattern->row = row;
  if (new_plane) {
    sum_for_plane(pattern);
  }
  if (new_row) {
    sum_for_row(pattern);
    sum_for_cells(*pattern, &grid->U[c.k][c.j][grid->is]);
  }
}
