#include "modules/diffusion/slab.h"

#include "base/prefetch.h"
#include "physics/eos.h"

enum { SLAB_ARRAYS = 36, SLAB_MOST = 16384 + 4 * LANES };

/* The most cells along each direction, in 1D, 2D and 3D. With halo and padding they fit SLAB_MOST.
 */
static const int slab_sizes[3][3] = {{4096, 1, 1}, {256, 24, 1}, {64, 8, 8}};

static Slab lay_out(Real *workspace, const Domain *domain, Box box, int halo) {
  Slab slab = {.box = box, .all = box_grow(box, domain->ndim, halo), .ndim = domain->ndim};
  ptrdiff_t size = 1;
  for (int dir = 0; dir < slab.ndim; dir++) {
    slab.stride[dir] = size;
    slab.inverse_dx[dir] = (Real)(1 / domain->dx.c[dir]);
    size *= box_size(slab.all, dir) + (dir == 0 ? LANES : 0);
  }
  Real **single[] = {&slab.d,
                     &slab.t,
                     &slab.ohm,
                     &slab.hall,
                     &slab.ambipolar,
                     slab.coefficient,
                     slab.coefficient + 1,
                     slab.coefficient + 2,
                     slab.coefficient + 3};
  Real **triple[] = {slab.v,           slab.b,           slab.face,        slab.current, slab.emf,
                     slab.momentum[0], slab.momentum[1], slab.momentum[2], slab.energy};
  for (int n = 0; n < SLAB_ARRAYS; n++) {
    const int m = n - COUNT_OF(single);
    *(m < 0 ? single[n] : &triple[m / 3][m % 3]) = workspace + (ptrdiff_t)n * SLAB_MOST;
  }
  for (int dir = 0; dir < 3; dir++) {
    slab.face[dir] = dir < slab.ndim ? slab.face[dir] : slab.b[dir];
    if (HAS_ENERGY && dir < slab.ndim) {
      memset(slab.energy[dir], 0, sizeof(Real) * size);
    }
  }
  return slab;
}

/* Transposes the cells, a vector at a time. Like the integrator, it reads past the end of a row. */
SIMD_INLINE void load_row(const Slab *slab, const GridS *grid, Index first, Eos eos, bool field) {
  const ptrdiff_t start = slab_offset(slab, first);
  const ConsS *from = grid_cell(grid, first);
  const int count = box_size(slab->all, 0);
  for (int i = 0; i < count; i += LANES) {
    Cell w;
    prefetch_now(from + i + grid->all.hi.i, LANES * sizeof(ConsS)); /* The next row. */
    cell_load(from + i, LANES, &w);
    eos_cell_primitive(eos, &w, &w);
    simd_store(slab->d + start + i, w.q[CONS_D]);
    if (HAS_ENERGY) {
      simd_store(slab->t + start + i, w.q[HAS_ENERGY ? CONS_E : 0] / w.q[CONS_D]);
    }
    for (int dir = 0; dir < 3; dir++) {
      simd_store(slab->v[dir] + start + i, w.q[CONS_M + dir]);
    }
    for (int dir = 0; dir < 3 && HAS_FIELD && field; dir++) {
      simd_store(slab->b[dir] + start + i, cell_field(&w, dir));
      if (dir < slab->ndim) {
        const Real *faces = grid_face(grid, dir, first) + i;
        prefetch_now(faces + grid->all.hi.i, 1);
        simd_store(slab->face[dir] + start + i, simd_load(faces));
      }
    }
  }
}

/* Minus the divergence. x1 and x2 are added first, for symmetry between them. */
SIMD_INLINE VReal net_inflow(const Slab *slab, Real *const flux[3], ptrdiff_t p) {
  VReal terms[3] = {0};
  for (int dir = 0; dir < 3; dir++) {
    if (dir < slab->ndim) {
      terms[dir] = slab->inverse_dx[dir] *
                   (simd_load(flux[dir] + p) - simd_load(flux[dir] + p + slab->stride[dir]));
    }
  }
  return (terms[0] + terms[1]) + terms[2];
}

SIMD_INLINE VReal face_rate(const Slab *slab, int x, ptrdiff_t p) {
  const int y = (x + 1) % 3;
  const int z = (x + 2) % 3;
  return slab->inverse_dx[z] * slab_jump(slab->emf[y] + p + slab->stride[z], slab->stride[z]) -
         slab->inverse_dx[y] * slab_jump(slab->emf[z] + p + slab->stride[y], slab->stride[y]);
}

SIMD_INLINE Cell cell_rates(const Slab *slab, SlabFluxes found, ptrdiff_t p) {
  Cell rate = {0};
  for (int n = 0; n < 3 && found.momentum; n++) {
    rate.q[CONS_M + n] = net_inflow(
        slab, (Real *[]){slab->momentum[0][n], slab->momentum[1][n], slab->momentum[2][n]}, p);
  }
  if (HAS_ENERGY) {
    rate.q[CONS_E] = net_inflow(slab, slab->energy, p);
  }
  if (HAS_ENERGY && found.momentum && found.shear != 0) { /* The stress's work on the background. */
    rate.q[CONS_E] -= found.shear * slab_mean(slab->momentum[0][found.azimuth] + p + 1, 1);
  }
  for (int x = 0; x < 3 && HAS_FIELD && found.emfs; x++) {
    rate.q[CONS_B + x] = 0.5f * (face_rate(slab, x, p) + face_rate(slab, x, p + slab->stride[x]));
  }
  return rate;
}

