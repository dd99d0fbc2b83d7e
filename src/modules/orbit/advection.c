#include "modules/orbit/advection.h"

#include "modules/orbit/band.h"
#include "modules/orbit/turn.h"

double advection_shift(const Advection *flow, const GridS *grid, int i, bool face) {
  const Domain *domain = grid->domain;
  const double per_width = flow->dt / domain->dx.c[flow->azimuth];
  if (flow->shear) {
    return per_width * flow->shear->rate *
           domain_coordinate(domain, 0, grid->Disp[0] + (i - grid->is) + (face ? 0 : 0.5));
  }
  const CellMetric *cell = &grid->metric[0][i];
  const double radius = face ? cell->rim[0][flow->azimuth] : metric_arm(cell, 0, flow->azimuth);
  return per_width * (spin_working(flow->spin, radius) - flow->spin->frame);
}

/* Cells that are moved and checked together, while they are in the cache. On a curved grid a check
 * costs more to set up. */
enum { BAND = 2048, CURVED_BAND = 4096 };

static Shifts find_shifts(const Advection *flow, const GridS *grid, int part) {
  const int width = grid_width(part);
  const int count = grid->Nx[0] + (part == 0);
  Shifts shifts = {
      memory_allocate_aligned((size_t)count * width + LANES, sizeof(Real)), {0}, count * width};
  Stretch *last = NULL;
  for (int i = 0; i < count; i++) {
    const double shift = advection_shift(flow, grid, grid->is + i, part == 0);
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

/* Sets the values for each cell of a row. */
static void describe_plane(const Work *work, int plane) {
  const GridS *grid = work->grid;
  const Advection *flow = &work->flow;
  for (int i = 0; i < grid->Nx[0]; i++) {
    const Index c = index_step(first_cell(work, plane, 0), 0, i);
    for (int n = 0; n < 4 * HAS_FIELD; n++) {
      const int dir = n < 2 ? 0 : work->across;
      const double area =
          dir < grid->domain->ndim ? grid_face_area(grid, dir, index_step(c, dir, n % 2)) : 0;
      work->areas[n * work->pitch + i] = (Real)(area / grid_face_area(grid, flow->azimuth, c));
    }
    for (int n = 0; n < 6 * HAS_FIELD; n++) {
      work->shares[n * work->pitch + i] = grid_mean_field(grid, n / 2, c, n % 2 == 0, n % 2 == 1);
    }
    if (HAS_FIELD && HAS_ENERGY) {
      work->winding[i] =
          (Real)((advection_shift(flow, grid, c.i + 1, true) -
                  advection_shift(flow, grid, c.i, true)) *
                 grid_cell_length(grid, flow->azimuth, c) / grid_cell_length(grid, 0, c));
    }
    if (work->lead) {
      work->lead[i] = (Real)(advection_shift(flow, grid, c.i, false) *
                             grid_cell_length(grid, flow->azimuth, c) / flow->dt);
    }
  }
}

/* Adds `sign` times the orbits' speed to a row of cells, or of what they pass on. */
static void boost_row(const Work *work, Real sign, const Real *from, Real *to) {
  const int member = CONS_M + work->flow.azimuth;
  const ptrdiff_t to_next_row = NCONS * grid_stride(work->grid, work->flow.azimuth);
  const Real *lead = work->lead;
  const int count = work->grid->Nx[0];
  const bool copies = from != to;
  for (int i = 0; i < count; i++, from += NCONS, to += NCONS) {
    const Real speed = sign * lead[i];
    const Real momentum = from[member];
    const Real gain = speed * from[CONS_D];
    const Real energy = HAS_ENERGY ? from[CONS_E] + speed * (momentum + 0.5f * gain) : 0;
    prefetch_now(from + to_next_row, 1);
    if (copies) {
      memcpy(to, from, sizeof(ConsS));
    }
    to[member] = momentum + gain;
    if (HAS_ENERGY) {
      to[CONS_E] = energy;
    }
  }
}

/* The limiters must see the flow without its orbit, or their errors would swamp the heat. */
static void take_into_window(const Work *work, const Real **rows, int j) {
  const int margin = work->flow.margin;
  if (work->lead && j < work->count + margin) {
    Real *copy = work->window + (j + margin) % (2 * margin + 2) * work->pitch * NCONS;
    boost_row(work, -1, rows[j], copy);
    rows[j] = copy;
  }
}

/* The field of each cell follows its faces, and it gains the energy that winding has given that. */
SIMD_INLINE void centre_fields(const Work *work, const Real *faces[3][2], int i, Cell *u) {
#pragma GCC unroll 3
  for (int dir = 0; dir < 3; dir++) {
    const Real *shares = work->shares + work->pitch * 2 * dir + i;
    u->q[CONS_B + dir] = simd_load(shares) * simd_load(faces[dir][0] + i) +
                         simd_load(shares + work->pitch) * simd_load(faces[dir][1] + i);
  }
  if (HAS_ENERGY) {
    const VReal wound = simd_load(work->winding + i) * cell_field(u, 0);
    const VReal along = work->flow.azimuth == 1 ? cell_field(u, 1) : cell_field(u, 2);
    u->q[CONS_E] += wound * (along - 0.5f * wound);
  }
}

static void finish_row(const Work *work, Index c, Turn turn) {
  const GridS *next = work->next;
  ConsS *cells = grid_cell(next, c);
  if (work->lead) {
    boost_row(work, 1, (Real *)cells, (Real *)cells);
  }
  const Real *faces[3][2] = {{NULL}};
  for (int dir = 0; dir < 3 * HAS_FIELD; dir++) {
    faces[dir][0] = grid_face(next, dir, c);
    faces[dir][1] = grid_face(next, dir, grid_above(next, dir, c));
  }
  const Work copy = *work; /* The stores cannot change this one. */
  const int count = HAS_FIELD || work->flow.shear ? next->Nx[0] : 0;
  turn.azimuth = 1; /* As it is; the compiler can now see it. */
  for (int i = 0; i < count; i += LANES) {
    Cell u;
    prefetch_dose(copy.ahead, 6);
    cell_load(cells + i, LANES, &u);
    if (HAS_FIELD) {
      centre_fields(&copy, faces, i, &u);
    }
    if (copy.flow.shear) {
      shear_turn_cells(turn, &u);
    }
    cell_store_to(&u, count - i, cells + i);
  }
}

/* What passes the lower faces of rows[0], which begins at `c`. */
static void keep_fluxes(const Work *work, const Real *const *rows, Index c, Real *room) {
  find_swept(rows, &work->shifts[PART_CELLS], true, room);
  if (work->lead) {
    boost_row(work, 1, room, room);
  }
  for (int i = 0; i < work->grid->Nx[0]; i++, c.i++) {
    Real *flux = surface_face(work->flow.surface, work->flow.azimuth, c);
    const Real length = (Real)grid_cell_length(work->grid, work->flow.azimuth, c);
    for (int v = 0; v < NCONS; v++) {
      flux[v] = state_is_field(v) ? flux[v] : length * room[i * NCONS + v];
    }
  }
}

/* A cell gets what lay a whole number of cells behind it, and the difference of the parts that
 * pass `below` and `above` it. This finds the second. */
static void move_cells(const Work *work, const Real *const *rows, const Real *below, Real *above,
                       Real *to) {
  const Shifts shifts = work->shifts[PART_CELLS];
  Prefetch *ahead = work->ahead;
  for (size_t at = 0; at < shifts.stretches.size; at += sizeof(Stretch)) {
    const Stretch stretch = *(const Stretch *)(shifts.stretches.bytes + at);
    const Real *cut[3] = {rows[-stretch.whole - 1], rows[-stretch.whole], rows[-stretch.whole + 1]};
    for (int n = stretch.first, turn = 0; n < stretch.end; n += LANES, turn++) {
      if (turn % 4 == 0) {
        prefetch_dose(ahead, 6);
      }
      const VReal here = simd_load(cut[1] + n);
      const VReal out = remap_flux(simd_load(cut[0] + n), here, simd_load(cut[2] + n),
                                   simd_load(shifts.part + n));
      simd_store(above + n, out);
      simd_store_first(to + n, here + (simd_load(below + n) - out), shifts.length - n);
    }
  }
}

static void advance_cells(const Work *work, Band band, Turn turn) {
  const Shifts *shifts = &work->shifts[PART_CELLS];
  const Real **rows = work->rows[PART_CELLS];
  Real *swept[2] = {work->swept_cells, work->swept_cells + NCONS * work->pitch};
  if (band.first == 0) {
    list_rows(work, PART_CELLS, band.plane);
    for (int j = -work->flow.margin; j < work->flow.margin; j++) {
      take_into_window(work, rows, j);
    }
    if (work->flow.surface) {
      keep_fluxes(work, rows, first_cell(work, band.plane, 0), swept[0]);
    }
    find_swept(rows, shifts, false, swept[0]);
  }
  for (int j = band.first; j < band.end; j++) {
    const Index c = first_cell(work, band.plane, j);
    take_into_window(work, rows, j + work->flow.margin);
    move_cells(work, rows + j, swept[j % 2], swept[1 - j % 2], (Real *)grid_cell(work->next, c));
    finish_row(work, c, turn);
  }
  if (work->flow.surface && band.end == work->count) {
    keep_fluxes(work, rows + work->count, first_cell(work, band.plane, work->count), swept[0]);
  }
}

static Band band_from(const Work *work, int plane, int first) {
  const int rows = int_ceiling(work->grid->domain->curved ? CURVED_BAND : BAND, work->grid->Nx[0]);
  return (Band){plane, first, int_min(first + rows, work->count)};
}

static Band band_after(const Work *work, Band band) {
  return band.end < work->count ? band_from(work, band.plane, band.end)
                                : band_from(work, band.plane + 1, 0);
}

static Box cells_of(const Work *work, Band band) {
  return (Box){
      first_cell(work, band.plane, band.first),
      index_add(first_cell(work, band.plane, band.end - 1), index_make(work->grid->Nx[0], 1, 1))};
}

/* What a band is the first to read and to write. */
static void plan_prefetch(const Work *work, Band band) {
  prefetch_clear(work->ahead);
  for (int part = FIRST_PART;
       part < PART_COUNT && band.plane < work->grid->cells.hi.n[work->across]; part++) {
    Box box = cells_of(work, band);
    if (part == work->across && part < work->grid->domain->ndim) {
      box = box_extend(box, part, -1, 1);
    }
    grid_prefetch(work->grid, grid_values(work->next, part), grid_width(part), box, work->ahead);
    grid_prefetch(
        work->grid, grid_values(work->grid, part), grid_width(part),
        box_extend(box, work->flow.azimuth, band.first > 0 ? -REMAP_REACH : 0, REMAP_REACH),
        work->ahead);
  }
}

static Real *allocate_rows(const Work *work, int rows) {
  return memory_allocate_aligned((size_t)work->pitch * rows, sizeof(Real));
}

static Work begin(const Advection *flow, const GridS *grid, const GridS *next) {
  Work work = {.flow = *flow,
               .grid = grid,
               .next = next,
               .across = 3 - flow->azimuth,
               .count = grid->Nx[flow->azimuth],
               .pitch = (ptrdiff_t)LANES * (int_ceiling(grid->Nx[0] + 1, LANES) + 1)};
  work.swept_cells = allocate_rows(&work, 2 * NCONS);
  work.winding = allocate_rows(&work, 1);
  work.areas = allocate_rows(&work, 4);
  work.shares = allocate_rows(&work, 6);
  if (!flow->shear && !flow->spin->stores_relative) {
    work.lead = allocate_rows(&work, 1);
    work.window = allocate_rows(&work, NCONS * (2 * flow->margin + 2));
  }
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    work.shifts[part] = find_shifts(flow, grid, part);
    work.rows[part] = (const Real **)memory_allocate((size_t)work.count + 2 * (size_t)flow->margin,
                                                     sizeof(Real *)) +
                      flow->margin;
  }
  for (int dir = 0; dir < 3 * HAS_FIELD; dir++) {
    work.swept[dir] = allocate_rows(&work, work.count + 1);
    work.kept[dir] = flow->surface && dir != flow->azimuth ? grid_allocate_values(grid, 1) : NULL;
  }
  return work;
}

static void end(Work *work) {
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    free((void *)(work->rows[part] - work->flow.margin));
    free(work->shifts[part].part);
    free(work->shifts[part].stretches.bytes);
  }
  void *const arrays[] = {work->swept[0], work->swept[1], work->swept[2],    work->kept[0],
                          work->kept[1],  work->kept[2],  work->swept_cells, work->winding,
                          work->areas,    work->lead,     work->window,      work->shares};
  for (int n = 0; n < COUNT_OF(arrays); n++) {
    free(arrays[n]);
  }
}

void advection_move_grid(const Advection *flow, World *world, int n) {
  const GridS *grid = &world->mesh->grids[n];
  Work work = begin(flow, grid, &world->mesh->spares[n]);
  const Turn turn = flow->shear ? shear_turn_in(flow->shear, flow->dt) : (Turn){0};
  const int first = grid->cells.lo.n[work.across];
  if (flow->surface) {
    surface_clear(flow->surface);
  }
  work.ahead = &world->stepper->ahead;
  if (HAS_FIELD) {
    band_shift_faces(&work, work.across, (Band){first, 0, work.count}, work.swept[1 + first % 2]);
  }
  for (Band band = band_from(&work, first, 0); band.plane < grid->cells.hi.n[work.across];
       band = band_after(&work, band)) {
    if (band.first == 0 && (band.plane == first || grid->domain->curved)) {
      describe_plane(&work, band.plane);
    }
    plan_prefetch(&work, band_after(&work, band));
    if (HAS_FIELD) {
      band_advance_faces(&work, band);
    }
    advance_cells(&work, band, turn);
    world_check(world, n, cells_of(&work, band));
  }
  if (flow->surface) {
    surface_keep_swept(flow->surface, grid, flow->azimuth, work.kept);
  }
  end(&work);
}
