/* Lengths are in units of the cell's width along x1, so that single precision can hold them. */
#include "modules/gravity/direct/poisson.h"

#include "base/simd_exp.h"
#include "modules/gravity/direct/eliminate.h"
#include "modules/gravity/direct/green.h"

/* In a sheared box, mode number m along x2 turns by this angle from one x1 side to the other. */
static double twist_of(const Poisson *poisson, int m) {
  return 2 * PI * m * poisson->slide / poisson->domain.length.y;
}

/* Takes that turn out of lines along x1, or with `sign` 1 puts it back. */
static void twist_lines(const Poisson *poisson, Pencil *pencil, Bundle at, int sign) {
  const int length = pencil->fourier.length;
  if (pencil->dir != 0 || poisson->slide == 0) {
    return;
  }
  double turns[LANES][2];
  double steps[LANES][2];
  for (int lane = 0; lane < LANES; lane++) {
    const double angle = sign * twist_of(poisson, bundle_line(at, lane).j) / length;
    turns[lane][0] = steps[lane][0] = cos(angle);
    steps[lane][1] = sin(angle);
    turns[lane][1] = -steps[lane][1];
  }
  for (int n = -1; n <= length; n++) {
    VComplex turn = {0};
    for (int lane = 0; lane < LANES; lane++) {
      const double re = turns[lane][0];
      const double im = turns[lane][1];
      simd_set_lane(&turn.re, lane, (Real)re);
      simd_set_lane(&turn.im, lane, (Real)im);
      turns[lane][0] = re * steps[lane][0] - im * steps[lane][1];
      turns[lane][1] = re * steps[lane][1] + im * steps[lane][0];
    }
    pencil->fourier.values[n] = complex_times(pencil->fourier.values[n], turn);
  }
}

/* Leaves the modes of some lines in the pencil's values. A source is padded with zeros, and a
 * Green's function is `even` about 0. */
static void find_modes(const Poisson *poisson, Pencil *pencil, Bundle at, bool even) {
  const int nx = poisson->domain.nx[pencil->dir];
  const EigenMatrix *matrix = &poisson->modes[pencil->dir].forward;
  Fourier *fourier = &pencil->fourier;
  if (matrix->values) {
    bundle_read(at, &pencil->space, 0, nx, fourier->spare);
    eigen_apply(matrix, fourier->spare, pencil->space.parts[1], fourier->values);
    return;
  }
  bundle_read(at, &pencil->space, 0, nx + even, fourier->values);
  for (int n = nx + even; n < fourier->length; n++) {
    fourier->values[n] = even ? fourier->values[fourier->length - n] : (VComplex){0};
  }
  twist_lines(poisson, pencil, at, -1);
  fourier_transform(fourier, false);
}

/* The reverse. Fourier's lines wrap around to give the ghost cells. */
static void sum_modes(const Poisson *poisson, Pencil *pencil, Bundle at) {
  const int nx = poisson->domain.nx[pencil->dir];
  const EigenMatrix *matrix = &poisson->modes[pencil->dir].back;
  Fourier *fourier = &pencil->fourier;
  if (matrix->values) {
    eigen_apply(matrix, fourier->values, pencil->space.parts[1], fourier->spare - 1);
    bundle_write(at, &pencil->space, -1, nx + 1, fourier->spare);
    return;
  }
  fourier_transform(fourier, true);
  fourier->values[-1] = fourier->values[fourier->length - 1];
  fourier->values[nx] = fourier->values[nx % fourier->length];
  twist_lines(poisson, pencil, at, 1);
  bundle_write(at, &pencil->space, -1, nx + 1, fourier->values);
}

/* Transforms along all directions but the last. */
static void go_forward(Poisson *poisson, bool even) {
  for (Pencil *pencil = poisson->pencils.along; pencil->modes.parts[0]; pencil++) {
    for (Bundle at = bundle_first(pencil); at.lanes > 0; at = bundle_next(at)) {
      find_modes(poisson, pencil, at, even);
      bundle_write(at, &pencil->modes, 0, box_size(pencil->modes.box, pencil->dir),
                   pencil->fourier.values);
    }
    courier_deliver(&pencil[1].from_before, sheaf_store(&pencil->modes),
                    sheaf_store(&pencil[1].space));
  }
}

