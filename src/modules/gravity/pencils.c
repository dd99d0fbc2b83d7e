#include "modules/gravity/pencils.h"

#if ATHENA_FFTW
#include <fftw3.h>

/* FFTW would choose its vector code by the processor that it finds, and the bits with it. */
void pencil_plan_transforms(Pencil *pencil) {
  pencil->line = memory_allocate_aligned((size_t)pencil->length + 2, sizeof(Complex));
  for (int inverse = 0; inverse < 2; inverse++) {
    pencil->plans[inverse] =
        fftw_plan_dft_1d(pencil->length, (fftw_complex *)pencil->line, (fftw_complex *)pencil->line,
                         inverse ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE | FFTW_NO_SIMD);
  }
}

static void free_transforms(Pencil *pencil) {
  fftw_destroy_plan(pencil->plans[0]);
  fftw_destroy_plan(pencil->plans[1]);
}

void pencil_transform(const Pencil *pencil, bool inverse) {
  fftw_execute(pencil->plans[inverse]);
}
#else
/* Without FFTW, self-gravity is refused before it comes to these. */
void pencil_plan_transforms(Pencil *pencil) {}

static void free_transforms(Pencil *pencil) {}

void pencil_transform(const Pencil *pencil, bool inverse) {}
#endif

/* The ranks form a rectangle that is as square as it can be. */
Box pencil_share(Box whole, int ndim, int dir, int rank, int ranks) {
  int pieces[3] = {1, 1, 1};
  const int lower = dir == 0 ? 1 : 0;
  const int upper = dir == 2 ? 1 : 2;
  if (ndim == 3) {
    for (int count = 1; count * count <= ranks; count++) {
      pieces[lower] = ranks % count == 0 ? count : pieces[lower];
    }
    pieces[upper] = ranks / pieces[lower];
  } else {
    pieces[lower] = ranks;
  }
  return box_piece(whole, pieces, box_cell(box_of_size(pieces), rank));
}

static Shelf allocate_shelf(Box box, int width) {
  return (Shelf){memory_allocate((size_t)box_volume(box) * width, sizeof(Real)), width, box};
}

static void connect(Pencil *pencil, const Mesh *mesh, const Block *before, Box given, Box taken,
                    const Block *here) {
  const Index none = index_make(0, 0, 0);
  courier_add(&pencil->from_before, mesh, before, here, PART_CELLS, box_intersect(given, here->box),
              none);
  courier_add(&pencil->to_before, mesh, here, before, PART_CELLS, box_intersect(taken, here->box),
              none);
}

/* Connects a pencil to the blocks of the mesh if `before` is NULL. They get a layer of ghost cells.
 */
static void plan_couriers(Pencil *pencil, const Pencil *before, const Mesh *mesh, Box whole) {
  const int ndim = mesh->domain.ndim;
  const int ranks = mesh->comm.size;
  for (int n = 0; n < (before ? ranks : mesh->block_count); n++) {
    const Block block =
        before ? (Block){.box = pencil_share(whole, ndim, before->dir, n, ranks), .rank = n}
               : mesh->blocks[n];
    const bool mine = block.rank == mesh->comm.rank;
    for (int rank = mine ? 0 : mesh->comm.rank; rank < (mine ? ranks : mesh->comm.rank + 1);
         rank++) {
      const Block here = {.box = pencil_share(whole, ndim, pencil->dir, rank, ranks), .rank = rank};
      connect(pencil, mesh, &block, block.box, box_grow(block.box, ndim, before ? 0 : 1), &here);
    }
  }
}

Pencils pencils_plan(const Mesh *mesh, const int order[3], const bool padded[3]) {
  const int ndim = mesh->domain.ndim;
  Pencils pencils = {.ndim = ndim};
  Box whole = box_grow(box_of_size(mesh->domain.nx), ndim, 1);
  for (int stage = 0; stage < ndim; stage++) {
    Pencil *pencil = &pencils.along[stage];
    const int dir = order[stage];
    pencil->dir = dir;
    pencil->length = mesh->domain.nx[dir] * (padded[dir] ? 2 : 1);
    pencil->space = allocate_shelf(pencil_share(whole, ndim, dir, mesh->comm.rank, mesh->comm.size),
                                   stage == 0 ? 1 : 2);
    plan_couriers(pencil, stage > 0 ? pencil - 1 : NULL, mesh, whole);
    pencil_plan_transforms(pencil);
    if (stage + 1 < ndim) {
      const int modes = stage == 0 ? pencil->length / 2 + 1 : pencil->length;
      whole = box_slab(whole, dir, 0, modes);
      pencil->modes = allocate_shelf(box_slab(pencil->space.box, dir, 0, modes), 2);
    }
  }
  return pencils;
}

void pencils_free(Pencils *pencils) {
  for (Pencil *pencil = pencils->along; pencil < pencils->along + pencils->ndim; pencil++) {
    free_transforms(pencil);
    free(pencil->line);
    free(pencil->space.values);
    free(pencil->modes.values);
    courier_free(&pencil->from_before);
    courier_free(&pencil->to_before);
  }
}

static Shelf fixed_shelf(const void *shelf, int local, int part) {
  return *(const Shelf *)shelf;
}

Store pencil_store(const Shelf *shelf) {
  return (Store){fixed_shelf, shelf};
}

static ptrdiff_t stride_of(Shelf shelf, int dir) {
  return shelf.width * box_offset(shelf.box, index_step(shelf.box.lo, dir, 1));
}

void pencil_read(Shelf shelf, int dir, Index first, int count, Complex *values) {
  const ptrdiff_t stride = stride_of(shelf, dir);
  const Real *item = shelf.values + shelf.width * box_offset(shelf.box, first);
  double(*parts)[2] = (double(*)[2])values;
  for (int n = 0; n < count; n++, item += stride) {
    parts[n][0] = item[0];
    parts[n][1] = shelf.width == 2 ? item[1] : 0;
  }
}

void pencil_write(Shelf shelf, int dir, Index first, int count, const Complex *values) {
  const ptrdiff_t stride = stride_of(shelf, dir);
  Real *item = shelf.values + shelf.width * box_offset(shelf.box, first);
  for (int n = 0; n < count; n++, item += stride) {
    item[shelf.width - 1] = (Real)cimag(values[n]);
    item[0] = (Real)creal(values[n]);
  }
}
