#include "modules/orbit/shear_sides.h"

#include "base/prefetch.h"
#include "modules/orbit/remap.h"

static int width_of(int part) {
  return part == STRIP_SURFACE ? NCONS : grid_width(part);
}

/* The global indices that a block on one side needs of an array. On a refined mesh no neighbour has
 * them for its ghost cells along the side, so it fills those too. */
static Box wanted_by(const Mesh *mesh, const Domain *domain, Box cells, bool upper, int part) {
  const int ndim = domain->ndim;
  const int nx = domain->nx[0];
  if (part >= STRIP_SURFACE) {
    return box_slab(grid_part_box(ndim, 1, grid_part_box(ndim, 2, cells)), 0, upper ? nx : 0,
                    upper ? nx + 1 : 1);
  }
  const Box all = box_grow(cells, ndim, NGHOST);
  for (int dir = 1; dir < ndim && mesh_is_refined(mesh); dir++) {
    cells = box_extend(cells, dir, domain->periodic[dir] || cells.lo.n[dir] > 0 ? NGHOST : 0,
                       domain->periodic[dir] || cells.hi.n[dir] < domain->nx[dir] ? NGHOST : 0);
  }
  cells = box_intersect(grid_part_box(ndim, part, cells), all);
  return upper ? box_slab(cells, 0, nx + (part == 0), nx + NGHOST) : box_slab(cells, 0, -NGHOST, 0);
}

/* The block that has a leaf of `level`, or on a uniform mesh is at `place`; or NULL, if the mesh
 * does not list it. It sets the cells there. */
static const Block *piece_at(const Mesh *mesh, int level, Index place, Box *cells) {
  if (!mesh_is_refined(mesh)) {
    const Block *block = &mesh->blocks[mesh_find(mesh, place, NULL)];
    *cells = block->box;
    return block;
  }
  const Leaf *leaf = tree_find(&mesh->tree, (Node){level, place});
  *cells = tree_cells(&mesh->tree, place);
  return leaf && leaf->node.level == level ? &mesh->blocks[leaf->block] : NULL;
}

/* The pieces at the ends of the opposite side also give what lies beyond them. A parcel's part also
 * tells the receiver's side. */
static void plan_strip(ShearSides *sides, const Block *to, bool upper, int part, Box strip) {
  const Mesh *mesh = sides->mesh;
  const int nx = mesh->domain.nx[0] << to->level;
  const int last = (mesh->layout[0] << to->level) - 1;
  Box places = mesh_is_refined(mesh) ? tree_places(&mesh->tree, to->box) : box_of_cell(to->place);
  places = box_slab(places, 0, upper ? 0 : last, upper ? 1 : last + 1);
  places = sides->shear.slides ? box_slab(places, 1, 0, mesh->layout[1] << to->level) : places;
  for (Index place = places.lo; box_has(places, place); place = box_next(places, place)) {
    Box cells;
    const Block *from = piece_at(mesh, to->level, place, &cells);
    Box box = strip;
    for (int dir = 1; dir < 3; dir++) {
      box.lo.n[dir] = place.n[dir] > places.lo.n[dir] ? cells.lo.n[dir] : box.lo.n[dir];
      box.hi.n[dir] = place.n[dir] + 1 < places.hi.n[dir] ? cells.hi.n[dir] : box.hi.n[dir];
    }
    if (from) {
      courier_add(part == STRIP_SURFACE ? &sides->surfaces : &sides->ghosts, mesh, from, to,
                  upper * STRIP_PARTS + part, box, index_make(upper ? nx : -nx, 0, 0));
    }
  }
}

static void plan_side(ShearSides *sides, const Block *to, bool upper) {
  const Mesh *mesh = sides->mesh;
  const Domain domain = domain_refine(mesh->domain, to->level);
  if (upper ? to->box.hi.i < domain.nx[0] : to->box.lo.i > 0) {
    return;
  }
  for (int part = FIRST_PART; part < STRIP_PARTS; part++) {
    Box strip = wanted_by(mesh, &domain, to->box, upper, part);
    strip = sides->shear.slides ? box_slab(strip, 1, 0, domain.nx[1]) : strip;
    plan_strip(sides, to, upper, part, strip);
    if (to->rank == mesh->comm.rank) {
      strip = box_extend(strip, 1, REMAP_REACH, REMAP_REACH);
      sides->strips[to->local][upper][part] = (Shelf){
          memory_allocate_aligned((size_t)box_volume(strip) * width_of(part) + LANES, sizeof(Real)),
          width_of(part), strip};
    }
  }
}

