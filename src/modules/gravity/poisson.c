#include "modules/gravity/poisson.h"

#include <string.h>

static Box line_starts(const Pencil *pencil) {
  return box_slab(pencil->space.box, pencil->dir, 0, 1);
}

static Complex turned(Complex value, double angle) {
  const double c = cos(angle);
  const double s = sin(angle);
  double parts[2] = {creal(value) * c - cimag(value) * s, creal(value) * s + cimag(value) * c};
  memcpy(&value, parts, sizeof value);
  return value;
}

/* In a sheared box, mode number m along x2 turns by this angle from one x1 side to the other. */
static double twist_of(const Poisson *poisson, int m) {
  return 2 * PI * m * poisson->slide / poisson->domain->length.y;
}

/* Takes that turn out of a line along x1, or with `sign` 1 puts it back. It starts at cell `first`.
 */
static void twist_line(const Poisson *poisson, const Pencil *pencil, Index line, Complex *values,
                       int first, int count, int sign) {
  for (int n = 0; n < count && pencil->dir == 0 && poisson->slide != 0; n++) {
    values[n] = turned(values[n], sign * twist_of(poisson, line.j) * (first + n) / pencil->length);
  }
}

/* The density is padded with zeros. A Green's function is `even` about 0. */
static void load_line(const Poisson *poisson, const Pencil *pencil, Index first, bool even) {
  const int nx = poisson->domain->nx[pencil->dir];
  pencil_read(pencil->space, pencil->dir, first, nx + even, pencil->line);
  for (int n = nx + even; n < pencil->length; n++) {
    pencil->line[n] = even ? pencil->line[pencil->length - n] : 0;
  }
  twist_line(poisson, pencil, first, pencil->line, 0, nx, -1);
}

/* The line wraps around to give the ghost cells. */
static void store_line(const Poisson *poisson, const Pencil *pencil, Index first) {
  const int nx = poisson->domain->nx[pencil->dir];
  Complex *values = poisson->scratch;
  values[0] = pencil->line[pencil->length - 1];
  memcpy(values + 1, pencil->line, sizeof(Complex) * nx);
  values[nx + 1] = pencil->line[nx % pencil->length];
  twist_line(poisson, pencil, first, values, -1, nx + 2, 1);
  pencil_write(pencil->space, pencil->dir, index_step(first, pencil->dir, -1), nx + 2, values);
}

/* Transforms along all directions but the last. */
static void go_forward(Poisson *poisson, bool even) {
  for (Pencil *pencil = poisson->pencils.along; pencil->modes.values; pencil++) {
    const Box lines = line_starts(pencil);
    for (Index c = lines.lo; box_has(lines, c); c = box_next(lines, c)) {
      load_line(poisson, pencil, c, even);
      pencil_transform(pencil, false);
      pencil_write(pencil->modes, pencil->dir, c, box_size(pencil->modes.box, pencil->dir),
                   pencil->line);
    }
    courier_deliver(&pencil[1].from_before, pencil_store(&pencil->modes),
                    pencil_store(&pencil[1].space));
  }
}

static void go_back(Poisson *poisson) {
  for (int stage = poisson->pencils.ndim - 2; stage >= 0; stage--) {
    Pencil *pencil = &poisson->pencils.along[stage];
    const Box lines = line_starts(pencil);
    const int modes = box_size(pencil->modes.box, pencil->dir);
    courier_deliver(&pencil[1].to_before, pencil_store(&pencil[1].space),
                    pencil_store(&pencil->modes));
    for (Index c = lines.lo; box_has(lines, c); c = box_next(lines, c)) {
      pencil_read(pencil->modes, pencil->dir, c, modes, pencil->line);
      for (int n = modes; n < pencil->length; n++) {
        pencil->line[n] = conj(pencil->line[pencil->length - n]);
      }
      pencil_transform(pencil, true);
      store_line(poisson, pencil, c);
    }
  }
}

static double eigenvalue(const Domain *domain, int dir, double phase) {
  const double root = 2 * sin(0.5 * phase / domain->nx[dir]) / domain->dx.c[dir];
  return root * root;
}

/* Minus the Laplacian of a mode, along the first `count` directions of the transform. */
static double laplacian_of(const Poisson *poisson, Index mode, int count) {
  double sum = 0;
  for (int stage = 0; stage < count; stage++) {
    const int dir = poisson->pencils.along[stage].dir;
    sum += dir == 0 && poisson->slide != 0
               ? eigenvalue(poisson->domain, 0, 2 * PI * mode.i + twist_of(poisson, mode.j))
               : poisson->eigenvalues[dir][mode.n[dir]];
  }
  return sum;
}

static void solve_periodic_line(const Poisson *poisson, const Pencil *pencil, Index mode,
                                double scale) {
  const int ndim = poisson->pencils.ndim;
  const double across = laplacian_of(poisson, mode, ndim - 1);
  const bool plain = pencil->dir != 0 || poisson->slide == 0;
  for (int n = 0; n < pencil->length; n++) {
    const double laplacian = plain ? across + poisson->eigenvalues[pencil->dir][n]
                                   : laplacian_of(poisson, index_step(mode, 0, n), ndim);
    pencil->line[n] *= laplacian > 0 ? -scale / laplacian : 0;
  }
}

/* The difference equation along the open direction has the Green's function -decay^|n| dz^2 /
 * (1/decay - decay), or for the mean over the plane |n| dz^2 / 2. Two running sums apply it. */
