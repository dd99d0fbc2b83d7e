/* The sums must not depend on the order of the cells, and exact_sum_add() is too slow for nine
 * terms a cell. So each term is rounded to a multiple of 2^-50 of a bound on all of them, and they
 * are added as integers. The bounds follow from the largest terms, which the same pass finds: if it
 * was made with other bounds, it is made again. */
#include "modules/driving/kick.h"

#include "base/exact_sum.h"

#include <string.h>

/* The sums of d, d a and d a^2; and of m and m . a. */
enum { MASS, MASS_FORCE, MASS_FORCE2 = MASS_FORCE + 3, MOMENTUM, WORK = MOMENTUM + 3, SUMS };

enum { STRETCH = 256, BAND = 2048, SPLIT = 30 };

typedef struct {
  double rounder[2];             /* Adding one rounds a term, and leaves it in the last bits. */
  int64_t largest[2];            /* The bits of a positive double, which sort as it does. */
  int64_t high[SUMS], low[SUMS]; /* Of one grid, split at bit SPLIT. */
} Tally;

static inline int64_t bits_of(double x) {
  int64_t bits;
  memcpy(&bits, &x, sizeof bits);
  return bits;
}

static void add_stretch(Tally *tally, const ConsS *cells, const Real *const force[3], int count) {
  double u[4][STRETCH];
  for (int i = 0; i < count; i++) {
    for (int v = 0; v < 4; v++) {
      u[v][i] = ((const Real *)&cells[i])[CONS_D + v];
    }
  }
  const double rounder[2] = {tally->rounder[0], tally->rounder[1]};
  int64_t largest[2] = {tally->largest[0], tally->largest[1]};
  uint64_t sum[SUMS] = {0};
  for (int i = 0; i < count; i++) {
    const double d = u[0][i];
    const Vector m = vector_make(u[1][i], u[2][i], u[3][i]);
    const Vector a = vector_make(force[0][i], force[1][i], force[2][i]);
    const double a2 = vector_dot(a, a);
    const double terms[SUMS] = {d,   d * a.x, d * a.y, d * a.z,         d * a2,
                                m.x, m.y,     m.z,     vector_dot(m, a)};
    const int64_t bounds[2] = {bits_of(d * (1 + a2)),
                               bits_of((fabs(m.x) + fabs(m.y) + fabs(m.z)) * (1 + a2))};
    for (int n = 0; n < SUMS; n++) {
      sum[n] += (uint64_t)bits_of(terms[n] + rounder[n >= MOMENTUM]);
    }
    for (int n = 0; n < 2; n++) {
      largest[n] = bounds[n] > largest[n] ? bounds[n] : largest[n];
    }
  }
  memcpy(tally->largest, largest, sizeof largest);
  for (int n = 0; n < SUMS; n++) {
    const int64_t net = (int64_t)(sum[n] - count * (uint64_t)bits_of(rounder[n >= MOMENTUM]));
    tally->high[n] += net / (1 << SPLIT);
    tally->low[n] += net % (1 << SPLIT);
  }
}

static void add_grid(Kicker *kicker, const Modes *modes, const GridS *grid, Tally *tally) {
  Real *const *force = kicker->pattern.force;
  const Box rows = box_row_starts(grid->cells);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    pattern_find_row(&kicker->pattern, modes, grid, c);
    for (int i = 0; i < grid->Nx[0]; i += STRETCH) {
      add_stretch(tally, grid_cell(grid, c) + i,
                  (const Real *[]){force[0] + i, force[1] + i, force[2] + i},
                  int_min(STRETCH, grid->Nx[0] - i));
    }
  }
}

