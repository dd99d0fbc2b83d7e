#include "modules/gravity/direct/annuli.h"

#include "base/error.h"
#include "modules/gravity/direct/green.h"

static ptrdiff_t pair_count(const Annuli *annuli) {
  return annuli->similar ? 2 * annuli->count - 1 : (ptrdiff_t)annuli->count * annuli->count;
}

static ptrdiff_t pair_number(const Annuli *annuli, int target, int source) {
  return annuli->similar ? annuli->count - 1 - target + source
                         : (ptrdiff_t)target * annuli->count + source;
}

/* Puts the kernel between two rings into one lane, for each angle. A wedge counts its copies. */
static void load_pair(const Domain *domain, const CellMetric *a, const CellMetric *b,
                      double softening, const double *chords2, Fourier *fourier, int lane) {
  const int copies = (int)lround(2 * PI / domain->length.y);
  const double apart2 = pow(a->centre - b->centre, 2) / (a->centre * b->centre);
  const double own2 = green_own_distance2(a->width / a->centre, domain->dx.y);
  for (int n = 0; n < fourier->length; n++) {
    double sum = 0;
    for (int copy = 0; copy < copies; copy++) {
      const double distance2 = apart2 + chords2[n + copy * fourier->length];
      sum += green_of_sheet(distance2 > 0 ? distance2 : own2, softening);
    }
    simd_set_lane(&fourier->values[n].re, lane, (Real)sum);
    fourier->values[n].im = simd_splat(0);
  }
}

static void store_pair(const Annuli *annuli, int modes, const Fourier *fourier, int lane, int a,
                       int b) {
  for (int m = 0; m < modes; m++) {
    VReal *kernel = annuli->kernel + m / LANES * pair_count(annuli);
    const Real value = simd_lane(fourier->values[annuli->first + m].re, lane);
    simd_set_lane(&kernel[pair_number(annuli, a, b)], m % LANES, value);
    simd_set_lane(&kernel[pair_number(annuli, b, a)], m % LANES, value);
  }
}

static void find_kernel(const Annuli *annuli, const Domain *domain, const CellMetric *rings,
                        int modes, double softening) {
  const int angles = domain->nx[1] * (int)lround(2 * PI / domain->length.y);
  double *chords2 = memory_allocate((size_t)angles, sizeof *chords2);
  for (int n = 0; n < angles; n++) {
    chords2[n] = pow(2 * sin(PI * int_min(n, angles - n) / angles), 2);
  }
  Fourier fourier = fourier_create(domain->nx[1]);
  for (int a = 0; a < (annuli->similar ? 1 : annuli->count); a++) {
    for (int b = a; b < annuli->count; b += LANES) {
      const int lanes = int_min(LANES, annuli->count - b);
      for (int lane = 0; lane < LANES; lane++) {
        load_pair(domain, &rings[a], &rings[b + int_min(lane, lanes - 1)], softening, chords2,
                  &fourier, lane);
      }
      fourier_transform(&fourier, false);
      for (int lane = 0; lane < lanes; lane++) {
        store_pair(annuli, modes, &fourier, lane, a, b + lane);
      }
    }
  }
  fourier_free(&fourier);
  free(chords2);
}

Annuli annuli_create(const Domain *domain, const Pencil *pencil, double softening) {
  const int count = domain->nx[0];
  const int modes = box_size(pencil->space.box, 1);
  const double unit = domain->dx.x;
  Annuli annuli = {.count = count,
                   .similar = fabs(domain->min.x * exp(domain->stretch[0]) - domain->max.x) <
                              1e-12 * domain->max.x,
                   .first = pencil->space.box.lo.j,
                   .weights = memory_allocate(2 * (size_t)count, sizeof(Real))};
  const size_t vectors = (size_t)int_ceiling(modes, LANES) * pair_count(&annuli);
  const double bytes = (double)vectors * sizeof(VReal);
  if (memory_available() > 0 && bytes > memory_available()) {
    error_here("the gravity of this thin disk needs %.3g GB on each rank. With domain1/x1rat = log "
               "it needs next to none",
               bytes / 1e9);
  }
  annuli.kernel = memory_allocate_aligned(vectors + 1, sizeof(VReal));
  CellMetric *rings = memory_allocate((size_t)count, sizeof *rings);
  for (int n = 0; n < count; n++) {
    rings[n] = metric_of_cell(domain, 0, n);
    const double root = sqrt(rings[n].centre / unit);
    annuli.weights[n] = (Real)(rings[n].volume / (unit * unit) * domain->dx.y / root);
    annuli.weights[count + n] = (Real)(1 / root);
  }
  find_kernel(&annuli, domain, rings, modes, softening);
  free(rings);
  return annuli;
}

void annuli_free(Annuli *annuli) {
  free(annuli->weights);
  free(annuli->kernel);
}

void annuli_solve(const Annuli *annuli, Bundle at, VComplex *values, VComplex *room) {
  enum { ABREAST = 4 };
  const int count = annuli->count;
  const VReal *kernel = annuli->kernel + (at.first.j - annuli->first) / LANES * pair_count(annuli);
  for (int n = 0; n < count; n++) {
    room[n] = complex_scale(simd_splat(annuli->weights[n]), values[n]);
  }
  for (int first = 0; first < count; first += ABREAST) {
    const VReal *rows[ABREAST];
    VComplex sums[ABREAST] = {0};
    for (int m = 0; m < ABREAST; m++) {
      rows[m] = kernel + pair_number(annuli, int_min(first + m, count - 1), 0);
    }
    for (int n = 0; n < count; n++) {
      for (int m = 0; m < ABREAST; m++) {
        sums[m].re = simd_fma(rows[m][n], room[n].re, sums[m].re);
        sums[m].im = simd_fma(rows[m][n], room[n].im, sums[m].im);
      }
    }
    for (int m = 0; m < ABREAST && first + m < count; m++) {
      values[first + m] = complex_scale(simd_splat(annuli->weights[count + first + m]), sums[m]);
    }
  }
  values[-1] = values[0];
  values[count] = values[count - 1];
}
