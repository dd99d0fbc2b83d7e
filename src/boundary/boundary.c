#include "boundary/boundary.h"

#include "mesh/fields.h"
#include "mesh/poles/across.h"

#include <string.h>

Box boundary_cells(const GridS *grid, Side side) {
  const int normal = side_direction(side);
  Box box = box_grow(grid->cells, normal, NGHOST);
  return side_is_upper(side) ? box_slab(box, normal, box.hi.n[normal], grid->all.hi.n[normal])
                             : box_slab(box, normal, 0, NGHOST);
}

Box boundary_faces(const GridS *grid, Side side, int dir) {
  const Box cells = boundary_cells(grid, side);
  if (dir == side_direction(side)) {
    return box_extend(cells, dir, -side_is_upper(side), 0);
  }
  return grid_faces_of(grid, dir, cells);
}

/* Fills one array beyond one side. Value v of each item is multiplied by sign[v]. */
static void fill_part(GridS *grid, Side side, bool mirror, int part, const Real *sign) {
  const int normal = side_direction(side);
  const bool upper = side_is_upper(side);
  const int wall = upper ? grid->cells.hi.n[normal] : grid->cells.lo.n[normal];
  const int centred = part != normal; /* Is the item half a cell above its index? */
  const int width = grid_width(part);
  const Box box =
      part == PART_CELLS ? boundary_cells(grid, side) : boundary_faces(grid, side, part);
  Real *values = grid_values(grid, part);
  for (int n = box.lo.n[normal]; n < box.hi.n[normal]; n++) {
    const int source = mirror ? 2 * wall - n - centred : wall - (upper && centred);
    const Index origin = index_make(0, 0, 0);
    const int64_t gap = width * box_offset(grid->all, index_step(origin, normal, source - n));
    const Box layer = box_slab(box, normal, n, n + 1);
    const Box rows = box_row_starts(layer);
    for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
      Real *item = values + width * box_offset(grid->all, c);
      for (int i = 0; i < box_size(layer, 0); i++, item += width) {
        for (int v = 0; v < width; v++) {
          item[v] = sign[v] * item[v + gap];
        }
      }
    }
  }
}

/* No field crosses a reflecting wall. */
static void clear_wall(GridS *grid, Side side) {
  const int normal = side_direction(side);
  const int wall = side_is_upper(side) ? grid->cells.hi.n[normal] : grid->cells.lo.n[normal];
  const Box faces = box_slab(boundary_cells(grid, side), normal, wall, wall + 1);
  for (Index c = faces.lo; box_has(faces, c); c = box_next(faces, c)) {
    *grid_face(grid, normal, c) = 0;
  }
}

static bool is_odd_field(int kind, int normal, int dir) {
  return kind == (dir == normal ? BOUNDARY_REFLECTING : BOUNDARY_CONDUCTING);
}

Image boundary_image(const Boundaries *boundaries, const GridS *grid, Index c, bool own_are_walls) {
  const Index global = grid_global_index(grid, c);
  Image image = {c, vector_make(1, 1, 1), vector_make(1, 1, 1)};
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    const int nx = grid->domain->nx[dir];
    int n = grid->domain->periodic[dir] ? (global.n[dir] % nx + nx) % nx : global.n[dir];
    while (n < 0 || n >= nx) {
      const Side side = side_make(dir, n > 0);
      const int own_kind = own_are_walls ? BOUNDARY_REFLECTING : BOUNDARY_OUTFLOW;
      const int kind = boundaries->function[side] ? own_kind : boundaries->kind[side];
      if (kind != BOUNDARY_REFLECTING && kind != BOUNDARY_CONDUCTING) {
        break;
      }
      n = n < 0 ? -1 - n : 2 * nx - 1 - n;
      image.v_sign.c[dir] *= -1;
      for (int along = 0; along < 3; along++) {
        image.b_sign.c[along] *= is_odd_field(kind, dir, along) ? -1 : 1;
      }
    }
    image.cell.n[dir] += n - global.n[dir];
  }
  return image;
}

static bool is_mirror(int kind) {
  return kind != BOUNDARY_OUTFLOW && kind != BOUNDARY_DIODE;
}

/* Where the gas moves inward, a diode's ghost cells move outward as fast, as a wall's would. */
static void turn_outward(GridS *grid, Side side) {
  const Box box = boundary_cells(grid, side);
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
    Real *momentum = (Real *)grid_cell(grid, c) + CONS_M + side_direction(side);
    *momentum = (Real)(side_is_upper(side) ? fabs(*momentum) : -fabs(*momentum));
  }
}