/* Returns whether the kicker had the right bounds. It has them afterwards. */
static bool try_sums(Kicker *kicker, const Modes *modes, const Mesh *mesh, ExactSum sums[SUMS]) {
  int *exponent = kicker->exponent;
  Tally tally = {.rounder = {ldexp(6, exponent[0]), ldexp(6, exponent[1])}};
  memset(sums, 0, SUMS * sizeof *sums);
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    add_grid(kicker, modes, grid, &tally);
    for (int n = 0; n < SUMS; n++) {
      const int unit = exponent[n >= MOMENTUM] - 50 - mesh->domain.ndim * grid->domain->level;
      exact_sum_add(&sums[n], ldexp((double)tally.high[n], unit + SPLIT));
      exact_sum_add(&sums[n], ldexp((double)tally.low[n], unit));
      tally.high[n] = tally.low[n] = 0;
    }
  }
  double largest[2];
  memcpy(largest, tally.largest, sizeof largest);
  comm_max(mesh->comm, largest, 2);
  bool right = true;
  for (int n = 0; n < 2; n++) {
    const int wanted = largest[n] > 0 ? (int)(4 * ceil((logb(largest[n]) + 1) / 4)) : 0;
    right &= exponent[n] == wanted;
    exponent[n] = wanted;
  }
  return right;
}

static void kick_row(Real *u, Real *const force[3], int count, double s, Vector mean) {
  for (int i = 0; i < count; i++, u += NCONS) {
    double work = 0;
    for (int dir = 0; dir < 3; dir++) {
      const double dv = s * (force[dir][i] - mean.c[dir]);
      const double dm = u[CONS_D] * dv;
      work += (u[CONS_M + dir] + 0.5 * dm) * dv;
      u[CONS_M + dir] = (Real)(u[CONS_M + dir] + dm);
    }
    if (HAS_ENERGY) {
      u[CONS_E] = (Real)(u[CONS_E] + work);
    }
  }
}

/* Each band of rows is checked while it is still in the cache. */
static void kick_grid(Kicker *kicker, const Modes *modes, Stepper *stepper, int n, double s,
                      Vector mean) {
  const GridS *grid = &stepper->mesh->grids[n];
  const int pieces[3] = {1, int_ceiling(grid->Nx[1], int_ceiling(BAND, grid->Nx[0])), grid->Nx[2]};
  const Box all = box_of_size(pieces);
  stepper_forget(&stepper->findings[n]);
  for (Index piece = all.lo; box_has(all, piece); piece = box_next(all, piece)) {
    const Box band = box_piece(grid->cells, pieces, piece);
    for (Index c = band.lo; c.j < band.hi.j; c.j++) {
      pattern_find_row(&kicker->pattern, modes, grid, c);
      kick_row((Real *)grid_cell(grid, c), kicker->pattern.force, grid->Nx[0], s, mean);
    }
    stepper_check_box(stepper, stepper->mesh->grids, n, band);
  }
}

double kick_mesh(Kicker *kicker, const Modes *modes, Stepper *stepper, double energy) {
  const Mesh *mesh = stepper->mesh;
  ExactSum sums[SUMS];
  while (!try_sums(kicker, modes, mesh, sums)) {
  }
  exact_sum_reduce(mesh->comm, sums, SUMS);
  double mean[SUMS];
  for (int n = 0; n < SUMS; n++) {
    mean[n] = exact_sum_value(sums[n]) / (double)box_volume(box_of_size(mesh->domain.nx));
  }
  const Vector a = vector_scale(
      1 / mean[MASS], vector_make(mean[MASS_FORCE], mean[MASS_FORCE + 1], mean[MASS_FORCE + 2]));
  const Vector m = vector_make(mean[MOMENTUM], mean[MOMENTUM + 1], mean[MOMENTUM + 2]);

  /* energy = linear s + quadratic s^2 / 2. Only the smaller root goes to 0 with the step. */
  const double linear = mean[WORK] - vector_dot(m, a);
  const double quadratic = mean[MASS_FORCE2] - mean[MASS] * vector_dot(a, a);
  const double root = sqrt(linear * linear + 2 * quadratic * energy);
  const double s = 2 * energy / (linear < -1e-9 * root ? linear - root : linear + root);
  for (int n = 0; n < mesh->grid_count; n++) {
    kick_grid(kicker, modes, stepper, n, s, a);
  }
  return mean[MASS];
}
