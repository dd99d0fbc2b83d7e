#include "modules/orbit/orbit.h"

#include "base/prefetch.h"
#include "modules/orbit/remap.h"

void orbit_free(Orbit *orbit) {
  for (int n = 0; n < orbit->count; n++) {
    for (int end = 0; end < 2 * PART_COUNT; end++) {
      free(orbit->ends[n][end].values);
    }
  }
  free(orbit->ends);
  courier_free(&orbit->courier);
  *orbit = (Orbit){0};
}

/* The x2 faces are not shifted. */
static Box shifted_box(const Mesh *mesh, int part, Box cells) {
  return part == 1 ? (Box){0} : grid_part_box(mesh->domain.ndim, part, cells);
}

/* A block takes from those of its own column along x2, and from their periodic images. A parcel's
 * part also tells the end. */
static void plan_end(Orbit *orbit, const Mesh *mesh, const Block *to, bool upper) {
  const int reach = mesh->layout[1] * int_ceiling(orbit->margin, mesh->domain.nx[1]);
  const int first = upper ? to->box.hi.j : to->box.lo.j - orbit->margin;
  const Box end = box_slab(to->box, 1, first, first + orbit->margin);
  for (int steps = 1; steps <= reach; steps++) {
    Index shift;
    const Block *from =
        &mesh->blocks[mesh_find(mesh, index_step(to->place, 1, upper ? steps : -steps), &shift)];
    const Box cells = box_intersect(end, box_shift(from->box, shift));
    for (int part = FIRST_PART; part < PART_COUNT && box_volume(cells) > 0; part++) {
      courier_add(&orbit->courier, mesh, from, to, upper * PART_COUNT + part,
                  shifted_box(mesh, part, cells), shift);
    }
  }
  for (int part = FIRST_PART; part < PART_COUNT && to->rank == mesh->comm.rank; part++) {
    const Box box = shifted_box(mesh, part, end);
    orbit->ends[to->local][upper * PART_COUNT + part] =
        (Shelf){memory_allocate((size_t)box_volume(box) * grid_width(part) + LANES, sizeof(Real)),
                grid_width(part), box};
  }
}

static void plan(Orbit *orbit, const Mesh *mesh, int margin) {
  orbit_free(orbit);
  *orbit = (Orbit){.count = mesh->grid_count,
                   .margin = margin,
                   .ends = memory_allocate((size_t)mesh->grid_count, sizeof *orbit->ends)};
  for (int n = 0; n < 2 * mesh->block_count; n++) {
    plan_end(orbit, mesh, &mesh->blocks[n / 2], n % 2);
  }
}

static Shelf grid_shelf(const void *grids, int local, int part) {
  return courier_shelf((const GridS *)grids + local, part % PART_COUNT);
}

static Shelf end_shelf(const void *orbit, int local, int part) {
  return ((const Orbit *)orbit)->ends[local][part];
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
  int length; /* Of a row, in Reals. */
} Shifts;