ShearSides shear_sides_create(const Mesh *mesh, Shear shear) {
  ShearSides sides = {.mesh = mesh,
                      .shear = shear,
                      .strips = memory_allocate((size_t)mesh->grid_count, sizeof *sides.strips)};
  for (int n = 0; n < 2 * mesh->block_count; n++) {
    plan_side(&sides, &mesh->blocks[n / 2], n % 2);
  }
  return sides;
}

void shear_sides_free(ShearSides *sides) {
  for (int n = 0; sides->mesh && n < 2 * sides->mesh->grid_count; n++) {
    for (int part = 0; part < STRIP_PARTS; part++) {
      free(sides->strips[n / 2][n % 2][part].values);
    }
  }
  free(sides->strips);
  courier_free(&sides->ghosts);
  courier_free(&sides->surfaces);
  *sides = (ShearSides){0};
}

void shear_sides_set_time(ShearSides *sides, double time) {
  if (sides->mesh && sides->shear.slides) {
    const Vector length = sides->mesh->domain.length;
    sides->slide = remainder(-sides->shear.rate * length.x * time, length.y);
  }
}

static Shelf strip_shelf(const void *context, int local, int part) {
  return ((const ShearSides *)context)->strips[local][part / STRIP_PARTS][part % STRIP_PARTS];
}

static Shelf grid_shelf(const void *grids, int local, int part) {
  return courier_shelf((const GridS *)grids + local, part % STRIP_PARTS);
}

static Shelf side_shelf(const GridS *grid, const Surface *surface, bool upper) {
  const Side side = side_make(0, upper);
  return (Shelf){surface->items[side], NCONS,
                 box_shift(surface->box[side], grid_global_index(grid, grid->all.lo))};
}

static Shelf opposite_shelf(const void *context, int local, int part) {
  const Correction *correction = context;
  return side_shelf(&correction->mesh->grids[local], &correction->kept[local], part < STRIP_PARTS);
}

/* Sets `box` of a shelf from a strip of the other side. */
static void remap_strip(const ShearSides *sides, const Domain *domain, Shelf strip, bool upper,
                        Shelf to, Box box) {
  const int ny = domain->nx[1];
  if (!sides->shear.slides) {
    courier_copy(strip, to, box, index_make(0, 0, 0));
    return;
  }
  for (int j = -REMAP_REACH; j < ny + REMAP_REACH; j = j == -1 ? ny : j + 1) {
    courier_copy(strip, strip, box_slab(strip.box, 1, j, j + 1),
                 index_make(0, int_floor(j, ny) * ny, 0));
  }
  const double shift = (upper ? -sides->slide : sides->slide) / domain->dx.y;
  const VReal part = simd_splat((Real)(shift - floor(shift)));
  const int length = strip.width * box_size(box, 0);
  const int first = box.lo.j - (int)floor(shift);
  const ptrdiff_t pitch = (ptrdiff_t)to.width * box_size(to.box, 0);
  for (Index c = box.lo; c.k < box.hi.k; c.k++) {
    const Real *from = strip.values + strip.width * box_offset(strip.box, index_make(c.i, 0, c.k));
    Real *rows = to.values + to.width * box_offset(to.box, c);
    for (int n = 0; n < length; n += LANES) {
      ptrdiff_t j = first - int_floor(first, ny) * ny;
      VReal in = remap_flux_at(from + (j - 1) * length + n, length, part);
      for (int row = 0; row < box_size(box, 1); row++, j = j + 1 < ny ? j + 1 : 0) {
        const Real *here = from + j * length + n;
        const VReal out = remap_flux_at(here, length, part);
        prefetch_now(rows + (row + 16) * pitch + n, 1);
        simd_store_first(rows + row * pitch + n, simd_load(here) + (in - out), length - n);
        in = out;
      }
    }
  }
}

