#include "import/sample.h"

#include <string.h>

static Vector vector_at(const double *values) {
  return vector_make(values[0], values[1], values[2]);
}

/* Returns what is wrong with the cell, or NULL. */
static const char *convert(const Snapshot *snapshot, const Gas *gas, const double *given,
                           double q[SAMPLE_WIDTH]) {
  memcpy(q, given, sizeof *q * SLOT_COUNT);
  for (int slot = 0; slot < SLOT_COUNT; slot++) {
    if (!isfinite(q[slot])) {
      return "a value that is not a finite number";
    }
  }
  const double d = q[SLOT_D];
  const Vector m = vector_at(q + SLOT_M);
  const Vector b = vector_at(q + SLOT_B);
  const bool is_primitive = snapshot->is_primitive[SLOT_M];
  if (d <= 0) {
    return "a density that is not positive";
  }
  if (HAS_RELATIVITY && is_primitive && vector_dot(m, m) >= 1) {
    return "a speed that is not below that of light";
  }
  const Conserved u =
      is_primitive
          ? state_conserved(gas, (Primitive){.d = d, .v = m, .p = q[SLOT_E], .b = b})
          : (Conserved){d, m, q[SLOT_E] - (HAS_FIELD ? 0 : 0.5 * vector_dot(b, b)), b, {0}};
  q[SLOT_D] = u.d;
  memcpy(q + SLOT_M, u.m.c, sizeof u.m.c);
  q[SLOT_E] = u.e;
  for (int slot = SLOT_S; slot < SLOT_COUNT; slot++) {
    q[slot] *= snapshot->is_primitive[slot] ? u.d : 1;
  }

  /* A dump in single precision may have lost the heat of cold gas in the round-off. */
  const double heat = HAS_ENERGY ? u.e - state_bulk_energy(u) : 1;
  q[SLOT_HEAT] = heat > 0 ? heat : 1e-7 * u.e;
  const bool is_cold = is_primitive ? given[SLOT_E] <= 0 : !(heat > -1e-6 * u.e);
  return HAS_ENERGY && is_cold ? "a pressure that is not positive" : NULL;
}

static char *describe(const Snapshot *snapshot, int level, Index c, const double *given,
                      const char *what) {
  const Domain domain = domain_refine(snapshot->domain, level);
  return memory_format(
      "%s has %s in its cell (%d, %d, %d) at x = (%g, %g, %g): d = %g, %s = %g", snapshot->path,
      what, c.i, c.j, c.k, domain_coordinate(&domain, 0, c.i + 0.5),
      domain_coordinate(&domain, 1, c.j + 0.5), domain_coordinate(&domain, 2, c.k + 0.5),
      given[SLOT_D], snapshot->is_primitive[SLOT_E] ? "P" : "E", given[SLOT_E]);
}

typedef struct {
  Snapshot *snapshot;
  const Gas *gas;
  int level;
  Sample sample;
  char **fault;
} Taking;

/* Finer cells are averaged, and a coarser one repeats. `wanted` is in the domain, and `shift` takes
 * it to the sample. */
static void add_brick(const Taking *taking, const Brick *brick, Box wanted, Index shift) {
  const int ndim = taking->snapshot->domain.ndim;
  const int finer = int_max(brick->level - taking->level, 0);
  const int coarser = int_max(taking->level - brick->level, 0);
  const Box cells =
      box_intersect(brick->cells, box_coarsen(box_refine(wanted, ndim, finer), ndim, coarser));
  if (box_volume(cells) == 0) {
    return;
  }
  double *values = memory_allocate((size_t)box_volume(cells), SLOT_COUNT * sizeof *values);
  snapshot_read(taking->snapshot, brick, cells, values);
  const double *given = values;
  const double weight = ldexp(1, -ndim * finer);
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c), given += SLOT_COUNT) {
    double q[SAMPLE_WIDTH] = {0};
    const char *what = convert(taking->snapshot, taking->gas, given, q);
    if (what && !*taking->fault) {
      *taking->fault = describe(taking->snapshot, brick->level, c, given, what);
    }
    const Box targets =
        box_intersect(wanted, box_refine(box_coarsen(box_of_cell(c), ndim, finer), ndim, coarser));
    for (Index t = targets.lo; box_has(targets, t); t = box_next(targets, t)) {
      double *sum = sample_at(&taking->sample, index_add(t, shift));
      for (int slot = 0; slot < SAMPLE_WIDTH; slot++) {
        sum[slot] += weight * q[slot];
      }
    }
  }
  free(values);
}

