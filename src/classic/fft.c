/* The Fourier transforms of Athena 4.2, by FFTW on pencils like the Poisson solver's.
 *
 * A file's arrays have the last direction fastest, so the boxes here list the directions backwards.
 * The values are doubles in any build, and a shelf holds each as so many Reals' worth of bytes. */
#include "classic/adapter.h"

#if defined(FFT_ENABLED) && ATHENA_FFTW
#include "modules/gravity/direct/pencils.h"

enum { WIDTH = 2 * sizeof(double) / sizeof(Real) };

/* This rank's lines along one direction. All go through one plan, so the bits do not depend on the
 * ranks. */
typedef struct {
  Shelf lines;
  Courier from_before;
  fftw_complex *line;
  fftw_plan plan;
} Pass1D;

typedef struct {
  int ndim;
  Pass1D along[3];
  Box part;     /* What the file holds on this rank. */
  Courier home; /* From the last pencils to those parts. */
} Transform;

static bool is_inside(Box part, Box whole) {
  return box_volume(box_intersect(part, whole)) == box_volume(part);
}

/* A new list of each rank's part. */
static Box *gather_parts(Comm comm, Box whole, Box part, const char *caller) {
  Box *parts = memory_allocate((size_t)comm.size, sizeof(Box));
  int64_t(*corners)[2][3] = memory_allocate((size_t)comm.size, sizeof *corners);
  for (int dir = 0; dir < 3; dir++) {
    corners[comm.rank][0][dir] = part.lo.n[dir];
    corners[comm.rank][1][dir] = part.hi.n[dir];
  }
  comm_sum(comm, corners[0][0], 6 * comm.size);
  int64_t volume = 0;
  bool fits = true;
  for (int rank = 0; rank < comm.size; rank++) {
    for (int dir = 0; dir < 3; dir++) {
      parts[rank] =
          box_slab(parts[rank], dir, (int)corners[rank][0][dir], (int)corners[rank][1][dir]);
    }
    volume += box_volume(parts[rank]);
    fits &= is_inside(parts[rank], whole) &&
            (rank == comm.rank || box_volume(box_intersect(parts[rank], part)) == 0);
  }
  free(corners);
  if (comm_any(comm, !fits || volume != box_volume(whole) || volume == 0)) {
    error_all("%s: the ranks' parts must cover the array once, with indices that count from 0",
              caller);
  }
  return parts;
}

/* Plans the move from one division of the array among the ranks to another. */
static Courier plan_move(const Mesh *mesh, const Box *from, const Box *to) {
  const int me = mesh->comm.rank;
  Courier courier = {0};
  for (int sender = 0; sender < mesh->comm.size; sender++) {
    const int end = sender == me ? mesh->comm.size : me + 1;
    for (int receiver = sender == me ? 0 : me; receiver < end; receiver++) {
      courier_add(&courier, mesh, &(Block){.rank = sender}, &(Block){.rank = receiver}, PART_CELLS,
                  box_intersect(from[sender], to[receiver]), index_make(0, 0, 0));
    }
  }
  return courier;
}