/* The same rows of the output's grids. */
typedef struct {
  Real *change, *next;
  const Real *less, *state;
} Rows;

SIMD_INLINE Rows rows_of(const SlabOutput *output, int part, Index c) {
  return (Rows){output->change ? grid_item(output->change, part, c) : NULL,
                output->next ? grid_item(output->next, part, c) : NULL,
                output->less ? grid_item(output->less, part, c) : NULL,
                grid_item(output->state, part, c)};
}

/* Stores the first `count` lanes of a change at `at`. */
SIMD_INLINE void store(Rows rows, ptrdiff_t at, VReal change, int count) {
  if (rows.change) {
    simd_store_first(rows.change + at, change, count);
  }
  if (rows.next) {
    const VReal net = rows.less ? change - simd_load(rows.less + at) : change;
    simd_store_first(rows.next + at, simd_load(rows.state + at) + net, count);
  }
}

SIMD_INLINE void prefetch_ahead(Rows rows, ptrdiff_t at) {
  const Real *const arrays[] = {rows.change ? rows.change : rows.less, rows.next};
  for (int n = 0; n < COUNT_OF(arrays); n++) {
    if (arrays[n]) {
      prefetch_now(arrays[n] + at, LANES * sizeof(ConsS));
    }
  }
}

static void store_cells(Slab slab, SlabFluxes found, SlabOutput output) {
  const Box starts = box_row_starts(slab.box);
  const int count = box_size(slab.box, 0);
  for (Index c = starts.lo; box_has(starts, c); c = box_next(starts, c)) {
    const Rows rows = rows_of(&output, PART_CELLS, c);
    for (int i = 0; i < count; i += LANES) {
      prefetch_ahead(rows, (i + output.state->all.hi.i) * (ptrdiff_t)NCONS);
      const Cell rate = cell_rates(&slab, found, slab_offset(&slab, c) + i);
#pragma GCC unroll 4
      for (int v = 0; v < NCONS; v += LANES) {
        VReal square[LANES];
        for (int m = 0; m < LANES; m++) {
          square[m] = output.dt * rate.q[int_min(v + m, NCONS - 1)];
        }
        simd_transpose(square);
        for (int lane = 0; lane < LANES && i + lane < count; lane++) {
          store(rows, (ptrdiff_t)(i + lane) * NCONS + v, square[lane], NCONS - v);
        }
      }
    }
  }
}

static void store_faces(Slab slab, SlabFluxes found, int x, SlabOutput output) {
  const Box faces = slab_faces(&slab, x);
  const Box starts = box_row_starts(faces);
  for (Index c = starts.lo; box_has(starts, c); c = box_next(starts, c)) {
    const Rows rows = rows_of(&output, x, c);
    for (int i = 0; i < box_size(faces, 0); i += LANES) {
      store(rows, i,
            found.emfs ? output.dt * face_rate(&slab, x, slab_offset(&slab, c) + i) : simd_splat(0),
            box_size(faces, 0) - i);
    }
  }
}

static void keep_side(const Slab *slab, SlabFluxes found, Surface *surface, Side side) {
  const int dir = side_direction(side);
  const Box faces = box_intersect(surface->box[side], slab_faces(slab, dir));
  for (Index c = faces.lo; box_has(faces, c); c = box_next(faces, c)) {
    const ptrdiff_t p = slab_offset(slab, c);
    Conserved flux = state_read((ConsS *)surface_face(surface, dir, c));
    flux = (Conserved){.e = HAS_ENERGY ? slab->energy[dir][p] : 0, .b = flux.b};
    for (int n = 0; n < 3 && found.momentum; n++) {
      flux.m.c[n] = slab->momentum[dir][n][p];
    }
    state_write((ConsS *)surface_face(surface, dir, c), flux);
  }
  for (int along = 0; along < 3 && HAS_FIELD; along++) {
    const Box edges = box_intersect(surface->box[side], slab_edges(slab, along));
    for (Index c = edges.lo; along != dir && box_has(edges, c); c = box_next(edges, c)) {
      surface_face(surface, dir, c)[CONS_B + along] =
          found.emfs ? slab->emf[along][slab_offset(slab, c)] : 0;
    }
  }
}

Real *slab_allocate_workspace(void) {
  return memory_allocate_aligned((size_t)SLAB_ARRAYS * SLAB_MOST, sizeof(Real));
}

void slab_count_pieces(const GridS *grid, int pieces[3]) {
  for (int dir = 0; dir < 3; dir++) {
    pieces[dir] = int_ceiling(grid->Nx[dir], slab_sizes[grid->domain->ndim - 1][dir]);
  }
}

Slab slab_load(Real *workspace, const GridS *grid, Box box, SlabNeeds needs) {
  const Slab slab = lay_out(workspace, grid->domain, box, needs == SLAB_FOR_EMFS ? 2 : 1);
  const Box rows = box_row_starts(slab.all);
  const GridS copy = *grid; /* The stores cannot change this one. */
  const Eos eos = eos_of(grid->gas);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    load_row(&slab, &copy, c, eos, needs != SLAB_FOR_GAS);
  }
  return slab;
}

void slab_store(const Slab *slab, SlabFluxes found, const SlabOutput *output) {
  Surface *surface = output->surface;
  store_cells(*slab, found, *output);
  for (int dir = 0; dir < 3 && HAS_FIELD && output->faces; dir++) {
    store_faces(*slab, found, dir, *output);
  }
  for (Side side = 0; surface && side < SIDE_COUNT && side_direction(side) < slab->ndim; side++) {
    keep_side(slab, found, surface, side);
  }
}