static Shifts find_shifts(const GridS *grid, int part, double cells_per_x) {
  const int width = grid_width(part);
  const int count = grid->Nx[0] + (part == 0);
  Shifts shifts = {
      memory_allocate((size_t)count * width + LANES, sizeof(Real)), {0}, count * width};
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

/* What passes the lower x2 faces of rows[0], in units of a cell's content. */
static void find_swept(const Real *const *rows, const Shifts *shifts, Real *swept) {
  for (size_t at = 0; at < shifts->stretches.size; at += sizeof(Stretch)) {
    const Stretch stretch = *(const Stretch *)(shifts->stretches.bytes + at);
    const Real *cut[3] = {rows[-stretch.whole - 2], rows[-stretch.whole - 1], rows[-stretch.whole]};
    const Real *part = shifts->part;
    const Real *coming = rows[int_max(-stretch.whole, 0) + 1];
    for (int n = stretch.first; n < stretch.end; n += LANES) {
      prefetch_now(coming + n, 1);
      VReal sum = remap_flux(simd_load(cut[0] + n), simd_load(cut[1] + n), simd_load(cut[2] + n),
                             simd_load(part + n));
      for (int m = 1; m <= stretch.whole; m++) {
        sum += simd_load(rows[-m] + n);
      }
      for (int m = 0; m < -stretch.whole; m++) {
        sum -= simd_load(rows[m] + n);
      }
      simd_store(swept + n, sum); /* The next stretch overwrites what runs over. */
    }
  }
}

/* One grid on its way into another, a plane at a time. */
typedef struct {
  const GridS *grid, *next;
  const Shelf *ends;
  int margin;
  Shifts shifts[PART_COUNT];
  const Real **rows; /* Of the plane in hand, from `margin` below the grid to as far above. */
  ptrdiff_t pitch;   /* From one row of `swept` to the next. */
  Real *swept[3];    /* For the x1 faces, and the x3 faces of even and odd planes. */
  Real *swept_cells; /* Two rows. */
} Advection;

/* Returns the place of the grid's first row in the list. */
static const Real *const *list_rows(const Advection *work, int part, int k) {
  const GridS *grid = work->grid;
  for (int j = -work->margin; j < grid->Nx[1] + work->margin; j++) {
    const Index c = index_make(grid->is, grid->js + j, k);
    const Shelf *end = &work->ends[(j > 0) * PART_COUNT + part];
    work->rows[work->margin + j] =
        j >= 0 && j < grid->Nx[1]
            ? grid_item(grid, part, c)
            : end->values + end->width * box_offset(end->box, grid_global_index(grid, c));
  }
  return work->rows + work->margin;
}

static void move_row(const Real *from, const Real *below, const Real *above, int length,
                     Real *restrict to) {
  for (int n = 0; n < length; n++) {
    to[n] = from[n] + (below[n] - above[n]);
  }
}

static void shift_faces(const Advection *work, int part, int k, Real *swept) {
  const GridS *grid = work->grid;
  const Real *const *rows = list_rows(work, part, k);
  find_swept(rows, &work->shifts[part], swept);
  for (int j = 0; j < grid->Nx[1]; j++, swept += work->pitch) {
    find_swept(rows + j + 1, &work->shifts[part], swept + work->pitch);
    move_row(rows[j], swept, swept + work->pitch, work->shifts[part].length,
             grid_face(work->next, part, index_make(grid->is, grid->js + j, k)));
  }
}

/* The flux that x1 or x3 faces lose through an edge is the emf that the x2 faces on it feel. */
static void advance_faces(const Advection *work, int k) {
  const GridS *grid = work->grid;
  const bool deep = grid->domain->ndim == 3;
  shift_faces(work, 0, k, work->swept[0]);
  for (int plane = k + (k > grid->ks); plane <= k + deep; plane++) {
    shift_faces(work, 2, plane, work->swept[1 + plane % 2]);
  }
  const Vector dx = grid->domain->dx;
  const Real ratio[2] = {(Real)(dx.y / dx.x), deep ? (Real)(dx.y / dx.z) : 0};
  for (int j = 0; j <= grid->Nx[1]; j++) {
    const Index c = index_make(grid->is, grid->js + j, k);
    const Real *across = work->swept[0] + j * work->pitch;
    const Real *below = work->swept[1 + k % 2] + j * work->pitch;
    const Real *above = work->swept[2 - k % 2] + j * work->pitch;
    const Real *from = grid_face(grid, 1, c);
    Real *to = grid_face(work->next, 1, c);
    for (int i = 0; i < grid->Nx[0]; i++) {
      to[i] = from[i] + (ratio[0] * (across[i + 1] - across[i]) + ratio[1] * (above[i] - below[i]));
    }
  }
}

static void finish_row(const GridS *next, Index c, Shear shear, Turn turn, double dt) {
  const Real *faces[3][2];
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    faces[dir][0] = grid_face(next, dir, c);
    faces[dir][1] = grid_face(next, dir, grid_above(next, dir, c));
  }
  shear.azimuth = turn.azimuth = 1; /* As they are; the compiler can now see it. */
  Real *u = (Real *)grid_cell(next, c);
  for (int i = 0; i < next->Nx[0]; i++, u += NCONS) {
    for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
      u[CONS_B + dir] = 0.5f * (faces[dir][0][i] + faces[dir][1][i]);
    }
    shear_add_winding_energy(&shear, u, dt);
    shear_turn_cell(turn, u);
  }
}

