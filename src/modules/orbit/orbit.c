#include "modules/orbit/orbit.h"

#include "modules/orbit/remap.h"

void orbit_free(Orbit *orbit) {
  for (int n = 0; n < orbit->count; n++) {
    for (int part = FIRST_PART; part < PART_COUNT; part++) {
      free(orbit->wide[n][part].values);
    }
  }
  free(orbit->wide);
  courier_free(&orbit->courier);
  *orbit = (Orbit){0};
}

/* The x2 faces are not shifted. */
static Box shifted_box(const Mesh *mesh, int part, Box cells) {
  return part == 1 ? (Box){0} : grid_part_box(mesh->domain.ndim, part, cells);
}

/* A block takes from those of its own column along x2, and from their periodic images. */
static void plan_block(Orbit *orbit, const Mesh *mesh, const Block *to) {
  const int count = mesh->layout[1];
  const int reach = count * int_ceiling(orbit->margin, mesh->domain.nx[1]);
  const Box wide = box_extend(to->box, 1, orbit->margin, orbit->margin);
  for (int offset = -reach; offset <= reach; offset++) {
    Index shift;
    const Block *from = &mesh->blocks[mesh_find(mesh, index_step(to->place, 1, offset), &shift)];
    for (int part = FIRST_PART; part < PART_COUNT; part++) {
      courier_add(&orbit->courier, mesh, from, to, part,
                  shifted_box(mesh, part, box_intersect(wide, box_shift(from->box, shift))), shift);
    }
  }
  for (int part = FIRST_PART; part < PART_COUNT && to->rank == mesh->comm.rank; part++) {
    const Box box = shifted_box(mesh, part, wide);
    orbit->wide[to->local][part] =
        (Shelf){memory_allocate((size_t)box_volume(box) * grid_width(part) + LANES, sizeof(Real)),
                grid_width(part), box};
  }
}

static void plan(Orbit *orbit, const Mesh *mesh, int margin) {
  orbit_free(orbit);
  *orbit = (Orbit){.count = mesh->grid_count,
                   .margin = margin,
                   .wide = memory_allocate((size_t)mesh->grid_count, sizeof *orbit->wide)};
  for (int n = 0; n < mesh->block_count; n++) {
    plan_block(orbit, mesh, &mesh->blocks[n]);
  }
}

static Shelf wide_shelf(const void *orbit, int local, int part) {
  return ((const Orbit *)orbit)->wide[local][part];
}

/* A run of values along x1 that shift by the same whole number of cells. */
typedef struct {
  int first, end;
  int whole;
} Stretch;

/* How far each value of a row moves. */
typedef struct {
  Real *part; /* Of a cell, beyond its stretch's whole number. */
  Buffer stretches;
} Shifts;

static Shifts find_shifts(const GridS *grid, int part, double cells_per_x) {
  const int width = grid_width(part);
  const int count = grid->Nx[0] + (part == 0);
  Shifts shifts = {memory_allocate((size_t)count * width + LANES, sizeof(Real)), {0}};
  Stretch *last = NULL;
  for (int i = 0; i < count; i++) {
    const double shift =
        cells_per_x * domain_coordinate(grid->domain, 0, grid->Disp[0] + i + (part == 0 ? 0 : 0.5));
    if (!last || last->whole != (int)floor(shift)) {
      last = buffer_extend(&shifts.stretches, sizeof *last);
      *last = (Stretch){i * width, 0, (int)floor(shift)};
    }
    last->end = (i + 1) * width;
    for (int v = 0; v < width; v++) {
      shifts.part[i * width + v] = (Real)(shift - floor(shift));
    }
  }
  return shifts;
}

/* What passes the lower x2 faces of a row, in units of a cell's content. */
static void find_swept(const Real *row, ptrdiff_t stride, const Shifts *shifts, Real *swept) {
  for (size_t at = 0; at < shifts->stretches.size; at += sizeof(Stretch)) {
    const Stretch stretch = *(const Stretch *)(shifts->stretches.bytes + at);
    for (int n = stretch.first; n < stretch.end; n += LANES) {
      const Real *cut = row + n - (stretch.whole + 1) * stride;
      VReal sum = remap_flux(simd_load(cut - stride), simd_load(cut), simd_load(cut + stride),
                             simd_load(shifts->part + n));
      for (int m = 1; m <= stretch.whole; m++) {
        sum += simd_load(row + n - m * stride);
      }
      for (int m = 0; m < -stretch.whole; m++) {
        sum -= simd_load(row + n + m * stride);
      }
      simd_store(swept + n, sum); /* The next stretch overwrites what runs over. */
    }
  }
}

