#include "modules/diffusion/slab.h"

#include "base/prefetch.h"
#include "physics/eos.h"

/* The most cells along each direction, in 1D, 2D and 3D. */
static const int slab_sizes[3][3] = {
    {SLAB_LONGEST, 1, 1}, {SLAB_LONGEST, SLAB_ROWS, 1}, {SLAB_LONG, SLAB_WIDE, SLAB_THICK}};

static int halo_for(SlabNeeds needs) {
  return needs.diffusivities ? 2 : 1;
}

static Index count_pieces(const GridS *grid) {
  Index pieces;
  for (int dir = 0; dir < 3; dir++) {
    pieces.n[dir] = int_ceiling(grid->Nx[dir], slab_sizes[grid->domain->ndim - 1][dir]);
  }
  return pieces;
}

int slab_count(const GridS *grid) {
  const Index pieces = count_pieces(grid);
  return pieces.i * pieces.j * pieces.k;
}

/* Along the last direction, only the last slab may be thinner. */
Box slab_box(const GridS *grid, int number) {
  const int last = grid->domain->ndim - 1;
  const Index pieces = count_pieces(grid);
  const int column = number / pieces.n[last];
  const int thickness = slab_sizes[grid->domain->ndim - 1][last];
  const int first = grid->cells.lo.n[last] + number % pieces.n[last] * thickness;
  return box_slab(
      box_piece(grid->cells, pieces.n, index_make(column % pieces.i, column / pieces.i, 0)), last,
      first, int_min(first + thickness, grid->cells.hi.n[last]));
}

/* How many layers of its stack lie below a slab. */
static int depth_of(Box box, const GridS *grid) {
  const int last = grid->domain->ndim - 1;
  return (box.lo.n[last] - grid->cells.lo.n[last]) % (SLAB_STACK * slab_sizes[last][last]);
}

Box slab_fresh(Box box, const GridS *grid, int halo) {
  const int last = grid->domain->ndim - 1;
  return box_extend(box_grow(box, last + 1, halo), last, depth_of(box, grid) ? -2 * halo : 0, 0);
}

void slab_prefetch(const GridS *grid, SlabNeeds needs, int number, Prefetch *queue) {
  const Box box = slab_fresh(slab_box(grid, number), grid, halo_for(needs));
  grid_prefetch(grid, grid_values(grid, PART_CELLS), NCONS, box, queue);
  for (int v = 0; needs.lead && v < NCONS; v++) {
    grid_prefetch(grid, needs.lead->member[v], 1, box, queue);
  }
  for (int dir = 0; dir < grid->domain->ndim && needs.diffusivities; dir++) {
    grid_prefetch(grid, grid_values(grid, dir), 1, box, queue);
  }
}

static Slab lay_out(Real *workspace, const GridS *grid, Box box, int halo) {
  const Domain *domain = grid->domain;
  const int depth = depth_of(box, grid);
  Slab slab = {.box = box,
               .all = box_grow(box, domain->ndim, halo),
               .follows = depth > 0,
               .ndim = domain->ndim};
  ptrdiff_t size = 1;
  for (int dir = 0; dir < slab.ndim; dir++) {
    slab.stride[dir] = size;
    slab.inverse_dx[dir] = (Real)(1 / domain->dx.c[dir]);
    size = slab.ndim == 3 ? (dir == 0 ? SLAB_ROW : SLAB_PLANE)
                          : (ptrdiff_t)LANES * (int_ceiling(box_size(slab.all, 0), LANES) + 1);
  }
  workspace += LANES - halo % LANES; /* The box's rows are aligned. */
  slab_place_arrays(&slab, workspace + depth * slab.stride[slab.ndim - 1]);
  return slab;
}

/* Transposes a vector of cells, from number `at` of the grid to `p`. Like the integrator, it reads
 * past the end of a row. */
SIMD_INLINE void load_cells(const Slab *slab, const GridS *grid, Eos eos, SlabNeeds needs,
                            int64_t at, ptrdiff_t p) {
  Cell w;
  cell_load(grid->U[0][0] + at, LANES, &w);
  for (int v = CONS_M; v < CONS_B && needs.lead; v++) {
    if (needs.lead->member[v]) {
      w.q[v] += simd_load(needs.lead->member[v] + at);
    }
  }
  eos_cell_primitive(eos, &w, &w);
  simd_store(slab->d + p, w.q[CONS_D]);
  if (HAS_ENERGY && needs.temperature) {
    simd_store(slab->t + p, w.q[HAS_ENERGY ? CONS_E : 0] * (1 / w.q[CONS_D]));
  }
  for (int dir = 0; dir < 3 && needs.velocity; dir++) {
    simd_store(slab->v[dir] + p, w.q[CONS_M + dir]);
  }
  for (int dir = 0; dir < 3 && HAS_FIELD && needs.field; dir++) {
    simd_store(slab->b[dir] + p, cell_field(&w, dir));
  }
  for (int dir = 0; dir < 3 && HAS_FIELD && needs.diffusivities; dir++) {
    simd_store(slab->face[dir] + p,
               dir < slab->ndim ? simd_load(grid_values(grid, dir) + at) : cell_field(&w, dir));
  }
}

Slab slab_load(Real *workspace, const GridS *grid, const Form *form, SlabNeeds needs, int number) {
  const int halo = halo_for(needs);
  Slab slab = lay_out(workspace, grid, slab_box(grid, number), halo);
  slab.form = form;
  const Box rows = box_row_starts(slab_fresh(slab.box, grid, halo));
  const GridS copy = *grid; /* The stores cannot change these two. */
  const Slab own = slab_even(&slab);
  const Eos eos = eos_of(grid->gas);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    const int64_t at = box_offset(copy.all, c);
    const ptrdiff_t p = slab_offset(&own, c);
    const ConsS *soon = copy.U[0][0] + box_offset(copy.all, box_next(rows, box_next(rows, c)));
    for (int i = 0; i < box_size(own.all, 0); i += LANES) {
      prefetch_close(soon + i, LANES * sizeof(ConsS));
      load_cells(&own, &copy, eos, needs, at + i, p + i);
    }
  }
  return slab;
}