static void go_back(Poisson *poisson) {
  for (int stage = poisson->pencils.ndim - 2; stage >= 0; stage--) {
    Pencil *pencil = &poisson->pencils.along[stage];
    const int length = pencil->fourier.length;
    const int modes = box_size(pencil->modes.box, pencil->dir);
    courier_deliver(&pencil[1].to_before, sheaf_store(&pencil[1].space),
                    sheaf_store(&pencil->modes));
    for (Bundle at = bundle_first(pencil); at.lanes > 0; at = bundle_next(at)) {
      VComplex *values = pencil->fourier.values;
      bundle_read(at, &pencil->modes, 0, modes, values);
      for (int n = modes; n < length; n++) {
        values[n] = complex_conjugate(values[length - n]);
      }
      sum_modes(poisson, pencil, at);
    }
  }
}

/* Of the wave whose phase grows by `phase` across the domain. A thin sheet takes its true wave
 * number, and not that of the differences. */
static double fourier_eigenvalue(const Poisson *poisson, int dir, double phase) {
  const Domain *domain = &poisson->domain;
  const double step = phase / domain->nx[dir];
  const double root = (poisson->rim.thin ? remainder(step, 2 * PI) : 2 * sin(0.5 * step)) *
                      (rung_unit_along(domain, domain->dx.x, dir) / domain->dx.c[dir]);
  return root * root;
}

/* The sum of the eigenvalues at index `n` of some lines, for a bit mask of `directions`. */
static VReal sum_eigenvalues(const Poisson *poisson, Bundle at, int n, unsigned directions) {
  VReal sums = simd_splat(0);
  for (int lane = 0; lane < LANES; lane++) {
    const Index mode = index_step(bundle_line(at, lane), at.dir, n);
    double sum = 0;
    for (int dir = 0; dir < poisson->domain.ndim; dir++) {
      if (directions >> dir & 1) {
        sum += dir == 0 && poisson->slide != 0
                   ? fourier_eigenvalue(poisson, 0, 2 * PI * mode.i + twist_of(poisson, mode.j))
                   : poisson->modes[dir].values[mode.n[dir]];
      }
    }
    simd_set_lane(&sums, lane, (Real)sum);
  }
  return sums;
}

static void divide_modes(const Poisson *poisson, const Pencil *pencil, Bundle at) {
  const VReal across = sum_eigenvalues(poisson, at, 0, ~(1U << at.dir));
  const bool plain = at.dir != 0 || poisson->slide == 0;
  const Real softening = (Real)(poisson->rim.softening / poisson->domain.dx.x);
  VComplex *values = pencil->fourier.values;
  for (int n = 0; n < pencil->fourier.length; n++) {
    const VReal k2 = plain ? across + (Real)poisson->modes[at.dir].values[n]
                           : sum_eigenvalues(poisson, at, n, ~0U);
    const VReal green =
        poisson->rim.thin ? -0.5f * simd_exp(-softening * simd_sqrt(k2)) / simd_sqrt(k2) : -1 / k2;
    values[n] = complex_scale(simd_select(simd_positive(k2), green, simd_splat(0)), values[n]);
  }
}

static void convolve_modes(const Poisson *poisson, const Pencil *pencil, Bundle at) {
  const Fourier *fourier = &pencil->fourier;
  bundle_read(at, &poisson->kernel, 0, fourier->length, fourier->spare);
  for (int n = 0; n < fourier->length; n++) {
    fourier->values[n] = complex_scale(fourier->spare[n].re, fourier->values[n]);
  }
}

static void eliminate(const Poisson *poisson, const Pencil *pencil, Bundle at) {
  const int nx = poisson->line.nx;
  unsigned scaled = 0;
  for (int dir = 0; dir < 3; dir++) {
    scaled |= (unsigned)coordinates_scale(poisson->domain.coordinates, at.dir, dir) << dir;
  }
  const VReal plain = sum_eigenvalues(poisson, at, 0, ~(scaled | 1U << at.dir));
  VComplex *values = pencil->fourier.values;
  int mean = 0; /* The lane of the mean over the planes, which is real. */
  while (mean < at.lanes && !(poisson->has_slab && simd_lane(plain, mean) == 0)) {
    mean++;
  }
  double *slab = mean < at.lanes ? memory_allocate(2 * (size_t)nx + 2, sizeof *slab) : NULL;
  for (int n = 0; slab && n < nx; n++) {
    slab[n] = simd_lane(values[n].re, mean);
  }
  eliminate_lines(&poisson->line, plain, sum_eigenvalues(poisson, at, 0, scaled), values,
                  (VReal *)pencil->fourier.spare);
  if (slab) {
    eliminate_slab(&poisson->line, slab, slab + nx);
    for (int n = -1; n <= nx; n++) {
      simd_set_lane(&values[n].re, mean, (Real)slab[nx + 1 + n]);
      simd_set_lane(&values[n].im, mean, 0);
    }
  }
  free(slab);
}

