#include "modules/diffusion/slab.h"

#include "base/prefetch.h"
#include "physics/eos.h"

/* The most cells along each direction, in 1D, 2D and 3D. With halo and padding they fit SLAB_MOST.
 */
static const int slab_sizes[3][3] = {
    {4096, 1, 1}, {256, 24, 1}, {SLAB_LONG, SLAB_SHORT, SLAB_SHORT}};

static Slab lay_out(Real *workspace, const Domain *domain, Box box, int halo) {
  Slab slab = {.box = box, .all = box_grow(box, domain->ndim, halo), .ndim = domain->ndim};
  ptrdiff_t size = 1;
  for (int dir = 0; dir < slab.ndim; dir++) {
    slab.stride[dir] = size;
    slab.inverse_dx[dir] = (Real)(1 / domain->dx.c[dir]);
    size = slab.ndim == 3 && dir < 2 ? (dir == 0 ? SLAB_ROW : SLAB_PLANE)
                                     : size * (box_size(slab.all, dir) + (dir == 0 ? LANES : 0));
  }
  slab_place_arrays(&slab, workspace + (LANES - halo % LANES)); /* The box's rows are aligned. */
  return slab;
}

/* Transposes the cells, a vector at a time. Like the integrator, it reads past the end of a row. */
SIMD_INLINE void load_row(const Slab *slab, const GridS *grid, Index first, Eos eos, bool field) {
  const ptrdiff_t start = slab_offset(slab, first);
  const ConsS *from = grid_cell(grid, first);
  const int count = box_size(slab->all, 0);
  const Real *faces_of_row[3] = {0};
  for (int dir = 0; dir < slab->ndim && HAS_FIELD; dir++) {
    faces_of_row[dir] = grid_face(grid, dir, first);
  }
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
      if (HAS_ENERGY) {
        simd_store(slab->energy[dir] + start + i, simd_splat(0));
      }
    }
    for (int dir = 0; dir < 3 && HAS_FIELD && field; dir++) {
      simd_store(slab->b[dir] + start + i, cell_field(&w, dir));
      const Real *faces = dir < slab->ndim ? faces_of_row[dir] + i : NULL;
      if (faces) {
        prefetch_now(faces + grid->all.hi.i, 1);
      }
      simd_store(slab->face[dir] + start + i, faces ? simd_load(faces) : cell_field(&w, dir));
    }
  }
}

Real *slab_allocate_workspace(void) {
  return memory_allocate_aligned((size_t)SLAB_ARRAYS * SLAB_MOST + LANES, sizeof(Real));
}

void slab_count_pieces(const GridS *grid, int pieces[3]) {
  for (int dir = 0; dir < 3; dir++) {
    pieces[dir] = int_ceiling(grid->Nx[dir], slab_sizes[grid->domain->ndim - 1][dir]);
  }
}

Slab slab_load(Real *workspace, const GridS *grid, const Form *form, Box box, SlabNeeds needs) {
  Slab slab = lay_out(workspace, grid->domain, box, needs == SLAB_FOR_EMFS ? 2 : 1);
  slab.form = form;
  const Box rows = box_row_starts(slab.all);
  const GridS copy = *grid; /* The stores cannot change these two. */
  const Slab own = slab_even(&slab);
  const Eos eos = eos_of(grid->gas);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    needs == SLAB_FOR_GAS ? load_row(&own, &copy, c, eos, false)
                          : load_row(&own, &copy, c, eos, true);
  }
  return slab;
}