/* The flux that x1 or x3 faces lose through an edge is the emf that the x2 faces on it feel. The
 * change of an x2 face is summed before it is applied, so that it is the same from either block. */
static void add_to_x2_faces(const GridS *grid, int part, Index c, const Real *swept, Real *change) {
  const Real ratio = (Real)(grid->domain->dx.y / grid->domain->dx.c[part]);
  Real *row = change + box_offset(grid->all, c);
  for (int i = 0; i < grid->Nx[0]; i++) {
    if (part == 0) {
      row[i] = ratio * (swept[i + 1] - swept[i]);
    } else {
      row[i - grid_stride(grid, 2)] += ratio * swept[i];
      row[i] -= ratio * swept[i];
    }
  }
}

static void advect_part(Shelf wide, GridS *grid, int part, double cells_per_x, Real *change) {
  const Shifts shifts = find_shifts(grid, part, cells_per_x);
  const Box box = grid_part_box(grid->domain->ndim, part, grid->cells);
  const int length = wide.width * box_size(box, 0);
  Real *swept = memory_allocate(2 * ((size_t)length + LANES), sizeof(Real));
  for (Index c = box.lo; c.k < box.hi.k; c.k++) {
    for (c.j = box.lo.j; c.j <= box.hi.j; c.j++) {
      Real *here = swept + (c.j % 2) * ((ptrdiff_t)length + LANES);
      const Real *before = swept + (1 - c.j % 2) * ((ptrdiff_t)length + LANES);
      find_swept(wide.values + wide.width * box_offset(wide.box, grid_global_index(grid, c)),
                 length, &shifts, here);
      Real *values = grid_item(grid, part, index_step(c, 1, -1));
      for (int n = 0; n < length && c.j > box.lo.j; n++) {
        values[n] += before[n] - here[n];
      }
      if (part != PART_CELLS && part < grid->domain->ndim) {
        add_to_x2_faces(grid, part, c, here, change);
      }
    }
  }
  free(swept);
  free(shifts.part);
  free(shifts.stretches.bytes);
}

static void finish_field(const Shear *shear, GridS *grid, const Real *change, double dt) {
  const Box faces = box_row_starts(grid_faces_of(grid, 1, grid->cells));
  for (Index c = faces.lo; box_has(faces, c); c = box_next(faces, c)) {
    Real *row = grid_face(grid, 1, c);
    for (int i = 0; i < grid->Nx[0]; i++) {
      row[i] += change[box_offset(grid->all, c) + i];
    }
  }
  const Box rows = box_row_starts(grid->cells);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    Real *u = (Real *)grid_cell(grid, c);
    for (int dir = 0; dir < 3; dir++) {
      const Real *below = grid_face(grid, dir, c);
      const Real *above = grid_face(grid, dir, grid_above(grid, dir, c));
      for (int i = 0; i < grid->Nx[0]; i++) {
        u[i * NCONS + CONS_B + dir] = 0.5f * (below[i] + above[i]);
      }
    }
    for (int i = 0; i < grid->Nx[0]; i++) {
      shear_add_winding_energy(shear, u + (ptrdiff_t)i * NCONS, dt);
    }
  }
}

void orbit_advect(Orbit *orbit, const Shear *shear, Mesh *mesh, double dt) {
  const Domain *domain = &mesh->domain;
  const double cells_per_x = shear->rate * dt / domain->dx.y;
  const int margin = (int)ceil(fabs(cells_per_x) * fmax(fabs(domain->min.x), fabs(domain->max.x))) +
                     REMAP_REACH + 1;
  if (margin > orbit->margin) {
    plan(orbit, mesh, margin + margin / 4);
  }
  courier_deliver(&orbit->courier, courier_grids(mesh->grids), (Store){wide_shelf, orbit});
  for (int n = 0; n < mesh->grid_count; n++) {
    /* A step is not under way, so the spare's x2 faces are free to hold their change. */
    Real *change = HAS_FIELD ? grid_values(&mesh->spares[n], 1) : NULL;
    for (int part = FIRST_PART; part < PART_COUNT; part++) {
      if (part != 1) {
        advect_part(orbit->wide[n][part], &mesh->grids[n], part, cells_per_x, change);
      }
    }
    if (HAS_FIELD) {
      finish_field(shear, &mesh->grids[n], change, dt);
    }
  }
}