/* `strength` dx^2 over the lengths of Fourier's transforms, in two factors that are within range.
 */
static void apply_units(const Poisson *poisson, const Pencil *last, double strength) {
  double share = poisson->rim.thin ? 1 : poisson->domain.dx.x;
  for (const Pencil *pencil = poisson->pencils.along; pencil <= last; pencil++) {
    const Eigen *modes = &poisson->modes[pencil->dir];
    share /= modes->values && !modes->back.values ? pencil->fourier.length : 1;
  }
  const VReal factors[2] = {simd_splat((Real)(strength * poisson->domain.dx.x)),
                            simd_splat((Real)share)};
  VComplex *values = last->fourier.values;
  for (int n = 0; n < last->fourier.length; n++) {
    values[n] = complex_scale(factors[1], complex_scale(factors[0], values[n]));
  }
}

static void solve_lines(const Poisson *poisson, Pencil *last, Bundle at, double strength) {
  Fourier *fourier = &last->fourier;
  if (poisson->modes[last->dir].values) {
    find_modes(poisson, last, at, false);
    apply_units(poisson, last, strength);
    (poisson->kind == POISSON_CONVOLVE ? convolve_modes : divide_modes)(poisson, last, at);
    sum_modes(poisson, last, at);
    return;
  }
  bundle_read(at, &last->space, 0, fourier->length, fourier->values);
  apply_units(poisson, last, strength);
  if (poisson->kind == POISSON_ANNULI) {
    annuli_solve(&poisson->annuli, at, fourier->values, fourier->spare);
  } else {
    eliminate(poisson, last, at);
  }
  bundle_write(at, &last->space, -1, fourier->length + 1, fourier->values);
}

void poisson_solve(Poisson *poisson, Store source, Store potential, double strength, double slide) {
  Pencil *first = poisson->pencils.along;
  Pencil *last = first + poisson->pencils.ndim - 1;
  poisson->slide = poisson->rim.slides ? slide : 0;
  courier_deliver(&first->from_before, source, sheaf_store(&first->space));
  go_forward(poisson, false);
  for (Bundle at = bundle_first(last); at.lanes > 0; at = bundle_next(at)) {
    solve_lines(poisson, last, at, strength);
  }
  go_back(poisson);
  courier_deliver(&first->to_before, sheaf_store(&first->space), potential);
}

static void transform_kernel(Poisson *poisson) {
  const double unit = poisson->domain.dx.x;
  const Vector dx = vector_scale(1 / unit, poisson->domain.dx);
  const double own2 = green_own_distance2(dx.x, dx.y);
  const Sheaf *space = &poisson->pencils.along[0].space;
  for (Index c = space->box.lo; box_has(space->box, c); c = box_next(space->box, c)) {
    const double r = vector_length(vector_make(c.i * dx.x, c.j * dx.y, c.k * dx.z));
    space->parts[0][box_offset(space->box, c)] =
        (Real)(poisson->rim.thin
                   ? dx.x * dx.y *
                         green_of_sheet(r > 0 ? r * r : own2, poisson->rim.softening / unit)
                   : green_of_box(dx, r));
  }
  go_forward(poisson, true);
  Pencil *last = &poisson->pencils.along[poisson->pencils.ndim - 1];
  const int length = last->fourier.length;
  poisson->kernel = sheaf_allocate(box_slab(last->space.box, last->dir, 0, length), false);
  for (Bundle at = bundle_first(last); at.lanes > 0; at = bundle_next(at)) {
    find_modes(poisson, last, at, true);
    bundle_write(at, &poisson->kernel, 0, length, last->fourier.values);
  }
}