static void solve_disk_line(const Poisson *poisson, const Pencil *pencil, Index mode,
                            double scale) {
  const int nx = poisson->domain->nx[pencil->dir];
  const double dz2 = poisson->domain->dx.c[pencil->dir] * poisson->domain->dx.c[pencil->dir];
  const double half = 0.5 * dz2 * laplacian_of(poisson, mode, poisson->pencils.ndim - 1);
  const double root = sqrt(half * (half + 2));
  const double decay = 1 / (1 + half + root);
  const double weight = scale * dz2 * (half > 0 ? -0.5 / root : 0.5);
  Complex *phi = poisson->scratch + 1;
  for (int way = 1; way >= -1; way -= 2) {
    Complex mass = 0; /* Of the cells behind this one. */
    Complex moment = 0;
    for (int n = way > 0 ? -1 : nx; n >= -1 && n <= nx; n += way) {
      const Complex here = n >= 0 && n < nx ? pencil->line[n] : 0;
      const Complex behind = half > 0 ? mass + 0.5 * here : moment;
      phi[n] = way > 0 ? behind : weight * (phi[n] + behind);
      mass = decay * (mass + here);
      moment += mass;
    }
  }
  pencil_write(pencil->space, pencil->dir, index_step(mode, pencil->dir, -1), nx + 2, phi - 1);
}

void poisson_solve(Poisson *poisson, Store density, Store potential, double four_pi_G,
                   double slide) {
  Pencil *first = poisson->pencils.along;
  const Pencil *last = first + poisson->pencils.ndim - 1;
  double scale = four_pi_G;
  for (const Pencil *pencil = first; pencil < last + (poisson->kind != POISSON_DISK); pencil++) {
    scale /= pencil->length;
  }
  poisson->slide = slide;
  courier_deliver(&first->from_before, density, pencil_store(&first->space));
  go_forward(poisson, false);
  const Box lines = line_starts(last);
  for (Index mode = lines.lo; box_has(lines, mode); mode = box_next(lines, mode)) {
    load_line(poisson, last, mode, false);
    if (poisson->kind == POISSON_DISK) {
      solve_disk_line(poisson, last, mode, scale);
      continue;
    }
    pencil_transform(last, false);
    if (poisson->kind == POISSON_OPEN) {
      pencil_read(poisson->kernel, last->dir, mode, last->length, poisson->scratch);
      for (int n = 0; n < last->length; n++) {
        last->line[n] *= scale * poisson->kernel_unit * creal(poisson->scratch[n]);
      }
    } else {
      solve_periodic_line(poisson, last, mode, scale);
    }
    pencil_transform(last, true);
    store_line(poisson, last, mode);
  }
  go_back(poisson);
  courier_deliver(&first->to_before, pencil_store(&first->space), potential);
}

/* The integral of 1/r over a cell, from its centre. */
static double self_integral(Vector dx) {
  const double r = vector_length(dx);
  double sum = 0;
  for (int dir = 0; dir < 3; dir++) {
    const double a = dx.c[dir];
    const double b = dx.c[(dir + 1) % 3];
    const double c = dx.c[(dir + 2) % 3];
    sum += 2 * b * c * asinh(a / hypot(b, c)) - a * a * atan(b * c / (a * r));
  }
  return sum;
}

static void transform_kernel(Poisson *poisson) {
  const Vector dx = poisson->domain->dx;
  const Shelf space = poisson->pencils.along[0].space;
  /* In cm, the kernel of a cloud would overflow a float. A power of two costs no digits. */
  poisson->kernel_unit = ldexp(1, ilogb(dx.x * dx.x));
  for (Index c = space.box.lo; box_has(space.box, c); c = box_next(space.box, c)) {
    const double r = vector_length(vector_make(c.i * dx.x, c.j * dx.y, c.k * dx.z));
    space.values[box_offset(space.box, c)] =
        (Real)((r > 0 ? dx.x * dx.y * dx.z / r : self_integral(dx)) /
               (-4 * PI * poisson->kernel_unit));
  }
  go_forward(poisson, true);
  const Pencil *last = &poisson->pencils.along[2];
  const Box modes = box_slab(last->space.box, last->dir, 0, last->length);
  const Box lines = line_starts(last);
  poisson->kernel = (Shelf){memory_allocate((size_t)box_volume(modes), sizeof(Real)), 1, modes};
  for (Index c = lines.lo; box_has(lines, c); c = box_next(lines, c)) {
    load_line(poisson, last, c, true);
    pencil_transform(last, false);
    pencil_write(poisson->kernel, last->dir, c, last->length, last->line);
  }
}

Poisson poisson_create(const Mesh *mesh, PoissonKind kind, bool sheared) {
  const Domain *domain = &mesh->domain;
  const bool open = kind == POISSON_OPEN;
  Poisson poisson = {
      .domain = domain,
      .kind = kind,
      .pencils = pencils_plan(mesh, (int[]){sheared, !sheared, 2}, (bool[]){open, open, open})};
  int longest = 0;
  for (int dir = 0; dir < domain->ndim; dir++) {
    longest = int_max(longest, domain->nx[dir]);
    poisson.eigenvalues[dir] = memory_allocate((size_t)domain->nx[dir], sizeof(double));
    for (int n = 0; n < domain->nx[dir]; n++) {
      poisson.eigenvalues[dir][n] =
          eigenvalue(domain, dir, 2 * PI * int_min(n, domain->nx[dir] - n));
    }
  }
  poisson.scratch = memory_allocate(2 * (size_t)longest + 2, sizeof(Complex));
  if (open) {
    transform_kernel(&poisson);
  }
  return poisson;
}

void poisson_free(Poisson *poisson) {
  pencils_free(&poisson->pencils);
  for (int dir = 0; dir < 3; dir++) {
    free(poisson->eigenvalues[dir]);
  }
  free(poisson->kernel.values);
  free(poisson->scratch);
}