void boundary_apply(GridS *grid, Side side, BoundaryKind kind) {
  const int normal = side_direction(side);
  const bool mirror = is_mirror(kind);
  Real sign[NCONS];
  for (int v = 0; v < NCONS; v++) {
    sign[v] = 1;
  }
  for (int dir = 0; dir < 3; dir++) {
    const bool flips = kind == BOUNDARY_AXIS && domain_flips(grid->domain, side, dir);
    sign[CONS_M + dir] = flips || (mirror && dir == normal) ? -1 : 1;
    if (HAS_FIELD) {
      sign[CONS_B + dir] = flips || is_odd_field(kind, normal, dir) ? -1 : 1;
      fill_part(grid, side, mirror, dir, &sign[CONS_B + dir]);
    }
  }
  fill_part(grid, side, mirror, PART_CELLS, sign);
  if (boundary_clears_wall(kind)) {
    clear_wall(grid, side);
  }
  if (kind == BOUNDARY_DIODE) {
    turn_outward(grid, side);
  }
}

void boundary_prescribe(GridS *grid, Side side, const Solution *solution, const void *data) {
  const Box inside = box_grow(grid->cells, side_direction(side), NGHOST);
  solution_apply(solution, data, grid, boundary_cells(grid, side), inside, grid->time);
}

void boundary_clear_divergence(GridS *grid, Side side) {
  const int normal = side_direction(side);
  const bool upper = side_is_upper(side);
  const Box ghosts = boundary_cells(grid, side);
  Box closed = ghosts; /* Those that have all their faces. */
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    closed = box_intersect(closed, box_extend(grid->all, dir, 0, -1));
  }
  for (int depth = 0; depth < NGHOST && HAS_FIELD; depth++) {
    const int at = upper ? ghosts.lo.n[normal] + depth : ghosts.hi.n[normal] - 1 - depth;
    const Box layer = box_intersect(closed, box_slab(closed, normal, at, at + 1));
    for (Index c = layer.lo; box_has(layer, c); c = box_next(layer, c)) {
      const Index far = index_step(c, normal, upper);
      const double area = grid_face_area(grid, normal, far);
      if (area > 0) {
        *grid_face(grid, normal, far) = 0;
        const double net = grid_divergence(grid, c) * grid_cell_volume(grid, c);
        *grid_face(grid, normal, far) = (Real)((upper ? -net : net) / area);
      }
    }
  }
}

/* On a refined mesh no neighbour has the cells beyond a side, so a block fills them for its own
 * ghost cells along the later directions too. It does so as a grid in which those are active. */
static GridS grid_for(const Mesh *mesh, const GridS *grid, int normal) {
  Box cells = grid->cells;
  for (int dir = normal + 1; dir < grid->domain->ndim && mesh_is_refined(mesh); dir++) {
    cells = box_extend(cells, dir, grid_touches(grid, side_make(dir, false)) ? 0 : NGHOST,
                       grid_touches(grid, side_make(dir, true)) ? 0 : NGHOST);
  }
  return grid_with_cells(grid, cells);
}

/* Copies the values beyond one side, from another grid with arrays of the same shape. */
static void copy_side(const GridS *from, const GridS *grid, Side side, bool faces) {
  const Index origin = index_make(0, 0, 0);
  for (int part = faces ? FIRST_PART : PART_CELLS; part < PART_COUNT; part++) {
    const Box box =
        part == PART_CELLS ? boundary_cells(grid, side) : boundary_faces(grid, side, part);
    courier_copy(courier_shelf(from, part), courier_shelf(grid, part),
                 box_shift(box, grid_global_index(grid, origin)), origin);
  }
}

static void copy_own_sides(const Boundaries *boundaries, const Mesh *mesh, const GridS *from,
                           const GridS *grid, bool faces) {
  for (Side side = 0; side < SIDE_COUNT; side++) {
    if (boundaries->function[side] && grid_touches(grid, side)) {
      const GridS view = grid_for(mesh, grid, side_direction(side));
      copy_side(from, &view, side, faces);
    }
  }
}

void boundary_carry_over(const Boundaries *boundaries, Mesh *mesh, bool faces) {
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    copy_own_sides(boundaries, mesh, &mesh->spares[n], &mesh->grids[n], faces);
  }
}