static PoissonKind choose_kind(const Domain *domain, const Rim *rim, bool by_pairs) {
  const int ndim = domain->ndim;
  if (rim_count(rim, ndim, RIM_PERIODIC) == 2 * ndim) {
    return POISSON_DIVIDE;
  }
  if (rim->thin) {
    return domain->curved ? POISSON_ANNULI : POISSON_CONVOLVE;
  }
  return by_pairs && !domain->curved && rim_count(rim, ndim, RIM_OPEN) == 6 ? POISSON_CONVOLVE
                                                                            : POISSON_ELIMINATE;
}

static bool suits_fourier(const Poisson *poisson, int dir) {
  return poisson->kind == POISSON_CONVOLVE ||
         (rim_both(&poisson->rim, dir, RIM_PERIODIC) && poisson->domain.stretch[dir] == 0);
}

/* The direction with the most comes last. Fourier's come first, and among them one that slides. A
 * radius that scales phi must be last. Otherwise the last, which is the cheapest, is the one that
 * would have the most modes. */
static double lateness(const Poisson *poisson, int dir) {
  const Domain *domain = &poisson->domain;
  const Rim *rim = &poisson->rim;
  if (suits_fourier(poisson, dir)) {
    return rim->slides && dir == 1 ? -1 : 0;
  }
  if (rim_both(rim, dir, RIM_PERIODIC)) {
    return 1;
  }
  if (domain->coordinates != COORDINATES_CARTESIAN &&
      dir == coordinates_off_axis(domain->coordinates) && dir + 1 < domain->ndim) {
    return INFINITY;
  }
  const bool open =
      rim->kind[side_make(dir, false)] == RIM_OPEN || rim->kind[side_make(dir, true)] == RIM_OPEN;
  return 1 + domain->nx[dir] + 1e9 * open;
}

static PencilShape plan_direction(Poisson *poisson, int dir, bool is_last) {
  const int nx = poisson->domain.nx[dir];
  if (suits_fourier(poisson, dir)) {
    double *values = poisson->modes[dir].values = memory_allocate((size_t)nx, sizeof(double));
    for (int n = 0; n < nx; n++) {
      values[n] = fourier_eigenvalue(poisson, dir, 2 * PI * int_min(n, nx - n));
    }
    return (PencilShape){dir, poisson->kind == POISSON_CONVOLVE ? 2 * nx : nx, true};
  }
  const Line line = line_create(&poisson->domain, &poisson->rim, dir);
  if (is_last && poisson->kind != POISSON_DIVIDE) {
    poisson->line = line;
    return (PencilShape){dir, nx, false};
  }
  const int last = poisson->pencils.along[poisson->domain.ndim - 1].dir;
  poisson->modes[dir] =
      eigen_create(&line, coordinates_scale(poisson->domain.coordinates, dir, last));
  free(line.cells);
  return (PencilShape){dir, line.count, false};
}

Poisson poisson_create(const Mesh *mesh, const Domain *domain, const Rim *rim, bool by_pairs) {
  const int ndim = domain->ndim;
  Poisson poisson = {.domain = *domain, .rim = *rim, .kind = choose_kind(domain, rim, by_pairs)};
  Pencil *along = poisson.pencils.along;
  for (int dir = 0; dir < ndim; dir++) {
    int stage = dir;
    for (; stage > 0 && lateness(&poisson, along[stage - 1].dir) > lateness(&poisson, dir);
         stage--) {
      along[stage].dir = along[stage - 1].dir;
    }
    along[stage].dir = dir;
  }
  PencilShape shapes[3] = {{0}};
  for (int stage = 0; stage < ndim; stage++) {
    shapes[stage] = plan_direction(&poisson, along[stage].dir, stage == ndim - 1);
  }
  poisson.pencils = pencils_plan(mesh, domain, shapes);
  poisson.has_slab = coordinates_power(domain->coordinates, along[ndim - 1].dir) == 0 &&
                     rim_count(rim, ndim, RIM_FIXED) == 0;
  if (poisson.kind == POISSON_CONVOLVE) {
    transform_kernel(&poisson);
  }
  if (poisson.kind == POISSON_ANNULI) {
    poisson.annuli = annuli_create(domain, &along[1], rim->softening);
  }
  return poisson;
}

void poisson_free(Poisson *poisson) {
  pencils_free(&poisson->pencils);
  for (int dir = 0; dir < 3; dir++) {
    eigen_free(&poisson->modes[dir]);
  }
  free(poisson->line.cells);
  free(poisson->kernel.parts[0]);
  annuli_free(&poisson->annuli);
}
