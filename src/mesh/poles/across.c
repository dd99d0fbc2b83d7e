#include "mesh/poles/across.h"

#include "mesh/fields.h"
#include "mesh/poles/hoops.h"

typedef struct {
  const Mesh *mesh;
  Courier courier;
} Plan;

/* A parcel for each layer of `box`, whose cells lie `turn` further around in the receiver. */
static void add_layers(Plan *plan, const Hoop *hoop, const Arc *from, const Arc *to, Box box,
                       int turn) {
  const int dir = coordinates_off_axis(hoop->domain->coordinates);
  const int axis = hoop->upper ? hoop->domain->nx[dir] : 0;
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    const int centred = part != dir;
    for (int n = hoop->upper ? axis + !centred : -NGHOST; n < axis + hoop->upper * NGHOST; n++) {
      const Index shift = index_step(index_make(0, 0, 0), dir + 1, turn);
      courier_add(&plan->courier, plan->mesh, from->block, to->block, part,
                  box_slab(box, dir, n, n + 1),
                  index_step(shift, dir, n - (2 * axis - n - centred)));
    }
  }
}

static void plan_hoop(void *context, const Hoop *hoop) {
  const Domain *domain = hoop->domain;
  const int azimuth = coordinates_azimuth(domain->coordinates);
  const int around = domain->nx[azimuth];
  const int half_turn = (int)(lround(PI / domain->dx.c[azimuth]) % around);
  const int images = int_ceiling(NGHOST, around) + 1;
  const int dir = azimuth - 1;
  if (hoop->upper ? hoop->cells.hi.n[dir] < domain->nx[dir] : hoop->cells.lo.n[dir] > 0) {
    return;
  }
  for (int pair = 0; pair < hoop->count * hoop->count; pair++) {
    const Arc *to = &hoop->arcs[pair / hoop->count];
    const Arc *from = &hoop->arcs[pair % hoop->count];
    const Box wanted = box_grow(to->cells, domain->ndim, NGHOST);
    for (int image = -images; image <= images; image++) {
      const int turn = half_turn + image * around;
      const Box box =
          box_intersect(wanted, box_slab(wanted, azimuth, from->cells.lo.n[azimuth] + turn,
                                         from->cells.hi.n[azimuth] + turn));
      if (box_volume(box) > 0) {
        add_layers(context, hoop, from, to, box, turn);
      }
    }
  }
}

Courier across_plan(const Mesh *mesh) {
  Plan plan = {.mesh = mesh};
  hoops_visit(mesh, plan_hoop, &plan);
  return plan.courier;
}

/* Negates member `member` of each item of `box`, in an array of `width` Reals for each cell. */
static void negate(const GridS *grid, Real *values, int width, int member, Box box) {
  const Box rows = box_row_starts(box);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    Real *item = values + width * box_offset(grid->all, c) + member;
    for (ptrdiff_t i = 0; i < box_size(box, 0); i++) {
      item[i * width] = -item[i * width];
    }
  }
}

/* Swaps the values of a wide field whose numbers differ by the bits of `flips`. */
static void turn_directions(const GridS *grid, int first, int width, int flips, Box box) {
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
    Real *values = grid_field(grid, first, c);
    for (int n = 0; n < width; n++) {
      if (n < (n ^ flips)) {
        const Real value = values[n];
        values[n] = values[n ^ flips];
        values[n ^ flips] = value;
      }
    }
  }
}

static void turn_vectors(const Mesh *mesh, const GridS *grid, int normal, bool upper) {
  const int axis = upper ? grid->cells.hi.n[normal] : NGHOST;
  const Box ghosts = box_slab(grid->all, normal, upper ? axis : 0, upper ? axis + NGHOST : axis);
  for (int dir = normal; dir <= normal + 1; dir++) {
    negate(grid, grid_values(grid, PART_CELLS), NCONS, CONS_M + dir, ghosts);
    if (HAS_FIELD) {
      negate(grid, grid_values(grid, PART_CELLS), NCONS, CONS_B + dir, ghosts);
      negate(grid, grid_values(grid, dir), 1, 0,
             box_extend(ghosts, normal, -(upper && dir == normal), 0));
    }
    for (int n = 0; n < mesh->field_count; n++) {
      if (mesh->fields[n].component == dir + 1) {
        negate(grid, grid->fields, grid->field_count, n, ghosts);
      }
    }
  }
  for (int n = 0; n < mesh->field_count; n++) {
    if (mesh->fields[n].directions) {
      turn_directions(grid, n, mesh->fields[n].width, 3 << normal, ghosts);
    }
  }
  const Box faces = box_slab(grid->all, normal, axis, axis + 1);
  for (Index c = faces.lo; HAS_FIELD && box_has(faces, c); c = box_next(faces, c)) {
    *grid_face(grid, normal, c) = 0.5f * (*grid_face(grid, normal, index_step(c, normal, -1)) +
                                          *grid_face(grid, normal, index_step(c, normal, 1)));
  }
}

void across_fill(const Mesh *mesh, Courier *courier) {
  if (!hoops_exist(mesh)) {
    return;
  }
  courier_deliver(courier, courier_grids(mesh->grids), courier_grids(mesh->grids));
  fields_deliver(mesh, courier, mesh->grids, mesh->grids, NULL);
  const int normal = coordinates_off_axis(mesh->domain.coordinates);
  for (int n = 2 * mesh_first(mesh); n < 2 * mesh_end(mesh); n++) {
    const Side side = side_make(normal, n % 2);
    if (mesh->domain.axis[side] && grid_touches(&mesh->grids[n / 2], side)) {
      turn_vectors(mesh, &mesh->grids[n / 2], normal, n % 2);
    }
  }
}
