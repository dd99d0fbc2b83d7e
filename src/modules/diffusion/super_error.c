/* The estimate is that of Sommeijer, Shampine & Verwer (1997): how far the step misses the
 * trapezoidal rule. It is held against what each diffusing quantity varies by over the domain, so
 * that a wave of any amplitude is followed equally well. */
#include "modules/diffusion/super_error.h"

/* With z = dt times a mode's rate, RKL2 errs by z^3 / 18, and misses the rule by 5 z^3 / 36. */
static const double error_per_miss = 0.4;

enum { VELOCITY, TEMPERATURE, FIELD, QUANTITIES };

/* The greatest values over the cells. Minima are negated. */
typedef struct {
  double error[QUANTITIES];
  double above[QUANTITIES][3], below[QUANTITIES][3];
  double relative_error; /* Of a cell's own temperature. */
  double speed2;         /* About that of the fast wave, squared. */
} Extremes;

static inline void raise_to(double *most, double value) {
  *most = value > *most ? value : *most;
}

static Conserved find_error(SuperStep step, int n, Index c) {
  const Real *change = grid_item(&step.change[n], PART_CELLS, c);
  const Real *first = grid_item(&step.first_rate[n], PART_CELLS, c);
  const Real *second = grid_item(&step.second_rate[n], PART_CELLS, c);
  ConsS error;
  for (int v = 0; v < NCONS; v++) {
    ((Real *)&error)[v] =
        (Real)(error_per_miss * (0.5 * step.dt * (first[v] + second[v]) - change[v]));
  }
  return state_read(&error);
}

static void note_cell(const Gas *gas, Primitive w, Conserved error, Extremes *most) {
  const double volume = 1 / w.d;
  const double heat = error.e - vector_dot(w.v, error.m) - vector_dot(w.b, error.b);
  const double pressure = HAS_ENERGY ? (gas->gamma - 1) * heat : 0;
  const Vector values[QUANTITIES] = {w.v, vector_make(volume * w.p, 0, 0), w.b};
  const Vector errors[QUANTITIES] = {vector_scale(volume, error.m),
                                     vector_make(volume * pressure, 0, 0), error.b};
  for (int q = 0; q < QUANTITIES; q++) {
    for (int dir = 0; dir < 3; dir++) {
      raise_to(&most->error[q], fabs(errors[q].c[dir]));
      raise_to(&most->above[q][dir], values[q].c[dir]);
      raise_to(&most->below[q][dir], -values[q].c[dir]);
    }
  }
  raise_to(&most->speed2, volume * (w.p + vector_dot(w.b, w.b)));
  raise_to(&most->relative_error, isfinite(heat + w.p) ? fabs(pressure / w.p) : INFINITY);
}

static Extremes find_extremes(const Mesh *mesh, SuperStep step) {
  Extremes most = {0};
  for (int n = 0; n < 3 * QUANTITIES; n++) {
    most.above[n / 3][n % 3] = most.below[n / 3][n % 3] = -INFINITY;
  }
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
      note_cell(grid->gas, grid_primitive(grid, c), find_error(step, n, c), &most);
    }
  }
  comm_max(mesh->comm, (double *)&most, sizeof most / sizeof(double));
  return most;
}

double super_error(const Diffusion *diffusion, const Mesh *mesh, SuperStep step) {
  const Physics *physics = diffusion->physics;
  const bool diffuses[QUANTITIES] = {diffusion_is_viscous(diffusion), diffusion_conducts(diffusion),
                                     diffusion_is_resistive(diffusion, TERMS_PARABOLIC)};
  const Extremes most = find_extremes(mesh, step);

  /* The rates magnify round-off. That of the velocity is a share of the speed of sound. */
  const double noise = 16 * REAL_EPSILON * (1 + step.dt / step.limit);
  double worst =
      diffuses[TEMPERATURE] ? most.relative_error / (10 * physics->sts_tolerance + noise) : 0;
  worst = isinf(most.relative_error) ? INFINITY : worst; /* The stages were unstable. */
  double mach = 0;
  for (int q = 0; q < QUANTITIES; q++) {
    double range = 0;
    double size = q == VELOCITY ? sqrt(fabs(most.above[TEMPERATURE][0])) : REAL_MIN;
    for (int dir = 0; dir < 3; dir++) {
      raise_to(&range, most.above[q][dir] + most.below[q][dir]);
      raise_to(&size, fmax(most.above[q][dir], most.below[q][dir]));
    }

    /* Once resistivity has smoothed the field, the flow goes on raising small ripples in it. They
     * are held against what that flow would do to the field without resistivity. */
    mach = q == VELOCITY ? fmin(range / sqrt(most.speed2), 1) : mach;
    raise_to(&range, q == FIELD ? mach * size : 0);
    raise_to(&worst, diffuses[q] * most.error[q] / (physics->sts_tolerance * range + noise * size));
  }
  return worst;
}