/* Sets the cells of the domain and of its periodic images, and returns the box of those. */
static Box add_images(const Taking *taking) {
  const Domain domain = domain_refine(taking->snapshot->domain, taking->level);
  const Box all = box_of_size(domain.nx);
  Box images = box_of_cell(index_make(0, 0, 0));
  Box known = all;
  for (int dir = 0; dir < domain.ndim; dir++) {
    images = box_extend(images, dir, domain.periodic[dir], domain.periodic[dir]);
    known = box_extend(known, dir, 2 * domain.periodic[dir], 2 * domain.periodic[dir]);
  }
  for (Index image = images.lo; box_has(images, image); image = box_next(images, image)) {
    const Index shift = index_make(image.i * all.hi.i, image.j * all.hi.j, image.k * all.hi.k);
    const Box wanted = box_intersect(
        all, box_shift(taking->sample.box, index_subtract(index_make(0, 0, 0), shift)));
    for (const Brick *brick = snapshot_bricks(taking->snapshot);
         box_volume(wanted) > 0 && brick < snapshot_bricks_end(taking->snapshot); brick++) {
      add_brick(taking, brick, wanted, shift);
    }
  }
  return known;
}

static Index nearest(Box box, Index c) {
  for (int dir = 0; dir < 3; dir++) {
    c.n[dir] = int_min(int_max(c.n[dir], box.lo.n[dir]), box.hi.n[dir] - 1);
  }
  return c;
}

/* The field goes on in a straight line. The gas might then not stay positive. */
static void continue_beyond(const Sample *sample, Box known, Index c) {
  const Index last = nearest(known, c);
  const double *edge = sample_at(sample, last);
  const double *inner = sample_at(
      sample, nearest(box_intersect(known, sample->box), index_add(last, index_subtract(last, c))));
  for (int slot = 0; slot < SAMPLE_WIDTH; slot++) {
    sample_at(sample, c)[slot] =
        slot >= SLOT_B && slot < SLOT_S ? 2 * edge[slot] - inner[slot] : edge[slot];
  }
}

/* A cell's field is the mean of its faces. This undoes that mean, to fourth order. */
static void find_faces(const Sample *sample, int ndim) {
  for (Index c = sample->box.lo; box_has(sample->box, c); c = box_next(sample->box, c)) {
    double *q = sample_at(sample, c);
    for (int dir = 0; dir < 3; dir++) {
      double b[5];
      for (int n = 0; n < 5; n++) {
        b[n] = sample_at(sample, nearest(sample->box, index_step(c, dir, n - 2)))[SLOT_B + dir];
      }
      for (int side = 0; side < 2; side++) {
        const double inner = b[side + 1] + b[side + 2];
        q[SLOT_LOWER + 3 * side + dir] =
            dir < ndim ? 0.5 * inner + 0.125 * (inner - (b[side] + b[side + 3])) : b[2];
      }
    }
  }
}

Sample sample_take(Snapshot *snapshot, const Gas *gas, int level, Box cells, char **fault) {
  const bool lacks_faces = HAS_FIELD && !snapshot_has(snapshot, SLOT_LOWER);
  const Box box = box_grow(cells, snapshot->domain.ndim, 1 + lacks_faces);
  const Sample sample = {box,
                         memory_allocate((size_t)box_volume(box), SAMPLE_WIDTH * sizeof(double))};
  const Box known = add_images(&(Taking){snapshot, gas, level, sample, fault});
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
    if (!box_has(known, c)) {
      continue_beyond(&sample, known, c);
    }
  }
  if (lacks_faces) {
    find_faces(&sample, snapshot->domain.ndim);
  }
  return sample;
}
