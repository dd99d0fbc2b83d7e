#include "modules/gravity/direct/pencils.h"

#include "base/prefetch.h"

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

/* Vector loads run past the last value. */
Sheaf sheaf_allocate(Box box, bool is_complex) {
  Sheaf sheaf = {.box = box};
  for (int part = 0; part <= is_complex; part++) {
    sheaf.parts[part] = memory_allocate_aligned((size_t)box_volume(box) + LANES, sizeof(Real));
  }
  return sheaf;
}

static Shelf sheaf_shelf(const void *context, int local, int part) {
  const Sheaf *sheaf = context;
  return (Shelf){sheaf->parts[part], 1, sheaf->box};
}

Store sheaf_store(const Sheaf *sheaf) {
  return (Store){sheaf_shelf, sheaf};
}

/* Connects a pencil to one block of those before it, which also takes `ghosts` layers back. */
static void connect(Pencil *pencil, const Mesh *mesh, Box whole, Block block, int ghosts) {
  const int ndim = mesh->domain.ndim;
  const int ranks = mesh->comm.size;
  const bool mine = block.rank == mesh->comm.rank;
  const Box taken = box_grow(block.box, ndim, ghosts);
  const Index none = index_make(0, 0, 0);
  for (int rank = mine ? 0 : mesh->comm.rank; rank < (mine ? ranks : mesh->comm.rank + 1); rank++) {
    const Block here = {.box = pencil_share(whole, ndim, pencil->dir, rank, ranks), .rank = rank};
    for (int part = 0; part < 2 && pencil->space.parts[part]; part++) {
      courier_add(&pencil->from_before, mesh, &block, &here, part,
                  box_intersect(block.box, here.box), none);
      courier_add(&pencil->to_before, mesh, &here, &block, part, box_intersect(taken, here.box),
                  none);
    }
  }
}

void pencils_connect(Pencils *pencils, const Mesh *mesh, const Domain *domain, const Block *blocks,
                     int count) {
  courier_free(&pencils->along[0].from_before);
  courier_free(&pencils->along[0].to_before);
  for (int n = 0; n < count; n++) {
    connect(pencils->along, mesh, box_grow(box_of_size(domain->nx), domain->ndim, 1), blocks[n], 1);
  }
}

Pencils pencils_plan(const Mesh *mesh, const Domain *domain, const PencilShape shapes[3]) {
  const int ndim = domain->ndim;
  const Comm comm = mesh->comm;
  const bool is_complex = shapes[0].is_fourier;
  Pencils pencils = {.ndim = ndim};
  Box whole = box_grow(box_of_size(domain->nx), ndim, 1);
  for (int stage = 0; stage < ndim; stage++) {
    Pencil *pencil = &pencils.along[stage];
    const int dir = pencil->dir = shapes[stage].dir;
    const int length = shapes[stage].length;
    pencil->fourier = fourier_create(length);
    const Box share = pencil_share(whole, ndim, dir, comm.rank, comm.size);
    pencil->in_place = stage > 0 && memcmp(&share, &pencil[-1].modes.box, sizeof share) == 0;
    pencil->space =
        pencil->in_place ? pencil[-1].modes : sheaf_allocate(share, stage > 0 && is_complex);
    for (int rank = 0; rank < comm.size && stage > 0 && !pencil->in_place; rank++) {
      const Box before = pencil_share(whole, ndim, pencil[-1].dir, rank, comm.size);
      connect(pencil, mesh, whole, (Block){.box = before, .rank = rank}, 0);
    }
    if (stage + 1 < ndim) {
      const int modes = stage == 0 && is_complex ? length / 2 + 1 : length;
      whole = box_slab(whole, dir, 0, modes);
      pencil->modes = sheaf_allocate(box_slab(pencil->space.box, dir, 0, modes), is_complex);
    }
  }
  return pencils;
}