static void advance_cells(const Advection *work, int k, const Shear *shear, Turn turn, double dt) {
  const GridS *grid = work->grid;
  const Shifts *shifts = &work->shifts[PART_CELLS];
  const Real *const *rows = list_rows(work, PART_CELLS, k);
  Real *swept[2] = {work->swept_cells, work->swept_cells + shifts->length + LANES};
  find_swept(rows, shifts, swept[0]);
  for (int j = 0; j < grid->Nx[1]; j++) {
    const Index c = index_make(grid->is, grid->js + j, k);
    find_swept(rows + j + 1, shifts, swept[1 - j % 2]);
    move_row(rows[j], swept[j % 2], swept[1 - j % 2], shifts->length,
             (Real *)grid_cell(work->next, c));
    finish_row(work->next, c, *shear, turn, dt);
  }
}

static void advect_grid(const Orbit *orbit, const Shear *shear, World *world, int n, double dt) {
  const GridS *grid = &world->mesh->grids[n];
  Advection work = {
      .grid = grid,
      .next = &world->mesh->spares[n],
      .ends = orbit->ends[n],
      .margin = orbit->margin,
      .rows = memory_allocate((size_t)grid->Nx[1] + 2 * (size_t)orbit->margin, sizeof(Real *)),
      .pitch = grid->Nx[0] + 1 + LANES,
      .swept_cells = memory_allocate(2 * ((size_t)grid->Nx[0] * NCONS + LANES), sizeof(Real))};
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    work.shifts[part] = find_shifts(grid, part, shear->rate * dt / grid->domain->dx.y);
  }
  for (int m = 0; m < 3 && HAS_FIELD; m++) {
    work.swept[m] = memory_allocate((size_t)work.pitch * (grid->Nx[1] + 1), sizeof(Real));
  }
  const Turn turn = shear_turn_in(shear, dt);
  for (int k = grid->ks; k <= grid->ke; k++) {
    if (HAS_FIELD) {
      advance_faces(&work, k);
    }
    advance_cells(&work, k, shear, turn, dt);
    world_check(world, n, box_slab(grid->cells, 2, k, k + 1));
  }
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    free(work.shifts[part].part);
    free(work.shifts[part].stretches.bytes);
  }
  for (int m = 0; m < 3; m++) {
    free(work.swept[m]);
  }
  free(work.swept_cells);
  free(work.rows);
}

void orbit_advect(Orbit *orbit, const Shear *shear, World *world, double dt) {
  const Mesh *mesh = world->mesh;
  const Domain *domain = &mesh->domain;
  const double farthest = fmax(fabs(domain->min.x), fabs(domain->max.x));
  const int margin = (int)ceil(fabs(shear->rate * dt / domain->dx.y) * farthest) + REMAP_REACH + 2;
  if (margin > orbit->margin) {
    plan(orbit, mesh, margin + margin / 4);
  }
  courier_deliver(&orbit->courier, (Store){grid_shelf, mesh->grids}, (Store){end_shelf, orbit});
  world_open_spares(world, true);
  for (int n = 0; n < mesh->grid_count; n++) {
    advect_grid(orbit, shear, world, n, dt);
  }
  world_take_spares(world, true);
}