static Transform *plan_transform(const DomainS *domain, int ndim, Box whole, Box part, int sign,
                                 const char *caller) {
  const Mesh *mesh = &classic_run->mesh;
  if (domain && domain->Level > 0 && !classic_in_problem) {
    error_here("%s: only Domain[0][0] can be transformed", caller);
  }
  classic_require_all(caller);
  if (sign != ATH_FFT_FORWARD && sign != ATH_FFT_BACKWARD) {
    error_all("%s: the direction must be ATH_FFT_FORWARD or ATH_FFT_BACKWARD", caller);
  }
  const int ranks = mesh->comm.size;
  Box *parts = gather_parts(mesh->comm, whole, part, caller);
  Box *shares = memory_allocate((size_t)ndim * ranks, sizeof(Box));
  Transform *transform = memory_allocate(1, sizeof *transform);
  *transform = (Transform){.ndim = ndim, .part = part};
  const Box *before = parts;
  for (int dir = 0; dir < ndim; dir++) {
    Box *here = shares + dir * ranks;
    for (int rank = 0; rank < ranks; rank++) {
      here[rank] = pencil_share(whole, ndim, dir, rank, ranks);
    }
    const Box mine = here[mesh->comm.rank];
    const int length = box_size(whole, dir);
    fftw_complex *line = memory_allocate_aligned((size_t)length, sizeof *line);
    /* FFTW would choose its vector code by the processor that it finds, and the bits with it. */
    transform->along[dir] =
        (Pass1D){{memory_allocate((size_t)box_volume(mine), sizeof(ath_fft_data)), WIDTH, mine},
                 plan_move(mesh, before, here),
                 line,
                 fftw_plan_dft_1d(length, line, line,
                                  sign == ATH_FFT_BACKWARD ? FFTW_BACKWARD : FFTW_FORWARD,
                                  FFTW_ESTIMATE | FFTW_NO_SIMD)};
    before = here;
  }
  transform->home = plan_move(mesh, before, parts);
  free(shares);
  free(parts);
  return transform;
}

static void free_transform(Transform *transform) {
  for (Pass1D *pass = transform->along; pass < transform->along + transform->ndim; pass++) {
    fftw_destroy_plan(pass->plan);
    free(pass->line);
    free(pass->lines.values);
    courier_free(&pass->from_before);
  }
  courier_free(&transform->home);
  free(transform);
}

static void transform_lines(const Pass1D *pass, int dir) {
  const Box box = pass->lines.box;
  const Box starts = box_slab(box, dir, 0, 1);
  const ptrdiff_t stride = box_offset(box, index_step(box.lo, dir, 1));
  for (Index c = starts.lo; box_has(starts, c); c = box_next(starts, c)) {
    fftw_complex *values = (fftw_complex *)pass->lines.values + box_offset(box, c);
    for (int n = 0; n < box_size(box, dir); n++) {
      memcpy(&pass->line[n], &values[n * stride], sizeof *values);
    }
    fftw_execute(pass->plan);
    for (int n = 0; n < box_size(box, dir); n++) {
      memcpy(&values[n * stride], &pass->line[n], sizeof *values);
    }
  }
}

static Shelf fixed_shelf(const void *shelf, int local, int part) {
  return *(const Shelf *)shelf;
}

static void apply_transform(Transform *transform, ath_fft_data *data, const char *caller) {
  if (!data && box_volume(transform->part) > 0) {
    error_here("%s: the data are NULL", caller);
  }
  const Shelf given = {(Real *)data, WIDTH, transform->part};
  const Shelf *before = &given;
  for (int dir = 0; dir < transform->ndim; dir++) {
    Pass1D *pass = &transform->along[dir];
    courier_deliver(&pass->from_before, (Store){fixed_shelf, before},
                    (Store){fixed_shelf, &pass->lines});
    transform_lines(pass, dir);
    before = &pass->lines;
  }
  courier_deliver(&transform->home, (Store){fixed_shelf, before}, (Store){fixed_shelf, &given});
}

static void require_plan(const void *plan, const char *caller) {
  if (!plan) {
    error_here("%s: the plan is NULL", caller);
  }
}

static ath_fft_data *allocate_data(long count) {
  const size_t size = sizeof(ath_fft_data) * (size_t)MAX(count, 1);
  ath_fft_data *data = fftw_malloc(size);
  if (!data) {
    error_here("out of memory for a Fourier transform of %ld values", count);
  }
  return memset(data, 0, size);
}

static struct ath_3d_fft_plan *plan_3d(const DomainS *domain, Index size, Box part, int sign,
                                       const char *caller) {
  const Box whole = {.hi = size};
  struct ath_3d_fft_plan *plan = memory_allocate(1, sizeof *plan);
  *plan = (struct ath_3d_fft_plan){box_volume(part), box_volume(whole),
                                   plan_transform(domain, 3, whole, part, sign, caller)};
  return plan;
}