void pencils_free(Pencils *pencils) {
  for (Pencil *pencil = pencils->along; pencil < pencils->along + pencils->ndim; pencil++) {
    fourier_free(&pencil->fourier);
    for (int part = 0; part < 2; part++) {
      free(pencil->in_place ? NULL : pencil->space.parts[part]);
      free(pencil->modes.parts[part]);
    }
    courier_free(&pencil->from_before);
    courier_free(&pencil->to_before);
  }
}

static Bundle bundle_from(Bundle at, Index first) {
  at.first = first;
  at.lanes = box_has(at.starts, first)
                 ? int_min(LANES, at.starts.hi.n[at.across] - first.n[at.across])
                 : 0;
  return at;
}

Bundle bundle_first(const Pencil *pencil) {
  const Box starts = box_slab(pencil->space.box, pencil->dir, 0, 1);
  return bundle_from((Bundle){.dir = pencil->dir, .across = pencil->dir == 0, .starts = starts},
                     starts.lo);
}

Bundle bundle_next(Bundle at) {
  return bundle_from(at, box_next(at.starts, bundle_line(at, LANES)));
}

static ptrdiff_t stride_of(const Sheaf *sheaf, int dir) {
  return box_offset(sheaf->box, index_step(sheaf->box.lo, dir, 1));
}

/* Lines along x1 are transposed into the lanes, a square at a time. Others lie as they should. */
static void read_part(Bundle at, const Sheaf *sheaf, int part, int first, int end, VReal *to) {
  const Real *from = sheaf->parts[part] + box_offset(sheaf->box, at.first);
  const ptrdiff_t stride = stride_of(sheaf, at.dir == 0 ? 1 : at.dir);
  for (ptrdiff_t n = first; n < end && at.dir != 0; n++) {
    prefetch_now(from + n * stride + 2 * LANES, 1);
    to[2 * n] = simd_load(from + n * stride);
  }
  for (ptrdiff_t n = first; n < end && at.dir == 0; n += LANES) {
    VReal square[LANES];
    for (int lane = 0; lane < LANES; lane++) {
      prefetch_now(from + (lane + LANES) * stride + n, 1);
      square[lane] = simd_load(from + int_min(lane, at.lanes - 1) * stride + n);
    }
    simd_transpose(square);
    for (int m = 0; m < LANES && n + m < end; m++) {
      to[2 * (n + m)] = square[m];
    }
  }
}

static void write_part(Bundle at, const Sheaf *sheaf, int part, int first, int end,
                       const VReal *from) {
  Real *to = sheaf->parts[part] + box_offset(sheaf->box, at.first);
  const ptrdiff_t stride = stride_of(sheaf, at.dir == 0 ? 1 : at.dir);
  for (ptrdiff_t n = first; n < end && at.dir != 0; n++) {
    prefetch_now(to + n * stride + 2 * LANES, 1);
    simd_store_first(to + n * stride, from[2 * n], at.lanes);
  }
  for (int n = first; n < end && at.dir == 0; n += LANES) {
    VReal square[LANES];
    for (int m = 0; m < LANES; m++) {
      square[m] = from[2 * (ptrdiff_t)int_min(n + m, end - 1)];
    }
    simd_transpose(square);
    for (int lane = 0; lane < LANES && lane < at.lanes; lane++) {
      prefetch_now(to + (lane + LANES) * stride + n, 1);
      simd_store_first(to + lane * stride + n, square[lane], end - n);
    }
  }
}

void bundle_read(Bundle at, const Sheaf *sheaf, int first, int end, VComplex *values) {
  for (int n = first; n < end && !sheaf->parts[1]; n++) {
    values[n].im = simd_splat(0);
  }
  for (int part = 0; part < 2 && sheaf->parts[part]; part++) {
    read_part(at, sheaf, part, first, end, (VReal *)values + part);
  }
}

void bundle_write(Bundle at, const Sheaf *sheaf, int first, int end, const VComplex *values) {
  for (int part = 0; part < 2 && sheaf->parts[part]; part++) {
    write_part(at, sheaf, part, first, end, (const VReal *)values + part);
  }
}