void boundary_keep_ghosts(Mesh *mesh, const GridS *before) {
  for (int n = 0; n < mesh->grid_count; n++) {
    const GridS *grid = &mesh->grids[n];
    for (Side side = 0; side < SIDE_COUNT && side_direction(side) < mesh->domain.ndim; side++) {
      copy_side(&before[n], grid, side, true);
    }
  }
}

static void fill_fields(const Boundaries *boundaries, const Mesh *mesh, const GridS *grid,
                        Side side) {
  const int normal = side_direction(side);
  const bool upper = side_is_upper(side);
  const bool mirror = !boundaries->function[side] && is_mirror(boundaries->kind[side]);
  const int wall = upper ? grid->cells.hi.n[normal] : grid->cells.lo.n[normal];
  const Box box = boundary_cells(grid, side);
  for (Index c = box.lo; grid->fields && box_has(box, c); c = box_next(box, c)) {
    Index source = c;
    source.n[normal] = mirror ? 2 * wall - c.n[normal] - 1 : wall - upper;
    Real *values = grid_field(grid, 0, c);
    memcpy(values, grid_field(grid, 0, source), sizeof(Real) * mesh->field_count);
    for (int n = 0; n < mesh->field_count && mirror; n += int_max(mesh->fields[n].width, 1)) {
      const int dir = mesh->fields[n].component - 1;
      const bool odd = dir == normal || (dir >= 0 && mesh->domain.axis[side] &&
                                         domain_flips(&mesh->domain, side, dir));
      values[n] = odd ? -values[n] : values[n];
    }
  }
}

static void fill_direction(const Boundaries *boundaries, const Mesh *mesh, const GridS *grid,
                           int dir) {
  /* In a domain thinner than the ghost layers, each side mirrors the other's ghost cells. */
  for (int pass = 0; pass < int_ceiling(NGHOST, grid->Nx[dir]); pass++) {
    for (int upper = 0; upper < 2; upper++) {
      const Side side = side_make(dir, upper);
      if (!grid_touches(grid, side) || (dir == 0 && boundaries->sheared)) {
        continue;
      }
      GridS view = grid_for(mesh, grid, dir);
      fill_fields(boundaries, mesh, &view, side);
      if (boundaries->function[side]) {
        boundaries->function[side](boundaries->data, &view, side);
      } else {
        boundary_apply(&view, side, boundaries->kind[side]);
      }
    }
  }
}

void boundary_fill_all(const Boundaries *boundaries, Exchange *exchange, Mesh *mesh) {
  boundary_fill_inside(exchange);
  boundary_fill_sides(boundaries, exchange, mesh);
}

void boundary_fill_inside(Exchange *exchange) {
  if (mesh_is_refined(exchange->mesh)) {
    exchange_state(exchange, EXCHANGE_MAIN);
  }
}

void boundary_fill_sides(const Boundaries *boundaries, Exchange *exchange, Mesh *mesh) {
  for (int dir = 0; dir < mesh->domain.ndim; dir++) {
    for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
      fill_direction(boundaries, mesh, &mesh->grids[n], dir);
    }
    if (dir < EXCHANGE_STAGES && !mesh_is_refined(mesh)) {
      exchange_state(exchange, (ExchangeStage)dir);
    }
  }
  across_fill(mesh, &exchange->across);
}

/* A new grid is zeroed, so a cell without mass is one that a function has left alone. */
static bool has_empty_ghosts(const Boundaries *boundaries, const Mesh *mesh, const GridS *grid) {
  for (Side side = 0; side < SIDE_COUNT; side++) {
    if (boundaries->function[side] && grid_touches(grid, side)) {
      const GridS view = grid_for(mesh, grid, side_direction(side));
      const Box box = boundary_cells(&view, side);
      for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
        if (grid_cell(grid, c)->d == 0) {
          return true;
        }
      }
    }
  }
  return false;
}

void boundary_fill_new(const Boundaries *boundaries, Exchange *exchange, Mesh *mesh) {
  boundary_fill_all(boundaries, exchange, mesh);
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    if (has_empty_ghosts(boundaries, mesh, grid)) {
      GridS initial = grid_describe(grid->domain, grid->gas, grid_global_box(grid));
      grid_allocate(&initial);
      solution_apply(boundaries->initial, boundaries->data, &initial, initial.all, (Box){0}, 0);
      copy_own_sides(boundaries, mesh, &initial, grid, true);
      grid_free(&initial);
      for (int dir = 0; dir < mesh->domain.ndim; dir++) {
        fill_direction(boundaries, mesh, grid, dir);
      }
    }
  }
  across_fill(mesh, &exchange->across);
}