/* Remapping each variable for itself can leave a cell without pressure. It then takes that of the
 * nearest cell of the strip. */
static void finish_cells(const ShearSides *sides, Shelf strip, bool upper, const GridS *grid,
                         double jump) {
  const Domain *domain = grid->domain;
  const Box box = wanted_by(sides->mesh, domain, grid_global_box(grid), upper, PART_CELLS);
  const int shift =
      sides->shear.slides ? (int)lround((upper ? -sides->slide : sides->slide) / domain->dx.y) : 0;
  const Shelf cells = courier_shelf(grid, PART_CELLS);
  const Box rows = box_row_starts(box);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    ConsS *cell = (ConsS *)cells.values + box_offset(cells.box, c);
    prefetch_now(cell + 8 * grid_stride(grid, 1), NGHOST * sizeof(ConsS));
    for (int i = box.lo.i; i < box.hi.i; i++, cell++) {
      Conserved u = state_read(cell);
      if (HAS_ENERGY && sides->shear.slides && !(u.e > state_bulk_energy(u))) {
        const Index near =
            index_make(i, c.j - shift - int_floor(c.j - shift, domain->nx[1]) * domain->nx[1], c.k);
        const Conserved other =
            state_read((const ConsS *)strip.values + box_offset(strip.box, near));
        u.e = state_bulk_energy(u) + (other.e - state_bulk_energy(other));
        state_write(cell, u);
      }
      if (jump != 0) {
        shear_boost(&sides->shear, (Real *)cell, upper ? jump : -jump);
      }
    }
  }
}

void shear_sides_fill(ShearSides *sides, bool full_velocity) {
  const Mesh *mesh = sides->mesh;
  courier_deliver(&sides->ghosts, (Store){grid_shelf, mesh->grids}, (Store){strip_shelf, sides});
  for (int n = 2 * mesh_first(mesh); n < 2 * mesh_end(mesh); n++) {
    const GridS *grid = &mesh->grids[n / 2];
    const bool upper = n % 2;
    const Shelf *strips = sides->strips[n / 2][upper];
    if (!grid_touches(grid, side_make(0, upper))) {
      continue;
    }
    for (int part = FIRST_PART; part < PART_COUNT; part++) {
      remap_strip(sides, grid->domain, strips[part], upper, courier_shelf(grid, part),
                  wanted_by(mesh, grid->domain, grid_global_box(grid), upper, part));
    }
    finish_cells(sides, strips[PART_CELLS], upper, grid,
                 full_velocity ? sides->shear.rate * mesh->domain.length.x : 0);
  }
}

/* Turns the other side's values, which `excess` holds, into half their difference from this one's.
 */
static void halve_difference(const Surface *kept, const Surface *excess, Side side) {
  const Real *own = kept->items[side];
  Real *other = excess->items[side];
  for (int64_t at = 0; at < NCONS * box_volume(kept->box[side]); at++) {
    other[at] = 0.5f * (other[at] - own[at]);
  }
}

void shear_sides_find_excess(void *context, Correction *correction) {
  ShearSides *sides = context;
  const Mesh *mesh = sides->mesh;
  courier_deliver(&sides->surfaces, (Store){opposite_shelf, correction},
                  (Store){strip_shelf, sides});
  for (int n = 2 * mesh_first(mesh); n < 2 * mesh_end(mesh); n++) {
    const GridS *grid = &mesh->grids[n / 2];
    const bool upper = n % 2;
    if (grid_touches(grid, side_make(0, upper))) {
      const Shelf excess = side_shelf(grid, &correction->side_excess[n / 2], upper);
      remap_strip(sides, grid->domain, sides->strips[n / 2][upper][STRIP_SURFACE], upper, excess,
                  excess.box);
      halve_difference(&correction->kept[n / 2], &correction->side_excess[n / 2],
                       side_make(0, upper));
    }
  }
}