static struct ath_2d_fft_plan *plan_2d(const DomainS *domain, Index size, Box part, int sign,
                                       const char *caller) {
  const Box whole = {.hi = size};
  struct ath_2d_fft_plan *plan = memory_allocate(1, sizeof *plan);
  *plan = (struct ath_2d_fft_plan){box_volume(part), box_volume(whole),
                                   plan_transform(domain, 2, whole, part, sign, caller)};
  return plan;
}

/* The first `ndim` of three numbers, backwards, and then `unused`. */
static Index backwards(const int numbers[3], int ndim, int unused) {
  return index_make(numbers[ndim - 1], numbers[ndim - 2], ndim == 3 ? numbers[0] : unused);
}

static Box cells_of(const GridS *grid, int ndim) {
  return box_shift((Box){.hi = backwards(grid->Nx, ndim, 1)}, backwards(grid->Disp, ndim, 0));
}

struct ath_3d_fft_plan *ath_3d_fft_quick_plan(DomainS *domain, ath_fft_data *data, int sign) {
  return plan_3d(domain, backwards(domain->Nx, 3, 1), cells_of(domain->Grid, 3), sign, __func__);
}

struct ath_2d_fft_plan *ath_2d_fft_quick_plan(DomainS *domain, ath_fft_data *data, int sign) {
  if (domain->NGrid[2] > 1) {
    error_all("%s: the ranks must not divide x3. Set NGrid_x1 and NGrid_x2", __func__);
  }
  return plan_2d(domain, backwards(domain->Nx, 2, 1), cells_of(domain->Grid, 2), sign, __func__);
}

struct ath_3d_fft_plan *ath_3d_fft_create_plan(DomainS *domain, int n3, int n2, int n1, int ks,
                                               int ke, int js, int je, int is, int ie,
                                               ath_fft_data *data, int allocate, int sign) {
  const Box part = {index_make(ks, js, is), index_make(ke + 1, je + 1, ie + 1)};
  return plan_3d(domain, index_make(n3, n2, n1), part, sign, __func__);
}

struct ath_2d_fft_plan *ath_2d_fft_create_plan(DomainS *domain, int n2, int n1, int js, int je,
                                               int is, int ie, ath_fft_data *data, int allocate,
                                               int sign) {
  const Box part = {index_make(js, is, 0), index_make(je + 1, ie + 1, 1)};
  return plan_2d(domain, index_make(n2, n1, 1), part, sign, __func__);
}

void ath_3d_fft_destroy_plan(struct ath_3d_fft_plan *plan) {
  if (plan) {
    free_transform(plan->athena_transform);
    free(plan);
  }
}

void ath_2d_fft_destroy_plan(struct ath_2d_fft_plan *plan) {
  if (plan) {
    free_transform(plan->athena_transform);
    free(plan);
  }
}

ath_fft_data *ath_3d_fft_malloc(struct ath_3d_fft_plan *plan) {
  require_plan(plan, __func__);
  return allocate_data(plan->cnt);
}

ath_fft_data *ath_2d_fft_malloc(struct ath_2d_fft_plan *plan) {
  require_plan(plan, __func__);
  return allocate_data(plan->cnt);
}

void ath_3d_fft_free(ath_fft_data *data) {
  fftw_free(data);
}

void ath_2d_fft_free(ath_fft_data *data) {
  fftw_free(data);
}

void ath_3d_fft(struct ath_3d_fft_plan *plan, ath_fft_data *data) {
  require_plan(plan, __func__);
  apply_transform(plan->athena_transform, data, __func__);
}

void ath_2d_fft(struct ath_2d_fft_plan *plan, ath_fft_data *data) {
  require_plan(plan, __func__);
  apply_transform(plan->athena_transform, data, __func__);
}
#endif
